"""@string macros and their use."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from bibtui.core.edit import editing
from bibtui.core.edit.style import document_style
from bibtui.core.encoding import readable
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Command, Entry, FreeText, StringBlock
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import BOOKKEEPING, KEY_FIELDS
from bibtui.core.model.macros import JOURNALS, MONTHS
from bibtui.core.syntax.spans import Piece
from bibtui.core.text import plural
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.field_reader import MacroUse
from bibtui.lint.ignoring import IGNORE
from bibtui.lint.rule import BlockProblem, Fix, Place, Question, Severity, block_rule, excerpt
from bibtui.lint.rules.crossrefs import LINKS
from bibtui.lint.rules.dates import is_month, month_macro_for
from bibtui.lint.rules.fields import READ_BY_STYLES
from bibtui.lint.spelling import is_same_name, similar_names

# Searching for the nearest name takes time in proportion to the names there are.
_MOST_CANDIDATES = 5000
# Here a bare word is far more often a macro from another file than text that lacks its braces.
_ABBREVIATED = frozenset({"journal", "journaltitle", "booktitle", "series", "month"})
_PLAIN_WORD = re.compile(r"[A-Z](?=[a-z]*[aeiouy])[a-z]{3,}")
_ATTACHED_COMMENT = re.compile(r"(?:[ \t]*+%[^\r\n]*+(?:\r\n?|\n))++")


@block_rule(
    "undefined-macro",
    "error",
    """A bare word is not a defined macro
    It reads as nothing, so the text is lost. A @string must stand before its use; if it is in another file,
    check the files together, that one first. The fix corrects a month or a mistyped name, and puts braces
    around a key or a plain word. For an abbreviation, the app asks what it stands for, and defines it for all
    its uses. It is a warning in a field that no style prints.""",
    "@misc{a, title = {Tides}, month = Sept}",
    target="command",
    reads=(),
)
def undefined_macro(checked: CheckedBlock) -> Iterator[BlockProblem]:
    # Biber knows the months, but not the journals of BibTeX's standard styles.
    lacking = JOURNALS if checked.dialect == "biblatex" else ()
    if not [use for use in checked.uses if use.text is None or use.macro in lacking]:
        return
    for index, reading in enumerate(checked.readings):
        undefined = [
            use for use in reading.uses if use.text is None or (use.macro in lacking and not use.own)
        ]
        if undefined:
            by_name = {use.macro: use for use in undefined}
            for piece in checked.block.syntax.fields[index].pieces:
                if piece.kind == "macro" and (use := by_name.get(readable(piece.text).lower())):
                    yield _report_undefined(checked, piece, use)


def _report_undefined(checked: CheckedBlock, piece: Piece, use: MacroUse) -> BlockProblem:
    block, word = checked.block, excerpt(readable(piece.text))
    place = Place(piece.start, piece.end, use.field or None)
    harmless = use.field and use.field not in READ_BY_STYLES and not isinstance(block, StringBlock)
    severity: Severity | None = "warning" if harmless else None

    def writing(description: str, text: str, safe: bool = False) -> Fix:
        return Fix(description, safe, [Edit(block, piece.start, piece.end, text)])

    if use.text is not None:
        fix = writing(f"Write {use.text}", f"{{{use.text}}}", safe=True)
        return BlockProblem(place, f"Biber does not know {word}, which only BibTeX's styles define", fix)
    if use.field == "month" and (month := month_macro_for(use.macro)) and is_month(month, block.scope):
        fix = writing(f"Use {month}", month, safe=True)
        return BlockProblem(place, f"{word} is not a macro; the one for {MONTHS[month]} is {month}", fix)
    if definitions := checked.relations.definitions.get(use.macro):
        return BlockProblem(
            place, f"{word} is used before its @string", _hoist(definitions[0][0], block), (), severity
        )
    as_text = writing(f"Make it text: {{{word}}}", f"{{{piece.text}}}")
    if use.field in LINKS and use.alone and isinstance(block, Entry):
        # A parent with links of its own might lead back here.
        parent = checked.database.first_with_key(use.macro)
        as_text.safe = bool(parent and parent.key == piece.text and LINKS.isdisjoint(parent.fields))
        return BlockProblem(place, f"without braces, {word} reads as nothing, not as a key", as_text)
    if use.alone and "://" in piece.text:
        return BlockProblem(place, "without braces, the address reads as nothing", as_text, (), severity)
    near = _near_macros(use, checked)
    offers = [(name, block.scope.get(name) or "") for name in near]
    question = Question(
        f"What does {word} stand for?",
        use.macro,
        "A @string will define it for all its uses",
        partial(_answered, checked.database, readable(piece.text), near),
        [*offers, (readable(piece.text), "the word itself, as text")],
    )
    message = f"no @string defines {word}, so it reads as nothing"
    message += f"; did you mean {near[0]}?" if near else ""
    if near and is_same_name(use.macro, near[0]):
        fix = writing(f"Use {near[0]}", near[0])
        return BlockProblem(place, message, fix, (fix, as_text), severity, question)
    if use.alone and not near and use.field not in _ABBREVIATED and _PLAIN_WORD.fullmatch(piece.text):
        return BlockProblem(place, message, as_text, (), severity)
    return BlockProblem(place, message, None, (), severity, question)


def _near_macros(use: MacroUse, checked: CheckedBlock) -> list[str]:
    block = checked.block
    names = checked.relations.macro_names[:_MOST_CANDIDATES]
    names += MONTHS if use.field == "month" else ()
    names += JOURNALS if use.field == "journal" and checked.dialect == "bibtex" else ()
    return [
        name
        for name in similar_names(use.macro, names)
        if block.scope.get(name) is not None and not block.document.encoding.lacks(name)
    ]


def _answered(database: Database, word: str, near: Sequence[str], answer: str) -> Change:
    """Define a macro. An answer that is the word itself or a macro like it takes the word's place instead."""
    editing.check_text(answer)
    name = word.lower()
    uses = [
        (block, piece)
        for block in database.blocks()
        if isinstance(block, Command) and name in readable(block.text).lower()
        if not block.commented and block.scope.get(name) is None
        for field in block.syntax.fields
        for piece in field.pieces
        if piece.kind == "macro" and readable(piece.text).lower() == name
    ]
    if not uses:
        raise EditError(f"{word} is no longer undefined")
    first, count = uses[0][0], plural(len(uses), "use")
    if answer == word or answer in near:
        raw = answer if answer in near else f"{{{answer}}}"
        edits = [Edit(block, piece.start, piece.end, raw) for block, piece in uses]
        return Change(f"Write {raw} in {count} of {word}", edits)
    style = document_style(first.document)
    source = f"@{style.type_name('string')}{{{word} = {style.delimit(answer)}}}"
    return Change(f"Define {word} for its {count}", _put_above(first, source))


