"""What is measured without a screen: whole commands, and parsing beside other libraries."""

import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.screens import BIBTUI, Figures

TIDY = "bibtex-tidy@1.14.0"
# Each reads `text` and touches every field's value. Imports are not timed.
PARSERS = {
    "bibtui": ("from bibtui.core import parse", "[list(e.fields.values()) for e in parse(text).entries]"),
    "bibtexparser": (
        "from bibtexparser import parse_string",
        "[[f.value for f in e.fields] for e in parse_string(text).entries]",
    ),
    "pybtex": (
        "from pybtex import errors; errors.set_strict_mode(False); from pybtex.database import parse_string",
        "[list(e.fields.values()) for e in parse_string(text, 'bibtex').entries.values()]",
    ),
    "citerra": (
        "from citerra import parse",
        "[list(e.values()) for e in parse(text, expand_values=True, capture_source=False,"
        " preserve_raw=False).to_dicts()]",
    ),
}
_TIMED = """
import sys, time
{}
text = open(sys.argv[1], encoding="utf-8").read()
start = time.perf_counter()
entries = {}
print(time.perf_counter() - start, len(entries))
"""
COMMANDS = {
    "check": ["check"],
    "dups": ["dups"],
    "clean": ["clean"],
    "fix-all": ["check", "--fix", "--unsafe-fixes"],
}


def install_tidy(folder: Path) -> Path:
    subprocess.run(["npm", "install", "--silent", "--prefix", str(folder), TIDY], check=True)
    return folder / "node_modules" / ".bin" / "bibtex-tidy"


def parsing(path: Path, entries: int) -> Figures:
    for name, code in PARSERS.items():
        done = subprocess.run(
            [sys.executable, "-c", _TIMED.format(*code), path], capture_output=True, check=True
        )
        seconds, found = done.stdout.split()
        if int(found) < entries * 0.99:  # some leave out the few entries with repeated fields
            raise RuntimeError(f"{name} read {int(found)} entries, not {entries}")
        yield f"parse {name}", float(seconds)


def _whole_process(command: Sequence[str | Path], folder: Path) -> float:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
    if done.returncode not in (0, 1) or b"Traceback" in done.stderr:
        raise RuntimeError(f"{command} failed: {done.stderr.decode()}")
    return time.perf_counter() - start


def _on_copy(command: Sequence[str | Path], original: Path) -> float:
    copy = shutil.copyfile(original, original.with_name("scratch.bib"))
    return _whole_process([*command, copy], original.parent)


def checking(path: Path) -> Figures:
    yield "check", _on_copy([*BIBTUI, "check"], path)


def tidying(path: Path, tidy: Path) -> Figures:
    yield "bibtex-tidy", _on_copy([tidy], path)


def checking_paper(paper: Path) -> Figures:
    yield "BibTeX", _whole_process(["bibtex", paper.stem], paper.parent)
    yield "check paper", _whole_process([*BIBTUI, "check", paper], paper.parent)


def growth(single: Path, tenfold: Path) -> Figures:
    for name, arguments in COMMANDS.items():
        yield f"{name} single", _on_copy([*BIBTUI, *arguments], single)
        yield f"{name} tenfold", _on_copy([*BIBTUI, *arguments], tenfold)
