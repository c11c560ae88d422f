import itertools
from collections import Counter

import pytest

from bibtui.core import parse
from bibtui.core.merge.branches import merge_branches
from tests.core.merge.branching import bib, entry, hunks, taking, works

A = entry("a", author="Oru, Pia", title="Moss of the north", year=2019)
B = entry("b", author="Lind, Asa", title="Peat", year=2001)
P = entry("p", "proceedings", title="Bogs", booktitle="Bogs", year=2001)
X = entry("x", author="Xu, Li", title="Silt", year=2020)
Y = entry("y", author="Young, Al", title="Clay", year=2021)
CHILD = entry("c", title="Reeds", crossref="p")
JM, USE = "@string{jm = {Journal of Moss}}\n", "@article{u,\n  title = {Fen},\n  journal = jm,\n}\n"
PREAMBLE = '@preamble{"\\def\\x{1}"}\n'
META = "@Comment{jabref-meta: databaseType:bibtex;}\n"
GROUPS = "@Comment{jabref-meta: grouping:\n0 AllEntriesGroup:;\n1 StaticGroup:Old;\n}\n"
BASE = bib(A, B, P)


def added(text, line, after="  year = {2019},\n"):
    return text.replace(after, f"{after}  {line}\n")


def squeezed(text):
    return text.replace(" = ", "=").replace("\n  ", "\n\t").replace("@article", "@Article")


def crlf(text):
    return text.replace("\n", "\r\n")


def groups(*lines):
    return GROUPS.replace("Old;\n", "Old;\n" + "".join(f"{line};\n" for line in lines))


def commented(text):
    return f"@comment{{\n{text}}}\n"


def stamped(text, day):
    time = f"2024-05-0{day} 10:00:00 +0200"
    return f"%% Created for User {9 - day} at {time} \n\n" + added(text, f"date-modified = {{{time}}},")


