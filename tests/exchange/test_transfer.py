"""Moving and copying entries between files."""

import re
import subprocess

import pytest

from bibtui.cli.open import open_for_app
from bibtui.core.errors import EditError
from bibtui.core.jobs import finish
from bibtui.exchange.transfer import propose_transfer
from bibtui.library import saving
from bibtui.library.review import block_title
from tests.support import require

PREAMBLE = '@preamble{"\\newcommand{\\bog}{Bog}"}'
STRINGS = '@String{ j = "Journal" }\n\n@string{jm = j # " of Moss"}'
ARTICLE = (
    '@Article{oru,\n\tauthor="Oru, Pia",  title = {The \\bog},\n\tjournal = JM, year=2019, month = jan }'
)
CHILD = "@inproceedings{lind, author = {Lind, Ugo}, title = {Peat}, crossref = {bogs}}"
SIBLING = "@inproceedings{berg, author = {Berg, Eva}, title = {Fen}, crossref = {bogs}}"
PARENT = "@proceedings{bogs, title = {Bogs}, booktitle = {Bogs}, year = 2001}"
OTHER = "@misc{other, author = {Ek, Bo}, title = {Other}}"
UNUSED = '@preamble{"\\def\\fen{Fen}"}\n\n@string{unused = {U}}'


def text_of(*blocks):
    return "\n\n".join(blocks) + "\n" * bool(blocks)


@pytest.fixture
def transfer(tmp_path):
    """Does it, saves, and checks that undo gives every byte back. Gives the two texts and the proposal."""

    def run(a, b, keys, *, moving=True, leave_out=(), paper=None):
        paths = [tmp_path / "a.bib", tmp_path / "b.bib"]
        for path, blocks in zip(paths, (a, b), strict=True):
            path.write_text(text_of(*blocks))
        if paper:
            (tmp_path / "p.tex").write_text(f"\\cite{{{keys[0]}}}\\bibliography{{{paper}}}")
        library = open_for_app([*paths, *[tmp_path / "p.tex"] * bool(paper)])
        source, target = sorted(library.documents, key=lambda each: each.name)
        proposal = finish(propose_transfer(library, [source[key] for key in keys], target, moving=moving))
        taken = [part.value for part in proposal.parts if block_title(part.block) not in leave_out]
        library.apply(finish(proposal.make(taken)))
        saving.save(library)
        library.undo()
        assert (source.text, target.text) == (text_of(*a), text_of(*b))
        return paths[0].read_text(), paths[1].read_text(), proposal

    return run


def test_a_copy_takes_just_the_definitions_that_it_needs_byte_for_byte(transfer):
    blocks = [UNUSED, PREAMBLE, STRINGS, ARTICLE]
    a, b, _ = transfer(blocks, [OTHER], ["oru"], moving=False)
    assert (a, b) == (text_of(*blocks), text_of(STRINGS, PREAMBLE, OTHER, ARTICLE))


@pytest.mark.parametrize(
    ("there", "left_out", "value"),
    [
        (["@string{jm = {Journal of Mires}}"], [], "{Journal of Moss}"),
        (["@string{jm = {Journal of Moss}}"], [], "JM"),
        ([], ["@jm"], "{Journal of Moss}"),
    ],
)
def test_a_macro_that_cannot_come_along_is_written_out(transfer, there, left_out, value):
    _, b, _ = transfer([STRINGS, ARTICLE], [*there, OTHER], ["oru"], leave_out=left_out)
    assert b == text_of(*there, OTHER, ARTICLE.replace("JM", value))


def test_a_month_keeps_its_meaning_on_both_sides(transfer):
    entry, german = "@misc{a, month = jan}", "@string{jan = {Januar}}"
    assert transfer([entry], [german, OTHER], ["a"])[1] == text_of(
        german, OTHER, "@misc{a, month = {January}}"
    )
    assert transfer([german, entry], [OTHER], ["a"])[1] == text_of(OTHER, "@misc{a, month = {Januar}}")


