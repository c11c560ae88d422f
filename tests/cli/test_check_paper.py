"""`bibtui check PAPER`."""

import json
import re

import pytest

from tests.support import run_bibtui

BIB = """\
@string{used = {Bogs & Fens}}
@string{spare = {Moors & Heaths}}

@article{oru19, author = {Oru, Pia}, title = {Peat}, journal = used, year = 2019}

@incollection{lind, author = {Lind, Ugo}, title = {Silt}, crossref = {book}}

@misc{uncited, title = {Moss & peat}}

@book{book, editor = {Oru, Pia}, title = {Mud}, booktitle = {Mud & clay}, publisher = {Fen}, year = 2001}
"""
PAPER = r"""\documentclass{article}
\begin{document}
%s
\bibliographystyle{plain}
\bibliography{refs}
\end{document}
"""


@pytest.fixture
def check(tmp_path):
    def run(body, *options, bib=BIB):
        (tmp_path / "refs.bib").write_text(bib)
        (tmp_path / "paper.tex").write_text(PAPER % body)
        return run_bibtui("check", "paper.tex", *options, cwd=tmp_path)

    return run


def places(done, rule):
    return re.findall(rf"^(\S+:\d+):\d+: .*\[{rule}\]$", done.out, re.MULTILINE)


@pytest.mark.parametrize(
    ("body", "options", "lines"),
    [
        (r"\cite{oru19}", [], [1]),
        (r"\cite{lind}", [], [10]),
        (r"\nocite{*}", [], [1, 8, 10]),
        (r"\cite{oru19}", ["--all"], [1, 8, 10]),
    ],
)
def test_it_reports_on_the_cited_entries_with_their_macros_and_parents(check, body, options, lines):
    done = check(body, *options)
    assert places(done, "unescaped-special") == [f"refs.bib:{line}" for line in lines]
    assert done.returncode == 1


def test_a_sound_paper_passes_and_the_summary_says_what_was_checked(check):
    done = check(r"\cite{oru19}", bib=BIB.replace("Bogs &", "Bogs and"))
    assert (done.returncode, done.out) == (0, "")
    assert done.err.startswith("no problems in paper.tex and the 1 entry that it needs (")
    assert all(word in done.err for word in ("BibTeX", "plain"))


def test_a_missing_citation_is_an_error_at_each_place(check):
    done = check("\\cite{oru91}\n\\cite{oru91,none}", "--format", "json")
    found = [
        (each["file"], each["line"], each["key"], each["rule"], each["severity"], each["fix"])
        for each in json.loads(done.out)
    ]
    assert found == [
        ("paper.tex", line, key, "missing-citation", "error", None)
        for line, key in [(3, "oru91"), (4, "oru91"), (4, "none")]
    ]
    assert "did you mean oru19?" in done.out
    assert done.returncode == 1


def test_the_json_has_the_same_keys_for_a_citation_and_an_entry(check):
    citation, entry = json.loads(check(r"\cite{none,oru19}", "--format", "json").out)
    assert (citation["file"], entry["file"]) == ("paper.tex", "refs.bib")
    assert list(citation) == list(entry)


def test_fix_corrects_the_paper_and_only_the_entries_that_it_needs(check, tmp_path):
    done = check(r"\cite{Oru19} \cite{oru19}", "--fix")
    assert (done.returncode, done.out) == (0, "")
    assert done.err.startswith("fixed 2 problems; no problems left")
    assert (tmp_path / "paper.tex").read_text() == PAPER % r"\cite{oru19} \cite{oru19}"
    assert (tmp_path / "refs.bib").read_text() == BIB.replace("Bogs &", "Bogs \\&")


def test_diff_shows_both_and_writes_neither(check, tmp_path):
    done = check(r"\cite{Oru19} \cite{oru19}", "--diff")
    assert "+\\cite{oru19} \\cite{oru19}" in done.out
    assert "+@string{used = {Bogs \\& Fens}}" in done.out
    assert (tmp_path / "refs.bib").read_text() == BIB
    assert "Oru19" in (tmp_path / "paper.tex").read_text()
    assert done.returncode == 1


