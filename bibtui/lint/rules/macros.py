"""@string macros and their use."""

from collections.abc import Iterator

from bibtui.core.edit import editing
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Command, StringBlock
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import BOOKKEEPING, KEY_FIELDS
from bibtui.core.model.macros import JOURNALS, MONTHS
from bibtui.core.syntax.spans import Piece
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.field_reader import MacroUse
from bibtui.lint.rule import BlockProblem, Fix, Place, Severity, block_rule, excerpt
from bibtui.lint.rules.dates import month_macro_for
from bibtui.lint.value import PRINTED

# Searching for the nearest name takes time in proportion to the names there are.
_MOST_CANDIDATES = 5000


@block_rule(
    "undefined-macro",
    "error",
    """A bare word is not a defined macro
    It reads as nothing, so the text is lost. A @string must stand before its use; if it is in another file,
    check the files together, that one first. The fix uses the month or the macro with the nearest name, or
    else makes the word plain text. It is a warning in a field that no style prints.""",
    "@misc{a, title = {Tides}, month = Sept}",
    target="command",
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
    unprinted = use.field not in PRINTED and not isinstance(block, StringBlock) and use.field
    severity: Severity | None = "warning" if unprinted else None

    def writing(description: str, text: str, safe: bool = False) -> Fix:
        return Fix(description, safe, [Edit(block, piece.start, piece.end, text)])

    if use.text is not None:
        fix = writing(f"Write {use.text}", f"{{{use.text}}}", safe=True)
        return BlockProblem(place, f"Biber does not know {word}, which only BibTeX's styles define", fix)
    if use.field == "month" and (month := month_macro_for(use.macro)):
        fix = writing(f"Use {month}", month, safe=True)
        return BlockProblem(place, f"{word} is not a macro; the one for {MONTHS[month]} is {month}", fix)
    if definitions := checked.relations.definitions.get(use.macro):
        return BlockProblem(
            place, f"{word} is used before its @string", _hoist(definitions[0][0], block), (), severity
        )
    as_text = writing(f"Make it text: {{{word}}}", f"{{{piece.text}}}")
    message = f"no @string defines {word}, so it reads as nothing"
    if nearest := _nearest(use.macro, checked):
        fix = writing(f"Use {nearest}", nearest)
        return BlockProblem(place, f"{message}; did you mean {nearest}?", fix, (fix, as_text), severity)
    # A name such as pub-aw or JBogs is a macro from another file rather than text that lacks its braces.
    if piece.text.isalpha() and (piece.text[1:].islower() or piece.text.isupper()):
        return BlockProblem(place, message, as_text, (), severity)
    return BlockProblem(place, message, None, (as_text,), severity)


def _nearest(name: str, checked: CheckedBlock) -> str | None:
    from rapidfuzz import fuzz, process

    block = checked.block
    names = [*checked.relations.macro_names[:_MOST_CANDIDATES], *MONTHS]
    names += JOURNALS if checked.dialect == "bibtex" else ()
    for near, _, _ in process.extract(name[:200], names, scorer=fuzz.ratio, score_cutoff=75, limit=5):
        if block.scope.get(near) is not None and not block.document.encoding.lacks(near):
            return near
    return None


def _hoist(definition: StringBlock, user: Command) -> Fix | None:
    """Move a @string above its first user, if it needs no other."""
    syntax = definition.syntax
    if definition is user or definition.document is not user.document or definition.commented:
        return None
    if syntax.problems or not all(field.is_literal for field in syntax.fields):
        return None
    return Fix("Move the @string up here", False, _moved_before, definition, user)


def _moved_before(definition: StringBlock, user: Command) -> list[Edit]:
    return [*editing.insert_before(user, [definition.source]), *editing.remove_blocks([definition])]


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
