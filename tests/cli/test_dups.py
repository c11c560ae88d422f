import json

from tests.support import run_bibtui

ENTRY = b"@book{%s, author={Pia Oru}, title={Moss \x1b[2J and peat}, year=2001}\n"


def test_duplicates_across_files(tmp_path):
    (tmp_path / "a.bib").write_bytes(ENTRY % b"a")
    done = run_bibtui("dups", "a.bib", "-", stdin=b"\n" + ENTRY % b"b", cwd=tmp_path)
    assert done.returncode == 1
    assert done.out.splitlines() == [
        "same title, authors and year",
        "  a.bib:1: a  Moss ␛[2J and peat",
        "  <stdin>:2: b  Moss ␛[2J and peat",
    ]


def test_json():
    done = run_bibtui("dups", "-", "--format", "json", stdin=ENTRY % b"a" + ENTRY % b"b")
    assert json.loads(done.out) == [{"keys": ["a", "b"], "reason": "same title, authors and year"}]


def test_no_duplicates_is_success():
    done = run_bibtui("dups", "-", "--format", "json")
    assert (done.returncode, json.loads(done.out)) == (0, [])
