import pytest

from bibtui.core import BibError
from bibtui.core.merge.branches import merge_branches
from bibtui.core.merge.resolving import Resolution
from tests.core.merge.branching import bib, entry, works

A = entry("a", author="Oru, Pia", title="Moss", year=2019)
P, CHILD = entry("p", "book", title="Bogs", year=2001), entry("c", title="Reeds", crossref="p")
X = entry("x", title="Silt", year=2020)


def hunk(ours, theirs, base=None):
    middle = "" if base is None else f"||||||| base\n{base}"
    return f"<<<<<<< HEAD\n{ours}{middle}=======\n{theirs}>>>>>>> other\n"


def resolved(text, *takes_theirs):
    resolution = Resolution(text)
    choices = [choice for dispute in resolution.disputes for choice in dispute.choices]
    for choice, side in zip(choices, takes_theirs, strict=bool(takes_theirs)):
        choice.takes_theirs = side
    return resolution.result(lambda entry: f"{entry.key}2")[0]


def test_entries_that_both_appended_are_all_kept_though_git_shares_their_last_line():
    assert resolved(f"{A}\n{hunk(X[:-2], P[:-2])}}}\n") == bib(A, X, P)


def test_comments_that_both_added_are_both_kept():
    assert resolved(A + hunk("% Ours\n", "% Theirs\n")) == f"{A}% Ours\n% Theirs\n"


def test_the_base_tells_a_deletion_from_an_addition():
    assert [*works(resolved(A + hunk(X + P, "", base=X)))] == ["a", "p"]


def test_one_key_for_two_works_keeps_both_and_their_reference_follows():
    other = entry("p", "book", title="Fens", year=2001)
    result = works(resolved(hunk(P, bib(CHILD, other))))
    assert (result["p"]["title"], result["p2"]["title"], result["c"]["crossref"]) == ("Bogs", "Fens", "p2")
    assert list(result).index("c") < list(result).index("p2")


def test_a_rename_to_a_key_that_the_other_side_added_keeps_both_works():
    text = merge_branches(bib(A, P), bib(A, P, X), bib(A.replace("{a,", "{x,"), P)).text
    assert resolved(text) == bib(A, P, X)
    assert resolved(text, True, False) == bib(A.replace("{a,", "{x2,"), P, X)


@pytest.mark.parametrize(("sides", "key"), [((False, True), "p"), ((True, False), "q")])
def test_references_follow_the_key_that_is_chosen(sides, key):
    text = merge_branches(P, P.replace("{p,", "{q,"), bib(CHILD, P)).text
    assert resolved(text, *sides) == bib(CHILD.replace("{p}", f"{{{key}}}"), P.replace("{p,", f"{{{key},"))


def test_an_entry_that_one_side_moved_and_the_other_changed_stays_one():
    changed = A.replace("2019", "2018")
    assert resolved(hunk("", changed + "\n") + bib(P, A), True) == bib(P, changed)


def test_sides_that_differ_in_layout_alone_need_no_choice():
    text = hunk(A, A.replace(" = ", "="))
    assert (Resolution(text).disputes, resolved(text)) == ([], A)


def test_a_rule_in_a_comment_and_longer_markers_in_a_base_are_text():
    inner = "<<<<<<<<< one\n=========\n>>>>>>>>> two\n"
    assert resolved(f"=======\n{hunk(A, A, base=inner)}") == f"=======\n{A}"


@pytest.mark.parametrize(
    ("text", "line"), [(f"\n<<<<<<< a\n{A}=======\n", 2), (">>>>>>> a\n", 1), (hunk(hunk(A, X), P), 2)]
)
def test_markers_out_of_order_are_refused_with_their_line(text, line):
    with pytest.raises(BibError, match=f"line {line}:"):
        Resolution(text)
