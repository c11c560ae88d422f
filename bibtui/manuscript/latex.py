"""Reading LaTeX sources, and the .aux files that LaTeX writes."""

import re
from collections.abc import Iterator

from bibtui.core.syntax.grammar import skip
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
_COMMAND = re.compile(r"\\([a-zA-Z@]++)\*?|\\\\")
_CITE = re.compile(
    r"[A-Za-z]*cite(?:[tp]|s|texts?)?|(?:[cC]|(?:mask|full|short)+c)ite[a-zA-Z]*|defcitealias|bibentry"
    r"|(?:foreign|hyphen|hybrid)?(?:text|block)cquote|citation|abx@aux@cite"
)
_NOT_CITE = re.compile(
    r"cite(?:style|text|form|left|right|mid|punct|dash|setup|reset|color|.*font|.*true|.*false|.*delim)"
    r"|(?:bib|man|ex|re)cite|newcites"
)
_MULTIPLE = re.compile(r".*[cC]ite(?:text)?s")
_SECOND_ARGUMENT = re.compile(r".*[vV]olcites?|(?:foreign|hyphen|hybrid).*cquote")
_GAP = r"[ \t]*+(?:(?:\r\n?|\n)[ \t]*+)?"
_BRACED = r"\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}"
_OPTIONS = re.compile(
    rf"(?:{_GAP}(?:\[(?:[^\[\]{{}}]++|{_BRACED}|\[[^\[\]]*+\])*+\]"
    rf"|\((?:[^(){{}}]++|{_BRACED})*+\)|<[^<>]*+>)){{0,4}}"
)
_ARGUMENT = re.compile(rf"{_GAP}({_BRACED})")
_BARE_FILE = re.compile(r"[ \t]++([^\s{}\\]++)")
_ITEM = re.compile(r"[^,\s]++(?:[ \t]++[^,\s]++)*+")
_COMPUTED = re.compile(r"[\\#{}]")
_INPUTS = {"input", "include", "subfile", "subfileinclude", "InputIfFileExists", "@input"}
_IMPORTS = {"import", "subimport", "inputfrom", "subinputfrom", "includefrom", "subincludefrom"}
_BIBER_RESOURCES = {"addbibresource", "addglobalbib", "addsectionbib"}
_BIBTEX_RESOURCES = {"bibliography", "nobibliography", "bibdata"}
_LONGEST_COMMAND = 40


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
    scan = Scan()
    for command in _COMMAND.finditer(text):
        name = command[1] or ""
        arguments = _arguments(text, command.end())
        if len(name) <= _LONGEST_COMMAND and _CITE.fullmatch(name) and not _NOT_CITE.fullmatch(name):
            for start, keys in _key_lists(name, arguments):
                _add_keys(scan, start, keys)
        elif name in _INPUTS:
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
            for file in _ITEM.findall(_next_text(arguments)):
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


def _arguments(text: str, position: int) -> Iterator[tuple[int, str]]:
    """The start and text of each braced argument, passing over optional ones."""
    while argument := _ARGUMENT.match(text, skip(_OPTIONS, text, position)):
        yield argument.start(1) + 1, argument[1][1:-1]
        position = argument.end()


def _next_text(arguments: Iterator[tuple[int, str]]) -> str:
    text = next(arguments, (0, ""))[1].strip().replace('"', "")
    return text[len("\\subfix{") : -1] if text.startswith("\\subfix{") else text


def _key_lists(name: str, arguments: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    if name == "abx@aux@cite":  # newer versions put the number of the section first
        yield from list(arguments)[-1:]
        return
    step = 2 if _SECOND_ARGUMENT.fullmatch(name) else 1
    for number, argument in enumerate(arguments, 1):
        if number % step == 0:
            if number > step and any(" " in key for key in _ITEM.findall(argument[1])):
                return  # a group of prose after the last key
            yield argument
            if not _MULTIPLE.fullmatch(name):
                return


def _add_keys(scan: Scan, start: int, keys: str) -> None:
    for item in _ITEM.finditer(keys):
        key = item[0].removeprefix("*")  # which joins references in REVTeX and mciteplus
        if not key:
            scan.cites_all = True
        elif not _COMPUTED.search(key) and key != "biblatex-control":
            scan.mentions.append(Mention(key, start + item.end() - len(key), start + item.end()))
