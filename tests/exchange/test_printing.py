import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest

from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.core.model.toolchain import Toolchain
from bibtui.exchange.printing import bibtex
from bibtui.exchange.printing.bbl import read_bbl
from bibtui.exchange.printing.excerpt import ExcerptPrinter, excerpt_after, excerpt_of
from bibtui.exchange.printing.running import PrintError
from bibtui.exchange.printing.styles import Style, StyleChoice
from tests.support import ROOT, require, run_bibtui

BIB = r"""
@preamble{"\newcommand{\bog}[1]{bog #1}"}
@string{jm = {J. Moss}}
@article{oru, author = {Oru, Pia and K{\"u}hnel, Ugo}, title = {Moss of the North}, journal = jm,
  year = 2019, month = jan, volume = 3, number = 2, pages = {1--10}, doi = {10.1000/a_b}}
@inproceedings{lind, author = {Lind, {\AA}sa}, title = {Peat \bog{one}}, crossref = {bogs},
  note = {See \cite{oru}}}
@proceedings{bogs, title = {Bogs}, booktitle = {Bogs}, year = 2001}
"""
BST = "ENTRY {title} {} {} FUNCTION {article} { %s } READ ITERATE {article}"
TITLES = BST % r'"\bibitem{" cite$ * "} Only " * title * write$ newline$'
LOOPS = BST % "{ #1 } { skip$ } while$"
FLOODS = BST % '{ #1 } { "and so on and so on" write$ newline$ } while$'
CHATTERS = BST % '{ #1 } { "and so on and so on" warning$ } while$'
CSL = """<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" class="in-text">
<info><title>T</title><id>t</id>%s</info><citation><layout><text variable="title"/></layout></citation>
<bibliography><layout><text variable="title" prefix="Only "/></layout></bibliography></style>"""


def item(tex, header="", source=""):
    (reference,) = finish(read_bbl(f"{header}\n\\bibitem{{k}}\n{tex}\n\\end{{thebibliography}}", source))
    return reference


def printed(excerpt, folder=Path(), **toolchain):
    return finish(ExcerptPrinter().printing(excerpt, StyleChoice(Toolchain(**toolchain), [folder])))


def exported(folder, style, *more, source=BIB, **options):
    (folder / "refs.bib").write_text(source)
    return run_bibtui("export", folder / "refs.bib", "--to", "text", "--style", style, *more, **options)


@pytest.mark.parametrize(
    ("header", "tex", "text"),
    [
        ("", "A% comment\n  B \\% C", "AB % C"),
        ("", r"\url{http://x.org/~a%20b\_c--d}.", "http://x.org/~a%20b_c--d."),
        ("", r"\href {http://x.org/%20} {\path{doi:1}}, \path|a%b|", "doi:1, a%b"),
        (r"\ifx\m\undefined\def\m#1{(#1)}\fi \ifx\m\undefined\def\m#1{}\fi", r"\m{x}", "(x)"),
        (r"\expandafter\ifx\csname m\endcsname\relax\def\m{1}\else\def\m{2}\fi", r"\m", "1"),
        (r"\providecommand\m[2][o]{#1:#2}\providecommand\m{}", r"\m{x} \m[p]{y}", "o:x p:y"),
        (r"\def\m[#1]#2;{#2#1}", r"\m[x]y z;", "y zx"),
        (r"\def\m#1{\def\b##1{#1##1}}", r"\m{x}\b{y}", "xy"),
        (r"\def\m{x}\let\b\m\def\m{y}", r"\m\b", "yx"),
        (r"\def\m#1{#1 and #1s}", r"\m{\TeX}", "TeX and TeXs"),
        (r"\def\m{\@ifnextchar[{\b}{\b[]}}\def\b[#1]#2{#1/#2}", r"\m{x} \m [p]{y}", "/x p/y"),
        (r"\def\m#1{\setbox0=\hbox{#1}\dimen0=\wd0}", r"\m{kept}", "kept"),
        (r"\def\m{\m\m}", r"words \m stay", "words stay"),
        ("", "\\urldef\\u%\n\\url{a~b}\nat \\u", "at a~b"),
        (r"\def\m{doi: \begingroup\urlstyle{rm}\Url}", r"\m{1/a\_b}.", r"doi: 1/a\_b."),
        (r"\urldef\m", r"A\m", "A"),
        (r"\def", r"A\expandafter", "A"),
        ("", r"A \unskip, \leftskip=0pt B", "A, B"),
        ("", r"\leavevmode\vrule height 2pt depth -1.6pt width 23pt, B", "———, B"),
        ("", r"\unheardof{A}{B} \layout C", "A B C"),
        ("", r"{\em unclosed \ifx", "unclosed"),
    ],
)
def test_the_tex_of_styles(header, tex, text):
    assert item(tex, header).text == f"[1] {text}"


