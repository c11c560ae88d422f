import json
import subprocess
import sys

import pytest

from tests.support import EXAMPLE, ROOT, run_bibtui

TEXT = r"""% top
@Book{g, title = {G{\"o}del--Escher}, url = {a~b--c}, month = jan}
@misc{b, note = {x} year = 1}
"""


def test_json():
    done = run_bibtui("list", "-", "--format", "json", stdin=TEXT.encode())
    assert json.loads(done.out)[0] == {
        "file": "<stdin>",
        "line": 2,
        "key": "g",
        "type": "book",
        "fields": {"title": 'G{\\"o}del--Escher', "url": "a~b--c", "month": "January"},
        "text": {"title": "Gödel–Escher", "url": "a~b--c", "month": "January"},
    }
    assert (done.returncode, done.err) == (0, "bibtui: <stdin>:3:19: a comma is missing after note\n")


def test_table_keys_and_no_match():
    assert run_bibtui("list", EXAMPLE, "--query", "erdos").out.splitlines() == [
        "Key        Author        Year  Title",
        "erdos1959  Erdős, Rényi  1959  On Random Graphs I",
    ]
    assert (
        run_bibtui("list", EXAMPLE, "-q", "author:lamport", "--format", "keys").out
        == "lamport1994\nlamport1978\n"
    )
    assert run_bibtui("list", EXAMPLE, "-q", "zzz", "--format", "json").out == "[]\n"


@pytest.mark.parametrize("form", ["table", "keys", "json"])
def test_controls_never_reach_the_terminal(tmp_path, form):
    path = tmp_path / "\x1b[31m.bib"
    path.write_text("@misc{a\x1b[2J, title = {\x1b]0;x\x07 \x9b31m [/b]} x=1}\n")
    done = run_bibtui("list", path, "--format", form)
    assert done.out
    assert not set(done.out + done.err) & set("\x1b\x07\x9b")


@pytest.mark.parametrize(
    "environment",
    [{"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}, {"PYTHONIOENCODING": "latin-1"}],
)
def test_any_locale(tmp_path, environment):
    path = tmp_path / "文 献.bib"
    path.write_text("@misc{ł, title = {語}}\n")
    assert run_bibtui("list", path, env=environment).returncode == 0
    listed = json.loads(run_bibtui("list", path, "--format", "json", env=environment).out)
    assert (listed[0]["text"], listed[0]["file"]) == ({"title": "語"}, str(path))


def test_a_guessed_encoding_is_told_and_can_be_overridden():
    data = "@misc{Привет}".encode("koi8-r")
    assert "read as KOI8-R (guessed)" in run_bibtui("list", "-", stdin=data).err
    done = run_bibtui("list", "-", "--encoding", "koi8-r", "--format", "keys", stdin=data)
    assert (done.out, done.err) == ("Привет\n", "")


def test_a_closed_pipe_is_no_error(tmp_path):
    (tmp_path / "big.bib").write_text("".join(f"@misc{{k{n}, title={{{'x' * 80}}}}}\n" for n in range(5000)))
    command = [sys.executable, "-m", "bibtui", "list", tmp_path / "big.bib"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
