"""Reading Typst, whose markup and code nest inside each other."""

import re

from bibtui.manuscript.scan import Include, Mention, Scan, after

_NAME = r"[\w-]++(?:[:.]++[\w-]++)*+"
_STRING = r'"(?:[^"\\]|\\.)*+"?'
_ANYWHERE = rf"(?P<line>//[^\r\n]*+)|(?P<block>/\*)|(?P<raw>`++)|<(?P<label>{_NAME})>"
_MARKUP = re.compile(
    rf"\\.|https?://[^\s\]]*+|{_ANYWHERE}|(?<=\w)@[\w-]++(?:\.[\w-]++)++|@(?P<reference>{_NAME})"
    r"|\#(?P<statement>)(?=(?:let|set|show|import|include)\b)"
    r"|\#(?P<call>[\w.-]*+)(?P<open>[({])|(?P<bracket>[\[\]])"
)
_CODE = re.compile(
    rf"{_ANYWHERE}|\binclude\s++(?P<include>{_STRING})|(?P<string>{_STRING})"
    r"|(?P<call>[\w.-]*+)(?P<open>[({])|[\w.-]++|(?P<bracket>[\[\]})])|(?P<end>[\r\n;])"
)
_COMMENT_EDGE = re.compile(r"/\*|\*/")
_NAMED_ARGUMENT = re.compile(r":\s*\Z")
_STATEMENT = "#"


def scan_typst(text: str) -> Scan:
    """The citations, includes and bibliographies of a Typst file."""
    scan = Scan()
    # What is open: `[` for markup, `#` for a statement, else the name of the function being called.
    opened = ["["]
    position = 0
    while found := (_MARKUP if opened[-1] == "[" else _CODE).search(text, position):
        position, kind = found.end(), found.lastgroup
        if kind == "block":
            position = _end_of_comment(text, position)
        elif kind == "raw" and len(found[0]) != 2:
            position = after(text, found[0], position)
        elif kind == "statement":
            opened.append(_STATEMENT)
        elif kind == "open":
            # The brackets of a list of files belong to the call around them.
            opened.append(found["call"] or ("bibliography" if opened[-1] == "bibliography" else "("))
        elif found[0] == "[":
            opened.append("[")
        elif (kind == "bracket" or (kind == "end" and opened[-1] == _STATEMENT)) and len(opened) > 1:
            if opened.pop() == _STATEMENT and kind == "bracket":
                position = found.start()
        else:
            _take(scan, found, opened[-2:])
    return scan


def _take(scan: Scan, found: re.Match[str], calls: list[str]) -> None:
    kind, content = found.lastgroup, found[0][1:-1]
    if kind == "reference":
        scan.mentions.append(Mention(found[kind], *found.span(), _as_reference))
    elif kind == "label" and calls[-1] == "[":
        scan.labels.add(content)
    elif kind == "label" and calls[-1] in ("cite", "ref"):
        scan.mentions.append(Mention(content, *found.span(), _as_label))
    elif kind == "include":
        scan.includes.append(Include(found[kind][1:-1]))
    elif kind == "string" and calls == ["cite", "label"]:
        scan.mentions.append(Mention(content, found.start() + 1, found.end() - 1))
    elif kind == "string" and calls[-1] == "bibliography":
        if not _NAMED_ARGUMENT.search(found.string[max(found.start() - 20, 0) : found.start()]):
            scan.bibliographies.append(content)
    elif kind == "string" and content.lower().endswith(".bib"):  # handed to a template
        scan.bibliographies.append(content)
    elif found[0] == "full" and calls[-1] == "bibliography":
        scan.cites_all |= found.string[found.end() : found.end() + 20].lstrip(": ").startswith("true")


def _end_of_comment(text: str, position: int) -> int:
    depth = 1
    for edge in _COMMENT_EDGE.finditer(text, position):
        depth += 1 if edge[0] == "/*" else -1
        if not depth:
            return edge.end()
    return len(text)


def _as_reference(key: str) -> str:
    return f"@{key}" if re.fullmatch(_NAME, key) else f"#cite({_as_label(key)})"


def _as_label(key: str) -> str:
    return f"<{key}>" if re.fullmatch(_NAME, key) else f'label("{key}")'
