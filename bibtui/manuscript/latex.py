"""Reading LaTeX sources, and the .aux files that LaTeX writes."""

import re
from collections.abc import Iterator

from bibtui.core.tex.citations import COMMAND, LIST_ITEM, braced_arguments, cited_keys
from bibtui.manuscript.scan import Include, Mention, Scan, after, blank

_UNREAD = re.compile(
    r"(?P<comment>%[^\r\n]*+)"
    r"|\\begin\s*+\{(?P<environment>(?:[BL]?Verbatim|verbatim|lstlisting|minted|comment|filecontents)\*?)\}"
    r"|(?P<inline>\\(?:[vV]erb\*?|lstinline(?:\[[^\]\r\n]{0,200}+\])?|mintinline\{\w++\})"
    r"(?:\{(?:[^{}\r\n]|\{[^{}\r\n]*+\})*+\}|(?P<bar>[^a-zA-Z\s{])[^\r\n]{0,1000}?(?P=bar))"
    r"|\\(?:url|href|path|nolinkurl)\{[^{}\r\n]*+\})"
    r"|\\let\s*+\\[a-zA-Z@]++[\s=]*+\\[a-zA-Z@]++"
    r"|(?P<skipped>\\iffalse(?![a-zA-Z]))"
    r"|(?P<end>\\end\s*+\{document\}|(?<![^\r\n])\\endinput(?![a-zA-Z]))"
    r"|\\[\\%]"
)
# Commands such as \ifthenelse take arguments and have no \fi.
_CONDITIONAL = re.compile(r"%[^\r\n]*+|\\(if(?!f\b)[a-zA-Z@]*+(?!\s*+\{)|else\b|fi\b)|\\[\\%]")
_BARE_FILE = re.compile(r"[ \t]++([^\s{}\\]++)")
_INPUTS = {"input", "include", "subfile", "subfileinclude", "InputIfFileExists", "@input"}
_IMPORTS = {"import", "subimport", "inputfrom", "subinputfrom", "includefrom", "subincludefrom"}
_BIBER_RESOURCES = {"addbibresource", "addglobalbib", "addsectionbib"}
_BIBTEX_RESOURCES = {"bibliography", "nobibliography", "bibdata"}


def scan_latex(text: str) -> Scan:
    """The citations, inputs and bibliographies of a LaTeX file."""
    return scan_commands(blank(text, _unread(text)))


def _unread(text: str) -> Iterator[tuple[int, int]]:
    """The spans that TeX does not obey: comments, verbatim text, and what follows the end."""
    position = 0
    while found := _UNREAD.search(text, position):
        position = found.end()
        if found["environment"]:
            position = after(text, f"\\end{{{found['environment']}}}", position)
        elif found["skipped"]:
            position = _end_of_branch(text, position)
        elif found["end"]:
            position = len(text)
        elif not (found["comment"] or found["inline"]):
            continue
        yield found.start(), position


def _end_of_branch(text: str, position: int) -> int:
    depth = 1
    for found in _CONDITIONAL.finditer(text, position):
        word = found[1] or ""
        depth += word.startswith("if") - (word == "fi")
        if depth == 0 or (depth == 1 and word == "else"):
            return found.end()
    return len(text)


def scan_commands(text: str) -> Scan:
    """Like `scan_latex`, for text whose comments are blanked."""
    cited = list(cited_keys(text))
    scan = Scan([Mention(*each) for each in cited if each.key != "*"])
    scan.cites_all = len(scan.mentions) < len(cited)
    for command in COMMAND.finditer(text):
        name = command[1] or ""
        arguments = braced_arguments(text, command.end())
        if name in _INPUTS:
            bare = _BARE_FILE.match(text, command.end()) if name == "input" else None
            file = bare[1] if bare else _next_text(arguments)
            scan.includes.append(Include(file, optional=name == "InputIfFileExists"))
        elif name in _IMPORTS:
            folder = _next_text(arguments)
            scan.includes.append(Include(_next_text(arguments), folder))
        elif name in _BIBER_RESOURCES:
            scan.bibliographies.append(_next_text(arguments))
            scan.uses_biber = True
        elif name in _BIBTEX_RESOURCES:
            for file in LIST_ITEM.findall(_next_text(arguments)):
                if not file.endswith("-blx"):  # biblatex's message to BibTeX
                    scan.bibliographies.append(file if file.lower().endswith(".bib") else f"{file}.bib")
            scan.uses_bibtex = True
        elif name == "bibitem":
            scan.labels.add(_next_text(arguments))
        elif name == "usepackage" and _next_text(arguments).startswith("biblatex"):
            scan.uses_biber = True
    # In a definition, the name is a parameter.
    scan.includes = [each for each in scan.includes if each.name and "#" not in each.name]
    scan.bibliographies = [name for name in scan.bibliographies if name and "#" not in name]
    return scan


def _next_text(arguments: Iterator[tuple[int, str]]) -> str:
    text = next(arguments, (0, ""))[1].strip().replace('"', "")
    return text[len("\\subfix{") : -1] if text.startswith("\\subfix{") else text
