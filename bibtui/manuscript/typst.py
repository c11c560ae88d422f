"""Reading Typst, whose markup, mathematics and code nest inside each other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from bibtui.manuscript.facts import FileFacts, Include, KeySpan, Reader, Style, after

_REFERENCE = r"[\w-]++(?:[:.]++[\w-]++)*+"
_LABEL = r"[\w-][\w:.-]*+"
_NAME = r"[^\W\d][\w-]*+"
_STRING = r'(?P<string>"(?:[^"\\]|\\.)*+"?)'
_COMMENT = r"(?P<line>//[^\r\n]*+)|(?P<block>/\*)"
_RAW_OR_LABEL = rf"(?P<raw>`++)|(?P<label><{_LABEL}>)"
_EMBEDDED = (
    r"\#(?:(?P<statement>)(?=(?:let|set|show|import|include|return)(?![\w-]))"
    r"|(?P<control>(?:if|for|while|context)(?![\w-]))|(?P<call>[\w.-]*+)(?P<open>[({\[])|\"[^\"]*+\")"
)
_LINK = r"https?://(?:[\w!#$%&*+,./:;=?@~'-]++|\([^\s()]*+\)|\[[^\s\[\]]*+\])*+"
_PATTERNS = {
    "markup": re.compile(
        rf"\\.|{_LINK}|{_COMMENT}|{_RAW_OR_LABEL}|(?P<reference>@{_REFERENCE})|{_EMBEDDED}"
        r"|(?P<bracket>\[)|(?P<close>\])|(?P<dollar>\$)"
    ),
    "math": re.compile(rf"\\.|{_COMMENT}|{_STRING}|{_EMBEDDED}|(?P<dollar>\$)"),
    "code": re.compile(
        rf"{_COMMENT}|{_RAW_OR_LABEL}|{_STRING}|\blet\s++(?P<let>{_NAME})"
        r"|(?P<call>[\w.-]*+)(?P<open>[({\[])|(?P<word>[\w.-]++)|(?P<close>[\]})])|(?P<dollar>\$)"
        r"|(?P<end>[\r\n;])|(?P<comma>,)|(?P<colon>:)"
    ),
}
_COMMENT_EDGE = re.compile(r"/\*|\*/")
_E_MAIL = re.compile(r"(?<=\w)@[\w-]++(?:\.[\w-]++)*\.[a-z]{2,}(?![\w-])")
_GOES_ON = re.compile(r"[ \t]*+else\b|[(\[]|\.[^\W\d]")
_CHAINED = re.compile(r"(?:\.[\w.-]++)?[(\[]")
_PARAMETERS = re.compile(r"(?:\s*+=\s*+)?\(((?:[^()]++|\([^()]*+\))*+)\)")
_PARAMETER = re.compile(rf"(?:^|,)\s*+(\.\.)?({_NAME})\s*+(?=,|$)")
_IMPORTED_AS = re.compile(rf"({_NAME})\s++as\s++({_NAME})")
_LINE = re.compile(r"[^\r\n]{0,1000}")
_TRUE = re.compile(r"\s*+:\s*+true\b")
_LONGEST_WRAPPER = 2000
_MOST_KEYS = 100


@dataclass
class _Open:
    """A bracket, a formula or a statement that has not ended yet."""

    mode: str
    function: str = ""
    """The one that is being called or, in a `let` statement, defined."""
    kind: str = "bracket"
    """Or `statement`, which ends with its line, or `expression`, which ends with its last bracket."""
    start: int = 0
    argument: int = 0
    """How many positional arguments came before the present one."""
    named: str = ""
    """The name of the present argument, if it has one."""
    supplement_of: int | None = None
    """In the brackets of `@key[p. 3]`, the index of that key."""


class TypstReader(Reader):
    def __init__(self) -> None:
        super().__init__()
        self._citing = {"cite", "ref"}
        """The functions that cite the labels they are given."""
        self._citing_text: dict[str, range] = {}
        """Those that make a label of a string, with the positions of such arguments."""

    def read(self, text: str, facts: FileFacts) -> Iterator[Include]:
        opened = [_Open("markup")]
        position, word = 0, ""
        while found := _PATTERNS[opened[-1].mode].search(text, position):
            position, kind, top = found.end(), found.lastgroup, opened[-1]
            if kind == "block":
                position = _end_of_comment(text, position)
            elif kind == "raw" and len(found[0]) != 2:
                position = after(text, found[0], position)
            elif kind == "statement":
                opened.append(_Open("code", kind="statement"))
            elif kind == "control":
                opened.append(_Open("code", kind="expression", named=found[kind]))
            elif kind == "let":
                opened.append(_Open("code", found[kind], "statement", position))
            elif kind in ("open", "bracket"):
                opened.append(_opened_by(found, top))
            elif kind == "dollar" and top.mode != "math":
                opened.append(_Open("math"))
            elif kind in ("close", "dollar") or (kind == "end" and top.kind != "bracket"):
                position = self._close(opened, found, facts)
            elif kind == "comma":
                top.argument, top.named = top.argument + (not top.named), ""
            elif kind == "colon":
                top.named = word
            elif kind == "reference":
                position = _take_reference(found, opened, facts)
            elif kind == "label":
                self._take_label(found, opened, facts)
            elif kind == "string" and top.mode == "code":
                if word in ("import", "include") and not found[0].startswith('"@'):
                    yield Include(found[0][1:-1])
                    self._note_new_names(text, position)
                else:
                    self._take_string(found, opened, facts)
            elif found[0] == "full" and top.function == "bibliography":
                facts.cites_all |= _TRUE.match(text, position) is not None
            word = found[0] if kind == "word" else ""

    def _close(self, opened: list[_Open], found: re.Match[str], facts: FileFacts) -> int:
        """End what is open, and return where to go on."""
        text, position = found.string, found.end()
        if len(opened) == 1:
            return position
        closed = opened.pop()
        if closed.kind != "bracket":
            if closed.function:
                self._note_wrapper(
                    closed.function, text[closed.start : min(found.start(), closed.start + _LONGEST_WRAPPER)]
                )
            # What ends a statement may also end what is around it.
            return found.start()
        if closed.supplement_of is not None:
            key_span = facts.key_spans[closed.supplement_of]
            closing = KeySpan(key_span.key, *found.span(), _end_supplement)
            facts.key_spans[closed.supplement_of] = key_span._replace(closing=closing)
        elif opened[-1].kind == "expression":
            has_body = found[0] != ")" or opened[-1].named == "context"
            if has_body and not _GOES_ON.match(text, position):
                opened.pop()
        elif opened[-1].mode != "code" and closed.start and (chained := _CHAINED.match(text, position)):
            opened.append(_Open("markup" if chained[0].endswith("[") else "code", start=position))
            return chained.end()
        return position

    def _note_wrapper(self, name: str, definition: str) -> None:
        """Learn from `#let name(key) = cite(label(key))` and its like."""
        words = set(re.findall(r"[\w-]++", definition))
        if words.isdisjoint(self._citing):
            return
        self._citing.add(name)
        signature = _PARAMETERS.match(definition)
        if signature is None:  # another name for a function, or a `.with` of one
            if original := words & self._citing_text.keys():
                self._citing_text[name] = self._citing_text[min(original)]
            return
        labelled = {
            argument
            for function, argument in re.findall(r"(?<![\w-])([\w-]++)\((?=[\s.]*+([\w-]++))", definition)
            if function == "label" or function in self._citing_text
        }
        for index, (is_rest, parameter) in enumerate(_PARAMETER.findall(signature[1])):
            if is_rest and (labelled or "label" in words):
                self._citing_text.setdefault(name, range(index, _MOST_KEYS))
            elif parameter in labelled:
                first = self._citing_text.get(name, range(index, index)).start
                self._citing_text[name] = range(first, index + 1)

    def _note_new_names(self, text: str, position: int) -> None:
        line = _LINE.match(text, position)
        for old, new in _IMPORTED_AS.findall(line[0] if line else ""):
            self._note_wrapper(new, old)

    def _take_label(self, found: re.Match[str], opened: list[_Open], facts: FileFacts) -> None:
        top, name = opened[-1], found[0][1:-1]
        if top.mode == "markup":
            facts.labels.add(name)
        else:  # in other code, it may reach `cite` by ways that we do not follow
            cites = top.function in self._citing and top.kind == "bracket"
            facts.key_spans.append(KeySpan(name, *found.span(), _as_label, cites))

    def _take_string(self, found: re.Match[str], opened: list[_Open], facts: FileFacts) -> None:
        top, content = opened[-1], re.sub(r'\\(["\\])', r"\1", found[0][1:-1])
        if top.function == "label" and opened[-2].mode == "markup":
            facts.labels.add(content)
        elif top.function == "label":
            cites = opened[-2].function in self._citing and opened[-2].kind == "bracket"
            facts.key_spans.append(KeySpan(content, *found.span(), _as_string, cites))
        elif (
            top.kind == "bracket"
            and not top.named
            and top.argument in self._citing_text.get(top.function, ())
        ):
            facts.key_spans.append(KeySpan(content, *found.span(), _as_string))
        elif top.function == "bibliography" and top.kind == "bracket" and top.named == "style":
            facts.styles.append(Style(content))
        elif (top.function == "bibliography" and top.kind == "bracket" and not top.named) or (
            content.lower().endswith(".bib")  # handed to a template
        ):
            facts.bibliographies.append(content)


def _opened_by(found: re.Match[str], around: _Open) -> _Open:
    """A bracket. Its `start` is set if code goes on after it, as in `#link("…")[here]`."""
    start = found.end() if found.lastgroup == "open" else 0
    if found[0].endswith("["):
        return _Open("markup", start=start)
    function = found["call"].removesuffix(".with").rpartition(".")[2]
    if not function and around.kind == "bracket" and not around.named and around.function != "label":
        function = around.function  # an array belongs to the call around it
    return _Open("code", function, start=start)


def _take_reference(found: re.Match[str], opened: list[_Open], facts: FileFacts) -> int:
    text, key, (start, end) = found.string, found[0][1:], found.span()
    # Typst does take this for a reference, but calling it a missing key would not help.
    cites = _E_MAIL.match(text, start) is None
    if text.startswith("[", end):
        opened.append(_Open("markup", supplement_of=len(facts.key_spans)))
        facts.key_spans.append(KeySpan(key, start, end + 1, _start_supplement, cites))
        return end + 1
    facts.key_spans.append(KeySpan(key, start, end, partial(_as_reference, text[end : end + 1]), cites))
    return end


def _end_of_comment(text: str, position: int) -> int:
    depth = 1
    for edge in _COMMENT_EDGE.finditer(text, position):
        depth += 1 if edge[0] == "/*" else -1
        if not depth:
            return edge.end()
    return len(text)


def _as_reference(following: str, key: str) -> str:
    if re.fullmatch(_REFERENCE, key):
        return f"@{key}"
    return f"#cite({_as_label(key)})" + (";" if following in ("(", ";") else "")


def _start_supplement(key: str) -> str:
    return f"@{key}[" if re.fullmatch(_REFERENCE, key) else f"#cite({_as_label(key)}, supplement: ["


def _end_supplement(key: str) -> str:
    return "]" if re.fullmatch(_REFERENCE, key) else "]);"


def _as_label(key: str) -> str:
    return f"<{key}>" if re.fullmatch(_LABEL, key) else f"label({_as_string(key)})"


def _as_string(key: str) -> str:
    return '"' + key.replace("\\", "\\\\").replace('"', '\\"') + '"'
