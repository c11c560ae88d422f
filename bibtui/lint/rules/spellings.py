"""One author or venue that the library spells in several ways."""

from collections.abc import Iterator
from functools import lru_cache

from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.tex import to_tex, to_unicode
from bibtui.core.tex.accent_groups import with_accents_set
from bibtui.core.tex.names import split_names, turned_round
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rule import BlockProblem, Fix, Place, block_rule, excerpt
from bibtui.lint.table import Table
from bibtui.lint.usage.authors import written_names
from bibtui.lint.usage.variants import Variant
from bibtui.lint.value import Value


@block_rule(
    "author-spelling",
    "hint",
    """One author is spelt in several ways
    The references then name the person differently, and styles sort and label them as two people. The fix
    writes the commonest fuller form. Two forms count as one person only if no other name fits, and if
    they have a co-author in common or agree in more than one initial with a surname that few people have.
    A rare form that is fuller than the usual one is reported too, and left for you to choose.""",
    "@misc{a, author = {Oru, Pia M.}, title = {Moss}}\n@misc{b, author = {Oru, P. M.}, title = {Peat}}",
)
def author_spelling(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if (literal := checked.literal("author")) is None:
        return
    value, shift = literal
    variants = checked.evidence.authors.ask(written_names(fold_space(value.text).strip(" ")))
    for start, end in split_names(value.text) if variants else ():
        written = fold_space(value.text[start:end])
        if variant := variants.get(written):
            if "," in written and "," not in variant.usual:
                variant = variant._replace(usual=turned_round(variant.usual))
            yield _report(checked, value, Place(start + shift, end + shift, "author"), written, variant)


def _with_variants(table: Table) -> Iterator[Entry]:
    for field, source in table.setting.evidence.venues.items():
        yield from (entry for entry, venue in table.column(field) if source.ask((venue,), entry))


@block_rule(
    "venue-spelling",
    "hint",
    """One journal or proceedings is spelt in several ways
    The names differ only in case, punctuation, accents or "the", or one abbreviates the other and nothing
    else in the library. Names with different numbers or years are never taken for one. The fix writes the
    commonest full form. A rare form that is fuller than the usual one is left for you to choose.""",
    "@misc{a, title = {Moss}, journal = {Journal of Applied Bryology}}\n"
    "@misc{b, title = {Peat}, journal = {J. Appl. Bryol.}}",
    sieve=_with_variants,
)
def venue_spelling(checked: CheckedBlock) -> Iterator[BlockProblem]:
    for field, source in checked.evidence.venues.items():
        venue = checked.fields.get(field)
        if (
            venue
            and (variants := source.ask((venue,), checked.entry))
            and (literal := checked.literal(field))
        ):
            value, shift = literal
            start, end = value.span
            yield _report(checked, value, Place(start + shift, end + shift, field), venue, variants[venue])


@lru_cache(maxsize=4096)
def _shown(text: str) -> str:
    return excerpt(to_unicode(with_accents_set(text, None)), 120)


def _report(
    checked: CheckedBlock, value: Value, place: Place, written: str, variant: Variant
) -> BlockProblem:
    ours, theirs = _shown(written), _shown(variant.usual)
    message = f'"{ours}" is {"elsewhere" if variant.lossless else "mostly"} written "{theirs}"'
    lacks = checked.block.document.encoding.lacks
    new = to_tex(variant.usual) if lacks(variant.usual) else variant.usual
    if lacks(new):
        return BlockProblem(place, message)
    edit = Edit(checked.block, place.start, place.end, new)
    if value.kind == "quoted" and '"' in new and '"' in Value(value.field, new, None, value.dialect).unbraced:
        return BlockProblem(place, message)  # the quote would end the value
    if variant.lossless:
        return BlockProblem(place, message, Fix(f"Write {excerpt(new, 120)}", False, [edit]))
    return BlockProblem(
        place, message, None, [Fix(f"Write {excerpt(new, 120)}, which says less", False, [edit])]
    )