EDITORIALS = [entry(key, author=key, title="Editorial", year=2001) for key in ("oru", "lind")]
TWICE = added(A, "note = {1},\n  note = {2},")
CLEAN = {
    "neighbouring fields": (
        BASE,
        BASE.replace("north", "south"),
        BASE.replace("2019", "2018"),
        BASE.replace("north", "south").replace("2019", "2018"),
    ),
    "a new field stays where it was put": (
        BASE,
        BASE.replace("2019", "2018"),
        added(BASE, 'doi   = "1",', "north},\n"),
        added(BASE, 'doi   = "1",', "north},\n").replace("2019", "2018"),
    ),
    "title and author retouched": (
        BASE,
        BASE.replace("north", "{North}").replace("Oru, Pia", "Pia Oru"),
        BASE.replace("2019", "2018"),
        BASE.replace("north", "{North}").replace("Oru, Pia", "Pia Oru").replace("2019", "2018"),
    ),
    "on one line": ("@misc{a, x=1, y=1}", "@misc{a, x=2, y=1}", "@misc{a, x=1, y=2}", "@misc{a, x=2, y=2}"),
    "last fields without commas": (
        "@misc{a,\n  x = 1\n}\n",
        "@misc{a,\n  x = 1,\n  y = 2\n}\n",
        "@misc{a,\n  x = 1,\n  z = 3\n}\n",
        "@misc{a,\n  x = 1,\n  y = 2,\n  z = 3\n}\n",
    ),
    "reformatted": (
        BASE,
        squeezed(BASE),
        BASE.replace("2019", "2018"),
        squeezed(BASE.replace("2019", "2018")),
    ),
    "reformatted macro": (
        JM,
        '@String{ jm="Journal of Moss" }\n',
        JM.replace("Moss", "Peat"),
        JM.replace("Moss", "Peat"),
    ),
    "sorted": (
        BASE,
        bib(P, B, A),
        bib(A.replace("2019", "1"), B, P, X),
        bib(P, B, A.replace("2019", "1"), X),
    ),
    "line ends": (BASE, crlf(BASE), bib(added(A, "x = 1,"), B, P, X), crlf(bib(added(A, "x = 1,"), B, P, X))),
    "blank lines": (BASE, bib(A, "", B, P), bib(A, B, P, X), bib(A, "", B, P, X)),
    "the same entry": (BASE, bib(BASE, X), bib(BASE, X, Y), bib(BASE, X, Y)),
    "the same work with more fields": (
        BASE,
        bib(BASE, X),
        bib(BASE, added(X, "doi = {1},", "{2020},\n")),
        bib(BASE, added(X, "doi = {1},", "{2020},\n")),
    ),
    "renamed": (
        BASE,
        BASE.replace("{a,", "{z,"),
        added(BASE, "x = 1,"),
        added(BASE, "x = 1,").replace("{a,", "{z,"),
    ),
    "deleted and reformatted": (BASE, bib(A, P), squeezed(BASE), squeezed(bib(A, P))),
    "repeated fields": (
        TWICE,
        TWICE.replace("north", "south"),
        TWICE.replace("2019", "1"),
        TWICE.replace("north", "south").replace("2019", "1"),
    ),
    "repeated fields and new ones": (
        "@misc{a, x=1, x=2}",
        "@misc{a, x=1, x=2, y=3}",
        "@misc{a, x=1, x=2, z=4}",
        "@misc{a, x=1, x=2, y=3, z=4}",
    ),
    "a broken entry": (
        bib("@misc{z, title = {Open\n", A),
        bib("@misc{z, title = {Open\n", A, X),
        bib("@misc{z, title = {Shut}}\n", A),
        bib("@misc{z, title = {Shut}}\n", A, X),
    ),
    "each comments out another entry": (
        bib(A, P, B),
        bib(commented(A), P, B),
        bib(A, P, commented(B)),
        bib(commented(A), P, commented(B)),
    ),
    "JabRef's groups": (
        bib(A, META, GROUPS),
        bib(A, X, META, groups("1 StaticGroup:New")),
        bib(A, META, groups("2 StaticGroup:Sub")),
        bib(A, X, META, groups("2 StaticGroup:Sub", "1 StaticGroup:New")),
    ),
    "a parent moved ahead of its new child": (
        bib(A, B, P),
        bib(P, A, B),
        bib(A, CHILD, B, P),
        bib(A, CHILD, P, B),
    ),
    "a macro moved behind its new use": (
        bib(JM, A, B, P),
        bib(A, B, P, JM),
        bib(JM, A, USE, B, P),
        bib(A, JM, USE, B, P),
    ),
    "a year corrected with the key that holds it": (
        BASE,
        BASE.replace("{a,", "{oru2020,").replace("2019", "2020"),
        added(BASE, "note = {N},"),
        added(BASE, "note = {N},").replace("{a,", "{oru2020,").replace("2019", "2020"),
    ),
    "each deletes another editorial": (bib(A, *EDITORIALS), bib(A, EDITORIALS[0]), bib(A, EDITORIALS[1]), A),
    "the times that BibDesk writes on every save": (
        stamped(BASE, 1),
        stamped(BASE.replace("north", "south"), 3),
        stamped(BASE.replace("Pia", "Mia"), 2),
        stamped(BASE.replace("north", "south").replace("Pia", "Mia"), 3),
    ),
    "a wrong order that a side chose": (
        bib(CHILD, A, P),
        bib(P, CHILD, A),
        bib(CHILD, added(A, "x = 1,"), P),
        bib(P, CHILD, added(A, "x = 1,")),
    ),
}


@pytest.mark.parametrize(("base", "one", "other", "merged"), CLEAN.values(), ids=CLEAN)
def test_changes_to_different_things_merge_whichever_side_made_which(base, one, other, merged):
    assert merge_branches(base, one, other) == (merged, [], [])
    text, conflicts, _ = merge_branches(base, other, one)
    # With the sides swapped, what both added at one place comes in the other order.
    assert (conflicts, Counter(text)) == ([], Counter(merged))


