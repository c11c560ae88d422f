import pytest

from bibtui.ui import clipboard
from bibtui.ui.clipboard import copy_locally

TEXT = "Gödel $(touch x); \\cite{a}\n"


@pytest.mark.parametrize(
    ("program", "variable", "arguments", "encoding"),
    [
        ("pbcopy", "UNUSED", [], "utf-8"),
        ("wl-copy", "WAYLAND_DISPLAY", [], "utf-8"),
        ("xclip", "DISPLAY", ["-selection", "clipboard"], "utf-8"),
        ("xsel", "DISPLAY", ["--clipboard", "--input"], "utf-8"),
        ("clip.exe", "UNUSED", [], "utf-16-le"),
        ("tmux", "TMUX", ["load-buffer", "-w", "-"], "utf-8"),
    ],
)
def test_each_program(fake_programs, monkeypatch, program, variable, arguments, encoding):
    given, fed = fake_programs(program)
    monkeypatch.setenv(variable, "set")
    assert copy_locally(TEXT)
    assert (given.read_text().split(), fed.read_bytes().decode(encoding)) == (arguments, TEXT)


@pytest.mark.parametrize(
    ("text", "program", "encoding"),
    [
        ("oru2019", "clip.exe", "utf-16-le"),
        *((text, "powershell.exe", "utf-8") for text in ("林", "a", TEXT)),
    ],
)
def test_windows_gets_no_byte_order_mark_and_no_hard_guess(fake_programs, text, program, encoding):
    fed = {name: fake_programs(name)[1] for name in ("clip.exe", "powershell.exe")}
    assert copy_locally(text)
    assert {name: path.read_bytes() for name, path in fed.items() if path.exists()} == {
        program: text.encode(encoding)
    }


def test_no_program(fake_programs):
    assert not copy_locally(TEXT)


def test_over_ssh_only_tmux_is_used(fake_programs, monkeypatch):
    (local, _), (tmux, _) = fake_programs("pbcopy"), fake_programs("tmux")
    monkeypatch.setenv("SSH_CONNECTION", "set")
    assert not copy_locally(TEXT)
    monkeypatch.setenv("TMUX", "set")
    assert copy_locally(TEXT)
    assert (local.exists(), tmux.exists()) == (False, True)


@pytest.mark.parametrize("ending", ["exit 1", "exec sleep 600"])
def test_a_program_that_fails_or_hangs_is_passed_over(fake_programs, monkeypatch, ending):
    monkeypatch.setattr(clipboard, "TIMEOUT_SECONDS", 0.2)
    fake_programs("pbcopy", ending)
    assert not copy_locally(TEXT)
