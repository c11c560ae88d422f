import asyncio

import pytest

from bibtui.core.edit import editing
from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.exchange.importing.enriching import look_up_entry, update_change
from tests.exchange.helpers import library_of
from tests.services import DOI, ISBN, PREPRINT, PUBLISHED_DOI, PUBLISHED_PREPRINT


@pytest.fixture
def enrich(services):
    def run(source, meanwhile=None, dialect=None):
        library = library_of(source, dialect)
        entry = library.entries[0]
        update = asyncio.run(look_up_entry(entry, services.settings()))
        if meanwhile:
            library.apply(Change("Edit", meanwhile(entry)))
        library.apply(update_change(entry, update))
        return entry, update.summary

    return run


def test_fills_only_what_is_missing(enrich):
    start = f'@article{{a,\n  doi = "{DOI}",\n  author = "Me",\n'
    start += "  journal = undefined,\n  year = 2018,\n  pages = "
    entry, summary = enrich(start + '""\n}')
    assert summary == "Fill in title, volume, number, pages"
    assert entry.source == start + (
        '"101--117",\n  title = "{DNA} of \\emph{Bryum} \\& other mosses",\n  volume = 12,\n  number = 3\n}'
    )


def test_synonyms_and_inherited_fields_are_not_missing(enrich):
    source = f"@article{{a, doi={{{DOI}}}, journal={{J}}, date={{2019}}, crossref={{p}}}}\n"
    source += "@periodical{p, volume=1}"
    entry, _ = enrich(source, dialect="biblatex")
    assert list(entry.fields) == ["doi", "journal", "date", "crossref", "author", "title", "number", "pages"]


def test_a_doubtful_identifier_is_pointed_out(enrich):
    assert "check the identifier" in enrich(f"@misc{{a, title={{Quantum gravity}}, doi={{{DOI}}}}}")[1]


@pytest.mark.parametrize(
    "fields",
    [
        "journal = {arXiv preprint arXiv:ID}, year = {2021}",
        "journal = {CoRR}, volume = {abs/ID}, year = {2021}, month = jan",
        "year = {2021}, eprint={ID}, archiveprefix={arXiv}, doi={10.48550/arXiv.ID}, publisher={arXiv}",
        "year = {2021}, % checked\n note = {arXiv:ID [q-bio]}",
    ],
)
def test_upgrades_a_published_preprint(enrich, fields):
    entry, summary = enrich(
        f"@article{{a, title = {{My title}}, {fields.replace('ID', PUBLISHED_PREPRINT)}}}"
    )
    assert summary.startswith("Upgrade the preprint") and "Wetland Conference, 2022" in summary
    assert (entry.type, entry.key) == ("inproceedings", "a")
    assert entry.fields == {
        "title": "My title",
        "author": "Lind, Ugo",
        "booktitle": "Proceedings of the Wetland Conference",
        "publisher": "Fen Press",
        "pages": "7--19",
        "year": "2022",
        "month": "June",
        "doi": PUBLISHED_DOI,
        "eprint": PUBLISHED_PREPRINT,
        "archiveprefix": "arXiv",
    }


def test_a_published_entry_is_not_upgraded_again(enrich):
    entry, summary = enrich(f"@article{{a, journal={{Bogs}}, year=2023, eprint={{{PUBLISHED_PREPRINT}}}}}")
    assert summary.startswith("Fill in")
    assert (entry.type, entry.fields["year"], "booktitle" in entry.fields) == ("article", "2023", False)


def test_an_unpublished_preprint_is_filled_in(enrich):
    entry, summary = enrich(f"@misc{{a, eprint={{{PREPRINT}}}}}")
    assert summary.endswith("arXiv knows of no published version")
    assert (entry.type, entry.fields["author"]) == ("misc", "Oru, Pia")


def test_a_chapter_does_not_take_its_books_author(enrich):
    entry, _ = enrich(f"@incollection{{a, isbn={{{ISBN}}}}}")
    assert list(entry.fields) == ["isbn", "booktitle", "publisher", "address", "year"]


@pytest.mark.parametrize("between", [" ", "$\\backslash$r", " (cloth) and "])
def test_the_first_valid_isbn_of_a_list_is_looked_up(enrich, between):
    entry, _ = enrich(f"@book{{a, isbn={{1234567890{between}{ISBN}}}}}")
    assert "title" in entry.fields


def test_edits_made_meanwhile_are_kept(enrich):
    source = f"@misc{{a, year={{2021}}, eprint={{{PUBLISHED_PREPRINT}}}}}"
    entry, _ = enrich(
        source, lambda e: editing.set_field(e, "year", "1999") + editing.set_field(e, "title", "Mine")
    )
    assert (entry.fields["year"], entry.fields["title"], entry.fields["doi"]) == (
        "1999",
        "Mine",
        PUBLISHED_DOI,
    )


@pytest.mark.parametrize(
    ("meanwhile", "message"),
    [
        (lambda entry: editing.set_field(entry, "doi", "10.5555/other"), "changed during the look-up"),
        (lambda entry: editing.remove_field(entry, "doi"), "changed during the look-up"),
        (lambda entry: editing.remove_blocks([entry]), "no longer in the file"),
    ],
)
def test_an_update_for_what_is_gone_is_refused(enrich, meanwhile, message):
    with pytest.raises(BibError, match=message):
        enrich(f"@misc{{a, doi={{{DOI}}}}}", meanwhile)


def test_a_second_look_up_changes_nothing(enrich):
    first, _ = enrich(f"@article{{a, doi={{{DOI}}}}}")
    second, summary = enrich(first.source)
    assert (second.source, summary) == (first.source, "Nothing to fill in")


def test_nothing_to_look_up(enrich, services):
    with pytest.raises(BibError, match="a has no DOI, arXiv id, PubMed id or ISBN"):
        enrich("@misc{a, title={Moss}}")
    assert services.requests == []


@pytest.mark.parametrize(("kind", "result"), [("misc", "article"), ("software", "software")])
def test_a_misc_that_gains_a_journal_takes_the_type_that_prints_it(enrich, kind, result):
    entry, summary = enrich(f"@{kind}{{a, doi={{{DOI}}}}}")
    assert (entry.type, summary.endswith(", as @article")) == (result, kind == "misc")
