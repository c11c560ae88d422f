"""The files that are measured: tugboat.bib, and the same ten times over."""

import subprocess
from pathlib import Path

from bibtui.core import load


def tugboat() -> Path:
    """TeX Live's bibliography of TUGboat."""
    found = subprocess.run(["kpsewhich", "tugboat.bib"], capture_output=True, text=True, check=False)
    if not found.stdout.strip():
        raise SystemExit(
            "tugboat.bib is missing: install TeX Live's beebe package (Debian: texlive-bibtex-extra)"
        )
    return Path(found.stdout.strip())


def repeated(source: Path, times: int) -> bytes:
    """The file, with everything from its first entry on repeated under new keys."""
    document = load(source)
    entries = set(document.entries)
    body = document.blocks[document.index(document.entries[0]) :]
    copies = (
        block.text.replace(f"{block.key},", f"{block.key}-{copy},", 1) if block in entries else block.text
        for copy in range(1, times)
        for block in body
    )
    return document.encoding.encode(document.text + "".join(copies))
