"""`bibtui check`."""

import json
import re
import subprocess
import sys

import pytest

from tests.support import ROOT, require, run_bibtui

SOURCE = "@misc{a,\r\n  title = {Moss & peat},\r\n  jounral = {Bogs},\r\n  pages = {12--9},\r\n}\r\n"
SAFELY_FIXED = SOURCE.replace("&", "\\&").replace("--9", "--19")


@pytest.fixture
def bib(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_bytes(SOURCE.encode())
    return path


def check(bib, *options):
    return run_bibtui("check", bib.name, *options, cwd=bib.parent)


def rules_in(done):
    return re.findall(r"\[([a-z-]+)\]$", done.out, re.MULTILINE)


def test_text_is_for_editors_and_the_summary_goes_to_standard_error(bib):
    done = check(bib)
    assert done.out.splitlines() == [
        'refs.bib:2:17: error: the & in "Moss & peat" stops LaTeX [unescaped-special]',
        "refs.bib:3:3: warning: no style reads jounral; did you mean journal? [misspelt-field]",
        "refs.bib:4:16: hint: 12--9 is short for 12--19 [page-shortened]",
    ]
    assert done.err == (
        "1 error, 1 warning, 1 hint in 1 entry (bibtex); "
        "fixable: 2 with --fix, 1 more with --fix --unsafe-fixes\n"
    )
    assert (done.returncode, bib.read_bytes()) == (1, SOURCE.encode())


def test_json(bib):
    first, second, _ = json.loads(check(bib, "--format", "json").out)
    assert first == {
        "file": "refs.bib",
        "line": 2,
        "column": 17,
        "key": "a",
        "field": "title",
        "rule": "unescaped-special",
        "severity": "error",
        "fix": "safe",
        "message": 'the & in "Moss & peat" stops LaTeX',
    }
    assert second["fix"] == "unsafe"
    assert json.loads(run_bibtui("check", "-", "--format", "json").out) == []


def test_github_annotations_escape_their_data(tmp_path):
    path = tmp_path / "a,b:c%.bib"
    path.write_text("@misc{a, title = {5% up}}\n")
    assert check(path, "--format", "github").out == (
        "::error file=a%2Cb%3Ac%25.bib,line=1,col=20,title=unescaped-special"
        '::the %25 in "5%25 up" makes LaTeX drop the rest of the line\n'
    )


def test_control_characters_never_reach_the_terminal():
    done = run_bibtui("check", "-", stdin=b"@misc{a\x1b[2J, year = {\x1b]0;x\x07}}\n")
    assert "non-integer-year" in done.out
    assert not re.search("[\x1b\x07]", done.out + done.err)


def test_fix_applies_the_safe_fixes_and_reports_the_rest(bib):
    done = check(bib, "--fix")
    assert (done.returncode, rules_in(done), bib.read_bytes()) == (
        1,
        ["misspelt-field"],
        SAFELY_FIXED.encode(),
    )
    assert done.err.startswith("fixed 2 problems; 1 warning left")
    done = check(bib, "--fix", "--unsafe-fixes")
    assert (done.returncode, done.out) == (0, "")
    assert bib.read_bytes() == SAFELY_FIXED.replace("jounral", "journal").encode()
    written = bib.stat().st_mtime_ns
    assert (check(bib, "--fix").returncode, bib.stat().st_mtime_ns) == (0, written)


def test_diff_writes_nothing_and_patch_applies_it(bib):
    done = check(bib, "--diff", "--fix")
    assert (done.returncode, bib.read_bytes()) == (1, SOURCE.encode())
    require("patch")
    subprocess.run(["patch", "--binary", "-s", "-p0"], input=done.stdout, cwd=bib.parent, check=True)
    assert bib.read_bytes() == SAFELY_FIXED.encode()


@pytest.mark.parametrize("form", ["text", "json"])
def test_fixing_standard_input_is_a_filter(form):
    done = run_bibtui("check", "--fix", "--format", form, "-", stdin=SOURCE.encode("utf-16"))
    assert (done.returncode, done.stdout) == (1, SAFELY_FIXED.encode("utf-16"))
    assert "misspelt-field" in done.err


def test_select_and_ignore(bib):
    done = check(bib, "--select", "page-shortened")
    assert (done.returncode, rules_in(done)) == (0, ["page-shortened"])
    assert rules_in(check(bib, "--ignore", "page-shortened,unescaped-special")) == ["misspelt-field"]
    bib.write_text('@misc{a, title = "Moss"}\n')
    assert rules_in(check(bib, "--select", "all")) == ["unsortable", "quotes-to-braces"]
    assert "not run" in check(bib, "--select", "invalid-date").err


def test_project_settings_choose_rules_and_select_overrides_them(bib):
    (bib.parent / ".bibtui.toml").write_text('[rules]\nignore = ["unescaped-special", "misspelt-field"]\n')
    assert rules_in(check(bib)) == ["page-shortened"]
    assert rules_in(check(bib, "--select", "misspelt-field")) == ["misspelt-field"]
    (bib.parent / ".bibtui.toml").write_text('[rules]\nignore = ["page-dsh"]\n')
    done = check(bib)
    assert done.returncode == 2
    assert ".bibtui.toml: rules.ignore: no rule page-dsh; did you mean page-dash?" in done.err


def test_dialect_option(bib):
    bib.write_text("@misc{a, title = {Gödel}}\n", encoding="utf-8")
    assert rules_in(check(bib)) == ["non-ascii"]
    assert check(bib, "--dialect", "biblatex").returncode == 0


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--select", "page-dsh"], "did you mean page-dash?"),
        (["--select", ""], "at least one"),
        (["gone.bib"], "gone.bib"),
    ],
)
def test_could_not_run(bib, options, said):
    done = check(bib, "--fix", *options)
    assert (done.returncode, done.out, bib.read_bytes()) == (2, "", SOURCE.encode())
    assert said in done.err


