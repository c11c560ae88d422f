"""Taking edited source back into a file, unless it would break something."""

from collections import Counter

from bibtui.core.edit import editing, references
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.document import Document
from bibtui.core.syntax.grammar import SPACE
from bibtui.library.library import Library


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
            _check_key(block, document, replacing, offset + block.syntax.key_end)
        offset += len(block.text)


def _check_key(entry: Entry, document: Document, replacing: Block | None, position: int) -> None:
    try:
        editing.check_key(entry.key)
    except EditError as error:
        raise SourceError(str(error), position) from None
    for other in (*document.database.with_key(entry.key), *document.database.with_alias(entry.key)):
        if other is not replacing:
            raise SourceError(f"the key {entry.key} is taken, on line {other.line}: choose another", position)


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


def new_entry_change(library: Library, document: Document, draft: str) -> Change:
    """Add a filled-in template. Fields left empty are dropped, and an empty key is generated."""
    trial = Document(f"{draft}\n\n")
    sound = [entry for entry in trial.entries if not entry.problems]
    maker = library.key_maker()
    edits = [
        edit
        for entry in sound
        if not entry.key
        for edit in editing.set_key(entry, maker.fresh(entry.fields, entry_type=entry.type))
    ]
    trial.database.apply(Change("", edits))
    check_source(trial.text, document)
    if not any(any(entry.fields.values()) for entry in trial.entries):
        raise EditError("every field is empty: fill in at least one")
    for entry in trial.entries:
        empty = [field for field in entry.syntax.fields if field.is_literal and not entry.value(field)]
        trial.database.apply(Change("", editing.remove_fields(entry, empty)))
    return Change(f"Add {trial.entries[0].key}", editing.append_blocks(document, [trial.text.strip(SPACE)]))
