"""What BibTeX's styles and biblatex print, and what Biber makes of commands."""

import re
import subprocess
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from bibtui.core.model.datamodel import DATE_FIELDS, ENTRY_TYPES, FIELD_ALIASES, NAME_FIELDS
from bibtui.lint.value import PRINTED
from tex_tables.latex import Facts, run

_FIELDS = sorted(PRINTED - DATE_FIELDS)
_BIBLATEX = (
    r"\documentclass{article}\usepackage{biblatex}\addbibresource{biber.bib}"
    r"\begin{document}\nocite{*}%s\end{document}"
)
_DEFINITION = r"\\(?:providecommand|newcommand|def)\s*\{?\\([A-Za-z]+)(?![A-Za-z@])"


def _entry(kind: str, key: str, fields: Iterable[str]) -> str:
    """An entry in which each value tells its entry and field."""
    values = {field: f"Qz{key}z{field}zq" for field in fields}
    values |= {field: f"{values[field]}, Given" for field in values.keys() & NAME_FIELDS}
    return f"@{kind}{{{key},{','.join(f'{field}={{{text}}}' for field, text in values.items())}}}\n"


def style(folder: Path, name: str) -> Facts:
    """The fields that a .bst prints of each type, whether it makes initials, and what its .bbl defines."""
    # A field may print only where another is missing, as a book's editor does, so each is left out in turn.
    absent = ("", "author", "editor", "volume", "number", "journal", "publisher", "pages", "booktitle", "eid")
    kinds = list(ENTRY_TYPES["bibtex"])
    entries = [
        _entry(kind, f"{kind}{'x' * number}", [field for field in _FIELDS if field != left_out])
        for kind in kinds
        for number, left_out in enumerate(absent)
    ]
    (folder / "style.bib").write_text("".join(entries))
    (folder / "style.aux").write_text(f"\\citation{{*}}\n\\bibstyle{{{name[:-4]}}}\n\\bibdata{{style}}\n")
    (folder / "style.bbl").unlink(missing_ok=True)
    subprocess.run(["bibtex", "style"], cwd=folder, capture_output=True)
    printed = (folder / "style.bbl").read_text(errors="replace")
    if "zauthorzq" not in printed.lower():
        raise LookupError("BibTeX printed nothing")
    return {
        "commands": sorted(set(re.findall(_DEFINITION, printed))),
        "shortens": [] if "Given" in printed else ["names"],
        **{kind: sorted(set(re.findall(f"qz{kind}x*z([a-z]+?)zq", printed.lower()))) for kind in kinds},
    }


def _through_biber(folder: Path, entries: Iterable[str]) -> str:
    """The .bbl, which stays in the folder."""
    (folder / "biber.bib").write_text("".join(entries))
    (folder / "probe.bbl").unlink(missing_ok=True)
    run(folder, _BIBLATEX % "")
    subprocess.run(["biber", "--quiet", "probe"], cwd=folder, capture_output=True)
    return (folder / "probe.bbl").read_text()


def biblatex(folder: Path) -> Facts:
    """The fields that biblatex's standard styles print of each type."""
    kinds = [kind for kind in ENTRY_TYPES["biblatex"] if kind not in ("set", "xdata")]
    fields = [field for field in _FIELDS if field not in FIELD_ALIASES and field not in ("year", "month")]
    # Biber cannot read an entry with all of them, so each has a third, beside those that others hang on.
    basic = [
        "title",
        "booktitle",
        "maintitle",
        "journaltitle",
        "issuetitle",
        "eventtitle",
        "series",
        "volume",
    ]
    entries = (_entry(kind, kind + "x" * n, {*fields[n::3], *basic}) for kind in kinds for n in range(3))
    _through_biber(folder, entries)
    log = run(folder, _BIBLATEX % r"\showoutput\lefthyphenmin99 \printbibliography")
    printed = "".join(re.findall(r"(?m)^\.+\\OT1/\S+ (\w)", log)).lower()
    return {kind: sorted(set(re.findall(f"qz{kind}x*z([a-z]+?)zq", printed))) for kind in kinds}


def biber(folder: Path, commands: Iterable[str]) -> Facts:
    """The commands that Biber turns into a character, each as `name=character`."""
    names = sorted(name for name in commands if name.isalpha())
    written = _through_biber(
        folder, (f"@misc{{{name}{at},title={{<\\{name}{{}}>}}}}\n" for at, name in enumerate(names))
    )
    titles = re.findall(r"(?s)\\entry\{([A-Za-z]+)\d+\}.*?\\field\{title\}\{<([^\n]*)>\}", written)
    made = {name: text.replace("{}", "") for name, text in titles}
    return {
        "decodes": sorted(
            f"{name}={text}"
            for name, text in made.items()
            if len(text) == 1 and not unicodedata.combining(text)
        )
    }
