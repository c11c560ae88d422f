import pytest

from tests.exchange.helpers import works_of


def read(kind, tags):
    lines = "".join(f"{line[:2]}  - {line[3:]}\n" for line in tags.split("|"))
    return works_of(f"TY  - {kind}\nTI  - Moss\n{lines}ER  - \n")[0]


CASES = {
    "Scopus": (
        "JOUR",
        "T2 Bogs|J2 Bog.|C7 2864|M3 Article|DB Scopus|C2 17|SN 12345679 (ISSN)|LA English"
        "|UR https://www.scopus.com/inward/record.uri?eid=2|N1 Export Date: 5 May 2024; Cited By: 2",
        {"journaltitle": "Bogs", "pages": "2864", "issn": "1234-5679", "pmid": "17", "langid": "english"},
    ),
    "Scopus, a conference": (
        "CONF",
        "AU Lind U.K.|T2 1st Bog Days|C3 Proceedings on Bogs|A2 Oru P.|A4 Fen Inc.|M3 Conference Paper|C7 85"
        "|SP 4|EP 9|Y2 1 June 2019 through 3 June 2019|SN 12345679 (ISSN); 978-000000000-2 (ISBN)",
        {"author": "Lind, U. K.", "editor": "Oru, P.", "booktitle": "Proceedings on Bogs", "pages": "4--9"}
        | {"isbn": "978-000000000-2", "issn": "1234-5679"},
    ),
    "Ovid": (
        "JOUR",
        "DB APA PsycInfo|A2 Lind, Oru, Horn|Y1 2021//|M3 Therapy [3311]|JF Bogs|T2 Comment in: Fens|T3 Moore"
        "|CY US|M1 Lind (2000). Peat|SP No Pagination Specified|KW *Moss",
        {"journaltitle": "Bogs", "date": "2021", "keywords": "Moss"},
    ),
    "EBSCO": (
        "JOUR",
        "JO Bogs|JF Bogs|L3 10.5555/x|SP N.PAG|EP N.PAG|AB Wet.|AB Copyright of Bogs is the property of Fen"
        "|UR https://search.ebscohost.com/login.aspx?direct=true",
        {"journaltitle": "Bogs", "doi": "10.5555/x", "abstract": "Wet."},
    ),
    "Web of Science": (
        "JOUR",
        "T2 IEEE JOURNAL OF BOGS|JI IEEE J. Bogs|DA SEP 22|PY 2010|SP 7|EP +|C3 Fen University|AN WOS:1",
        {"journaltitle": "IEEE Journal of Bogs", "pages": "7", "date": "2010-09-22"},
    ),
    "Web of Science, a conference": ("CPAPER", "T2 Bogs|C3 Fen University|AN WOS:1", {"booktitle": "Bogs"}),
    "Embase": (
        "JOUR",
        "JF Bogs|PY 2020|Y1 2020-11-03|DB Embase|DO https://doi-org.proxy.example/10.5555/x",
        {"journaltitle": "Bogs", "date": "2020", "doi": "10.5555/x"},
    ),
    "IEEE": (
        "JOUR",
        "AU U. K. Lind|T2 Bogs|JO Bogs|PY 2017|VO 37|Y1 Jan.-Feb. 2017",
        {"author": "Lind, U. K.", "journaltitle": "Bogs", "volume": "37", "date": "2017-01"},
    ),
    "JSTOR": (
        "JOUR",
        "AU LIND, UGO|AB [Wet.]|C1 Full publication date: 2013|SN 12345679, 23456787|UR http://j.example/2",
        {"author": "Lind, Ugo", "issn": "1234-5679", "url": "http://j.example/2", "abstract": "Wet."},
    ),
    "ScienceDirect": (
        "CHAP",
        "A2 Oru, Pia|BT Fens|T2 Advances in Bogs|DO https://doi.org/10.5555/x",
        {"editor": "Oru, Pia", "booktitle": "Fens", "series": "Advances in Bogs", "doi": "10.5555/x"},
    ),
    "ProQuest": (
        "THES",
        "T2 ProQuest Dissertations and Theses|M1 M.S.|PB Fen University|SP 120|SN 9780000000002",
        {"type": "mathesis", "pagetotal": "120", "institution": "Fen University", "isbn": "9780000000002"},
    ),
    "EndNote": (
        "JOUR",
        "T2 Bogs|ET 2019/01/05|M1 3|SP 240-3|DA Jul|PY 2019|DP NLM|AN 17|N1 Lind, Ugo; Review; England",
        {"journaltitle": "Bogs", "number": "3", "pages": "240--243", "date": "2019-07", "pmid": "17"}
        | {"annote": "Lind, Ugo; Review; England"},
    ),
    "EndNote, a thesis": ("THES", "VL PhD|M3 Dissertation|T2 Botany", {"type": "phdthesis"}),
    "EndNote, an edited book": ("EDBOOK", "AU Oru, Pia", {"editor": "Oru, Pia"}),
    "Zotero": (
        "BOOK",
        "A2 Lind, Ugo|A3 Oru, Pia|T2 Wetlands|N1 <p>Read again</p>",
        {"editor": "Oru, Pia", "series": "Wetlands", "annote": "Read again"},
    ),
    "Cochrane": ("JOUR", "N1 [Wounds]", {"annote": "[Wounds]"}),
    "EndNote, from PubMed": ("JOUR", "N1 1234-5679 Lind, U Review", {"annote": "1234-5679 Lind, U Review"}),
    "a reader's note": ("JOUR", "N1 Ask Pia about this", {"annote": "Ask Pia about this"}),
    "a remark": ("JOUR", "N1 In Finnish", {"note": "In Finnish"}),
    "ahead of print": ("JOUR", "VL ahead-of-print|IS n/a|SP n/a|EP n/a", {}),
    "a journal's full stop": ("JOUR", "JF Journal of Bogs.", {"journaltitle": "Journal of Bogs"}),
    "a report": ("RPRT", "SN TR-7|M3 Working paper", {"type": "Working paper", "number": "TR-7"}),
    "a subtitle": ("JOUR", "T2 A history|JF Bogs", {"title": "Moss: A history", "journaltitle": "Bogs"}),
    "an abbreviation": ("JOUR", "T2 J. Bog.|JF Journal of Bogs", {"journaltitle": "Journal of Bogs"}),
    "a DOI as note": ("JOUR", "N1 doi: 10.5555/x|M3 doi: 10.5555/x", {"doi": "10.5555/x"}),
}


