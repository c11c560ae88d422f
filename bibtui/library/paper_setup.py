"""What is wrong with how a LaTeX paper asks for its references, whatever the entries say.

Each check speaks only where nothing unknown could put the matter right, such as an installed class.
"""

import re
import shutil
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.latex import tables
from bibtui.lint.latex.setup import Setup, setup_of
from bibtui.lint.rule import Severity
from bibtui.manuscript import Manuscript
from bibtui.manuscript.locating import first_file, listed_folders, on_search_path
from bibtui.manuscript.manuscript_file import ManuscriptFile

# These set no style, and no option of theirs loads a package for citing.
_PLAIN_CLASSES = {"article", "report", "book", "extarticle", "memoir", "beamer", "llncs", "IEEEtran"}
_PLAIN_CLASSES |= {"scrartcl", "scrreprt", "scrbook", "amsart", "amsbook"}
_SEVERAL_LISTS = {"chapterbib", "multibib", "bibunits", "bibtopic", "multibbl", "footbib", "splitbib"}
_OWN_CITING = {"biblatex", "apacite", "harvard", "chicago", "jurabib", *_SEVERAL_LISTS}
_WITHOUT_AUTHORS = {"plain", "abbrv", "unsrt", "alpha", "ieeetr", "siam", "acm", "IEEEtran", "splncs04"}
_PROVIDERS = dict.fromkeys(("citep", "citet", "citealp", "citealt", "citeauthor", "citeyear"), "natbib")
_PROVIDERS |= dict.fromkeys(("parencite", "textcite", "autocite"), "biblatex")
_CITING = re.compile(r"\\([a-z]++)\*?(?:\[[^\]]*+\])*+\{[^{}]*+\Z")


class SetupProblem(NamedTuple):
    """Where no line is to blame, it is the main file's first."""

    severity: Severity
    message: str
    path: Path
    line: int = 1


def setup_problems(manuscript: Manuscript | None, toolchain: Toolchain) -> Sequence[SetupProblem]:
    """None for a fragment without a class, or another format."""
    is_latex = manuscript and toolchain.document_class and manuscript.path.suffix.lower() in (".tex", ".ltx")
    return _problems(tuple(manuscript.files), toolchain) if manuscript and is_latex else ()


@lru_cache(maxsize=2)
def _problems(files: tuple[ManuscriptFile, ...], toolchain: Toolchain) -> Sequence[SetupProblem]:
    setup, main = setup_of(toolchain, toolchain.dialect or "bibtex"), files[0].path
    is_plain = setup.is_certain and (toolchain.base_class or toolchain.document_class) in _PLAIN_CLASSES
    loaded = {package.name for file in files for package in file.facts.packages if package.certain}
    problems = [*_citing_problems(files, setup, is_plain)]
    if {"natbib", "biblatex"} <= loaded:
        problems.append(SetupProblem("error", "natbib and biblatex cannot both be loaded", main))
    elif toolchain.backend == "bibtex" and toolchain.dialect == "bibtex":
        problems += (SetupProblem(*each, main) for each in _style_problems(files, toolchain, is_plain))
    return problems


def _style_problems(
    files: Sequence[ManuscriptFile], toolchain: Toolchain, is_plain: bool
) -> Iterator[tuple[Severity, str]]:
    styles = [style for file in files for style in file.facts.styles]
    certain = [style.name for style in styles if style.certain]
    has_one_list = toolchain.packages.isdisjoint(_SEVERAL_LISTS)
    is_mentioned = any("bibliographystyle" in file.text or "bibstyle" in file.text for file in files[1:])
    if (
        not (styles or toolchain.style or is_mentioned)
        and is_plain
        and toolchain.packages.isdisjoint(_OWN_CITING)
    ):
        yield "error", "there is no \\bibliographystyle, so BibTeX prints no references"
    if len(certain) > 1 and has_one_list:
        yield "warning", f"BibTeX takes the style {certain[0]}, and calls a second one an error: {certain[1]}"
    if (
        certain
        and toolchain.style
        and toolchain.folder
        and _is_absent(f"{toolchain.style}.bst", toolchain.folder)
    ):
        yield "warning", f"the style {toolchain.style}.bst is neither beside the paper nor installed here"


def _is_absent(style: str, folder: Path) -> bool:
    if tables.is_known(style) or "\\" in style or not shutil.which("kpsewhich"):
        return False
    return not (
        first_file([style], [folder, *listed_folders("BSTINPUTS", folder)]) or on_search_path(style, folder)
    )


def _citing_problems(files: Sequence[ManuscriptFile], setup: Setup, is_plain: bool) -> Iterator[SetupProblem]:
    """At the first use of each command."""
    toolchain, seen = setup.toolchain, set(setup.toolchain.commands)
    if not toolchain.packages.isdisjoint(_OWN_CITING):
        return
    for citation in (each for file in files for each in file.citations() if each.cites):
        name = found[1] if (found := _CITING.search(citation.before_and_after[0])) else ""
        if name in seen or name not in _PROVIDERS:
            continue
        seen.add(name)
        if is_plain and name not in setup.commands:
            message = f"\\{name} is undefined without \\usepackage{{{_PROVIDERS[name]}}}, and stops LaTeX"
            yield SetupProblem("error", message, citation.path, citation.line)
        elif name in ("citet", "citealt", "citeauthor") and toolchain.style in _WITHOUT_AUTHORS:
            message = f'\\{name} prints "(author?)" with the style {toolchain.style}; use one for natbib'
            yield SetupProblem("warning", message, citation.path, citation.line)