@pytest.mark.parametrize(
    ("a", "b", "keys", "paper", "a_after", "b_after"),
    [
        ([CHILD, PARENT], [OTHER], ["lind"], None, [], [OTHER, CHILD, PARENT]),
        ([PARENT, CHILD], [], ["bogs", "lind"], None, [], [CHILD, PARENT]),
        ([CHILD, SIBLING, PARENT], [], ["lind"], None, [SIBLING, PARENT], [CHILD, PARENT]),
        ([CHILD, PARENT], [], ["bogs"], None, [CHILD, PARENT], [PARENT]),
        ([CHILD, PARENT], [PARENT, OTHER], ["lind"], None, [PARENT], [CHILD, PARENT, OTHER]),
        ([OTHER, PARENT], [OTHER], ["other"], None, [PARENT], [OTHER]),
        ([CHILD, SIBLING, PARENT], [], ["lind"], "a,b", [SIBLING], [CHILD, PARENT]),
        ([CHILD, SIBLING, PARENT], [], ["lind"], "b,a", [SIBLING, PARENT], [CHILD]),
        ([CHILD, PARENT], [OTHER], ["bogs"], "b,a", [CHILD, PARENT], [OTHER]),
    ],
)
def test_every_child_still_has_its_parent_after_it(transfer, a, b, keys, paper, a_after, b_after):
    after = transfer(a, b, keys, paper=paper)[:2]
    assert [each.strip() for each in after] == [text_of(*each).strip() for each in (a_after, b_after)]


def test_a_child_that_is_left_out_keeps_its_parent(transfer):
    a, b, _ = transfer([CHILD, SIBLING, PARENT], [], ["lind", "berg", "bogs"], leave_out=["berg"])
    assert (a, b) == (text_of(SIBLING, PARENT), text_of(CHILD, PARENT))


def test_xdata_comes_along_through_a_chain_and_an_alias(transfer):
    blocks = [
        "@xdata{place, location = {Oslo}}",
        "@xdata{house, ids = {h}, publisher = {Fen}, xdata = {place}}",
        "@book{one, title = {One}, date = {2001}, xdata = {h}}",
        "@book{two, title = {Two}, date = {2002}, xdata = {place}}",
    ]
    a, b, _ = transfer(blocks, [], ["one"])
    assert (a, b) == (text_of(blocks[0], blocks[3]), text_of(*blocks[:3]))


@pytest.mark.parametrize(
    ("a", "b", "options", "reason"),
    [
        ([CHILD], [OTHER.replace("other", "LIND")], {}, "another entry with this key"),
        ([CHILD, PARENT], [PARENT.replace("Bogs", "Fens")], {}, "key bogs is another work's"),
        ([CHILD], [CHILD], {"moving": False}, "has it already"),
        ([CHILD], [], {"moving": False, "paper": "a,b"}, "reads both files"),
        ([f"% {CHILD}"], [], {}, "commented out"),
        ([CHILD[:-1], OTHER], [], {}, "never closed"),
    ],
)
def test_what_would_do_harm_is_refused(transfer, a, b, options, reason):
    *after, proposal = transfer(a, b, ["lind"], **options)
    assert after == [text_of(*a), text_of(*b)]
    assert reason in proposal.refused[0][1]


def test_nothing_is_put_where_it_would_be_swallowed(transfer):
    with pytest.raises(EditError, match="ends in other, which is never closed"):
        transfer([CHILD], [OTHER[:-2]], ["lind"])


def test_leaving_the_papers_files_is_pointed_out(transfer):
    assert transfer([OTHER], [], ["other"], paper="a")[2].cautions == [
        "p.tex cites other, but does not load b.bib."
    ]


def test_bibtex_prints_the_same_from_each_file_and_from_both(transfer, tmp_path):
    require("bibtex")

    def printed(files, keys):
        (tmp_path / "x.aux").write_text(f"\\citation{{{keys}}}\n\\bibstyle{{plain}}\n\\bibdata{{{files}}}\n")
        done = subprocess.run(["bibtex", "-terse", "x"], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (0, "")
        return (tmp_path / "x.bbl").read_text().partition("\\begin{thebibliography}")

    blocks = [PREAMBLE, STRINGS, ARTICLE, CHILD, PARENT, OTHER]
    (tmp_path / "before.bib").write_text(text_of(*blocks))
    transfer(blocks, [], ["oru", "lind"])
    for files, keys in [("a", "other"), ("b", "oru,lind"), ("a,b", "oru,lind,other")]:
        preamble, _, references = printed(files, keys)
        assert references == printed("before", keys)[2]
        assert len(re.findall(r"\\newcommand", preamble)) <= 1
        assert "command{\\bog}" in preamble


@pytest.mark.parametrize(("meaning", "warns"), [("Fen", True), ("Bog", False)])
def test_a_command_that_the_target_defines_otherwise_gets_a_caution(transfer, meaning, warns):
    *_, proposal = transfer([PREAMBLE, STRINGS, ARTICLE], [PREAMBLE.replace("Bog", meaning), OTHER], ["oru"])
    assert any("b.bib defines \\bog otherwise" in each for each in proposal.cautions) == warns
