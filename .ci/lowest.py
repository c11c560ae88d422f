"""Print each runtime dependency pinned to the lowest version that pyproject.toml allows, for `pip -r`."""

import re
import sys
import tomllib
from pathlib import Path

for requirement in tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]:
    bound = re.match(r"([\w.-]+)>=([\w.]+)", requirement)
    if bound is None:
        sys.exit(f"pyproject.toml: {requirement} needs a lower bound, as in name>=1.2")
    print(f"{bound[1]}=={bound[2]}")
