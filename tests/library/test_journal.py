import pytest

from bibtui.core import BibError
from bibtui.core.edit import editing
from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change
from bibtui.library.journal import Journal, abandoned_journals, read_journal
from bibtui.library.library import Library, open_documents
from bibtui.library.restoring import Restoration
from bibtui.library.saving import save
from bibtui.settings import state_folder
from bibtui.tidy import format_change

# What format 1 looks like on disk. Every later release must restore this.
FORMAT_1 = (
    b'{"version": 1, "path": "/home/pia/refs.bib", "encoding": ["iso8859-1", false]}\n'
    b'{"base": 20}\n@misc{a, note={\xc3\xa9}}\n'
    b'{"patches": [[6, "a", "b"]], "encoding": ["iso8859-1", false], "renames": {}, "manuscript": null}\n'
    b'{"patches": [[16, "", "\\u0141"]], "encoding": ["utf-8", false], '
    b'"renames": {"a": "b"}, "manuscript": "/p.tex"}\n'
)


@pytest.fixture
def library(tmp_path):
    (tmp_path / "refs.bib").write_bytes(b"@misc{a, note={\xc3\xa9 \xe9}}\n")
    return Library(open_documents([tmp_path / "refs.bib"]))


def set_year(library, year):
    library.apply(Change("edit", editing.set_field(library.entries[0], "year", year)))
    return library.documents[0].text


def test_format_1(tmp_path):
    (tmp_path / "j").write_bytes(FORMAT_1)
    recovery = read_journal(tmp_path / "j")
    assert (recovery.base, recovery.text) == ("@misc{a, note={é}}\n", "@misc{b, note={éŁ}}\n")
    assert (recovery.encoding.name, recovery.renames, recovery.manuscript) == ("utf-8", {"a": "b"}, "/p.tex")


@pytest.mark.parametrize(
    ("data", "cause"), [(b'{"version": 2}\n', "newer bibtui"), (b"junk\n", "cannot be read")]
)
def test_a_journal_we_cannot_read_is_named_and_kept(tmp_path, data, cause):
    (tmp_path / "j").write_bytes(data)
    with pytest.raises(BibError, match=cause):
        read_journal(tmp_path / "j")
    assert (tmp_path / "j").read_bytes() == data


def test_cut_anywhere_it_gives_a_state_that_the_text_was_in(library):
    journal = Journal(library)
    states = ["", set_year(library, "1"), set_year(library, "22")]
    library.undo()
    states.append(set_year(library, "333"))
    assert abandoned_journals(library.documents[0].path) == []
    journal.close()
    [path] = abandoned_journals(library.documents[0].path)
    data, seen = path.read_bytes(), []
    for length in range(len(data) + 1):
        path.write_bytes(data[:length])
        seen.append(read_journal(path).text)
    assert list(dict.fromkeys(seen)) == states


def test_it_exists_only_while_there_is_something_to_lose(library):
    journal, folder = Journal(library), state_folder() / "journals"
    set_year(library, "1")
    assert len(list(folder.iterdir())) == 1
    library.undo()
    assert list(folder.iterdir()) == []
    library.redo()
    save(library, journal)
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("place", [0, 1, 2])
def test_preparing_may_come_before_within_or_after_the_first_edit(library, place):
    journal, [document] = Journal(library), library.documents
    if place == 0:
        journal.prepare(document)
    elif place == 1:
        library.listeners.append(lambda _: journal.prepare(document))
    text = set_year(library, "1")
    journal.prepare(document)
    journal.close()
    assert read_journal(*abandoned_journals(document.path)).text == text


def test_restoring_onto_the_same_text_gives_the_blank_lines_too(tmp_path):
    (path := tmp_path / "a.bib").write_text("@misc{a,title={A}}\n\n\n@misc{b,title={B}}\n\n")
    before, after = (Library(open_documents([path])) for _ in range(2))
    journal, [document] = Journal(before), after.documents
    before.apply(format_change(before.documents[0]))
    journal.close()
    finish(Restoration(after, {document: read_journal(*abandoned_journals(path))}, [document]).making())
    assert document.text == before.documents[0].text and document.text.endswith("}\n")


def test_a_failure_is_told_and_editing_goes_on(library):
    state_folder().parent.mkdir(exist_ok=True)
    state_folder().write_text("in the way")
    journal = Journal(library)
    assert "year={1}" in set_year(library, "1")
    assert "cannot write to" in journal.failure
    state_folder().unlink()
    text = set_year(library, "2")
    journal.close()
    assert journal.failure is None
    assert read_journal(*abandoned_journals(library.documents[0].path)).text == text
