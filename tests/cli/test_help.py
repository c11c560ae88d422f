import pytest
from click.testing import CliRunner

from bibtui.cli import COMMANDS, bibtui
from bibtui.cli import open as open_command


def run(*arguments):
    return CliRunner().invoke(bibtui, arguments, terminal_width=60)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", [(), ("list",), ("open",)])
def test_help_is_the_option(command):
    done = run("help", *command)
    assert (done.exit_code, done.output) == (0, run(*command, "--help").output)
    assert done.output.startswith("Usage:")


def test_help_for_no_command_names_the_nearest():
    done = run("help", "chek")
    assert done.exit_code == 2
    assert "did you mean check?" in done.output


def test_a_file_called_help_is_opened(tmp_path, monkeypatch):
    (tmp_path / "help").write_text("@misc{a}")
    opened = []
    monkeypatch.setattr(open_command.command, "callback", lambda paths, **options: opened.extend(paths))
    run("help")
    assert [path.name for path in opened] == ["help"]


def test_every_summary_is_whole():
    page = " ".join(run("--help").output.split())
    for name in COMMANDS:
        sentence = " ".join(bibtui.get_command(None, name).help.split()).partition(". ")[0]
        assert f"{name} {sentence}".replace("- ", "-") in page.replace("- ", "-")
