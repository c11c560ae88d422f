"""An entry or a record, read for comparing."""

import re
from collections.abc import Mapping
from functools import cached_property, lru_cache

from bibtui.core.model.blocks import Entry
from bibtui.core.model.fields import field_text
from bibtui.core.tex import TexMacros
from bibtui.core.tex.names import short_names, split_names
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Wanted
from bibtui.exchange.formats.markup import from_markup, without_entities
from bibtui.library.duplicates.profiles import profile_of, with_inherited
from bibtui.library.identifiers import clean_doi
from bibtui.likeness.names import Person, read_person
from bibtui.likeness.preprints import arxiv_doi, is_preprint_doi, names_preprint_server
from bibtui.likeness.profile import Profiler, kind_of, read_label

# What is compared, and the fields that may hold it.
ROLES = {
    "title": ("title",),
    "author": ("author", "editor"),
    "year": ("year", "date"),
    "venue": ("journal", "journaltitle", "booktitle"),
    "volume": ("volume",),
    "number": ("number", "issue"),
    "pages": ("pages", "eid", "articleno"),
    "doi": ("doi",),
}
_profiler = lru_cache(maxsize=4)(Profiler)
_ENTITY = re.compile(r"\\?&(?:amp;)?(?:[a-z]{2,8}|\\?#[0-9]{2,5});")

# A `@misc` has no field for its venue. These say that `note` names one, and that `howpublished` does not.
_APPEARED = re.compile(
    r"(?i)\A(?:(?:published|appeared|(?:paper |poster |talk )?presented) (?:in|at|as a \w+ paper at):? "
    r"|in:? (?=proc|.*(?:conference|workshop|symposium|journal))|(?=proc(?:\.|eedings) ))"
)
_MEDIUM = re.compile(
    r"(?i)url|https?:|www\.|doi\b|online|available|accessed|retrieved|\bweb(?:site| ?page)?\Z|blog"
    r"|git(?:hub|lab)|repository|software\Z|package|data ?set\Z|zenodo|figshare|openreview|report\b|thesis\b"
    r"|manuscript|unpublished|draft|(?:working|white) paper|submitted|under review|to appear|accepted"
    r"|forthcoming|in press|(?:personal|private) communication"
)
_AFTER_VENUE = re.compile(r",? (?:vol|pp|pages|no)\b.*|,? [0-9]+(?:\([0-9]+\))?[,:] ?[0-9].*")


def _stated_venue(fields: Mapping[str, str]) -> tuple[str, str] | None:
    """The field in which an entry without a journal or book says where it appeared, and that venue."""
    how, note = fields.get("howpublished", ""), fields.get("note", "")
    if how and not (_MEDIUM.search(how) or names_preprint_server(how)):
        return "howpublished", _AFTER_VENUE.sub("", re.sub(r"\A[Ii]n:? ", "", _APPEARED.sub("", how)))
    # Beside an arXiv id, a note may tell of a version that the entry does not cite.
    if _APPEARED.match(note) and not (fields.get("eprint") or names_preprint_server(f"{how} {note}")):
        return "note", _AFTER_VENUE.sub("", _APPEARED.sub("", note))
    return None


def _character(entity: re.Match[str]) -> str:
    return without_entities(entity[0].replace("\\", "")).replace("&", "\\&")


def _without_html(text: str) -> str:
    """Services leave it in their BibTeX. That it prints wrongly is for the linter to say."""
    if "</" in text:
        return from_markup(text, has_tex=True)
    return _ENTITY.sub(_character, text) if "&" in text else text


