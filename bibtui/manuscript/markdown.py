"""Reading Pandoc's Markdown, and Quarto and R Markdown, which build on it."""

import re
from collections.abc import Iterator

from bibtui.manuscript.facts import FileFacts, Include, KeySpan, Reader, blank
from bibtui.manuscript.latex.reader import LatexReader
from bibtui.manuscript.other_bibliographies import csl_yaml_keys
from bibtui.manuscript.yaml_text import yaml_values

_KEY = r"\w++(?:[:.#$%&+?<>~/-]\w++|[:/](?=/))*+"
_CITATION = rf"@(?<![^\W_]@)(?<![^.]\.@)(?P<key>\{{(?:[^{{}}\s]++|\{{[^{{}}\s]*+\}})++\}}|{_KEY}|\*)"
# The names of labels in Quarto and pandoc-crossref.
_LABEL = r"(?:fig|tbl|sec|eq|lst|thm|lem|cor|prp|cnj|def|exm|exr|sol|rem|alg|tip|nte|wrn|imp|cau)[:-]"
_LABEL_DEFINITION = re.compile(
    rf"""(?:[{{\s]\#|\|[ \t]*+label:[ \t]*+["']?|^```+\{{\w++[ ,]++(?:label ?= ?["'])?|\\label\{{)"""
    rf"(?={_LABEL})({_KEY})",
    re.MULTILINE,
)
_USUAL_LABEL = re.compile(r"(?:fig|tbl|sec|eq|lst)([:-])(?!.*[0-9]{4})", re.IGNORECASE)
_EXAMPLES = re.compile(r"(?:\A|\n[ \t]*+\n) {0,3}\(?@[\w-]*+[.)][ \t](?:[^\n]++|\n(?![ \t]*+\n))*+")
_EXAMPLE = re.compile(r"^ {0,3}\(?@([\w-]++)[.)][ \t]", re.MULTILINE)
_LINE = re.compile(r"(?!\Z)(?: {0,3}> ?)*+([^\n]*+)\n?")
_FENCE = re.compile(r"[ \t>]*+(?:(?:[-*+]|[0-9]++[.)]) ++)?(`{3,}+(?=[^`]*+$)|~{3,}+)")
_CLOSING_FENCE = re.compile(r"^[ \t>]*+(`{3,}+|~{3,}+)[ \t]*+$", re.MULTILINE)
_CHUNK = re.compile(r" *+\{[a-zA-Z]")
_CHUNK_OPTION = re.compile(r"[ \t]*+(?:#|//|%%|--)\|( *+)(?:([\w.-]++) *+[:=])?")
_CAPTION_ARGUMENT = re.compile(r"""cap(?:tion)?\s*+=\s*+(?:c\()?((?:(?:"[^"]*+"|'[^']*+')[, ]*+)++)""")
_LIST_ITEM = re.compile(
    r" *+(?:[-*+]|\(?(?:[0-9]++|[a-zA-Z#]|[ivx]++)[.)]|([:~]|\(?@[\w-]*+[.)]|\[\^[^\]]++\]:))(?: {1,4}+|$)"
)
"""Its group matches the items whose later paragraphs are indented by four: definitions, examples, notes."""
_VALUE = r"""(?:"[^"<]*+"|'[^'<]*+'|[^\s"'<>{}]++)"""
_LITERALS = (
    rf"</?[a-zA-Z][\w:-]*+(?:\s++[a-zA-Z][\w:.-]*+(?:\s*+=\s*+{_VALUE})?)*+\s*+/?>",  # a tag
    r"<[a-zA-Z][\w+.-]*+[:@][^\s<>]*+>|\b(?:https?|ftp)://[^\s\]]*+",  # an address
    r"""\]\((?:<[^<>\n]*+>|[^()\s]++|\([^()\s]*+\))*+(?:\s++"[^"\n]*+")?\)""",  # a link's target
    r"^ {0,3}\[(?![\^@])[^\[\]@\n]++\]:[ \t]*+\S++(?:[ \t]++\"[^\"\n]*+\")?[ \t]*+$",  # a reference to one
    rf"\{{(?: *+(?:[#.][\w:.-]++|(?![\w-]*cap)[\w-]++={_VALUE}))++ *+\}}",  # attributes
    r"\$\$(?:[^$\n]++|\n(?! *+\n))++\$\$",
    r"\$(?!\s)(?:[^$\n\\]++|\\[^$]|\\\$(?=[^$]{0,200}+\$)|\n(?! *+\n)){1,200}+(?<!\s)\$(?![0-9])",
)
_INLINE = re.compile(
    rf"(?=[\\`<@\]\[{{$hf ])(?:\\[\\`$<@\]]|{_CITATION}|(?P<ticks>`++)"
    rf"|(?P<comment><!--)|<(?P<element>pre|script|style|textarea)\b|(?P<literal>{'|'.join(_LITERALS)}))",
    re.MULTILINE,
)
_TICKS_OR_GAP = re.compile(r"`++|\n[ \t]*+\n")
_RAW_LATEX = re.compile(r" *+\{=(?:la)?tex\}")
_NOT_RAW_LATEX = re.compile(r"@|```++|(?<!\\)%[^\n]*+")
_LATEX_COMMAND = re.compile(
    r"\\(?:\\|begin\{([a-zA-Z*]++)\}(?:[^\\]++|\\(?!(?:begin|end)\{\1\})){0,500}+\\end\{\1\}"
    r"|[a-zA-Z]++(?:\[[^\[\]]*+\])?(?:\{(?:[^{}]++|\{[^{}]*+\})*+\})++)"
)
_LONGEST_CODE_SPAN = 2000
_METADATA = re.compile(
    r"(?:\A\s*+|(?<=\n\n)|(?<=\n \n))---[ \t]*+\n(?=[ \t]*+(?:#|[\w\"'-][^\n:]*+:))"
    r"(?:(?!(?:---|\.\.\.)[ \t]*+$)[^\n]*+\n)*+(?:---|\.\.\.)[ \t]*+$",
    re.MULTILINE,
)
_YAML_COMMENT = re.compile(
    r"""(?:[:-] ++|^ *+)(?:"[^"\n]*+"|'[^'\n]*+')|^( *+)[\w-]++: *+[|>][^\n]*+(?:\n(?:\1 [^\n]*+| *+$))*+"""
    r"|(?P<comment>(?<!\S)#[^\n]*+)",
    re.MULTILINE,
)
_OWN_REFERENCES = re.compile(r"^references: *+\n((?:[ -][^\n]*+\n|\n)*+)", re.MULTILINE)
_INCLUDE = re.compile(r"""\{\{<\s*+include\s++(?:"([^"\n]++)"|'?([^\s"'>]++)'?)\s*+>\}\}""")
_CHILDREN = re.compile(
    r"""^(?:```\{r[^\n]*?\bchild *+=|#\| *+child:) *+(c\([^()\n]*+|\[[^\]\n]*+|[^,}\n]++)""", re.MULTILINE
)
_CHILD = re.compile(r"""[^"'\s,(\[][^"',(\[]*\.[a-zA-Z]++""")


