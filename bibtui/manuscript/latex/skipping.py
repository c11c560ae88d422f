"""Which parts of a LaTeX file TeX obeys: never, always, or under a condition."""

import re
from collections.abc import Iterator

from bibtui.manuscript.facts import WrittenFile, after, blank

_VERBATIM = frozenset(
    {"verbatim", "Verbatim", "BVerbatim", "LVerbatim", "SaveVerbatim", "VerbatimOut", "spverbatim"}
    | {"lstlisting", "minted", "comment", "filecontents"}
)
_UNREAD = re.compile(
    # A comment takes its line end with it.
    r"(?P<comment>%[^\r\n]*+(?:\r\n?|\n)?)"
    r"|\\(?:begin\s*+\{(?P<environment>[a-zA-Z]++\*?)\}"
    r"|(?P<inline>(?:[vV]erb\*?|lstinline(?:\[[^\]\r\n]{0,200}+\])?|mintinline\{\w++\})"
    r"(?:\{(?:[^{}\r\n]|\{[^{}\r\n]*+\})*+\}|(?P<bar>[^a-zA-Z@\s{}\\])[^\r\n]{0,1000}?(?P=bar))"
    r"|(?:url|href|path|nolinkurl)\{(?![^{}\r\n]*?\\[a-zA-Z])[^{}\r\n]*+\})"
    r"|(?:lstnewenvironment|DefineVerbatimEnvironment|excludecomment|excludeversion)\s*+\{(?P<own>\w++)\}"
    r"|includecomment\s*+\{(?P<included>\w++)\}"
    r"|(?:(?:let|ifx)\s*+\\[a-zA-Z@]++|endcsname)[\s=]*+\\iffalse"
    r"|(?P<skipped>iffalse(?![a-zA-Z@])|if ?0(?=\s))"
    r"|(?P<end>end\s*+\{document\}(?![ \t]*+\})|(?<![^\r\n]\\)endinput(?![a-zA-Z]))"
    r"|[\\%])"
)
# Commands such as \ifthenelse and \ifdef take arguments and have no \fi.
_IF = r"if(?!f\b|(?:cs)?(?:def(?!ined)|undef))[a-zA-Z@]*+(?!\s*+\{)"
_CONDITIONAL = re.compile(rf"%[^\r\n]*+|\\newif\s*+\\|\\({_IF}|else\b|fi\b)|\\[\\%]")
_NESTING = re.compile(
    rf"\\(?:(?:newif\s*+\\|(?:begin|end)\{{document\}})|(?P<open>{_IF}|begin(?:group)?\b)"
    r"|(?P<close>(?:fi|end(?:group)?)\b(?!@))|.)|(?P<open_brace>\{)|(?P<close_brace>\})"
)
_FILECONTENTS = re.compile(
    r"^[ \t]*+\\begin\{filecontents\*?\}\s*+(?P<options>\[[^\]]*+\])?\s*+\{(?P<name>[^{}]++)\}", re.MULTILINE
)


def written_files(text: str) -> Iterator[tuple[str, WrittenFile]]:
    """What each `filecontents` environment writes, with its name."""
    position = 0
    while found := _FILECONTENTS.search(text, position):
        position = after(text, "\\end{filecontents", found.end())
        overwrites = re.search("overwrite|force", found["options"] or "") is not None
        yield found["name"].strip(), WrittenFile(text[found.end() : position], overwrites)


class Skipper:
    """Blanks what TeX does not obey. It learns the verbatim environments that a paper defines."""

    def __init__(self) -> None:
        self.verbatim = set(_VERBATIM)

    def obeyed(self, text: str, is_package: bool = False) -> str:
        """`text` without comments, verbatim text, false branches and what follows the end."""
        return blank(text, self._unread(text, is_package))

    def _unread(self, text: str, is_package: bool) -> Iterator[tuple[int, int]]:
        position = 0
        never_closed: set[str] = set()
        while found := _UNREAD.search(text, position):
            position, kind = found.end(), found.lastgroup
            if kind == "environment":
                name = found[kind]
                if name.rstrip("*") not in self.verbatim or name in never_closed:
                    continue
                if (end := text.find(f"\\end{{{name}}}", position)) < 0:  # as in a definition
                    never_closed.add(name)
                    continue
                position = end + len(f"\\end{{{name}}}")
            elif kind == "skipped":
                position = _end_of_branch(text, position)
            elif kind == "end" and not (is_package and "document" in found[0]):
                position = len(text)
            elif kind not in ("comment", "inline"):
                if kind == "own":
                    self.verbatim.add(found[kind])
                elif kind == "included":
                    self.verbatim.discard(found[kind])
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


class Nesting:
    """Tells, for positions in rising order, whether a group or a condition is open there."""

    def __init__(self, text: str) -> None:
        self._text, self._position = text, 0
        self._commands = self._braces = 0

    def is_outermost(self, position: int) -> bool:
        for found in _NESTING.finditer(self._text, self._position, position):
            kind = found.lastgroup
            self._commands = max(self._commands + (kind == "open") - (kind == "close"), 0)
            self._braces = max(self._braces + (kind == "open_brace") - (kind == "close_brace"), 0)
        self.skip_to(position)
        return not self._commands and not self._braces

    def skip_to(self, position: int) -> None:
        self._position = max(self._position, position)
