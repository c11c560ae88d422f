"""A paper that is given where .bib files are expected."""

import pytest

from tests.support import run_bibtui

PAPER = "\\cite{a}\n\\bibliography{refs}\n"
ENTRY = "@book{KEY, author = {Oru, Pia}, title = {Moss of the northern bogs}, year = 2019}\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "p.tex").write_text(PAPER)
    (tmp_path / "refs.bib").write_text(ENTRY.replace("KEY", "a") + ENTRY.replace("KEY", "b"))
    return tmp_path


def test_commands_that_read_take_the_files_that_it_loads(folder):
    assert run_bibtui("export", "p.tex", "--to", "bib", cwd=folder).out == ENTRY.replace("KEY", "a")
    assert run_bibtui("list", "p.tex", "-q", "is:uncited", "--format", "keys", cwd=folder).out == "b\n"
    assert run_bibtui("dups", "p.tex", cwd=folder).returncode == 1


@pytest.mark.parametrize("words", ["add refs.bib", "clean", "format", "rename a c", "set a year=1"])
def test_commands_that_write_refuse_it(folder, words):
    command, *rest = words.split()
    done = run_bibtui(command, "p.tex", *rest, cwd=folder)
    assert (done.returncode, done.err) == (
        2,
        "bibtui: p.tex is a paper, not a bibliography: name refs.bib instead\n",
    )
    assert (folder / "p.tex").read_text() == PAPER


def test_notes_that_hold_entries_are_still_read(folder):
    (folder / "notes.md").write_text(f"# Reading\n\n{ENTRY}")
    assert run_bibtui("list", "notes.md", "--format", "keys", cwd=folder).out == "KEY\n"
