"""Records of a few works, each in the shape of its service."""

DOI = "10.5555/moss.2019.17"
MOSS = {
    "DOI": DOI,
    "type": "journal-article",
    "title": ["Nitrogen uptake of <i>Bryum</i> in northern bogs"],
    "subtitle": ["A field study"],
    "author": [
        {"given": "Ilse", "family": "Kühnel"},
        {"given": "Jan", "family": "van Oolen"},
        {"given": "Katherine M.", "family": "Oru"},
        {"name": "The Peat Consortium"},
    ],
    "container-title": ["Journal of Wetland Ecology"],
    "short-container-title": ["J Wetl Ecol"],
    "publisher": "Fen Press",
    "volume": "12",
    "issue": "3",
    "page": "101-117",
    "issued": {"date-parts": [[2018, 11, 4]]},
    "published-online": {"date-parts": [[2018, 11, 4]]},
    "published-print": {"date-parts": [[2019, 3]]},
}
SILT = {
    "DOI": "10.5555/silt.7",
    "type": "journal-article",
    "title": ["Silt transport under tidal ice"],
    "author": [{"given": "Mila", "family": "ter Horn"}],
    "container-title": ["Estuaries"],
    "issued": {"date-parts": [[2004]]},
}
PREPRINT = {
    "doi": "10.48550/arxiv.2101.00002",
    "titles": [{"title": "Counting Peat Layers with Transformers"}],
    "creators": [{"name": "Lind, Ugo", "givenName": "Ugo", "familyName": "Lind"}, {"name": "Wang, Wei"}],
    "publisher": "arXiv",
    "publicationYear": 2021,
    "types": {"resourceTypeGeneral": "Preprint"},
    "dates": [{"date": "2021-01-05T10:00:00Z", "dateType": "Submitted"}],
}
BOOK = "https://dblp.org/rec/conf/aistats/2022"
BOOKTITLE = "International Conference on Artificial Intelligence and Statistics, AISTATS 2022, Virtual Event"
PUBLISHED = {
    "title": "Counting Peat Layers with Transformers.",
    "names": ["Ugo Lind", "Wei Wang 0012"],
    "bibtexType": "http://purl.org/net/nknouf/ns/bibtex#Inproceedings",
    "yearOfPublication": "2022",
    "publishedIn": "AISTATS",
    "pagination": "7-19",
    "publishedAsPartOf": BOOK,
}
FERNS = {
    "doi": None,
    "title": "Ferns of the lower marshes",
    "type": "article",
    "publication_year": 1987,
    "authorships": [{"author": {"display_name": "Pia Oru"}, "raw_author_name": "P. Oru"}],
    "primary_location": {"source": {"display_name": "Marsh Notes", "type": "journal"}},
    "biblio": {"volume": "4", "issue": None, "first_page": "1", "last_page": "9"},
    "is_retracted": False,
}

_MOSS_FIELDS = {
    "author": r"K{\"u}hnel, I. and van Oolen, J. and Oru, K.",
    "title": r"Nitrogen Uptake of \emph{Bryum} in Northern Bogs",
    "journal": "J. Wetl. Ecol.",
    "year": "2019",
    "volume": "12",
    "pages": "101--117",
}
_PEAT_FIELDS = {"author": "Ugo Lind and Wei Wang", "title": "Counting peat layers with {T}ransformers"}


def entry(kind, key, **fields):
    return (
        f"@{kind}{{{key},\n"
        + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
        + "}\n"
    )


def moss(key="moss", kind="article", **changes):
    return entry(kind, key, **_MOSS_FIELDS | changes)


def peat(key="peat", kind="inproceedings", **changes):
    return entry(kind, key, **_PEAT_FIELDS | {"booktitle": "AISTATS", "year": "2022"} | changes)


def preprint(key="pre", **changes):
    fields = {"journal": "arXiv preprint arXiv:2101.00002", "year": "2021"}
    return entry("article", key, **_PEAT_FIELDS | fields | changes)


def notice(kind, year=2021):
    return {"DOI": f"10.5555/{kind}", "type": kind, "updated": {"date-parts": [[year, 5, 2]]}}