def test_each_file_is_fixed_where_the_text_is(tmp_path):
    abbrev, refs = tmp_path / "abbrev.bib", tmp_path / "refs.bib"
    abbrev.write_text('@string{j = "Moss & Peat"}\n')
    refs.write_text("@misc{a, journal = j}\n")
    assert run_bibtui("check", "--fix", abbrev, refs).returncode == 0
    assert (abbrev.read_text(), refs.read_text()) == (
        '@string{j = "Moss \\& Peat"}\n',
        "@misc{a, journal = j}\n",
    )


def test_the_pre_commit_hooks_run(bib):
    entries = re.findall(r"entry: bibtui (.*)", (ROOT / ".pre-commit-hooks.yaml").read_text())
    results = [(run_bibtui(*entry.split(), bib).returncode, bib.read_bytes().decode()) for entry in entries]
    assert results == [(1, SOURCE), (1, SAFELY_FIXED)]


def test_imports_nothing_heavy(bib):
    command = [sys.executable, "-X", "importtime", "-m", "bibtui", "check", bib]
    imports = subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stderr
    assert "bibtui.lint.engine" in imports
    assert not re.search(r"\| +(textual|rich|rapidfuzz|httpx)$", imports, re.MULTILINE)


def test_each_file_has_its_own_dialect(tmp_path):
    modern = "@online{b, author = {Gödel, Kurt}, title = {Bogs}, date = 2001, url = {http://x.org}}\n"
    (tmp_path / "modern.bib").write_text(modern)
    (tmp_path / "plain.bib").write_text(
        "".join(
            f"@misc{{a{year}, author = {{Gödel, Kurt}}, title = {{Moss}}, year = {year}}}\n"
            for year in range(1990, 1999)
        )
    )
    done = run_bibtui("check", "--fix", "plain.bib", "modern.bib", cwd=tmp_path)
    assert "(bibtex and biblatex)" in done.err
    assert (tmp_path / "modern.bib").read_text() == modern
    assert "ö" not in (tmp_path / "plain.bib").read_text()


def test_a_file_with_git_conflicts_is_not_fixed(tmp_path):
    source = "<<<<<<< a\n@misc{x,\n  year = 1,\n=======\n@misc{y,\n  year = 2,\n>>>>>>> b\n}\n"
    (tmp_path / "a.bib").write_text(source)
    result = run_bibtui("check", "a.bib", "--fix", "--unsafe-fixes", cwd=tmp_path)
    assert "nothing is fixed until its git conflicts are resolved" in result.err
    assert (tmp_path / "a.bib").read_text() == source
