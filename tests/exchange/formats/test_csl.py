import json

import pytest

from bibtui.exchange.formats.people import written_names
from tests.exchange.helpers import works_of


def read(**item):
    return works_of(json.dumps({name.replace("_", "-"): value for name, value in item.items()}))[0]


def test_a_chapter_in_a_volume_of_a_reprinted_set():
    work = read(
        type="chapter",
        title="Moss",
        container_title="Works",
        volume_title="Early Bogs",
        container_author=[{"family": "Lind", "given": "Ugo"}],
        number_of_volumes=3,
        original_date={"date-parts": [[1850]]},
        issued={"raw": "1989-1994"},
        language="de-DE",
        call_number="QK 1",
        reviewed_title="Peat",
    )
    assert work.fields == {
        "bookauthor": "Lind, Ugo",
        "title": "Moss",
        "maintitle": "Works",
        "booktitle": "Early Bogs",
        "volumes": "3",
        "date": "1989/1994",
        "origdate": "1850",
        "langid": "ngerman",
    }
    assert work.notes == ["the pasted text: left out the variables call-number, reviewed-title"]


def test_a_volume_of_a_set():
    assert read(type="book", title="Works", volume_title="Bogs").fields == {
        "title": "Bogs",
        "maintitle": "Works",
    }


def test_zoteros_extra_lines_do_not_print():
    fields = read(type="book", note="Publisher: Fen\nPMID: 17\nReprinted: twice\noriginal-date: 1850").fields
    assert fields == {
        "note": "Reprinted: twice",
        "annote": "Publisher: Fen",
        "pmid": "17",
        "origdate": "1850",
    }


def test_events():
    paper = {"type": "paper-conference", "title": "Moss", "event_title": "Fen Days", "event_place": "Oulu"}
    assert read(**paper).fields == {"title": "Moss", "booktitle": "Fen Days", "venue": "Oulu"}
    fields = read(**paper, container_title="Wet", publisher_place="Oulu", event_date="2020-05-01").fields
    assert (fields["eventtitle"], fields["eventdate"], "venue" in fields) == ("Fen Days", "2020-05-01", False)


def test_an_article_number_stands_in_for_pages():
    fields = read(type="article-journal", issue="2", number="e17", ISSN="12345679, 2345-6787").fields
    assert fields == {"number": "2", "pages": "e17", "issn": "1234-5679"}


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ({"given": "Jean", "non-dropping-particle": "d'", "family": "Aubin"}, "d'Aubin, Jean"),
        ({"given": "Ali", "non-dropping-particle": "al-", "family": "Hakim"}, "{al-Hakim}, Ali"),
        ({"given": "Jean", "dropping-particle": "de", "family": "La Rive"}, "de La Rive, Jean"),
        ({"given": "U.K.", "family": "MCLIND-O'HARA"}, "McLind-O'Hara, U. K."),
        ({"given": "Jan", "family": '"van Oolen"'}, "{van Oolen}, Jan"),
        ({"given": "Jean", "dropping-particle": "de", "family": '"La Rive"'}, "de La Rive, Jean"),
        ({"family": '"Fen Trust"'}, "{Fen Trust}"),
        ({"given": "Oru", "family": "-"}, "Oru"),
        ("Lind UK", "Lind, U. K."),
        ("Lind U.K.", "Lind, U. K."),
        ("Lind, UKA", "Lind, U. K. A."),
        ("van der Oolen J-P Jr", "van der Oolen, Jr, J.-P."),
        ("Board JA", "Board, J. A."),
        ("LIND, UGO", "Lind, Ugo"),
        ("Lind Jr., Ugo K", "Lind, Jr., Ugo K."),
        ("U. K. Lind", "Lind, U. K."),
        ("Ugo Lind III", "Lind, III, Ugo"),
        ("Curry Lind, Ugo K.", "Curry Lind, Ugo K."),
        ("Lind, Ugo, 1901-1980, author", "Lind, Ugo"),
        ("Lind, Ugo; Oru, Pia", "Lind, Ugo and Oru, Pia"),
        ("Lind, Ugo and Oru, Pia", "Lind, Ugo and Oru, Pia"),
        ("Ugo Lind and Pia Oru", "Lind, Ugo and Oru, Pia"),
        ("Lind UK, Oru P, et al.", "Lind, U. K. and Oru, P. and others"),
        ("Lind, U., Oru, P., & Horn, M.", "Lind, U. and Oru, P. and Horn, M."),
        ("World Peat Organization", "{World Peat Organization}"),
        ("Department of Moss, Peat, and Fens", "{Department of Moss, Peat, and Fens}"),
        ("BOG-2 Trial Investigators", "{BOG-2 Trial Investigators}"),
        ("Moss &amp; Peat", r"{Moss \& Peat}"),
        ("Fen, Inc.", "{Fen, Inc.}"),
        ("UNESCO", "UNESCO"),
        ("[No author name available]", ""),
    ],
)
def test_names(name, written):
    assert written_names([name]) == written
