import json

import pytest

from bibtui.core import parse
from tests.exchange.helpers import typeset
from tests.support import run_bibtui

REFS = (
    "@inbook{a, title={Moss}, crossref={p}}\n@misc{b, title={Peat}, year=2001}\n@misc{c, title={Silt}}\n"
    "@book{p, title={Bogs}, publisher=fen}\n"
)


@pytest.fixture
def export(tmp_path):
    (tmp_path / "abbrev.bib").write_text("@string{fen={Fen Press}}\n")
    (tmp_path / "refs.bib").write_text(REFS)
    (tmp_path / "paper.tex").write_text("\\cite{a,b,gone}\\input{part}\n% \\cite{c}\n")
    (tmp_path / "part.tex").write_text("Nothing is cited here.\n")
    return lambda *args: run_bibtui("export", "abbrev.bib", "refs.bib", *args, cwd=tmp_path)


def test_cited_entries_with_what_they_need(export):
    done = export("--to", "bib", "--cited-in", "paper.tex")
    document = parse(done.stdout)
    assert [entry.key for entry in document.entries] == ["a", "b", "p"]
    assert document.resolved(document["a"])["publisher"] == "Fen Press"
    assert (done.returncode, done.err) == (0, "bibtui: cited, but in none of the files: gone\n")


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        (("--query", "silt"), ["c"]),
        (("--query", "peat", "--cited-in", "paper.tex"), ["b"]),
        (("--query", "is:uncited", "--cited-in", "paper.tex"), ["c", "p"]),
        (("--query", "nowhere"), []),
    ],
)
def test_choosing_entries(export, tmp_path, options, keys):
    done = export("--to", "csl-json", "--output", "out.json", *options)
    assert (done.returncode, done.out) == (0, "")
    assert [item["id"] for item in json.loads((tmp_path / "out.json").read_text())] == keys
    assert ("no entries to export" in done.err) == (not keys)


@pytest.mark.parametrize("name", ["./abbrev.bib", "soft.bib", "hard.bib", "paper.tex", "part.tex"])
def test_an_input_is_never_overwritten(export, tmp_path, name):
    (tmp_path / "soft.bib").symlink_to("refs.bib")
    (tmp_path / "hard.bib").hardlink_to(tmp_path / "refs.bib")
    before = (tmp_path / name).read_bytes()
    done = export("--to", "ris", "--cited-in", "paper.tex", "--output", name)
    assert (done.returncode, (tmp_path / name).read_bytes()) == (2, before)
    assert "is one of the input files" in done.err


def test_citation_states_need_a_manuscript(export):
    done = export("--to", "text", "--query", "is:cited")
    assert done.returncode == 2 and "--cited-in" in done.err


def test_standard_input_with_flaws():
    data = "@misc{a, title={Łódź} year=1}\n@misc{A, title={Two}}\n% @misc{old, title={Gone}}\n".encode(
        "cp1250"
    )
    done = run_bibtui(
        "export", "-", "--to", "text", "--encoding", "cp1250", "--dialect", "biblatex", stdin=data
    )
    assert done.out == "Łódź (1).\n\nTwo (n.d.).\n"
    assert "syntax problems in 1 entry (a)" in done.err and "more than once: a" in done.err


LIBRARY = r"""@preamble{"\newcommand{\peat}{Peat}"}
@string{jb={Journal of Bogs}}
@string{long={Very long}}
@xdata{fen, publisher={Fen Press}, location={Oslo}}
@collection{bogs, editor={Oru, Pia}, title={Bogs}, date={2004}, xdata={fen}}
@incollection{moss, author={Zadra, Émile}, title={Moss}, subtitle={On \peat}, crossref={bogs}, abstract=long}
@article{tide, ids={tides}, author={Oru, Pia}, title={Tides}, journaltitle=jb, date={2001}, file={a.pdf}}
@article{silt, author={Oru, Pia}, title={Silt}, journaltitle={Fens}, date={2002}}
@online{web, author={Lind, Ugo}, title={Wet}, url={https://example.org/a_b}, date={2020}}
@book{uncited, author={Lind, Ugo}, title={Dry}, date={1999}}
"""


@pytest.fixture
def submit(tmp_path):
    (tmp_path / "library.bib").write_text(LIBRARY)
    (tmp_path / "list.csv").write_text('"Journal of Bogs","J. Bogs"\n')
    (tmp_path / "draft.tex").write_text(r"\usepackage{biblatex}\cite{moss,tides,silt,web}")
    return lambda *args: run_bibtui("export", "library.bib", "--cited-in", "draft.tex", *args, cwd=tmp_path)