class MarkdownReader(Reader):
    def __init__(self) -> None:
        super().__init__()
        self._latex = LatexReader()

    def read(self, text: str, facts: FileFacts) -> Iterator[Include]:
        text = _with_newlines(text)
        body = blank(text, _code(text))
        blocks = [found.span() for found in _METADATA.finditer(body)]
        metadata = "\n".join(text[start:end] for start, end in blocks)
        body = _with_metadata(body, text, blocks)
        literals, citations = _inline(body)
        prose = blank(body, literals)

        list(self._latex.read_obeyed(prose, facts))  # Pandoc does not follow \input
        facts.key_spans[:] = [key_span for key_span in facts.key_spans if "@" not in key_span.key]
        facts.bibliographies[:0] = yaml_values(metadata, "bibliography")
        facts.labels.update(name for items in _EXAMPLES.findall(prose) for name in _EXAMPLE.findall(items))
        for label in _LABEL_DEFINITION.findall(text):
            facts.labels.update((label, label[0].upper() + label[1:]))
        for references in _OWN_REFERENCES.findall(metadata):
            facts.labels.update(csl_yaml_keys(references))
        outside_latex = blank(prose, (found.span() for found in _LATEX_COMMAND.finditer(prose)))
        for citation in citations:
            key, start, end = citation["key"], *citation.span("key")
            cites = outside_latex[citation.start()] == "@"
            if key == "*":
                facts.cites_all |= "@*" in metadata
            elif key.startswith("{"):
                facts.key_spans.append(KeySpan(key[1:-1], start + 1, end - 1, cites=cites))
            else:
                # It may name a label in a chapter that Pandoc is given separately.
                label = _USUAL_LABEL.match(key)
                is_label = label is not None and (label[1] == ":" or facts.is_quarto)
                facts.key_spans.append(KeySpan(key, start, end, _spell, cites and not is_label))
        yield from (Include(quoted or bare) for quoted, bare in _INCLUDE.findall(prose))
        yield from (Include(name) for names in _CHILDREN.findall(text) for name in _CHILD.findall(names))

    def finish(self) -> None:
        self._latex.finish()
        self.troubles += self._latex.troubles


