import pytest

from bibtui.library.identifiers import arxiv_id_of, clean_arxiv_id, clean_doi, clean_isbn, doi_of

SICI = "10.1002/(SICI)1097-4571(199806)49:8<693::AID-ASI4>3.0.CO;2-0"


@pytest.mark.parametrize(
    ("text", "doi"),
    [
        (" 10.1000/Moss.1 ", "10.1000/Moss.1"),
        ("DOI: 10.1000/a.", "10.1000/a"),
        ("https://doi.org/10.1000/a%2Fb?utm=1", "10.1000/a/b"),
        ("http://dx.doi.org/10.1000/a", "10.1000/a"),
        ("https://example.org/doi/full/10.1000/a", "10.1000/a"),
        (r"\url{https://doi.org/10.1000/a\_b}", "10.1000/a_b"),
        (r"10.1000/a{\_}b", "10.1000/a_b"),
        (SICI, SICI),
        ("10.1000", None),
        ("see 10.1000/a for more", None),
        ("@misc{a, doi={10.1000/a}}", None),
        ("papers/10.1000/a.bib", None),
    ],
)
def test_clean_doi(text, doi):
    assert clean_doi(text) == doi


@pytest.mark.parametrize(
    ("text", "arxiv_id"),
    [
        ("2101.00001v3", "2101.00001"),
        ("arXiv:0704.0001 [hep-ph]", "0704.0001"),
        ("https://arxiv.org/pdf/2101.00001v2.pdf", "2101.00001"),
        ("arxiv.org/abs/hep-th/9901001v1", "hep-th/9901001"),
        ("math.GT/0309136", "math/0309136"),
        ("https://doi.org/10.48550/arXiv.2101.00001", "2101.00001"),
        ("2113.00001", None),
        ("2101.000012", None),
        ("10.1000/2101.00001", None),
    ],
)
def test_clean_arxiv_id(text, arxiv_id):
    assert clean_arxiv_id(text) == arxiv_id


@pytest.mark.parametrize(
    ("text", "isbn"),
    [
        ("0-201-13447-0", "0201134470"),
        ("ISBN-13: 978-0-201-13447-6", "9780201134476"),
        ("isbn 080442957x", "080442957X"),
        ("https://example.org/isbn/9780201134476.json", "9780201134476"),
        ("0-201-13447-1", None),
        ("1234567890128", None),
    ],
)
def test_clean_isbn(text, isbn):
    assert clean_isbn(text) == isbn


@pytest.mark.parametrize(
    "fields",
    [
        {"eprint": "2101.00001v2"},
        {"url": "https://arxiv.org/abs/2101.00001"},
        {"doi": "10.48550/ARXIV.2101.00001"},
        {"journal": "arXiv preprint arXiv:2101.00001"},
        {"note": "To appear; arXiv: 2101.00001 [cs]"},
        {"journal": "CoRR", "volume": "abs/2101.00001"},
    ],
)
def test_arxiv_id_is_found_wherever_tools_put_it(fields):
    assert arxiv_id_of(fields) == "2101.00001"


def test_other_numbers_are_not_identifiers():
    assert arxiv_id_of({"eprint": "2101.00001", "eprinttype": "hal", "note": "report 2101.00002"}) is None
    assert doi_of({"doi": "n/a", "url": "https://example.org/10.1000/a"}) is None


def test_doi_field_wins_over_a_link():
    assert doi_of({"url": "https://doi.org/10.1000/b"}) == "10.1000/b"
    assert doi_of({"url": "https://doi.org/10.1000/b", "doi": "10.1000/a"}) == "10.1000/a"