def test_an_entrys_unknown_command_stands_for_a_word_and_a_styles_is_reported():
    reference = item(r"\bblin \wrap{\system} rocks", source=r"title = {\System{} rocks}")
    assert (reference.text, reference.guessed) == ("[1] system rocks", {r"\bblin"})


def test_italics_and_bold():
    assert item(r"A {\em B} \textbf{3}").spans[1::2] == [("B", True, False), ("3", False, True)]


# As pdfLaTeX prints them; `python -m benchmarks.printing` compares many more.
@pytest.mark.parametrize(
    ("style", "text"),
    [
        (None, "Pia Oru and Ugo Kühnel. Moss of the north. J. Moss, 3(2):1–10, January 2019."),
        ("alpha", "[OK19] Pia Oru and Ugo Kühnel. Moss of the north. J. Moss, 3(2):1–10, January 2019."),
        (
            "IEEEtran",
            "P. Oru and U. Kühnel, “Moss of the north,” J. Moss, vol. 3, no. 2, pp. 1–10, Jan. 2019.",
        ),
        ("apsrev4-2", "P. Oru and U. Kühnel, J. Moss 3, 1 (2019)."),
        ("aasjournal", "Oru, P., & Kühnel, U. 2019, J. Moss, 3, 1, doi: 10.1000/a_b"),
        (
            "apacite",
            "Oru, P., & Kühnel, U. (2019, January). Moss of the north. J. Moss, 3(2), 1–10. doi: 10.1000/a_b",
        ),
    ],
)
def test_real_styles(style, text):
    require("bibtex")
    result = printed(excerpt_of(Document(BIB)["oru"]), style=style)
    assert (result.text, result.style, result.rough) == (text, style or "plain", False)


def test_revtex_asks_for_titles_when_it_chooses_the_style():
    require("bibtex")
    choice = StyleChoice(Toolchain(style="apsrev4-2"), [Path()], set_by_class=True)
    result = finish(ExcerptPrinter().printing(excerpt_of(Document(BIB)["oru"]), choice))
    assert result.text == "P. Oru and U. Kühnel, Moss of the north, J. Moss 3, 1 (2019)."


def test_an_entry_brings_its_parent_and_preamble_and_a_change_what_it_needs():
    require("bibtex")
    entry = Document(BIB)["lind"]
    assert printed(excerpt_of(entry)).text == "Åsa Lind. Peat bog one. In Bogs, 2001. See [oru]."
    at = entry.text.index("note")
    change = Change("", [Edit(entry, at, len(entry.text), "publisher = jm}")])
    assert printed(excerpt_after(entry, change)).text == "Åsa Lind. Peat bog one. In Bogs. J. Moss, 2001."
    assert excerpt_after(entry, Change("", [Edit(entry, 0, len(entry.text), "")])) is None


def test_a_syntax_error_shows_as_in_the_paper():
    require("bibtex")
    entry = Document("@misc{a, title = {Peat} year = 2001}")["a"]
    assert printed(excerpt_of(entry)).text == "Peat."


@pytest.mark.parametrize(
    ("toolchain", "reason"),
    [
        ({"backend": "biber"}, "not biblatex's"),
        ({"backend": "typst"}, "not Typst's"),
        ({"style": "nowhere"}, "nowhere.bst is not found"),
        ({"style": "broken"}, "broken fails"),
        ({"style": "floods"}, "floods writes too much"),
        ({"style": "chatters"}, "chatters writes too much"),
        ({"style": "jurabib"}, "jurabib needs LaTeX"),
    ],
)
def test_the_built_in_reference_stands_in(tmp_path, toolchain, reason):
    require("bibtex")
    for name, text in {"broken": BST % "nonsense", "floods": FLOODS, "chatters": CHATTERS}.items():
        (tmp_path / f"{name}.bst").write_text(text)
    result = printed(excerpt_of(Document(BIB)["oru"]), tmp_path, **toolchain)
    assert (result.style, result.reason) == (None, reason)
    assert result.text.startswith("Oru, P., & Kühnel, U. (2019). Moss of the North. J. Moss")


def test_a_style_that_loops_is_stopped(monkeypatch):
    require("bibtex")
    monkeypatch.setattr(bibtex, "SECONDS", 0.2)
    with pytest.raises(PrintError, match="loops takes too long"):
        finish(bibtex.print_with_bibtex(Style("loops", False, LOOPS.encode()), BIB, ["oru"]))


