"""Finding the files that a manuscript names, where its typesetter would."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

_PATIENCE_SECONDS = 10


def first_file(names: Iterable[str], folders: Iterable[Path]) -> Path | None:
    """The first of these names that is a file in one of the folders."""
    names = list(names)
    for folder in folders:
        for name in names:
            if os.path.isfile(folder / name):
                return folder / name
    return None


def listed_folders(variable: str, folder: Path) -> list[Path]:
    """The folders in BIBINPUTS or TEXINPUTS, for TeX run in `folder`."""
    return [folder / each for each in os.environ.get(variable, "").split(os.pathsep) if each]


def on_search_path(name: str, folder: Path) -> Path | None:
    """Where the TeX installation, run in `folder`, finds a file."""
    program = shutil.which("kpsewhich")
    if program is None:
        return None
    import subprocess

    try:
        done = subprocess.run(
            [program, "--", name],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
            check=False,
        )
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    return first_file(os.fsdecode(done.stdout).splitlines(), [folder])
