import pytest

from tests.support import run_bibtui

TEXT = b"% verify year\r\n@misc{knuth84, year=2001, note={Caf\xe9}}\r\n@misc{twin}\r\n@misc{twin}\r\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "refs.bib").write_bytes(TEXT)
    return tmp_path / "refs.bib"


def test_sets_and_removes(path):
    assert run_bibtui("set", path, "KNUTH84", "year=2002", "url=a?b=c").returncode == 0
    assert run_bibtui("set", path, "knuth84", "--raw", "month=sep", "--remove", "note").returncode == 0
    assert path.read_bytes() == TEXT.replace(b"2001, note={Caf\xe9}", b"2002, url={a?b=c}, month=sep")


def test_an_entry_in_a_git_conflict_is_changed_with_a_warning():
    text = b"@misc{a,\n<<<<<<< ours\n  year = 2001,\n=======\n  year = 2002,\n>>>>>>> theirs\n}\n"
    done = run_bibtui("set", "-", "a", "year=2005", stdin=text)
    assert b"2005" in done.stdout and "a still has a git conflict" in done.err


def test_standard_input_goes_to_standard_output():
    assert run_bibtui("set", "-", "knuth84", "year=2002", stdin=TEXT).stdout == TEXT.replace(b"2001", b"2002")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["knuth48", "year=1"], "did you mean knuth84?"),
        (["twin", "year=1"], "2 entries have the key twin (lines 3, 4)"),
        (["knuth84", "year=1", "note=Moss {bog"], "note: unbalanced braces"),
        (["knuth84", "year"], "write FIELD=VALUE"),
        (["knuth84", "note=Ł"], "write {\\L}"),
        (["knuth84", "--raw", "note=two words"], "not a BibTeX value"),
        (["knuth84", "--remove", "doi"], "has no field doi"),
    ],
)
def test_a_refusal_names_the_cause_and_writes_nothing(path, arguments, cause):
    done = run_bibtui("set", path, *arguments)
    assert (done.returncode, path.read_bytes()) == (2, TEXT)
    assert cause in done.err