@pytest.mark.parametrize(
    ("before", "after"), [([], []), ([A], []), ([JM, A], [META, GROUPS]), (["% Notes\n", A], ["% The end\n"])]
)
@pytest.mark.parametrize("spell", [str, crlf, str.rstrip])
def test_both_append(before, after, spell):
    texts = (spell(bib(*before, *new, *after)) for new in ([], ["% ---\n" + X], ["% ---\n" + Y]))
    text, conflicts, _ = merge_branches(*texts)
    orders = [
        spell(bib(*before, "% ---\n" + one, "% ---\n" + other, *after)) for one, other in ((X, Y), (Y, X))
    ]
    assert conflicts == []
    assert (
        text.split() in [each.split() for each in orders]
        if not before
        else text.rstrip() in map(str.rstrip, orders)
    )


OTHER_X = entry("x", author="Xu, Li", title="Loam and marl", year=2020)
IN_JOURNAL, IN_BOOK = (entry("x", title="Preface", **{venue: "Bogs"}) for venue in ("journal", "booktitle"))
CHAPTERS = [entry("x", title="Fens", doi="10.1/b"), entry("x", title="Reeds", doi="10.1/b", pages="9")]
X_AS_BOOK = entry("x", "book", author="Xu, Li", title="Silt", year=2020, publisher="Fen")
CONFLICTS = {
    "a field": (
        BASE,
        BASE.replace("2019", "1"),
        BASE.replace("2019", "2"),
        [("  year = {1},\n", "  year = {2},\n")],
    ),
    "a field of several lines": (
        BASE.replace("of the", "of\n the"),
        BASE.replace("Moss of the", "Fen of\n the"),
        BASE.replace("of the north", "of\n the east"),
        [("  title = {Fen of\n the north},\n", "  title = {Moss of\n the east},\n")],
    ),
    "a deleted field": (
        BASE,
        BASE.replace("  year = {2019},\n", ""),
        BASE.replace("2019", "2"),
        [("", "  year = {2},\n")],
    ),
    "a deleted entry": (BASE, bib(A, P), BASE.replace("Asa", "Bo"), [("", B.replace("Asa", "Bo") + "\n")]),
    "one key for two works": (BASE, bib(BASE, X), bib(BASE, OTHER_X), [(X, OTHER_X)]),
    "one key and title for two works": (
        A,
        bib(A, X),
        bib(A, added(X.replace("Xu, Li", "Young, Al"), "note = {N},", "{2020},\n")),
        [(X, added(X.replace("Xu, Li", "Young, Al"), "note = {N},", "{2020},\n"))],
    ),
    "one key and title in a journal and in a book": (
        A,
        bib(A, IN_JOURNAL),
        bib(A, IN_BOOK),
        [(IN_JOURNAL, IN_BOOK)],
    ),
    "one key and DOI for two chapters": (A, bib(A, CHAPTERS[0]), bib(A, CHAPTERS[1]), [tuple(CHAPTERS)]),
    "one work as two types": (A, bib(A, X), bib(A, X_AS_BOOK), [(X, X_AS_BOOK)]),
    "an empty base": ("", bib(A, X), bib(A, OTHER_X), [(X, OTHER_X)]),
    "one work with two years": (
        BASE,
        bib(BASE, X),
        bib(BASE, X.replace("2020", "2")),
        [("  year = {2020},\n", "  year = {2},\n")],
    ),
    "a key that changed its work": (
        bib(A, X),
        bib(A, Y.replace("{y,", "{x,")),
        bib(A, added(X, "n = 1,", "{2020},\n")),
        [(Y.replace("{y,", "{x,"), added(X, "n = 1,", "{2020},\n"))],
    ),
    "a rename to a new key": (
        BASE,
        BASE.replace("{a,", "{x,"),
        bib(BASE, X),
        [(A.replace("{a,", "{x,"), A), ("", X)],
    ),
    "two renames to one key": (
        BASE,
        BASE.replace("{a,", "{x,"),
        BASE.replace("{b,", "{x,"),
        [(A.replace("{a,", "{x,"), A), (B, B.replace("{b,", "{x,"))],
    ),
    "a rename and a new reference": (
        BASE,
        BASE.replace("{p,", "{q,"),
        bib(A, B, CHILD, P),
        [("  crossref = {q},\n", "  crossref = {p},\n"), (P.replace("{p,", "{q,"), P)],
    ),
    "a deletion and a new reference": (
        BASE,
        bib(A, B),
        bib(A, B, CHILD, P),
        [("", "  crossref = {p},\n"), ("", P)],
    ),
    "a deleted macro and a new use": (
        bib(JM, A),
        A,
        bib(JM, A, USE),
        [("", JM + "\n"), ("  journal = {Journal of Moss},\n", "  journal = jm,\n")],
    ),
    "a macro": (
        bib(JM, A),
        bib(JM.replace("Moss", "1"), A),
        bib(JM.replace("Moss", "2"), A),
        [(JM.replace("Moss", "1"), JM.replace("Moss", "2"))],
    ),
    "a new macro": (A, bib(JM, A), bib(JM.replace("Moss", "2"), A), [(JM, JM.replace("Moss", "2"))]),
    "a preamble that also moved": (
        bib(A, B, PREAMBLE),
        bib(PREAMBLE.replace("1", "2"), A, B),
        bib(A, B, PREAMBLE.replace("1", "3")),
        [(PREAMBLE.replace("1", "2"), PREAMBLE.replace("1", "3"))],
    ),
    "a JabRef setting": (
        A,
        bib(A, META),
        bib(A, META.replace("bibtex", "biblatex")),
        [(META, META.replace("bibtex", "biblatex"))],
    ),
    "each keeps another copy": (
        bib(A, B, A.replace("{a,", "{z,")),
        bib(A, B),
        bib(B, A.replace("{a,", "{z,")),
        [(A + "\n", ""), ("", A.replace("{a,", "{z,"))],
    ),
    "entries that share a line": (
        "@misc{a, x=1} @misc{b, x=1} @misc{c, x=1}\n\n",
        "@misc{a, x=1} @misc{b, x=2} @misc{c, x=1}\n\n",
        "@misc{a, x=1} @misc{b, x=3} @misc{c, x=1}\n\n",
        [("@misc{b, x=2}\n", "@misc{b, x=3}\n")],
    ),
    "a base that git merged from two": (
        f"{A}<<<<<<< one\n{X}=======\n{OTHER_X}>>>>>>> two\n",
        A + X,
        A + OTHER_X,
        [(X, OTHER_X)],
    ),
}


