import pytest

from bibtui.core import load
from tests.pdfs import FIRST_PAGE, pdf
from tests.services import DOI, ISBN, PREPRINT, UNKNOWN_DOI, Services
from tests.support import run_bibtui

ORIGINAL = b"@misc{Oru2001,\r\n  author = {Oru, Pia},\r\n  title = {Tides},\r\n  year = {2001}\r\n}\r\n"
RIS = "TY  - BOOK\nAU  - Łuk, Ugo\nTI  - Peat\nPY  - 1999\nER  - \n"


@pytest.fixture
def services():
    with Services() as running:
        yield running.install()


@pytest.fixture
def refs(tmp_path):
    (tmp_path / "refs.bib").write_bytes(ORIGINAL)
    return tmp_path / "refs.bib"


def test_every_kind_of_source(refs, services, tmp_path):
    (tmp_path / "in.ris").write_text(RIS)
    done = run_bibtui(
        "add",
        refs,
        DOI,
        tmp_path / "in.ris",
        "-",
        "@misc{m, title={M}}",
        stdin=f"{PREPRINT}\n{ISBN}".encode(),
    )
    assert (done.returncode, done.err) == (0, "")
    assert done.out.split() == ["Kuhnel2019", "Luk1999", "Oru2023", "Horn1998", "m"]
    assert [entry.key for entry in load(refs).entries[1:]] == done.out.split()
    data = refs.read_bytes()
    assert data.startswith(ORIGINAL) and data.count(b"\n") == data.count(b"\r\n")


def test_a_new_file_takes_the_dialect_asked_for_else_that_of_the_source(tmp_path):
    pasted = "@article{a, journaltitle={Bogs}, date={2020}}"
    run_bibtui("add", tmp_path / "modern.bib", pasted)
    run_bibtui("add", tmp_path / "classic.bib", pasted, "--dialect", "bibtex")
    assert list(load(tmp_path / "modern.bib")["a"].fields) == ["journaltitle", "date"]
    assert list(load(tmp_path / "classic.bib")["a"].fields) == ["journal", "year"]


def test_duplicates_are_skipped_unless_allowed(refs):
    done = run_bibtui("add", refs, "-", stdin=ORIGINAL)
    assert (done.returncode, done.out, refs.read_bytes()) == (0, "", ORIGINAL)
    assert "skipped Oru2001: already there" in done.err
    assert run_bibtui("add", refs, "-", "--allow-duplicates", stdin=ORIGINAL).out == "Oru2001a\n"


def test_dry_run_and_encodings(tmp_path):
    options = ("--dry-run", "--source-encoding", "cp1250", "--encoding", "latin-1", "--dialect", "biblatex")
    done = run_bibtui("add", tmp_path / "new.bib", "-", *options, stdin=RIS.encode("cp1250"))
    assert done.out.startswith("@book{Luk1999,\n  author = {{\\L}uk, Ugo},")
    assert not (tmp_path / "new.bib").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [(UNKNOWN_DOI, "is not registered"), ("@misc{a, title={Cut", "line 1"), ("\x1b[31m", "cannot tell")],
)
def test_one_failure_adds_nothing(refs, services, source, message):
    done = run_bibtui("add", refs, "@misc{good, title={Good}}", source)
    assert (done.returncode, done.out, refs.read_bytes()) == (2, "", ORIGINAL)
    assert message in done.err and done.err.count("\n") == 1 and "\x1b" not in done.err


def test_keep_going_leaves_out_what_fails(refs, services):
    broken = "@misc{b, title={Cut\n@misc{good, title={Good}}"
    done = run_bibtui("add", refs, UNKNOWN_DOI, "nonsense", broken, "--keep-going")
    assert (done.returncode, done.out, done.err.count("left out: ")) == (0, "good\n", 3)
    assert run_bibtui("add", refs, "nonsense", "--keep-going").returncode == 2


def test_a_folder_of_pdfs(refs, services, tmp_path):
    (folder := tmp_path / "papers").mkdir()
    (folder / "moss.pdf").write_bytes(pdf([*FIRST_PAGE, f"doi:{DOI}"]))
    (folder / "scan.PDF").write_bytes(pdf([]))
    named = run_bibtui("add", refs, *sorted(folder.iterdir()))
    assert (named.returncode, refs.read_bytes()) == (2, ORIGINAL)
    done = run_bibtui("add", refs, folder)
    assert (done.returncode, done.out) == (0, "Kuhnel2019\n")
    assert done.err == "bibtui: left out: scan.PDF: it has no text, as with a scan\n"
    assert load(refs)["Kuhnel2019"].fields["file"] == "papers/moss.pdf"


def test_importing_loads_neither_the_network_nor_the_screen(refs):
    done = run_bibtui("add", refs, "-", stdin=RIS.encode(), env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "bibtui.exchange.importing.sources" in done.err
    assert "httpx" not in done.err and "textual" not in done.err and "pypdfium2" not in done.err


def test_merge_fills_in_adds_and_lists_conflicts(refs):
    before = ORIGINAL + b"@book{fens, author={Lind, Ugo}, title={Fens}, year={1990}}\r\n"
    refs.write_bytes(before)
    theirs = (
        "@misc{tides, author={Pia Oru}, title={Tides}, year=2001, note={Draft}}"
        "@book{fens, author={Lind, Ugo}, title={Fens}, year=1999, note={Lost}} @misc{silt, title={Silt}}"
    )
    tried = run_bibtui("add", refs, theirs, "--merge", "--dry-run")
    assert (b"note = {Draft}" in tried.stdout, b"Lost" in tried.stdout, refs.read_bytes()) == (
        True,
        False,
        before,
    )
    done = run_bibtui("add", refs, theirs, "--merge")
    assert (done.returncode, done.stdout) == (0, b"silt\n")
    assert "fens: conflict in year, left as it is: ours “1990”, theirs “1999”" in done.stderr.decode()
    assert b"Oru2001: their key for it is tides" in done.stderr
    assert refs.read_bytes().startswith(before.replace(b"{2001}", b"{2001},\r\n  note = {Draft}"))


def test_merge_attaches_a_pdf_once(refs, services, tmp_path):
    (path := tmp_path / "moss.pdf").write_bytes(pdf([*FIRST_PAGE, DOI]))
    run_bibtui("add", refs, DOI)
    assert run_bibtui("add", refs, path, tmp_path, "--merge").returncode == 0
    assert [entry.fields.get("file") for entry in load(refs).entries] == [None, "moss.pdf"]


@pytest.mark.parametrize(
    ("first", "options", "files"),
    [
        (DOI, [], ["a.pdf;b.pdf"]),
        ("a.pdf", ["--merge"], ["a.pdf;b.pdf"]),
        (f"@article{{moss, doi={{{DOI}}}, file={{notes.txt}}}}", [], ["notes.txt;a.pdf;b.pdf"]),
        (DOI, ["--allow-duplicates"], [None, "a.pdf", "b.pdf"]),
    ],
)
def test_a_pdf_that_repeats_a_new_work_is_attached_to_it(refs, services, tmp_path, first, options, files):
    for name in ("a.pdf", "b.pdf"):
        (tmp_path / name).write_bytes(pdf([*FIRST_PAGE, DOI]))
    done = run_bibtui("add", refs, first, tmp_path, *options, cwd=tmp_path)
    assert [entry.fields.get("file") for entry in load(refs).entries[1:]] == files
    assert ("b.pdf is attached to" in done.err, "already attached" in done.err) == (len(files) == 1, False)
