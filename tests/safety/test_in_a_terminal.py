"""The real app in a real terminal: killed, cut off, and run twice."""

import os
import re
import signal
import stat
import time

import pytest

from bibtui.core import load
from bibtui.library.journal import abandoned_journals
from tests.terminal import Terminal
from tests.ui.driver import SAMPLE


@pytest.fixture
def bib(tmp_path):
    (tmp_path / "refs.bib").write_text(SAMPLE)
    return tmp_path / "refs.bib"


def append_to_title(terminal, query, text):
    terminal.see("no problems")
    terminal.press(f"/{query}", "Enter", "Enter", "j", "Enter", text, "Enter")
    terminal.see("● unsaved")


@pytest.mark.parametrize("how", ["kill -9", "dropped connection"])
def test_edits_outlive_the_process(bib, how):
    with Terminal(bib) as terminal:
        append_to_title(terminal, "peat", " and quick undue fixes")
        if how == "kill -9":
            os.kill(terminal.pid, signal.SIGKILL)
    deadline = time.monotonic() + 30
    while not (journals := abandoned_journals(bib)):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert bib.read_text() == SAMPLE
    assert [stat.S_IMODE(each.stat().st_mode) for each in (journals[0], journals[0].parent)] == [0o600, 0o700]
    with Terminal(bib) as terminal:
        terminal.see("Restore unsaved edits?")
        terminal.press("Enter", "C-s", "q")
        terminal.see("exit status 0")
    assert bib.read_text() == SAMPLE.replace("{Peat}", "{Peat and quick undue fixes}")
    assert abandoned_journals(bib) == []


def test_two_instances_keep_each_others_edits(bib):
    with Terminal(bib) as one:
        append_to_title(one, "peat", "!")
        with Terminal(bib) as other:
            append_to_title(other, "moss", "?")  # the first one's journal is in use, and not offered
            one.press("C-s", "q")
            other.press("C-s", "q")
            one.see("exit status 0")
            other.see("exit status 0")
    assert bib.read_text() == SAMPLE.replace("{Peat}", "{Peat!}").replace("{North}}", "{North}?}")


ASKING_EDITOR = """VISUAL=sh -c 'ulimit -c 0; echo year?; read y; sed -i.old "s/{2019}/{$y}/" "$0"'"""


def finish_editor_and_save(terminal):
    terminal.press("2024", "Enter")
    terminal.see("● unsaved")
    terminal.press("C-s")
    terminal.see("Saved")


def test_the_users_editor_gets_the_terminal_and_its_signals(bib):
    with Terminal(bib, env=[ASKING_EDITOR]) as terminal:
        terminal.see("no problems")
        for key, name in (("C-c", "SIGINT"), ("C-\\", "SIGQUIT")):
            terminal.press("E")
            terminal.see("year?\n\n")
            terminal.press(key)
            terminal.see(name)
        terminal.press("E")
        terminal.see("year?\n\n")
        terminal.press("C-z")  # with no shell to return to, this must not leave the app stopped
        finish_editor_and_save(terminal)
    assert load(bib)["oru2019"].fields["year"] == "2024"


def test_the_editor_and_the_app_are_suspended_together(bib):
    with Terminal(bib, env=[ASKING_EDITOR], job_control=True) as terminal:
        terminal.see("no problems")
        terminal.press("E")
        terminal.see("year?\n\n")
        terminal.press("C-z")
        terminal.see("Stopped")
        terminal.press("fg", "Enter")
        finish_editor_and_save(terminal)
    assert load(bib)["oru2019"].fields["year"] == "2024"


def test_no_colour(bib):
    with Terminal(bib, env=["NO_COLOR=1"]) as terminal:
        terminal.see("no problems")
        terminal.press("/moss", "Enter", "C-p")
        terminal.see("Commands")
        codes = ";".join(re.findall(r"\x1b\[([\d;]*)m", terminal.tmux("capture-pane", "-p", "-e"))).split(";")
    assert set(codes) <= {"", "0", "1", "2", "3", "4", "7", "39", "49"}
    assert "7" in codes


def test_without_a_file(bib):
    with Terminal(cwd=bib.parent) as terminal:
        terminal.see("refs.bib · 3 entries")
    bib.with_name("other.bib").write_text("@misc{a}\n")
    with Terminal(cwd=bib.parent) as terminal:
        terminal.see("Open a bibliography")
        terminal.press("oth", "Enter")
        terminal.see("other.bib · 1 entry")


def test_the_example(tmp_path):
    with Terminal("--example", cwd=tmp_path, env=[f"TMPDIR={tmp_path}"]) as terminal:
        terminal.see("classics.bib · 40 entries")
        terminal.press("d", "C-s", "q")
        terminal.see("exit status 0")
    assert [len(load(path).entries) for path in tmp_path.rglob("*.bib")] == [39]
