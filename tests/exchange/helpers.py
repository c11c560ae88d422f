"""Short ways to run an import."""

import asyncio
import os
import subprocess

import pytest

from bibtui.core import parse
from bibtui.exchange.importing.adding import Planner
from bibtui.exchange.importing.sources import fetch, identify
from bibtui.library.library import Library
from tests.services import CLOSED, settings_for
from tests.support import require

OFFLINE = settings_for(CLOSED)


def library_of(source="", dialect=None):
    return Library([parse(source)], OFFLINE, dialect)


def works_of(text, settings=OFFLINE):
    return asyncio.run(fetch(identify(text), settings))


def plan_addition(library, document, works, *, duplicates=True):
    planner = Planner(library, document, works)
    return planner.plan(planner.works if duplicates else planner.new_works)


def plan(library, text, settings=OFFLINE, *, duplicates=True):
    return plan_addition(library, library.documents[-1], works_of(text, settings), duplicates=duplicates)


def added(source, text, dialect=None, settings=OFFLINE):
    """The document `source` after adding `text` without its duplicates."""
    library = library_of(source, dialect)
    library.apply(plan(library, text, settings, duplicates=False).change)
    return library.documents[0]


def typeset(folder, data, dialect, cite="*"):
    """Run LaTeX, BibTeX or Biber, and LaTeX again, with no error or warning. Gives the .bbl file."""
    program = "biber" if dialect == "biblatex" else "bibtex"
    require("pdflatex")
    require(program)
    setup, ending = "", r"\bibliographystyle{plain}\bibliography{refs}"
    if dialect == "biblatex":
        if subprocess.run(["kpsewhich", "etoolbox.sty"], capture_output=True).returncode:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("biblatex needs LaTeX's etoolbox package")
        setup, ending = r"\usepackage{biblatex}\addbibresource{refs.bib}", r"\printbibliography"
    body = rf"\begin{{document}}Text\nocite{{{cite}}}{ending}\end{{document}}"
    (folder / "paper.tex").write_text(rf"\documentclass{{article}}{setup}{body}")
    (folder / "refs.bib").write_bytes(data)
    latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper"]
    for command in (latex, [program, "paper"], latex):
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=300)
        assert done.returncode == 0, done.stdout[-2000:]
        assert "WARN" not in done.stdout and "Warning--" not in done.stdout, done.stdout
    return (folder / "paper.bbl").read_text()
