"""What the real pdfLaTeX, BibTeX and Biber were seen to accept. `python -m tex_tables` writes the data."""

from functools import cache
from pathlib import Path

PATH = Path(__file__).with_name("tables.txt")
KERNEL = "latex"
"""The name for what LaTeX accepts with the article class and no package."""
BIBLATEX = "standard.bbx"
BIBER = "biber"


@cache
def _lines() -> dict[str, dict[str, str]]:
    files: dict[str, dict[str, str]] = {}
    for line in PATH.read_text(encoding="utf-8").split("\n")[1:-1]:
        name, kind, words = line.split("\t")
        files.setdefault(name, {})[kind] = words
    return files


def is_known(file: str) -> bool:
    """Whether the tables describe a file such as `amssymb.sty`, `llncs.cls`, `t1enc.def` or `plain.bst`."""
    return file in _lines()


@cache
def words(file: str, kind: str) -> frozenset[str]:
    """One kind of fact about a file, without what the files that it loads add."""
    text = _lines().get(file, {}).get(kind)
    return frozenset(text.split(" ") if text else ())


@cache
def pairs(file: str, kind: str) -> dict[str, str]:
    """Facts of the form `name=value`."""
    return dict(word.split("=", 1) for word in words(file, kind))


def with_loaded(file: str) -> frozenset[str]:
    """The file and all that it loads."""
    return words(file, "loads") | {file}


@cache
def providers(kind: str, word: str) -> tuple[str, ...]:
    """The files that give this command or character, commonest first."""
    own = {file for file, facts in _lines().items() if f" {word} " in f" {facts.get(kind, '')} "}
    return tuple(file for file in _lines() if not own.isdisjoint(with_loaded(file))) if own else ()