def _put_above(user: Command, source: str) -> list[Edit]:
    """Put a @string in front of its user, and of the comment that belongs to the user."""
    document = user.document
    above = document.before(user)
    if not isinstance(above, FreeText) or not _ATTACHED_COMMENT.fullmatch(above.text):
        return editing.insert_before(user, [source])
    # The first comment of a file may name its encoding, and must stay first.
    is_header = above is document.blocks[0] and IGNORE not in above.text
    return editing.insert_before(user if is_header else above, [source])


def _hoist(definition: StringBlock, user: Command) -> Fix | None:
    """Move a @string above its first user, if it needs no other."""
    syntax = definition.syntax
    if definition is user or definition.document is not user.document or definition.commented:
        return None
    if syntax.problems or not all(field.is_literal for field in syntax.fields):
        return None
    return Fix("Move the @string up here", False, _moved_before, definition, user)


def _moved_before(definition: StringBlock, user: Command) -> list[Edit]:
    return [*_put_above(user, definition.source), *editing.remove_blocks([definition])]


@block_rule(
    "macro-redefined",
    "warning",
    """A macro is defined twice
    Entries before the second @string get the first text, and those after it the second. If the texts are the
    same, the fix removes the second.""",
    '@string{jb = "Journal of Bogs"}\n@string{jb = "Journal of Bogs"}',
    target="string",
)
def macro_redefined(checked: CheckedBlock) -> Iterator[BlockProblem]:
    block = checked.block
    assert isinstance(block, StringBlock)
    for index, (name, text) in enumerate(block.definitions):
        if not block.scope.defines(name) or checked.relations.definitions[name][0][0] is block:
            continue
        earlier, shown = block.scope.get(name) or "", excerpt(readable(name))
        if earlier != text:
            yield BlockProblem(
                checked.name_place(index), f'{shown} is already defined, as "{excerpt(earlier)}"'
            )
            continue
        fix = None
        if len(block.definitions) == 1 and not block.syntax.problems:
            first = checked.relations.definitions[name][0][0]
            # Each file may also be used by itself.
            safe = first.document is block.document and not first.commented and checked.readings[0].uses == ()
            fix = Fix("Remove this definition", safe, editing.remove_blocks, [block])
        yield BlockProblem(checked.name_place(index), f"{shown} is already defined, with the same text", fix)


@block_rule(
    "value-equals-macro",
    "hint",
    """A value spells out what a macro stands for
    Using the macro everywhere lets one @string change them all.""",
    '@string{jb = "Journal of Bogs"}\n@misc{a, title = {Tides}, journal = {Journal of Bogs}}',
    default=False,
)
def value_equals_macro(checked: CheckedBlock) -> Iterator[BlockProblem]:
    block = checked.block
    if block.syntax_problems:
        return
    for index, (field, value, uses, _) in enumerate(checked.readings):
        names = checked.relations.macros_by_text.get(value, ())
        if len(names) != 1 or uses or not value or field in KEY_FIELDS or field in BOOKKEEPING:
            continue
        name = names[0]
        if block.scope.defines(name) and block.scope.get(name) == value and name.isascii():
            place = checked.value_place(index)
            fix = Fix(f"Use {name}", True, [Edit(block, place.start, place.end, name)])
            yield BlockProblem(place, f"this is the text of the macro {name}", fix)
