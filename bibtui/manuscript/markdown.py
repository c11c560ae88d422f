"""Reading Pandoc's Markdown, and Quarto and R Markdown, which build on it."""

import re
from collections.abc import Iterator

from bibtui.manuscript.latex import scan_commands
from bibtui.manuscript.scan import Include, Mention, Scan, after, blank

_KEY = r"\w++(?:[:.#$%&+?<>~/-]\w++|[:/](?=/))*+"
_CITATION = re.compile(rf"@(?<![^\W_]@)(?<![\\]@)(?<![^\W_]\.@)(\{{[^{{}}\s]++\}}|{_KEY}|\*)")
_CROSS_REFERENCE = re.compile(
    r"(?:fig|tbl|sec|eq|lst)[:-]|(?:thm|lem|cor|prp|cnj|def|exm|exr|sol|rem|tip|nte|wrn|imp|cau)-",
    re.IGNORECASE,
)
_EXAMPLE = re.compile(r"^ {0,3}\(?@([\w-]++)\)[ \t]", re.MULTILINE)
_LINE = re.compile(r"[^\n]*+\n|[^\n]++")
_FENCE = re.compile(r"[ \t>]*+(?:(?:[-*+]|[0-9]++[.)]) ++)?(`{3,}+(?=[^`]*+$)|~{3,}+)")
_HOLDS_PARAGRAPHS = re.compile(r" {0,3}(?:[-*+:~]|\(?(?:[0-9]++|[a-zA-Z#]|@[\w-]*+)[.)]|\[\^[^\]]++\]:)\s")
_INLINE = re.compile(
    r"\\[\\`$<]|(?P<ticks>`++)|(?P<comment><!--)|<(?P<element>pre|script|style)\b"
    r"|(?P<literal><[a-zA-Z/][^<>\n]*+>|\]\([^()\s]*+|\b(?:https?|ftp)://[^\s\]]*+"
    r"|\$\$[^$]++\$\$|\$(?!\s)[^$\n]++(?<!\s)\$(?![0-9]))"
)
_TICKS_OR_GAP = re.compile(r"`++|\n[ \t]*+\n")
_LONGEST_CODE_SPAN = 2000
_FRONT_MATTER = re.compile(
    r"\s*+---[ \t]*+\n(?!\s*?\n)(.*?)^(?:---|\.\.\.)[ \t]*+$", re.DOTALL | re.MULTILINE
)
_BIBLIOGRAPHY = re.compile(r"^ *+bibliography:([^\n]*+(?:\n(?: *+- | ++[^\s:]++$)[^\n]*+)*+)", re.MULTILINE)
_YAML_ITEM = re.compile(r""""([^"\n]++)"|'([^'\n]++)'|\#[^\n]*+|-\s|([^\s\[\],][^\n\[\],#]*+)""")
_YAML_COMMENT = re.compile(r"(?<!\S)#[^\n]*+")
_INCLUDE = re.compile(r"""\{\{<\s*+include\s++["']?([^\s"'>]++)["']?\s*+>\}\}""")
_CHILD = re.compile(r"""^```\{r[^\n]*?\bchild\s*+=\s*+["']([^"'\n]++)""", re.MULTILINE)


def scan_markdown(text: str) -> Scan:
    """The citations, includes and bibliographies of a Markdown file."""
    text = text.replace("\r\n", " \n").replace("\r", "\n")
    front = _FRONT_MATTER.match(text)
    head, body = text[: front.end() if front else 0], text[front.end() if front else 0 :]
    head = blank(head, (comment.span() for comment in _YAML_COMMENT.finditer(head)))
    children = _CHILD.findall(body)
    body = blank(body, _code_blocks(body))
    prose = head + blank(body, _literals(body))
    raw_latex = scan_commands(prose)
    mentions = [mention for mention in raw_latex.mentions if "@" not in mention.key]
    scan = Scan(mentions, labels=set(_EXAMPLE.findall(prose)), cites_all=raw_latex.cites_all)
    scan.includes = [Include(name) for name in _INCLUDE.findall(prose) + children]
    scan.bibliographies = bibliographies_in_yaml(head) + raw_latex.bibliographies
    for citation in _CITATION.finditer(prose):
        key = citation[1]
        if key == "*":
            scan.cites_all |= citation.start() < len(head)
        elif key.startswith("{"):
            scan.mentions.append(Mention(key[1:-1], citation.start(1) + 1, citation.end() - 1))
        elif not _CROSS_REFERENCE.match(key):
            scan.mentions.append(Mention(key, *citation.span(1), _spell))
    scan.mentions.sort(key=lambda mention: mention.start)
    return scan


def _spell(key: str) -> str:
    return key if re.fullmatch(_KEY, key) and not _CROSS_REFERENCE.match(key) else f"{{{key}}}"


def bibliographies_in_yaml(text: str) -> list[str]:
    """The files under `bibliography:`, whether one, a list in brackets or a list of lines."""
    values = _BIBLIOGRAPHY.findall(text.replace("\r", ""))
    return [name for value in values for item in _YAML_ITEM.findall(value) if (name := "".join(item).strip())]


def _code_blocks(text: str) -> Iterator[tuple[int, int]]:
    fence = ""
    in_list, may_be_code = False, True
    for found in _LINE.finditer(text):
        line = found[0].rstrip()
        opener = _FENCE.match(line)
        indented = line.startswith(("    ", "\t"))
        if fence:
            fence = "" if opener and opener[1].startswith(fence) and opener.end() == len(line) else fence
        elif opener and not (indented and may_be_code and not in_list):
            fence = opener[1]
        elif not line:
            may_be_code = True
            continue
        elif not indented or in_list or not may_be_code:
            if _HOLDS_PARAGRAPHS.match(line):
                in_list = True
            elif may_be_code and not line[0].isspace():
                in_list = False
            may_be_code = line.startswith("#")
            continue
        yield found.start(), found.start() + len(line)


def _literals(text: str) -> Iterator[tuple[int, int]]:
    """The spans of inline code, mathematics, comments, tags and addresses."""
    position = 0
    while found := _INLINE.search(text, position):
        position = found.end()
        if found["ticks"]:
            closers = _TICKS_OR_GAP.finditer(text, position, position + _LONGEST_CODE_SPAN)
            closer = next((each for each in closers if each[0] == found[0] or each[0][0] == "\n"), None)
            if closer is None or closer[0] != found[0]:
                continue
            position = closer.end()
        elif found["comment"] or found["element"]:
            position = after(text, "-->" if found["comment"] else f"</{found['element']}>", position)
        elif not found["literal"]:
            continue
        yield found.start(), position
