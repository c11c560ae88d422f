import json

import pytest

from bibtui.exchange.formats.csl import work_from_csl
from tests.exchange.helpers import works_of
from tests.services import DOI, Reply


def on(*parts):
    return {"date-parts": [list(parts)]}


def fields(kind, **record):
    named = {name.replace("_", "-"): value for name, value in record.items()}
    work = work_from_csl({"type": kind, "source": "Crossref", "title": ["Moss"], **named})
    return work.type, {name: value for name, value in work.fields.items() if value != "Moss"}


LIND = [{"given": "Ugo", "family": "Lind"}]
CHAPTER = {
    "type": "book-chapter",
    "title": "Moss",
    "container-title": "Lecture Notes in Bogs",
    "ISSN": ["1234-5679"],
    "ISBN": ["9780000000002"],
}


@pytest.mark.parametrize(
    ("dates", "date"),
    [
        ({"issued": on(None), "created": on(2004, 3, 1), "deposited": on(2020)}, None),
        (
            {"issued": on(2018, 12), "published_online": on(2018, 12), "published_print": on(2019, 2)},
            "2019-02",
        ),
        ({"issued": on(2018, 12), "journal_issue": {"published-print": on(2019)}}, "2019"),
        ({"issued": on(None), "approved": on(2020, 5, 25)}, "2020-05-25"),
        ({"issued": on(2019, 2, 30)}, "2019-02"),
    ],
)
def test_the_date_is_the_one_in_print_and_is_never_invented(dates, date):
    assert fields("journal-article", **dates)[1].get("date") == date


@pytest.mark.parametrize(
    ("found", "kind", "expected"),
    [
        (
            fields("book-chapter", container_title=["Wet Series", "Fens"], editor=LIND, page="35-35"),
            "incollection",
            {"editor": "Lind, Ugo", "booktitle": "Fens", "series": "Wet Series", "pages": "35"},
        ),
        (
            fields("proceedings-article", container_title=["Fens", "Lecture Notes in Bogs"]),
            "inproceedings",
            {"booktitle": "Fens", "series": "Lecture Notes in Bogs"},
        ),
        (fields("proceedings-article", event={"name": "Fens"}), "inproceedings", {"booktitle": "Fens"}),
        (
            fields("journal-article", editor=LIND, issue="null", volume="Vol. 3", article_number="e17"),
            "article",
            {"volume": "3", "pages": "e17"},
        ),
        (
            fields("journal-article", publisher="Wiley", subtitle=["LIND et al."]),
            "article",
            {"publisher": "Wiley"},
        ),
        (
            fields(
                "dissertation", degree=["Master of Science"], institution=[{"name": "Fen U"}], publisher="Lib"
            ),
            "thesis",
            {"type": "mathesis", "institution": "Fen U"},
        ),
        (fields("dissertation", degree=["Ph.D."]), "thesis", {"type": "phdthesis"}),
        (
            fields("monograph", edition_number="2", container_title=["Wetlands"]),
            "book",
            {"edition": "2", "series": "Wetlands"},
        ),
        (fields("edited-book", edition_number="1", editor=LIND), "collection", {"editor": "Lind, Ugo"}),
        (
            fields("other", ISBN=["9780000000002"], container_title="Fens"),
            "incollection",
            {"booktitle": "Fens", "isbn": "9780000000002"},
        ),
        (
            fields("other", ISBN=["9780000000002"], isbn_type=[{"type": "print", "value": "9780000000019"}]),
            "book",
            {"isbn": "9780000000019"},
        ),
        (
            fields(
                "posted-content", institution=[{"name": "bogRxiv"}], group_title="Ecology", publisher="Lab"
            ),
            "online",
            {"organization": "bogRxiv"},
        ),
        (fields("posted-content", group_title="SSRN", publisher="Lab"), "online", {"organization": "SSRN"}),
        (fields("journal-issue", title=[], container_title=["Bogs"]), "periodical", {"title": "Bogs"}),
        (
            fields("journal-article", author=[{"family": "Ugo K. Lind, Pia A. Oru"}, {"name": "Fen Lab"}]),
            "article",
            {"author": "Lind, Ugo K. and Oru, Pia A. and {Fen Lab}"},
        ),
    ],
)
def test_records(found, kind, expected):
    assert found == (kind, expected)


@pytest.mark.parametrize(
    ("title", "tex"),
    [
        (
            "Clams (\n   <i>Tridacna</i>\n   ) of\n   <i>Fens</i>\n   .",
            r"Clams (\emph{Tridacna}) of \emph{Fens}",
        ),
        ("Ice of H\n  <sub>2</sub>\n  O", r"Ice of {H}\textsubscript{2}{O}"),
        ("With\n  <sup>89</sup>\n  Zr", r"With \textsuperscript{89}{Zr}"),
        ("Genes of<i>Bryum</i>in bogs", r"Genes of \emph{Bryum} in bogs"),
        ("The p<i>K</i>a of peat etc.", r"The p\emph{K}a of peat etc."),
    ],
)
def test_spaces_around_tags(title, tex):
    assert fields("journal-article", title=[title])[1]["title"] == tex


def test_a_saved_reply_can_be_imported():
    for message in (CHAPTER, {"items": [CHAPTER]}):
        assert works_of(json.dumps({"status": "ok", "message": message}))[0].fields["title"] == "Moss"


def test_the_book_of_a_chapter_in_a_series_is_asked_of_crossref(services):
    services.dois[DOI] = Reply(CHAPTER)
    [work] = works_of(DOI, services.settings())
    assert (work.fields["series"], work.fields.get("booktitle")) == ("Lecture Notes in Bogs", None)
    assert "the book's title is missing" in work.notes[0]
    services.crossref[DOI] = Reply({"message": {"container-title": ["Lecture Notes in Bogs", "Fens"]}})
    [work] = works_of(DOI, services.settings())
    assert (work.fields["series"], work.fields["booktitle"], work.notes) == (
        "Lecture Notes in Bogs",
        "Fens",
        [],
    )