@pytest.mark.parametrize(("kind", "tags", "fields"), CASES.values(), ids=CASES)
def test_habits_of_exports(kind, tags, fields):
    assert read(kind, tags).fields == {"title": "Moss"} | fields


def test_what_is_left_out_is_named():
    work = read("JOUR", "JF Bogs|JO Bogs|AD Oulu|L1 a.pdf|LA Klingon|N1 Cited By: 2")
    assert work.notes == ["the pasted text: left out, as no part of the reference: AD, L1, LA, N1"]


def only(tag, value):
    return works_of(f"TY  - JOUR\nPY  - 2001\n{tag}  - {value}\nER  - \n")[0].fields


@pytest.mark.parametrize(
    "name",
    [
        "Diabetes UK",
        "NHS Wales",
        "Fenware LLC",
        "U.S. Forest Service",
        "Scottish Parliament",
        "Parks Canada",
        "UN Women",
        "Peat plc",
        "Statistics Finland",
        "Fen Diagnostics",
        "Wetland Watch (WW)",
        "Deutsche Moorstiftung",
        "Nordic Peat",
    ],
)
def test_a_body_is_kept_whole(name):
    assert only("AU", name)["author"] == f"{{{name}}}"


@pytest.mark.parametrize(
    ("written", "names"),
    [
        ("ZHOU Meilin; LI Na; GARCÍA LÓPEZ Ana", "Zhou, Meilin and Li, Na and García López, Ana"),
        ("UK Lind; JPA Oru; Kim England", "Lind, U. K. and Oru, J. P. A. and England, Kim"),
        ("Science M; William Press", "Science, M. and Press, William"),
        ("Oru, P, PhD, RN; Lind, Ugo, MD; Horn, MD", "Oru, P. and Lind, Ugo and Horn, M. D."),
        ("Pia Oru, Ph.D., Dr. Ugo Lind, MD", "Oru, Pia and Lind, Ugo"),
        ("Lind, Ugo, Jr., MSN, FNP-BC", "Lind, Jr., Ugo"),
        ("Oru, P, Lind, MD", "Oru, P. and Lind, M. D."),
        ("Oru, Pia; ORCID: https://orcid.org/0000-0000-0000-000X", "Oru, Pia"),
        ("Oru, Pia [Author; E-mail: p@fen.example]; Lind U, u@fen.example", "Oru, Pia and Lind, U."),
        ("Oru, Pia (57000000001); Lind, Ugo1,2*", "Oru, Pia and Lind, Ugo"),
    ],
)
def test_people_without_what_is_no_name(written, names):
    assert only("AU", written)["author"] == names


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("Wet moss. [References].", "Wet moss"),
        ("Wet moss. [Review] [45 refs] [Finnish]", "Wet moss"),
        ("Wet moss.[Erratum appears in Bogs. 2001;3:4]", "Wet moss"),
        ("Why moss? [Letter]", "Why moss?"),
        ("Wet moss: [1]", "Wet moss"),
        ("Moss on gold [111]", "Moss on gold [111]"),
        ("Moss [sic]", "Moss [sic]"),
    ],
)
def test_a_title_without_the_notes_of_databases(written, title):
    assert only("TI", written)["title"] == title


@pytest.mark.parametrize("pages", ["n/a-n/a", "no-no", "0-0", "N.PAG-N.PAG", "null-null"])
def test_placeholders_are_no_pages(pages):
    assert "pages" not in only("SP", pages)