def test_broken_syntax_counts_in_an_uncited_entry_as_it_stops_bibtex(check):
    done = check(r"\cite{book}", bib="@misc{uncited title = {Moss}}\n" + BIB)
    assert [line for line in done.out.splitlines() if line.startswith("refs.bib:1:")]


def test_a_file_that_is_not_found_is_reported(check):
    done = check(r"\input{chpater}")
    assert places(done, "unread-file") == ["paper.tex:1"]
    assert "chpater" in done.out
    assert done.returncode == 1


def test_its_rules_can_be_left_out(check):
    assert check(r"\cite{none}", "--ignore", "missing-citation").returncode == 0
    assert check(r"\cite{none}", "--select", "page-dash").returncode == 0


def test_flags_override_what_the_paper_says(check):
    assert "Biber" in check(r"\cite{oru19}", "--backend", "biber").err


def test_a_paper_without_a_bibliography_is_not_called_sound(tmp_path):
    (tmp_path / "paper.tex").write_text(r"\cite{oru19}")
    done = run_bibtui("check", "paper.tex", cwd=tmp_path)
    assert done.returncode == 2
    assert "names no bibliography" in done.err


@pytest.mark.parametrize(
    ("text", "status"), [("misc{a, title = {Tides}}\n", 1), ("% Nothing yet.\n", 0), ("", 0)]
)
def test_a_file_without_entries_never_has_no_problems(tmp_path, text, status):
    (tmp_path / "refs.bib").write_text(text)
    done = run_bibtui("check", "refs.bib", cwd=tmp_path)
    assert (done.returncode, "[no-entries]" in done.out) == (status, bool(status))
    assert "no problems" not in done.err


def fixed(tmp_path, fields, preamble, *options):
    """What is left to report, and the entry, once the fixes are made for a paper with this preamble."""
    (bib := tmp_path / "refs.bib").write_text(f"@misc{{k, {fields}}}\n")
    (tmp_path / "p.tex").write_text(rf"\documentclass{{article}}{preamble}\cite{{k}}\bibliography{{refs}}")
    return run_bibtui("check", "p.tex", "--fix", *options, cwd=tmp_path).out, bib.read_text()


PLAIN = r"\bibliographystyle{plain}"


@pytest.mark.parametrize(
    ("fields", "preamble", "rule"),
    [
        ("author = {Nguyễn, Van}", PLAIN, "unsupported-character"),
        ("author = {Smith, John, Jr., PhD}", PLAIN, "name-separator"),
        (
            "title = {T}, url = {https://x.example/a%20b}",
            r"\bibliographystyle{IEEEtran}",
            "undefined-command",
        ),
    ],
)
def test_an_error_that_no_fix_can_mend_stays(tmp_path, fields, preamble, rule):
    out, text = fixed(tmp_path, fields, preamble, "--unsafe-fixes")
    assert re.search(rf"error: .*\[{rule}\]", out)
    assert fields in text


def test_the_capitals_of_a_title_in_sentence_case_outlast_its_outer_braces(tmp_path):
    _, text = fixed(tmp_path, "title = {{Malaria in Kisumu and the Luo people}}", PLAIN, "--unsafe-fixes")
    assert "{Malaria in {Kisumu} and the {Luo} people}" in text


@pytest.mark.parametrize(("package", "doi"), [("hyperref", "10.1000/a_1"), ("natbib", r"10.1000/a\_1")])
def test_a_doi_loses_its_backslash_only_where_it_is_taken_verbatim(tmp_path, package, doi):
    preamble = rf"\usepackage{{{package}}}\bibliographystyle{{plainnat}}"
    assert doi in fixed(tmp_path, r"title = {T}, doi = {10.1000/a\_1}", preamble)[1]


def test_fixing_keeps_the_commented_entries_that_the_paper_needs(check, tmp_path):
    entries = ("cited, crossref = {parent}", "parent, year = 2001", "spare, year = 2002")
    bib = "@misc{a, crossref = {parent}}\n" + "".join(f"% @misc{{{each}}}\n" for each in entries)
    check(r"\cite{a,cited}", "--all", "--fix", "--unsafe-fixes", "--select", "commented-entry", bib=bib)
    assert re.findall(r"@misc\{(\w+)", (tmp_path / "refs.bib").read_text()) == ["a", "cited", "parent"]
