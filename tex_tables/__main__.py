"""Write bibtui/lint/latex/tables.txt. It takes about ten minutes.

Usage: python -m tex_tables [--keep FOLDER]

On Debian it needs biber, lmodern, tipa and
texlive-{latex-extra,publishers,science,bibtex-extra,fonts-recommended,
lang-cyrillic,lang-greek,lang-other,plain-generic}. A file that cannot be loaded is named and left out, so
that bibtui claims nothing about it.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bibtui.lint.latex.tables import BIBER, BIBLATEX, KERNEL, PATH
from tex_tables import backends, latex
from tex_tables.latex import Facts
from tex_tables.sources import CLASSES, ENCODINGS, INPUTS, LAST_PACKAGES, PACKAGES, STYLES

_HEADER = (
    "# Written by `python -m tex_tables`. Each line is a file, a kind of fact and its words, between tabs."
)


def _kept(folder: Path, name: str, ask: Callable[[], Facts]) -> Facts:
    path = folder / f"{name}.json"
    if not path.exists():
        print(name, file=sys.stderr, flush=True)
        path.write_text(json.dumps(ask()))
    return dict(json.loads(path.read_text()))


def _ask_all(folder: Path) -> dict[str, Facts]:
    base = _kept(folder, KERNEL, partial(latex.kernel, folder))
    found = {KERNEL: base}
    questions = {name: partial(backends.style, folder, name) for name in STYLES}
    for name in ENCODINGS[:1] + PACKAGES + ENCODINGS[1:] + CLASSES + LAST_PACKAGES + INPUTS:
        questions[name] = partial(latex.added_by, folder, name, base)
    for name in sorted(questions, key=lambda name: name in STYLES):
        try:
            found[name] = _kept(folder, name, questions[name])
        except LookupError as error:
            print(f"left out {name}: {error}", file=sys.stderr)
    text_commands = [each for each in base["commands"] if each.startswith("text") or len(each) < 3]
    text_commands += base["other encodings"]
    found[BIBER] = _kept(folder, BIBER, partial(backends.biber, folder, text_commands))
    found[BIBLATEX] = _kept(folder, BIBLATEX, partial(backends.biblatex, folder))
    return found


def _own(name: str, found: dict[str, Facts]) -> Facts:
    """A file's facts without those that follow from the files it loads."""
    facts = found[name]
    loads = [each for each in facts.get("loads", ()) if each in found and name not in found[each]["loads"]]
    # An encoding can be loaded without being used.
    loads = [
        each
        for each in loads
        if each not in ENCODINGS or set(found[each]["characters"]) <= set(facts["characters"])
    ]
    own = {
        kind: sorted(set(words).difference(*(found[each].get(kind, ()) for each in loads)))
        for kind, words in facts.items()
        if not kind.startswith("other ")
    }
    return own | {"loads": loads}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--keep", type=Path, help="keep the answers here, and ask only for those it lacks")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        found = _ask_all(folder)
    lines = [
        f"{name}\t{kind}\t{' '.join(words)}"
        for name in found
        for kind, words in _own(name, found).items()
        if words or kind == "commands"
    ]
    PATH.write_text("\n".join([_HEADER, *lines, ""]), encoding="utf-8")


main()
