"""Entry types and fields of BibTeX's standard styles and of biblatex."""

from typing import Literal, NamedTuple, get_args

Dialect = Literal["bibtex", "biblatex"]
DIALECTS: tuple[Dialect, ...] = get_args(Dialect)


class EntryType(NamedTuple):
    """Each item of `required` lists alternatives, of which one is enough."""

    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...]


def _type(required: str, optional: str = "") -> EntryType:
    return EntryType(tuple(tuple(group.split("/")) for group in required.split()), tuple(optional.split()))


def word_set(names: str) -> frozenset[str]:
    """The words of a text, as a set: shorter to write and to read than a list of strings."""
    return frozenset(names.split())


_IN_SERIES = "volume number series"
_BIBTEX_TYPES = {
    "article": _type("author title journal year", "volume number pages month note"),
    "book": _type("author/editor title publisher year", f"{_IN_SERIES} address edition month note"),
    "booklet": _type("title", "author howpublished address month year note"),
    "inbook": _type(
        "author/editor title chapter/pages publisher year", f"{_IN_SERIES} type address edition month note"
    ),
    "incollection": _type(
        "author title booktitle publisher year",
        f"editor pages {_IN_SERIES} type chapter address edition month note",
    ),
    "inproceedings": _type(
        "author title booktitle year", f"editor pages {_IN_SERIES} address month organization publisher note"
    ),
    "manual": _type("title", "author organization address edition month year note"),
    "mastersthesis": _type("author title school year", "type address month note"),
    "misc": _type("", "author title howpublished month year note"),
    "phdthesis": _type("author title school year", "type address month note"),
    "proceedings": _type("title year", f"editor {_IN_SERIES} address month organization publisher note"),
    "techreport": _type("author title institution year", "type number address month note"),
    "unpublished": _type("author title note", "month year"),
}
_BIBTEX_TYPES["conference"] = _BIBTEX_TYPES["inproceedings"]

_WHEN = "date/year"
_BOOK = f"subtitle publisher location edition {_IN_SERIES} isbn doi url note"
_PART = f"editor pages {_BOOK}"
_LOOSE = "author editor date howpublished type version organization location url urldate doi note"
_BIBLATEX_GROUPS = {
    "article": _type(f"author title journaltitle/journal {_WHEN}", "volume number pages doi url issn note"),
    "book mvbook": _type(f"author/editor title {_WHEN}", f"editor translator {_BOOK}"),
    "inbook bookinbook suppbook": _type(f"author/editor title booktitle/maintitle {_WHEN}", _PART),
    "booklet": _type(f"author/editor title {_WHEN}", "howpublished type location note"),
    "collection mvcollection": _type(f"editor title {_WHEN}", _BOOK),
    "reference mvreference": _type(f"title {_WHEN}", f"editor {_BOOK}"),
    "incollection suppcollection": _type(f"author title booktitle {_WHEN}", _PART),
    "inreference": _type(f"title {_WHEN}", f"author booktitle {_PART}"),
    "inproceedings conference": _type(f"author title booktitle {_WHEN}", f"eventtitle venue {_PART}"),
    "proceedings mvproceedings": _type(f"title {_WHEN}", f"editor eventtitle venue organization {_BOOK}"),
    "manual": _type(f"title {_WHEN}", "author editor organization edition version location url note"),
    "online electronic www": _type("title url/doi/eprint", "author date urldate organization version note"),
    "patent": _type(f"author title number {_WHEN}", "holder type location url note"),
    "periodical": _type(f"title {_WHEN}", f"editor issuetitle {_IN_SERIES} issn note"),
    "suppperiodical review": _type(f"title {_WHEN}", "author journaltitle volume number pages doi note"),
    "report": _type(f"author/editor title type institution {_WHEN}", "number location url doi note"),
    "techreport": _type(f"author/editor title institution {_WHEN}", "type number location url doi note"),
    "thesis": _type(f"author title type institution/school {_WHEN}", "location url doi note"),
    "phdthesis mastersthesis": _type(f"author title institution/school {_WHEN}", "type location url note"),
    "unpublished": _type(f"author title {_WHEN}", "howpublished type eventtitle venue url note"),
    "misc software dataset": _type("title", _LOOSE),
    "set": _type("entryset"),
    "xdata bibnote customa customb customc customd custome customf": _type(""),
    "artwork audio commentary image jurisdiction legal legislation letter movie music performance "
    "standard video": _type("", f"title {_LOOSE}"),
}
ENTRY_TYPES: dict[Dialect, dict[str, EntryType]] = {
    "bibtex": _BIBTEX_TYPES,
    "biblatex": {name: each for names, each in _BIBLATEX_GROUPS.items() for name in names.split()},
}

