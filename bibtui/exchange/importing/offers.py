"""What an incoming work has to offer the entry that is there for it, field by field."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import FIELD_ALIASES
from bibtui.core.model.fields import year_of
from bibtui.core.tex import to_unicode
from bibtui.exchange.conversion.converter import Converter
from bibtui.exchange.conversion.draft import DraftField, Part
from bibtui.exchange.conversion.target import Target
from bibtui.exchange.importing.filling import UNPLACED, needs_their_type
from bibtui.exchange.work import MONTH_MACROS, date_parts, first_of, iso_date, month_number
from bibtui.library.duplicates import changes_to, field_changes
from bibtui.likeness.preprints import MAY_LABEL, is_arxiv_doi, is_preprint_label, names_preprint_server
from bibtui.likeness.profile import kind_of
from bibtui.likeness.values import is_stamp
from bibtui.likeness.words import words_of

Kind = Literal["added", "fuller", "conflict", "reworded"]
TYPE = "@type"
"""The name of an offer of another entry type. No field can have it."""
_SLOTS = {**FIELD_ALIASES, "howpublished": "note", "key": "label"}
_TIMES = ("date", "year", "month")


@dataclass(eq=False)
class Offer:
    """Their value for one of our fields. One that is `reworded` is spelt otherwise, or says less."""

    kind: Kind
    ours: str | None
    theirs: DraftField
    """It has the name that the field has in our entry."""
    taken: bool = False
    replaces: tuple[str, ...] = ()
    """Our other fields that it makes needless."""

    @property
    def name(self) -> str:
        """What to call it."""
        return "entry type" if self.theirs.name == TYPE else self.theirs.name


def offers_to(
    entry: Entry, their_type: str, theirs: Mapping[str, DraftField], promised: Mapping[str, str]
) -> list[Offer]:
    """`theirs` is in the entry's dialect. `promised` is what earlier works of the import give the entry."""
    own, texts = entry.fields, {name: value.text for name, value in theirs.items()}
    changes = field_changes(entry, texts)
    if promised:
        further = changes_to(promised, changes.added | changes.fuller, entry.document.database.tex_macros)
        changes.added = {name: text for name, text in further.added.items() if name in changes.added}
        changes.fuller = {name: text for name, text in further.added.items() if name in changes.fuller}
        changes.fuller |= further.fuller
        changes.conflicts += further.conflicts
    ours = own | dict(promised)
    offers = [Offer("conflict", old, _value(name, new, theirs)) for name, old, new in changes.conflicts]
    if len({kind_of(each.removeprefix("mv")) for each in (entry.type, their_type)} - {""}) > 1:
        offers.insert(0, Offer("conflict", entry.type, DraftField(TYPE, their_type)))
    for name, text in changes.fuller.items():
        # More of a title is a subtitle. Words before it may as well make it a reply or a review.
        is_safe = name != "title" or "".join(_words(text)).startswith("".join(_words(ours[name])))
        offers.append(
            Offer("fuller" if is_safe else "conflict", ours[name], _value(name, text, theirs), is_safe)
        )
    added = _without_preprint(changes.added) if _is_published(entry.type, own) else changes.added
    offers += [Offer("added", None, _value(name, text, theirs), taken=True) for name, text in added.items()]
    if needs_their_type(entry.type, their_type, added):
        offers.insert(0, _placing_type(entry, their_type, texts))
    for offer in offers:
        if offer.name == "title" and "subtitle" in own and "subtitle" not in theirs:
            offer.replaces = ("subtitle",)
    named = {offer.name for offer in offers}
    return offers + [offer for offer in _reworded(own, theirs) if offer.name not in named]


def _is_published(entry_type: str, fields: Mapping[str, str]) -> bool:
    venue = first_of(fields, "journal", "journaltitle", "booktitle")
    return bool(kind_of(entry_type) and venue) and not names_preprint_server(venue)


def _without_preprint(added: Mapping[str, str]) -> dict[str, str]:
    """A preprint gives the published work its `eprint`, but not arXiv as publisher, nor arXiv's DOI."""
    return {
        name: text
        for name, text in added.items()
        if not (name in MAY_LABEL and is_preprint_label(text)) and not (name == "doi" and is_arxiv_doi(text))
    }


def _placing_type(entry: Entry, their_type: str, theirs: Mapping[str, str]) -> Offer:
    """A program or data set is not its paper, so there it is a conflict."""
    is_safe = entry.type in UNPLACED
    offer = Offer("fuller" if is_safe else "conflict", entry.type, DraftField(TYPE, their_type), is_safe)
    if _is_published(their_type, theirs):
        labels = (name for name in MAY_LABEL if is_preprint_label(entry.fields.get(name, "")))
        offer.replaces = tuple(name for name in labels if name not in theirs)
    return offer


def _words(tex: str) -> Sequence[str]:
    return words_of(to_unicode(tex))


def without_echoes(offers: Sequence[Offer], entry: Entry, their_type: str) -> list[Offer]:
    """Without what a BibTeX copy of our biblatex entry would say, such as its translator in a note."""
    copy = Converter(Target("bibtex")).entry(entry, in_place=False)
    own = entry.fields
    made = {(_slot(name), *_words(text)) for name, text in copy.texts().items() if text != own.get(name)}

    def is_echo(offer: Offer) -> bool:
        if offer.theirs.name == TYPE:
            return their_type == copy.type
        return (_slot(offer.name), *_words(offer.theirs.text)) in made

    return [offer for offer in offers if not is_echo(offer)]


def _slot(name: str) -> str:
    return _SLOTS.get(name, name)


def _value(name: str, text: str, theirs: Mapping[str, DraftField]) -> DraftField:
    """Their field that reads as `text`, with its macros, under our name for it."""
    if name in _TIMES and (time := theirs.get(name) or _time(name, theirs)):
        return time
    alike = (each for each in (theirs.get(name), *theirs.values()) if each and each.text == text)
    return next(alike, DraftField(name, text))._replace(name=name)


def _time(name: str, theirs: Mapping[str, DraftField]) -> DraftField | None:
    """A `date` as a `year` or `month`, or the other way round."""
    texts = {each: theirs[each].text for each in _TIMES if each in theirs}
    parts = date_parts(texts.get("date", ""))
    parts = parts or [each for each in (year_of(texts), month_number(texts.get("month", ""))) if each]
    if not year_of(texts):
        return None
    if name == "month":
        macro = MONTH_MACROS[parts[1] - 1] if len(parts) > 1 else ""
        return DraftField(name, macro, (Part(macro, is_macro=True),)) if macro else None
    return DraftField(name, iso_date(parts) if name == "date" else str(parts[0]))


def _reworded(ours: Mapping[str, str], theirs: Mapping[str, DraftField]) -> Iterator[Offer]:
    """Where the words differ, and not just their order, case or TeX. It may be a corrected slip."""
    for name, value in theirs.items():
        if ours.get(name, value.text) != value.text and not is_stamp(name) and name != "ids":
            one, other = (sorted(_words(text)) for text in (ours[name], value.text))
            is_same_month = name == "month" and month_number(ours[name]) == (month_number(value.text) or 0)
            if other and one != other and not is_same_month:
                yield Offer("reworded", ours[name], value)
