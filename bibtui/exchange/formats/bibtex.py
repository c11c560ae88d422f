"""Reading pasted or imported BibTeX. What might lose text on its way into a library is refused."""

import re

from bibtui.core.encoding import readable
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Block, Comment, FreeText
from bibtui.core.model.document import Document
from bibtui.core.text import plural, some_of
from bibtui.exchange.work import Work

# Faults of layout alone, which laying the entry out afresh removes.
_HARMLESS = frozenset(
    {
        "odd-space",
        "comment-in-entry",
        "space-in-key",
        "extra-comma",
        "lost-on-last-line",
        "several-definitions",
    }
)
_LOOSE_FIELD = re.compile(r"""(?:^|[,\r])[ \t]*+([A-Za-z][\w-]*+)[ \t]*+=[ \t]*+[{"0-9]""", re.MULTILINE)
# Taking its @ away is BibTeX's own way to comment an entry out.
_WITHOUT_AT = re.compile(r"(?:^|\r)[ \t]*+[A-Za-z]++[ \t]*+\{[ \t]*+([^\s,{}=]++),", re.MULTILINE)
_COMMENT_LINE = re.compile(r"%[^\r\n]*+")


def read_bibtex(text: str, name: str) -> list[Work]:
    """The entries of `text` that are not commented out, or BibError saying where it is broken."""
    document = Document(readable(text))
    document.database.follow_dialects()
    faults = [(block, *fault) for block in document.blocks if not block.commented for fault in _faults(block)]
    if faults:
        block, offset, message = faults[0]
        others = f" (and {plural(len(faults) - 1, 'more problem')})" if len(faults) > 1 else ""
        raise BibError(f"{name}, line {document.locate(block, offset)[0]}: {message}{others}")
    works = [Work(each.type, each.fields, each.key, each) for each in document.entries if not each.commented]
    hidden = len(document.entries) - len(works)
    if not works:
        raise BibError(f"{name} has no entries" + (" that are not commented out" if hidden else ""))
    if hidden:
        works[0].notes.append(f"{name}: left out {plural(hidden, 'commented-out entry')}")
    texts = [block.text for block in document.blocks if isinstance(block, FreeText)]
    if keys := [key for text in texts for key in _WITHOUT_AT.findall(text)]:
        works[0].notes.append(f"{name}: left out entries that have no @: {some_of(keys)}")
    if any(text.strip("%, \t\r\n") for text in texts):
        works[0].notes.append(f"{name}: left out the comments between the entries")
    return works


def _faults(block: Block) -> list[tuple[int, str]]:
    faults = [
        (problem.start, problem.message)
        for problem in block.problems
        if problem.code not in _HARMLESS and problem.code != "stray-at"
    ]
    if isinstance(block, FreeText) and not isinstance(block, Comment) and not faults:
        text = _COMMENT_LINE.sub(lambda comment: " " * len(comment[0]), block.text)
        disabled = _WITHOUT_AT.search(text)
        # At the very start, it is more likely that the @ was missed in copying.
        is_meant = disabled and (block.document.before(block) or block.text[: disabled.start()].strip())
        if loose := _LOOSE_FIELD.search(text, 0, disabled.start() if disabled and is_meant else len(text)):
            return [(loose.start(1), f"the field {loose[1]} stands outside any entry: is a part missing?")]
        if cut := re.search(r"(?<!\S)@[A-Za-z]*+\s*+\Z", text):
            return [(cut.start(), "the text ends in the middle of an entry")]
    return faults
