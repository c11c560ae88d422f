"""A change that is made as a job is made wholly or not at all, wherever the job is dropped."""

import itertools
import subprocess
import weakref
from random import Random

import pytest

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.jobs import Runner, finish, releasing
from bibtui.core.merge.diffing import start_of_diff, unified_diff
from bibtui.core.model.changes import Change, Edit
from bibtui.library import fix_review
from bibtui.library.journal import Journal, abandoned_journals, read_journal
from bibtui.library.library import Library, open_documents
from tests.support import require

TEXT = "".join(f"@misc{{k{number},\n  title = {{Work {number}}},\n}}\n\n" for number in range(1200))


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.bib").write_text(TEXT)
    return tmp_path / "a.bib"


def notes(library):
    edits = [edit for entry in library.entries[1:] for edit in editing.set_field(entry, "note", "é")]
    return Change("Note", edits + editing.remove_blocks(library.entries[:1]))


def recovered(journal, path):
    journal.close()
    found = abandoned_journals(path)
    texts = [read_journal(each).text for each in found]
    for each in found:
        each.unlink()
    return texts


def test_a_dropped_job_leaves_all_or_nothing(path, monkeypatch):
    monkeypatch.setattr("bibtui.core.jobs._THREAD_SLICE", 0)
    whole = TEXT.partition("\n\n")[2].replace("},\n}", "},\n  note = {é},\n}")
    seen = set()
    for stops in itertools.count(1, 4):
        library = Library(open_documents([path]))
        journal, job = Journal(library), library.applying(notes(library))
        runner, left = Runner(job), stops
        while left and not runner.run_for(0) and not library.modified:
            left -= not runner.busy
        job.close()
        text = library.documents[0].text
        seen.add(text)
        assert len(library.history.done) == (text != TEXT)
        assert recovered(journal, path) == [whole] * (text != TEXT)
        if text != TEXT:
            break
    assert seen == {TEXT, whole}


def test_the_journal_follows_many_patches_and_their_undoing(path):
    library = Library(open_documents([path]))
    journal = Journal(library)
    library.apply(Change("First", editing.set_field(library.entries[5], "year", "2001")))
    first = library.documents[0].text
    library.apply(notes(library))
    library.undo()
    assert library.documents[0].text == first
    library.redo()
    assert recovered(journal, path) == [library.documents[0].text]


def test_a_prepared_change_is_refused_once_the_file_has_changed(path):
    library = Library(open_documents([path]))
    prepared = finish(library.database.preparing(notes(library)))
    library.apply(Change("Edit", editing.set_field(library.entries[5], "year", "2001")))
    text = library.documents[0].text
    with pytest.raises(EditError, match="another version"):
        library.database.commit(prepared)
    assert library.documents[0].text == text


def test_problems_and_search_follow_a_large_change(path):
    library = Library(open_documents([path]))
    assert len(library.search("work")) == 1200 and not library.search("is:error")
    edits = [edit for entry in library.entries[100:] for edit in editing.set_field(entry, "title", "A & B")]
    library.apply(Change("Set", edits))
    assert len(library.search("work")) == 100 and len(library.search("is:error")) == 1100


def test_releasing_frees_in_steps_and_spares_what_is_shared():
    class Thing:
        pass

    holder, shared = Thing(), [Thing()]
    holder.things, holder.shared = {number: Thing() for number in range(3000)}, shared
    alive, held = weakref.WeakSet(holder.things.values()), [holder]
    del holder
    counts = [3000, *(len(alive) for _ in releasing(held))]
    assert counts[-1] == 0 and len(shared) == 1
    assert max(before - after for before, after in itertools.pairwise(counts)) <= 500


@pytest.mark.parametrize("line_end", ["\n", "\r\n", " "])
def test_a_diff_that_skips_unchanged_blocks_is_applied_by_patch(tmp_path, line_end):
    require("patch")
    old = parse(TEXT.replace("\n", line_end)).texts()
    for seed in range(20):
        random, new = Random(seed), old.copy()
        for at in random.choices([0, -1, *range(0, len(old) - 9, 101)], k=4):
            new[at] = random.choice(["", new[at].replace("Work", "Opus"), f"% {at}\n\n{new[at]}", "% open"])
        diff = "".join(start_of_diff(old, list(filter(None, new)), "a", 99))
        (tmp_path / "a").write_bytes("".join(old).encode())
        command = ["patch", "--binary", "--fuzz=0", "a"]
        done = subprocess.run(command, input=diff.encode(), cwd=tmp_path, capture_output=True, check=True)
        assert b"offset" not in done.stdout and diff.count("\n") < 70, seed
        assert (tmp_path / "a").read_bytes().decode() == "".join(new), seed


def test_the_start_of_a_diff_is_that_of_the_whole():
    old = parse(TEXT * 3).texts()
    new = [
        text.replace("Work", "Opus") if number % 7 == 3 else text for number, text in enumerate(old[:1200])
    ]
    new += old[1200:]
    whole = list(unified_diff("".join(old), "".join(new), "a"))
    start = list(start_of_diff(old, new, "a", 20))
    assert start[:150] == whole[:150] and len(start) < len(whole) / 5


@pytest.mark.parametrize(
    ("more", "among"),
    [("", 1), ("@inbook{child, crossref = {a}}\n", None)],
    ids=["alone", "with a child"],
)
def test_leaving_a_fix_out_plans_only_its_entry_again(monkeypatch, more, among):
    source = "@article{%s, title = {A & B}, pages = {1-2}}\n"
    library = Library([parse(more + source % "a" + source % "b")])
    rules = [rule for rule in library.rules if not rule.name.startswith("crossref")]
    proposal = finish(
        fix_review.propose_fixes(library, rules, lambda each: each.fix.safe, None, "safe", "all")
    )
    entry, scopes, plan_fixes = library.documents[0]["a"], [], fix_review.plan_fixes

    def spy(*arguments):
        scopes.append(arguments[5] and len(arguments[5]))
        return plan_fixes(*arguments)

    monkeypatch.setattr(fix_review, "plan_fixes", spy)
    taken = [part.value for part in proposal.parts if (part.block, part.value[2]) != (entry, "pages")]
    library.apply(finish(proposal.make(taken)))
    fixed = source.replace("&", "\\&")
    assert library.documents[0].text == more + fixed % "a" + fixed.replace("-", "--") % "b"
    assert scopes == [among]


@pytest.mark.parametrize(
    "spans",
    [
        [(0, 5, ""), (5, 5, "@MISC")],
        [(0, 0, "@misc{b,x=1"), (0, 7, "")],
        [(8, 11, ""), (11, 11, "z=3"), (13, 13, " ")],
    ],
    ids=["cut at the start", "put at the start", "inside and at the end"],
)
def test_undo_and_redo_give_each_entry_its_own_text(spans):
    library = Library([parse("@misc{a,x=1}\n@misc{b,y=2}\n@misc{c,y=2}\n")])
    document = library.documents[0]
    before = document.texts()
    library.apply(Change("Edit", [Edit(document["b"], *span) for span in spans]))
    after = document.texts()
    for step, texts in ((library.undo, before), (library.redo, after), (library.undo, before)):
        step()
        assert [block.text for block in document.blocks] == texts == parse("".join(texts)).texts()
