import pytest

from bibtui.core.errors import BibError
from bibtui.exchange.formats.pdf import read_pdf
from bibtui.exchange.importing.sources import identify
from tests.exchange.helpers import works_of
from tests.pdfs import FIRST_PAGE, pdf
from tests.services import ARTICLE, DOI, ISBN, PMID, PREPRINT, PUBLISHED_DOI, UNKNOWN_DOI, Reply


@pytest.fixture
def saved(tmp_path):
    def save(data, name="paper.pdf"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("lines", "found"),
    [
        (["(see https://doi.org/10.5555/a(1)b)."], ["DOI 10.5555/a(1)b"]),
        (["DOI: 10.5555/", "moss-1, received"], ["DOI 10.5555/moss-1"]),
        (["DOI 10.5555/moss.", "2019.17"], ["DOI 10.5555/moss", "DOI 10.5555/moss.2019.17"]),
        (["DOI 10.5555/s1-", "019-7"], ["DOI 10.5555/s1-019-7"]),
        (["at 10.5555/x/-/DCSupplemental and 10.5555/X"], ["DOI 10.5555/X"]),
        (["10.5555/x", "arXiv:2301.00001v2 [q-bio.PE] 2 Jan 2023"], ["arXiv:2301.00001", "DOI 10.5555/x"]),
        (["PMID: 17; ISBN 978-0-00-000000-2"], ["PMID 17", "ISBN 9780000000002"]),
    ],
)
def test_identifiers_on_a_page(saved, lines, found):
    assert list(map(str, read_pdf(saved(pdf([*FIRST_PAGE, *lines]))).identifiers)) == found


@pytest.mark.parametrize(
    ("data", "name", "field", "value"),
    [
        (pdf(FIRST_PAGE, foot=[f"Cf. {PUBLISHED_DOI} or {UNKNOWN_DOI}", f"doi:{DOI}"]), "a", "doi", DOI),
        (pdf(FIRST_PAGE, subject=f"Bogs, doi:{DOI}"), "a.pdf", "doi", DOI),
        (pdf(FIRST_PAGE), "10.5555_moss.2019.17.pdf", "doi", DOI),
        (pdf(["Tides in O(n2) Time on a GPU", "Pia Oru"]), f"{PREPRINT}v1.pdf", "eprint", PREPRINT),
        (pdf(["PEAT BATHS FOR GOUT", "U. K. Lind", f"PMID: {PMID}"]), "a.pdf", "pmid", PMID),
        (
            pdf([], ["Silt", "by Mila ter Horn, Fen Press"], [f"All rights. ISBN {ISBN}"]),
            "a.pdf",
            "isbn",
            ISBN,
        ),
    ],
    ids=["among others", "metadata", "DOI as name", "arXiv id as name", "PMID", "book with a cover"],
)
def test_the_record_with_the_title_of_the_first_page(services, saved, data, name, field, value):
    [work] = works_of(str(path := saved(data, name)), services.settings())
    assert (work.fields[field], work.attachment) == (value, path)


def test_the_identifier_that_comes_again_is_tried_first(services, saved):
    cited = [f"See 10.5555/cited{number}, too" for number in range(5)]
    path = saved(pdf([*FIRST_PAGE, *cited, DOI], [f"Journal of Bogs, {DOI}"]))
    assert works_of(str(path), services.settings())[0].fields["doi"] == DOI