@pytest.mark.parametrize(("base", "ours", "theirs", "marked"), CONFLICTS.values(), ids=CONFLICTS)
def test_a_conflict_is_marked_and_any_choice_of_sides_is_valid(base, ours, theirs, marked):
    text, conflicts, _ = merge_branches(base, ours, theirs)
    assert (hunks(text), bool(conflicts)) == (marked, True)
    swapped = hunks(merge_branches(base, theirs, ours).text)
    assert sorted((b.strip(), a.strip()) for a, b in swapped) == sorted(
        (a.strip(), b.strip()) for a, b in marked
    )
    for side, own in enumerate((ours, theirs)):
        result = works(taking(side, text))
        assert works(own).items() <= result.items()
        assert {fields["crossref"] for fields in result.values() if "crossref" in fields} <= result.keys()
    for sides in itertools.product((0, 1), repeat=len(marked)):
        assert parse(taking(iter(sides).__next__, text)).problems == []


@pytest.mark.parametrize(
    ("one", "other", "live", "hidden"),
    [
        (bib(commented(bib(A, B)), P), bib(A, X, B, P), "px", "ab"),
        (commented(BASE), bib(A, X, B, P, Y), "xy", "abp"),
        (bib(commented(bib(A, B)), P), bib(A, P, B), "p", "ab"),
        (bib(commented(bib(A, B)), P), bib(P, B, A), "p", "ab"),
    ],
)
def test_only_the_entries_that_a_side_commented_out_are_so(one, other, live, hidden):
    for sides in ((one, other), (other, one)):
        text, conflicts, _ = merge_branches(BASE, *sides)
        states = {each.key: each.commented for each in parse(text).entries}
        assert (conflicts, states) == ([], dict.fromkeys(live, False) | dict.fromkeys(hidden, True)), text


