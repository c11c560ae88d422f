"""Reading pasted or imported BibTeX. What might lose text on its way into a library is left out."""

import re

from bibtui.core.encoding import readable
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Block, Comment, FreeText
from bibtui.core.model.document import Document
from bibtui.core.text import plural, some_of
from bibtui.exchange.work import LeaveOut, Work, refuse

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


def read_bibtex(text: str, name: str, leave_out: LeaveOut = refuse) -> list[Work]:
    """The entries of `text` that are neither commented out nor broken."""
    document = Document(readable(text))
    document.database.follow_dialects()
    broken: set[Block | None] = set()
    for block in document.blocks:
        if not block.commented and (faults := _faults(block)):
            offset, message = faults[0]
            leave_out(f"{name}, line {document.locate(block, offset)[0]}: {message}")
            # Loose fields are the end of the entry before them, which would be added without them.
            is_loose = isinstance(block, FreeText) and _LOOSE_FIELD.match(block.text.lstrip(", \t\r\n"))
            broken.add(document.before(block) if is_loose else block)
    entries = [each for each in document.entries if not each.commented]
    works = [Work(each.type, each.fields, each.key, each) for each in entries if each not in broken]
    hidden = len(document.entries) - len(entries)
    if not works and not broken:
        raise BibError(f"{name} has no entries" + (" that are not commented out" if hidden else ""))
    if not works:
        return works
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