def test_a_comment_is_not_taken_for_the_work_that_it_is_about(services, saved):
    services.dois["10.5555/c"] = Reply(
        ARTICLE | {"title": f"Comment on {ARTICLE['title']}", "DOI": "10.5555/c"}
    )
    path = saved(pdf(["Comment on DNA of Bryum & other mosses", "Ilse Kühnel", DOI, "10.5555/c"]))
    assert works_of(str(path), services.settings())[0].fields["doi"] == "10.5555/c"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (pdf(FIRST_PAGE, encrypted=True), "it is encrypted"),
        (pdf([], []), "it has no text, as with a scan"),
        (pdf(FIRST_PAGE), "it has no DOI"),
        (pdf(FIRST_PAGE, subject=PUBLISHED_DOI), "another title than DOI .*, “Counting peat layers”"),
        (pdf(FIRST_PAGE, foot=[f"Ugo Lind, Counting peat layers, {PUBLISHED_DOI}"]), "another title"),
        (pdf(FIRST_PAGE, subject="10.5555/journal"), "another title than DOI 10.5555/journal"),
        (pdf([*FIRST_PAGE, UNKNOWN_DOI]), "is not registered"),
        (pdf(FIRST_PAGE)[:200], "it is damaged"),
        (b"<html>Please log in</html>", "it is not a PDF"),
        (b"", "it is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_why_a_pdf_is_left_out(services, saved, data, reason):
    services.dois["10.5555/journal"] = Reply({"type": "journal", "title": "Journal of Bogs"})
    with pytest.raises(BibError, match=rf"paper\.pdf: .*{reason}"):
        works_of(str(saved(data)), services.settings())


def test_several_dropped_files_wait_for_enter(saved):
    one, other = saved(b"", "one paper.pdf"), saved(b"", "other.pdf")
    for text in (f"'{one}' {other} ", f"{one}\n{other.as_uri()}"):
        source = identify(text)
        assert ([part.value for part in source.parts], source.needs_network) == ([str(one), str(other)], True)


LONG = "Learning sparse models of the growth of peat bogs"
OWN, CITED = "DOI: 10.5555/long", "as we showed (doi:10.5555/long) in our earlier work on this subject."
BY = "Wei Li1,2 and Ilse Kühnel3"


def finds(services, saved, lines):
    people = [{"given": "Wei", "family": "Li"}, {"given": "Ilse", "family": "Kühnel"}]
    services.dois["10.5555/long"] = Reply(ARTICLE | {"title": LONG, "author": people, "DOI": "10.5555/long"})
    try:
        return bool(works_of(str(saved(pdf(lines))), services.settings()))
    except BibError as error:
        assert "its first page has" in str(error)
        return False


@pytest.mark.parametrize(
    "lines",
    [
        [f"Comment on “{LONG}”", "Ann Critic", OWN],
        ["Reply to the comment on", f"“{LONG}”", BY, OWN],
        [f"Erratum: {LONG}", BY, OWN],
        ["CORRIGENDUM", LONG, BY, OWN],
        ["Supplementary Material for", LONG, BY, OWN],
        [f"{LONG}: a comment", "Ann Critic", "On Wei Li", OWN],
        [f"{LONG}: a follow-up study", BY, OWN],
        [f"{LONG}: the case of Lapland", BY, CITED],
        [f"{LONG}. II", BY, OWN],
        [LONG.replace("peat", "salt"), BY, OWN],
        [(17, LONG), (17, "Under Arctic Ice"), BY, OWN],
        [(17, "Against"), (17, LONG), BY, OWN],
        [LONG, "revisited", BY, OWN],
        [LONG, "Ann Critic, Berlin", "To the Editor: Li et al. claim much,", "as does Wei Li in a talk", OWN],
        ["Dunes of the desert", BY, f"Abstract. We extend {LONG}", OWN],
        ["Dunes of the desert", BY, "Abstract", "We build on our", LONG, "Wei Li", OWN],
    ],
)
def test_a_page_that_only_names_a_work(services, saved, lines):
    assert not finds(services, saved, lines)


@pytest.mark.parametrize(
    "lines",
    [
        [(20, "Journal of Bogs"), "COMMENT", (17, LONG[:30]), (17, f"{LONG[30:]}*"), BY, OWN],
        [f"Cite this: W. Li, {LONG}", "Research Article", LONG.upper(), "WEI LI", OWN],
        [f"Chapter 3 {LONG}", "Wei Lia and Ilse K¨uhnelb", OWN],
        [f"{LONG}:", "a field study", BY, OWN],
        [BY, f"{LONG}1", CITED],
        [LONG.replace("models", "modells"), BY, OWN],
    ],
)
def test_a_page_that_is_the_work(services, saved, lines):
    assert finds(services, saved, lines)
