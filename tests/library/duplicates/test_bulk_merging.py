import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.library.duplicates import find_duplicates, propose_merges
from bibtui.library.library import Library
from tests.oracle import read_with_bibtex

MOSS = "author={Pia Oru}, title={Growth of peat moss}, year=2001"
FENS = "author={Ugo Lind}, title={Draining the northern fens}, year=1999"


def proposed(text, dialect="bibtex"):
    library = Library([parse(text)], dialect=dialect)
    return library, finish(propose_merges(library, finish(find_duplicates(library))))


def merged(text, dialect="bibtex", only=None):
    """The file after the merges, and the citation renames. One undo must restore the text."""
    library, proposal = proposed(text, dialect)
    change = finish(proposal.make([part.value for part in proposal.parts[:only]]))
    library.apply(change)
    result = library.documents[0].text
    library.undo()
    assert library.documents[0].text == text
    return result, change.renames


def test_each_group_becomes_its_first_entry_with_all_that_the_others_add():
    text = (
        f"@misc{{a, {MOSS}, keywords={{moss}}}}\n@book{{f, {FENS}}}\n"
        f"@article{{b, {MOSS}, journal=JBOG, month=may}}\n"
        f"@article{{c, {MOSS.replace('Pia', 'P.')}, pages={{1--9}}, keywords={{peat}}}}\n@book{{g, {FENS}}}\n"
    )
    first = f"@article{{a, {MOSS}, keywords={{moss, peat}}, month=may, journal=JBOG, pages={{1--9}}}}\n"
    assert merged(text) == (first + f"@book{{f, {FENS}}}\n", {"b": "a", "c": "a", "g": "f"})
    assert merged(text, only=1)[1] == {"b": "a", "c": "a"}
    assert [part.deletes for part in proposed(text)[1].parts] == [["b", "c"], ["g"]]
    assert parse(merged(text, "biblatex")[0])["a"].fields["ids"] == "b, c"


def test_references_follow_from_one_merged_group_into_another():
    text = (
        f"@book{{f, {FENS}}}\n@inbook{{a, {MOSS}}}\n@inbook{{b, {MOSS}, crossref={{g}}}}\n"
        f"@misc{{n, note={{\\cite{{b,g}}}}}}\n@book{{g, {FENS}, publisher={{Fen}}}}\n"
    )
    result, _ = merged(text)
    document = parse(result)
    assert [entry.key for entry in document.entries] == ["a", "n", "f"]
    assert (document["a"].fields["crossref"], document["n"].fields["note"]) == ("f", r"\cite{a,f}")
    assert read_with_bibtex(result.encode(), ["title"]).accepted


@pytest.mark.parametrize(
    ("one", "other", "reason"),
    [
        ("note={x}, pages={1--5}", "note={y}, pages={1--6}", "conflicts with b in note, pages"),
        ("publisher=FEN", "publisher=BOG", "conflicts with b in publisher"),
        ("note={x}", "edition={2}", "only b has the field edition"),
        ("translator={Ugo Lind}", "note={x}", "only a has the field translator"),
        ("note={x}", "note={x} url={y}", "b has a syntax problem: mend that before merging"),
    ],
)
def test_a_group_with_something_to_choose_is_left(one, other, reason):
    _, proposal = proposed(f"@book{{a, {MOSS}, {one}}}\n@book{{b, {MOSS}, {other}}}\n")
    assert proposal.parts == []
    assert [(entry.key, why) for entry, why in proposal.refused] == [("a", reason)]


def test_two_later_entries_may_conflict_with_each_other():
    text = f"@book{{a, {MOSS}}}\n@book{{b, {MOSS}, note={{x}}}}\n@book{{c, {MOSS}, note={{y}}}}\n"
    assert [why for _, why in proposed(text)[1].refused] == ["conflicts with c in note"]


def test_the_entry_that_stays_has_a_key_and_a_repeated_key_is_no_rename():
    assert merged(f"@book{{, {MOSS}}}\n@book{{a, {MOSS}}}\n@book{{a, {MOSS}}}") == (f"@book{{a, {MOSS}}}", {})


def test_a_subtitle_is_merged_only_where_the_pages_agree():
    text = f"@article{{a, {MOSS}, journal={{Bogs}}}}"
    text += text.replace("{a,", "{b,").replace("moss}", "moss: the case of Lapland}")
    assert [why for _, why in proposed(text)[1].refused] == ["its title and that of b differ by a subtitle"]
    assert len(proposed(text.replace("journal", "pages={4--9}, journal"))[1].parts) == 1
