"""The command line as a whole."""

import os
import re
import subprocess
import sys

import pytest

from bibtui import __version__
from bibtui.cli import COMMANDS
from tests.support import EXAMPLE, ROOT, require, run_bibtui

READERS = [[], ["list"], ["check"], ["clean"], ["format"], ["dups"], ["export", "--to", "ris"]]


def test_version_and_help():
    assert run_bibtui("--version").out == f"bibtui {__version__}\n"
    listed = re.findall(r"^  (\w+)", run_bibtui("--help").out.partition("Commands:\n")[2], re.MULTILINE)
    assert listed == [*COMMANDS, "help"]


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize(
    ("name", "cause"), [(".", "is a folder"), ("paper.pdf", "is a PDF"), ("x.ris", "is a RIS file")]
)
def test_what_is_no_bib_file_gets_one_line(tmp_path, command, name, cause):
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.7\n")
    (tmp_path / "x.ris").write_text("TY  - JOUR\nER  - \n")
    done = run_bibtui(*command, name, cwd=tmp_path)
    assert (done.returncode, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert cause in done.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([EXAMPLE], "needs a terminal"),
        (["chekc", "x.bib"], "did you mean 'check'"),
        (["no/where.bib"], "does not exist"),
    ],
)
def test_the_app_says_why_it_cannot_start(arguments, cause):
    done = run_bibtui(*arguments)
    assert done.returncode == 2
    assert cause in done.err


@pytest.mark.parametrize(
    ("text", "cause"), [("\\bibliography{gone}", "gone"), ("Text.", "names no .bib file")]
)
def test_a_manuscript_without_a_bibliography(tmp_path, text, cause):
    (tmp_path / "p.tex").write_text(text)
    done = run_bibtui("p.tex", cwd=tmp_path)
    assert done.returncode == 2
    assert cause in done.err


def test_no_command_imports_textual():
    script = (
        "import sys; from bibtui.cli import COMMANDS, bibtui\n"
        "for name in COMMANDS: bibtui.get_command(None, name)\n"
        "bibtui.main(['check', sys.argv[1]], standalone_mode=False)"
    )
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", script, EXAMPLE], cwd=ROOT, capture_output=True, text=True
    )
    assert "bibtui.lint.engine" in done.stderr
    assert "textual" not in done.stderr


@pytest.mark.parametrize(
    ("shell", "script"),
    [
        (
            "bash",
            'eval "$(bibtui completion bash)"; COMP_WORDS=(bibtui ch); COMP_CWORD=1;'
            "_bibtui_completion bibtui; echo $COMPREPLY",
        ),
        (
            "zsh",
            'compdef() { :; }; _describe() { print ${(P)3} }; eval "$(bibtui completion zsh)";'
            "words=(bibtui ch); CURRENT=2; _bibtui_completion",
        ),
        ("fish", "bibtui completion fish | source; complete -C 'bibtui ch'"),
    ],
)
def test_shell_completion(tmp_path, shell, script):
    require(shell)
    (tmp_path / "bibtui").write_text(f'#!/bin/sh\nPYTHONPATH={ROOT} exec {sys.executable} -m bibtui "$@"\n')
    (tmp_path / "bibtui").chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run([shell, "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout.startswith("check"), done.stderr