class Reference:
    """A work as one side describes it."""

    def __init__(self, entry_type: str, fields: Mapping[str, str], macros: TexMacros | None = None) -> None:
        self.type, self.macros = entry_type, macros
        self.fields = {name: _without_html(text) for name, text in fields.items()}
        self._roles, facts = ROLES, self.fields
        # BibTeX's @inbook has the book as its title, and may name the part in `chapter`.
        if entry_type == "inbook" and not fields.get("booktitle") and " " in fields.get("chapter", ""):
            self._roles = ROLES | {"title": ("chapter",), "venue": ("title",)}
            facts = facts | {"title": facts["chapter"], "booktitle": facts.get("title", ""), "chapter": ""}
        elif not (kind_of(entry_type) or self.field("venue")) and (stated := _stated_venue(facts)):
            self._roles, facts = ROLES | {"venue": stated[:1]}, facts | {"booktitle": stated[1]}
        self.profile = profile_of(_profiler(macros), entry_type, facts)

    def field(self, role: str) -> str:
        """The name of the field that has this role; empty if there is none."""
        return next((name for name in self._roles[role] if self.fields.get(name)), "")

    def tex(self, role: str) -> str:
        """The value in this role. A title includes its subtitle."""
        value = self.fields.get(self.field(role), "")
        subtitle = self.fields.get("subtitle") if role == "title" else ""
        return f"{value}: {subtitle}" if subtitle else value

    def text(self, role: str) -> str:
        """The value in this role as it prints."""
        return field_text(self.field(role), self.tex(role), self.macros).replace("\xa0", " ")

    def shown(self, role: str) -> str:
        """Like `text`, but a date is just its year, and a DOI is bare."""
        if role == "doi":
            return self.doi or self.text(role)
        return str(self.profile.year or self.text(role)) if role == "year" else self.text(role)

    @cached_property
    def names(self) -> list[tuple[Person, str]]:
        """All the authors, or else editors, each with the name as it is written."""
        value = self.tex("author")
        written = (value[start:end] for start, end in split_names(value))
        return [(person, name) for name in written if (person := read_person(name, self.macros))]

    @property
    def people(self) -> list[Person]:
        """The people of `names`."""
        return [person for person, _ in self.names]

    @property
    def doi(self) -> str:
        """The DOI in its own field, without a prefix or TeX; empty if that has none."""
        return clean_doi(self.fields.get("doi", "")) or ""

    @property
    def written_volume(self) -> str:
        """The volume as a label, with the issue if that is written there: 12(3) is 12.3."""
        return read_label(self.tex("volume"), self.macros)

    @property
    def is_preprint(self) -> bool:
        """Whether it describes a preprint, and not where that was published."""
        return self.profile.preprint or (is_preprint_doi(self.profile.doi) and not self.field("venue"))

    @cached_property
    def dois(self) -> dict[str, str]:
        """Its DOI and that of its arXiv id, in lower case, each with the field where it is written."""
        doi, arxiv_id = self.profile.doi, self.profile.arxiv_id
        written = {doi: doi, arxiv_doi(arxiv_id): arxiv_id.lower()}
        names = sorted(self.fields, key=lambda name: name not in ("doi", "eprint"))
        return {
            each: next(
                (name for name in names if text in self.fields[name].lower()), self.field("doi") or "url"
            )
            for each, text in written.items()
            if text
        }

    @cached_property
    def wanted(self) -> Wanted:
        """What a search for it goes by."""
        surname = " ".join(self.profile.people[0].family) if self.profile.people else ""
        return Wanted(self.text("title")[:300], surname[:50], str(self.profile.year or ""))


def reference_of(entry: Entry) -> Reference:
    """An entry as it is now, with what it inherits."""
    return Reference(entry.type, with_inherited(entry, entry.fields), entry.document.database.tex_macros)


@lru_cache(maxsize=4096)
def reference_in(record: Record) -> Reference:
    """A record's own description."""
    return Reference(record.work.type, record.work.fields)


def citation_of(reference: Reference) -> str:
    """A reference in one line, by which a person can tell the work."""
    names = short_names(reference.tex("author"), reference.macros)
    venue = reference.text("venue") or ("arXiv" if reference.profile.arxiv_id else "")
    place = " ".join(filter(None, (venue, reference.text("volume"))))
    where = ", ".join(filter(None, (place, reference.text("pages"), str(reference.profile.year or ""))))
    return ". ".join(
        part.rstrip(".") for part in (names, reference.text("title"), where, reference.shown("doi")) if part
    )