# What Biber renames on reading.
TYPE_ALIASES = {
    "conference": "inproceedings",
    "electronic": "online",
    "www": "online",
    "mastersthesis": "thesis",
    "phdthesis": "thesis",
    "techreport": "report",
}
FIELD_ALIASES = {
    "address": "location",
    "annote": "annotation",
    "archiveprefix": "eprinttype",
    "hyphenation": "langid",
    "journal": "journaltitle",
    "key": "sortkey",
    "pdf": "file",
    "primaryclass": "eprintclass",
    "school": "institution",
}
FIELD_SYNONYMS = FIELD_ALIASES | {modern: old for old, modern in FIELD_ALIASES.items()}
"""Each of those fields' name in the other dialect."""

NAME_FIELDS = word_set(
    "afterword annotator author bookauthor commentator editor editora editorb editorc foreword holder "
    "introduction namea nameb namec shortauthor shorteditor sortname translator"
)
# Fields that biblatex splits at "and", though they hold no names.
LIST_FIELDS = word_set(
    "institution language lista listb listc listd liste listf location organization origlanguage "
    "origlocation origpublisher publisher"
)
DATE_FIELDS = word_set("date eventdate origdate urldate")
# Fields that name other entries.
KEY_FIELDS = word_set("crossref xref xdata related entryset")
# bibtui's own notes in an entry, which say nothing about the work.
DISTINCT_FIELD = "bibtui-distinct"
BOOKKEEPING = frozenset({"bibtui-ignore", DISTINCT_FIELD})
_VERBATIM_FIELDS = KEY_FIELDS | word_set(
    "doi eprint file files pdf ps ids verba verbb verbc ee link path uri biburl bibsource source"
)

BIBTEX_FIELDS = word_set(
    "address annote author booktitle chapter crossref edition editor howpublished institution journal key "
    "month note number organization pages publisher school series title type volume year"
)
BIBLATEX_FIELDS = (
    BIBTEX_FIELDS
    | NAME_FIELDS
    | DATE_FIELDS
    | KEY_FIELDS
    | {*FIELD_ALIASES, *FIELD_ALIASES.values()}
    | {f"{prefix}{part}" for prefix in ("book", "issue", "journal", "main") for part in ("title", "subtitle")}
    | {f"{prefix}titleaddon" for prefix in ("", "book", "event", "issue", "journal", "main")}
    | {f"{prefix}{letter}" for prefix in ("user", "list") for letter in "abcdef"}
    | {f"{prefix}{letter}type" for prefix in ("editor", "name") for letter in "abc"}
    | word_set(
        "abstract addendum authortype bookpagination doi editortype eid entrysubtype eprint eventtitle "
        "execute gender ids indexsorttitle indextitle isan isbn ismn isrn issn issue iswc keywords label "
        "langidopts language library nameaddon options origlanguage origlocation origpublisher origtitle "
        "pagetotal pagination part presort pubstate relatedoptions relatedstring relatedtype "
        "reprinttitle shorthand shorthandintro shortjournal shortseries shorttitle sortshorthand sorttitle "
        "sortyear subtitle url venue verba verbb verbc version volumes"
    )
)
FIELDS: dict[Dialect, frozenset[str]] = {"bibtex": BIBTEX_FIELDS, "biblatex": BIBLATEX_FIELDS}

# Where a work appeared, in order of preference.
VENUE_FIELDS = (
    *("journal", "journaltitle", "booktitle", "school", "institution", "publisher"),
    *("howpublished", "organization"),
)


def is_verbatim(field: str) -> bool:
    """Whether a field holds addresses, paths or keys rather than TeX."""
    return field in _VERBATIM_FIELDS or "url" in field.replace("urldate", "") or field.startswith("bdsk-")