def metadata_of(text: str) -> str:
    """The YAML blocks of a Markdown file."""
    text = _with_newlines(text)
    return "\n".join(text[slice(*found.span())] for found in _METADATA.finditer(blank(text, _code(text))))


def _with_newlines(text: str) -> str:
    """`text` with one kind of line end, and the same length."""
    return text.replace("\r\n", " \n").replace("\r", "\n")


def _spell(key: str) -> str:
    return key if re.fullmatch(_KEY, key) and not _USUAL_LABEL.match(key) else f"{{{key}}}"


def _with_metadata(body: str, text: str, blocks: list[tuple[int, int]]) -> str:
    """`body` with the YAML blocks as they are in `text`, less their comments: indented YAML is no code."""
    parts: list[str] = []
    position = 0
    for start, end in blocks:
        block = text[start:end]
        comments = (found.span("comment") for found in _YAML_COMMENT.finditer(block) if found["comment"])
        parts += (body[position:start], blank(block, comments))
        position = end
    return "".join(parts) + body[position:]


def _code(text: str) -> Iterator[tuple[int, int]]:
    """The spans of code blocks, less the parts that reach the paper."""
    margins: list[int] = []  # where the text of each open list item starts
    starts_block = True
    never_closed: dict[str, int] = {}
    position = 0
    while found := _LINE.match(text, position):
        position = found.end()
        line = found[1].rstrip().expandtabs(4)
        if not line:
            starts_block = True
            continue
        indent = len(line) - len(line.lstrip())
        item = _LIST_ITEM.match(line)
        while margins and (starts_block or item) and indent < margins[-1]:
            margins.pop()
        if starts_block and indent >= (margins[-1] if margins else 0) + 4:
            yield found.span(1)
            continue
        if item:
            margins.append(item.end() if item[1] is None else indent + 4)
        starts_block = line.startswith("#")
        if (fence := _FENCE.match(line)) and len(fence[1]) < never_closed.get(fence[1][0], len(text)):
            closers = _CLOSING_FENCE.finditer(text, position)
            if closer := next((each for each in closers if each[1].startswith(fence[1])), None):
                yield from _fenced(text, found.start(), closer.end(), line[fence.end() :])
                position, starts_block = closer.end(), True
            else:
                never_closed[fence[1][0]] = len(fence[1])


def _fenced(text: str, start: int, end: int, language: str) -> Iterator[tuple[int, int]]:
    """A fenced block, less raw LaTeX, and less the captions in a chunk that knitr or Quarto runs."""
    if _RAW_LATEX.match(language):
        yield from (found.span() for found in _NOT_RAW_LATEX.finditer(text, start, end))
        return
    for first, last in _captions(text, start, end) if _CHUNK.match(language) else ():
        yield start, first
        start = last
    yield start, end


def _captions(text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    caption_indent: int | None = None
    for line in _LINE.finditer(text, start, end):
        option = _CHUNK_OPTION.match(text, *line.span())
        if option is None:
            caption_indent = None
        # A caption goes on in the lines that are indented further, or name no option.
        elif option[2] and (caption_indent is None or len(option[1]) <= caption_indent):
            caption_indent = len(option[1]) if option[2].endswith("cap") else None
        if option and caption_indent is not None:
            yield option.end(), line.end()
        else:
            yield from (found.span(1) for found in _CAPTION_ARGUMENT.finditer(text, *line.span()))


def _inline(text: str) -> tuple[list[tuple[int, int]], list[re.Match[str]]]:
    """The spans of inline code, mathematics, comments, tags and addresses, and the citations outside them."""
    literals, citations = [], []
    position = 0
    never_closed: set[str] = set()
    while found := _INLINE.search(text, position):
        position = found.end()
        if found["key"]:
            citations.append(found)
            continue
        if found["ticks"]:
            closers = _TICKS_OR_GAP.finditer(text, position, position + _LONGEST_CODE_SPAN)
            ticks = next((each for each in closers if each[0] == found[0] or each[0][0] == "\n"), None)
            if ticks is None or ticks[0] != found[0]:
                continue
            position = ticks.end()
            if _RAW_LATEX.match(text, position):
                continue
        elif found["comment"] or found["element"]:
            closer = "-->" if found["comment"] else f"</{found['element']}>"
            if closer in never_closed or (end := text.find(closer, position)) < 0:
                never_closed.add(closer)
                continue
            position = end + len(closer)
        elif not found["literal"]:
            continue
        literals.append((found.start(), position))
    return literals, citations