def test_the_paper_builds_from_a_copy_for_submission(submit, tmp_path):
    done = submit("--to", "bib", "--as", "bibtex", "--drop", "Abstract,file,isbn", "--abbreviate", "list.csv")
    bbl = " ".join(typeset(tmp_path, done.stdout, "bibtex", "moss,tides,silt,web").split())
    wanted = (r"{\'E}mile", r"Moss: On \peat", "Fen Press, Oslo, 2004", "J. Bogs", "example.org/a_b")
    assert [each for each in wanted if each not in bbl] == []
    assert [each for each in ("Very long", "a.pdf", "uncited", "xdata") if each in done.out] == []
    said = ("not in the list: Fens", "no entry has it: isbn", "alias that the paper cites: tide as tides")
    assert [each for each in said if each not in done.err] == []
    assert (done.returncode, (tmp_path / "library.bib").read_text()) == (0, LIBRARY)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--to bib --drop journal,url", 0, "without it: journal/journaltitle (in tide, silt)"),
        ("--to bib --drop crossref", 2, "crossref cannot be dropped: moss would lose"),
        ("--to bib --drop a=b", 2, "not a legal field name"),
        ("--to bib --abbreviate gone.csv", 2, "gone.csv"),
        ("--to bib --abbreviate list.csv -o list.csv", 2, "is one of the input files"),
        ("--to ris --as bibtex", 2, "need --to bib"),
    ],
)
def test_what_a_copy_would_lack_is_said_or_refused(submit, options, status, message):
    done = submit(*options.split())
    assert (done.returncode, message in done.err) == (status, True), done.err


@pytest.mark.parametrize(("dialect", "field"), [("biblatex", "journaltitle"), ("bibtex", "journal")])
def test_a_journal_that_is_inherited_from_a_periodical_is_abbreviated(submit, tmp_path, dialect, field):
    (tmp_path / "library.bib").write_text(
        "@article{moss, title={Journal of Bogs}, crossref={bogs}}\n@article{silt, crossref={fens}}\n"
        "@periodical{bogs, title={Journal of Bogs}, date=2001}\n@periodical{fens, title={Fens}, date=2002}\n"
    )
    done = submit("--to", "bib", "--as", dialect, "--abbreviate", "list.csv")
    copy = parse(done.stdout)
    fields = copy.resolved(copy["moss"])
    assert (fields["title"], fields[field]) == ("Journal of Bogs", "J. Bogs")
    assert "not in the list: Fens" in done.err


def test_an_alias_is_served_to_a_paper_that_is_set_for_bibtex_already(submit, tmp_path):
    (tmp_path / "draft.tex").write_text(r"\cite{tides}\bibliographystyle{plain}\bibliography{library}")
    done = submit("--to", "bib", "--as", "bibtex")
    assert ("@article{tides," in done.out, "none of the files" in done.err) == (True, False)


def test_conflict_markers_are_told(submit, tmp_path):
    (tmp_path / "library.bib").write_text("<<<<<<< a\n@misc{moss,}\n=======\n@misc{silt,}\n>>>>>>> b\n")
    assert "library.bib has git's conflict markers" in submit("--to", "bib").err


def test_a_conflict_inside_an_entry_stops_the_copy(submit, tmp_path):
    (tmp_path / "library.bib").write_text("@misc{moss,\n<<<<<<< a\nyear=1,\n=======\nyear=2,\n>>>>>>> b\n}\n")
    done = submit("--to", "bib")
    assert done.returncode == 2
    assert "library.bib:1: resolve the git conflict first" in done.err


def test_the_outputs_suffix_tells_the_format(tmp_path):
    (tmp_path / "refs.bib").write_text("@book{moss, title={Moss}}")
    assert run_bibtui("export", "refs.bib", "-o", "out.RIS", cwd=tmp_path).returncode == 0
    assert (tmp_path / "out.RIS").read_text().startswith("TY  - BOOK")
    unknown = run_bibtui("export", "refs.bib", "-o", "out.doc", cwd=tmp_path)
    assert (unknown.returncode, (tmp_path / "out.doc").exists()) == (2, False)
    assert "give --to with one of bib, " in unknown.err


@pytest.mark.parametrize("words", ["export p.tex --to ris --cited-in p.tex", "cited p.tex --bib p.tex"])
def test_a_paper_is_not_read_as_its_own_bibliography(tmp_path, words):
    (tmp_path / "p.tex").write_text(r"\cite{moss}")
    done = run_bibtui(*words.split(), cwd=tmp_path)
    assert done.returncode == 2
    assert "p.tex is a paper, not a bibliography" in done.err


@pytest.mark.parametrize("date", ["03/2021", "2021/03"])
def test_a_month_beside_a_slash_makes_no_range_of_years(date):
    done = run_bibtui(
        "export", "-", "--to", "bib", "--as", "bibtex", stdin=f"@misc{{a, date={{{date}}}}}".encode()
    )
    assert f"year={{{date}}}" in done.out


def test_a_bib_file_is_no_list_of_journals(tmp_path):
    (path := tmp_path / "a.bib").write_text("@article{a, journal = {Bogs}, year = 2001}\n")
    done = run_bibtui("export", path, "--to", "bib", "--abbreviate", path)
    assert (done.returncode, "no list of journals" in done.err) == (2, True)