def test_a_change_to_the_second_of_two_fields_is_not_lost():
    text = merge_branches("@misc{a, x=1, x=2}", "@misc{a, x=1, x=3}", "@misc{a, x=1, x=4}").text
    assert hunks(text) == [("@misc{a, x=1, x=3}\n", "@misc{a, x=1, x=4}\n")]


def test_markers_have_the_line_ends_of_the_file():
    text = merge_branches(*(crlf(BASE.replace("2019", year)) for year in "123")).text
    assert (hunks(text), text) == ([("  year = {2},\r\n", "  year = {3},\r\n")], crlf(text.replace("\r", "")))


def test_one_work_added_under_two_keys_stays_twice_and_is_told():
    again = X.replace("{x,", "{xu,").replace("Silt", "{SILT}")
    text, conflicts, [note] = merge_branches(A, bib(A, X), bib(A, again))
    assert (text, conflicts, note[:27]) == (bib(A, X, again), [], "x and xu look like one work")


def test_an_order_that_is_given_up_is_told():
    _, conflicts, notes = merge_branches(BASE, bib(B, A, P), bib(A, P, B))
    assert (conflicts, notes) == ([], ["both sides changed the order of the file; ours is kept"])


def with_ids(text, ids):
    return text.replace("  year", f"  ids = {{{ids}}},\n  year")


@pytest.mark.parametrize(
    "theirs",
    [bib(A, B, P, X), bib(A, B.replace("{b,", "{x,"), P), bib(A, with_ids(B, "x"), P)],
    ids=["a new entry", "a rename", "an alias"],
)
@pytest.mark.parametrize("turned", [False, True])
def test_an_alias_that_the_other_side_gives_to_another_work_conflicts(theirs, turned):
    sides = [bib(with_ids(A, "old, x"), B, P), theirs][:: -1 if turned else 1]
    merged = merge_branches(BASE, *sides)

    def reached(text):
        found = works(text)
        return [
            each["title"] for key, each in found.items() if "x" in (key, *each.get("ids", "").split(", "))
        ]

    assert merged.conflicts
    assert [reached(taking(side, merged.text)) for side in (0, 1)] == list(map(reached, sides))
    assert all("old" in works(taking(side, merged.text))["a"]["ids"] for side in (0, 1))


@pytest.mark.parametrize("theirs", [bib(with_ids(A, "x"), B, P, Y), bib(A, B, P, A.replace("{a,", "{x,"))])
def test_an_alias_for_the_same_work_does_not_conflict(theirs):
    assert merge_branches(BASE, bib(with_ids(A, "x"), B, P), theirs).conflicts == []


def test_another_work_in_the_same_journal_and_year_takes_no_field_of_the_first():
    def version(**fields):
        return entry(
            "a", **{"author": "Oru", "title": "Moss of the north", "journal": "J", "year": 1} | fields
        )

    replaced = version(author="Zed", title="Quantum gravity")
    merged = merge_branches(version(), replaced, version(doi="10.1/moss"))
    assert merged.conflicts
    assert works(taking(0, merged.text)) == works(replaced)
