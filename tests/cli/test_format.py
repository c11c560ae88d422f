from tests.support import run_bibtui

MESSY = b"@misc{b,year=2}@misc{a,year=1}\r\n"
A, B = (b"@misc{%s,\r\n  year      = %d,\r\n}\r\n" % each for each in ((b"a", 1), (b"b", 2)))


def test_check_and_diff_write_nothing_and_format_settles(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_bytes(MESSY)
    assert run_bibtui("format", "--check", path).returncode == 1
    done = run_bibtui("format", "--diff", path)
    assert (done.returncode, path.read_bytes()) == (1, MESSY)
    assert "+  year      = 2," in done.out
    assert run_bibtui("format", path).returncode == 0
    assert path.read_bytes() == B + b"\r\n" + A
    assert run_bibtui("format", "--check", path).returncode == 0


def test_sorting_standard_input():
    assert run_bibtui("format", "--sort", "year", "-", stdin=MESSY).stdout == A + b"\r\n" + B


def test_a_misspelt_sort_field_is_refused():
    done = run_bibtui("format", "--sort", "yaer", "-", stdin=MESSY)
    assert (done.returncode, done.out) == (2, "")
    assert "no entry has that field" in done.err


def test_broken_blocks_are_reported():
    done = run_bibtui("format", "-", stdin=b"\n@misc{a, x=1 y=2}\n")
    assert "<stdin>:2: 1 broken block left as written" in done.err