def test_macros_that_loop_in_item_after_item_are_stopped(monkeypatch):
    require("bibtex")
    monkeypatch.setattr(bibtex, "SECONDS", 0.5)
    monkeypatch.setattr("time.process_time", count(step=0.1).__next__)
    style = BST % r'#99 { duplicate$ } { "\bibitem{oru}\def\m{\m}\m" write$ newline$ #1 - } while$ pop$'
    with pytest.raises(PrintError, match="spins takes too long"):
        finish(bibtex.print_with_bibtex(Style("spins", False, style.encode()), BIB, ["oru"]))


def bibtex_runs(parent):
    listed = subprocess.run(["pgrep", "-P", str(parent), "bibtex"], capture_output=True, text=True)
    return list(map(int, listed.stdout.split()))


def test_closing_the_job_ends_the_program_and_removes_its_folder(tmp_path, monkeypatch):
    require("bibtex")
    require("pgrep")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with closing(bibtex.print_with_bibtex(Style("loops", False, LOOPS.encode()), BIB, ["oru"])) as job:
        while not bibtex_runs(os.getpid()):
            next(job)
        assert list(tmp_path.iterdir())
    assert not bibtex_runs(os.getpid())
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the limit on time ends it")
def test_the_program_dies_with_bibtui(tmp_path):
    require("bibtex")
    require("pgrep")
    (tmp_path / "refs.bib").write_text(BIB)
    (tmp_path / "loops.bst").write_text(LOOPS)
    # With a limit that the test would never live to see.
    script = "import bibtui.cli, bibtui.exchange.printing.bibtex as b; b.SECONDS = 120; bibtui.cli.main()"
    command = [sys.executable, "-c", script, "export", "refs.bib", "--to", "text", "--style", "loops"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as app:
        while not (children := bibtex_runs(app.pid)):
            assert app.poll() is None
        app.kill()
    for _ in range(2000):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(children[0])], capture_output=True).stdout
        if state.strip()[:1] in (b"", b"Z"):
            return
        time.sleep(0.01)
    os.kill(children[0], signal.SIGKILL)
    pytest.fail("BibTeX lives on")


def test_export_lists_with_labels_and_follows_citations(tmp_path):
    require("bibtex")
    done = exported(tmp_path, "abbrv", "--query", "-key:bogs")
    assert (done.returncode, done.err) == (0, "")
    assert done.out == (
        "[1] Å. Lind. Peat bog one. In Bogs, 2001. See [2].\n\n"
        "[2] P. Oru and U. Kühnel. Moss of the north. J. Moss, 3(2):1–10, Jan. 2019.\n"
    )


def test_names_and_keys_stay_text(tmp_path):
    require("bibtex")
    name = "-a b}\n\\@input{x};$(touch ran)"
    (tmp_path / "styles").mkdir()
    (tmp_path / "styles" / f"{name}.bst").write_text(TITLES)
    source = "@article(a}\\bibdata{x}, title={A}) @article{*, title={B}} @article{$(c);, title={C\x1b[2J}}"
    done = exported(tmp_path, name, source=source, cwd=tmp_path, env={"BSTINPUTS": "styles"})
    assert done.out.startswith("[1] Only C")
    assert done.out.count("Only") == 1
    assert "\x1b" not in done.out
    assert "BibTeX prints nothing for a}\\bibdata{x}" in done.err
    assert not (tmp_path / "ran").exists()


def test_export_through_pandoc(tmp_path):
    require("pandoc")
    (tmp_path / "titles.csl").write_text(CSL % "")
    done = exported(tmp_path, "titles")
    assert done.out == "Only Moss of the north\n\nOnly Peat bog one\n\nOnly Bogs\n"


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ("http://127.0.0.1:9/apa.csl", "a style cannot be a URL"),
        ("child.csl", "child only points to another style: download http://127.0.0.1:9/apa"),
        ("entities.csl", "entities is not a CSL style"),
        ("nowhere", "nowhere.bst or .csl is not found"),
        ("titles.bst", "BibTeX is not installed"),
        ("titles.csl", "Pandoc is not installed"),
    ],
)
def test_export_says_what_is_wrong(tmp_path, style, message):
    (tmp_path / "child.csl").write_text(
        CSL % '<link rel="independent&#45;parent" href="http://127.0.0.1:9/apa"/>'
    )
    (tmp_path / "entities.csl").write_text("<!DOCTYPE style []>" + CSL % "")
    (tmp_path / "titles.csl").write_text(CSL % "")
    (tmp_path / "titles.bst").write_text(TITLES)
    done = exported(tmp_path, style, env={"PATH": str(tmp_path)})
    assert (done.returncode, done.out) == (2, "")
    assert message in done.err
