"""Taking edited source back into a file, unless it would break something."""

from collections import Counter

from bibtui.core.edit import editing, references
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.document import Document
from bibtui.core.syntax.grammar import SPACE


class SourceError(EditError):
    """The draft is refused because of what stands at `position`."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


def check_source(draft: str, document: Document, replacing: Block | None = None) -> None:
    """Refuse a broken draft. It may keep the problems of what it replaces, to be mended one by one."""
    before = document.before(replacing) if replacing else None
    # A `%` in front of the block, on its line, bears on how it is read.
    lead = "% " if replacing and replacing.commented and before and "%" in before.text[-4:] else ""
    trial = Document(f"{lead}{draft}\n\n")
    tolerated = Counter(problem.code for problem in replacing.problems) if replacing else Counter[str]()
    offset = -len(lead)
    for block in trial.blocks:
        for problem in block.problems:
            tolerated[problem.code] -= 1
            if tolerated[problem.code] < 0:
                line = trial.locate(block, problem.start)[0]
                raise SourceError(f"line {line}: {problem.message}", offset + problem.start)
        kept_key = isinstance(block, Entry) and isinstance(replacing, Entry) and block.key == replacing.key
        if isinstance(block, Entry) and not kept_key and not block.commented:
            try:
                check_key(block.key, document, replacing)
            except EditError as error:
                raise SourceError(str(error), offset + block.syntax.key_end) from None
        offset += len(block.text)


def check_key(key: str, document: Document, replacing: Block | None = None) -> None:
    """Refuse a key that is illegal or taken."""
    editing.check_key(key)
    for other in (*document.database.with_key(key), *document.database.with_alias(key)):
        if other is not replacing:
            file = f" of {other.document.name}" * (other.document is not document)
            raise EditError(f"the key {key} is taken, on line {other.line}{file}: choose another")


def source_change(block: Block, draft: str, label: str) -> Change:
    """Give a block the edited source. An empty draft removes it, and a new key in it is a rename."""
    if not draft.strip(SPACE):
        return Change(label, editing.remove_blocks([block]))
    check_source(draft, block.document, block)
    edited = [entry for entry in Document(draft).entries if not entry.commented]
    change = Change(label, [])
    if isinstance(block, Entry) and edited and all(entry.key != block.key for entry in edited):
        change = references.following(block.document.database, {block: edited[0].key}, label, skip=[block])
    return change.with_edits(editing.set_source(block, draft))
