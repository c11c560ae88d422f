"""The merge driver: by itself, and as the real git runs it."""

import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

from bibtui.cli import bibtui
from tests.core.merge.branching import bib, entry, hunks, taking, works
from tests.support import ROOT, require, run_bibtui

A, B = entry("a", title="Moss", note="N", year=2019), entry("b", title="Peat", year=2001)
X, Y = entry("x", title="Silt", year=2020), entry("y", title="Clay", year=2021)
BASE = bib(A, B)


class Repository:
    def __init__(self, path):
        self.path, self.file = path, path / "paper" / "refs.bib"
        self.file.parent.mkdir(parents=True)
        self.git("init", "-q", "-b", "main")
        self.commit(BASE)

    def git(self, *arguments, status=0):
        done = subprocess.run(["git", *arguments], cwd=self.path, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def commit(self, text):
        self.file.write_text(text)
        self.git("add", "-A")
        self.git("commit", "-qm", "Edit")

    def diverge(self, ours, theirs):
        assert run_bibtui("merge", "--install", cwd=self.file.parent).returncode == 0
        self.commit(BASE)
        self.git("checkout", "-qb", "other")
        self.commit(theirs)
        self.git("checkout", "-q", "main")
        self.commit(ours)


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """With a config of its own, and a PATH on which there is git but no bibtui."""
    require("git")
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    (tmp_path / "config").write_text("[user]\nname = Test\nemail = test@example.org\n")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "git").symlink_to(shutil.which("git"))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "config"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:/usr/bin:/bin")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return Repository(tmp_path / "our paper")


@pytest.mark.parametrize("command", ["merge", "rebase", "cherry-pick"])
def test_git_joins_appended_entries_and_neighbouring_fields(repository, command):
    # A module of the repository's own is never run in place of one that bibtui imports.
    (repository.path / "click.py").write_text("raise SystemExit(3)\n")
    repository.diverge(bib(A.replace("{N}", "{M}"), B, X), bib(A.replace("2019", "2018"), B, Y))
    repository.git(command, "other")
    new = (Y, X) if command == "rebase" else (X, Y)
    assert repository.file.read_text() == bib(A.replace("{N}", "{M}").replace("2019", "2018"), B, *new)
    assert repository.git("status", "--porcelain") == ""


def test_git_stops_at_a_conflict_and_either_side_is_a_valid_file(repository):
    repository.diverge(bib(A.replace("2019", "1"), B, X), bib(A.replace("2019", "2"), B, Y))
    assert "conflict in a: the sides differ in year" in repository.git("merge", "other", status=1)
    assert repository.git("status", "--porcelain") == "UU paper/refs.bib\n"
    for side, year in enumerate("12"):
        assert taking(side, repository.file.read_text()) == bib(A.replace("2019", year), B, X, Y)


def test_a_side_that_is_no_bib_file_leaves_ours_whole_and_unmerged(repository):
    repository.diverge(bib(BASE, X), "TY  - JOUR\nER  - \n")
    assert "is a RIS file" in repository.git("merge", "other", status=1)
    assert repository.git("status", "--porcelain") == "UU paper/refs.bib\n"
    assert repository.file.read_text() == bib(BASE, X)


def test_install_keeps_the_attributes_and_can_be_repeated_in_a_linked_worktree(repository, tmp_path):
    repository.git("worktree", "add", "-q", str(tmp_path / "linked"))
    attributes = tmp_path / "linked" / ".gitattributes"
    attributes.write_bytes(b"# caf\xe9\r\n*.bib merge=union text")
    for is_first in (True, False):
        done = run_bibtui("merge", "--install", cwd=tmp_path / "linked" / "paper")
        assert (done.returncode, "each clone must run" in done.err, "overrides" in done.err) == (
            0,
            True,
            False,
        )
        assert ("paper/refs.bib had another merge attribute" in done.err) == is_first
        assert attributes.read_bytes() == b"# caf\xe9\r\n*.bib merge=union text\r\n*.bib merge=bibtui\r\n"
    [driver] = repository.git("config", "--get-all", "merge.bibtui.driver").splitlines()
    assert driver.endswith("bibtui merge %O %A %B")
    (attributes.parent / "paper" / ".gitattributes").write_text("refs.bib -merge\n")
    assert "overrides this for paper/refs.bib" in run_bibtui("merge", "--install", cwd=attributes.parent).err


def test_install_names_the_script_that_was_run_wherever_it_is(repository, tmp_path):
    script = tmp_path / "it's 100%A" / "bibtui"
    script.parent.mkdir()
    script.write_text(f"#!{sys.executable}\nfrom bibtui.cli import main\nmain()\n")
    script.chmod(0o755)
    repository.diverge(bib(BASE, X), bib(BASE, Y))
    subprocess.run([script, "merge", "--install"], cwd=repository.path, check=True, capture_output=True)
    assert "100%%A" in repository.git("config", "merge.bibtui.driver")
    repository.git("merge", "other")
    assert repository.file.read_text() == bib(BASE, X, Y)


def test_install_outside_a_repository_writes_nothing(repository, tmp_path):
    done = run_bibtui("merge", "--install", cwd=tmp_path / "bin")
    assert (done.returncode, "not a git repository" in done.err) == (2, True)
    assert not (tmp_path / "bin" / ".gitattributes").exists()


def test_difftool_shows_a_change_by_field(repository):
    repository.file.write_text(bib(B, A.replace("2019", "1")))
    shown = repository.git("difftool", "-y", "-x", f"{sys.executable} -m bibtui diff", "--", "*.bib")
    assert shown.startswith("changed a (line 6)\n  - year: 2019\n  + year: 1\n")


def merge(tmp_path, *contents):
    paths = [tmp_path / name for name in ("base", "ours", "theirs")]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    done = CliRunner().invoke(bibtui, ["merge", *map(str, paths)], catch_exceptions=False)
    assert [paths[0].read_bytes(), paths[2].read_bytes()] == [contents[0], contents[2]]
    return done, paths[1].read_bytes()


CAFE = BASE.replace("Moss", "Café")
RUSSIAN = entry("r", title="Мох и торф северных болот", author="Иванов, Пётр")


@pytest.mark.parametrize(
    ("base", "new", "codecs", "codec"),
    [
        (CAFE, Y, ["utf-8-sig"] * 3, "utf-8-sig"),
        (CAFE, Y, ["utf-8", "utf-8", "utf-8-sig"], "utf-8-sig"),
        (CAFE, Y, ["utf-8-sig", "utf-8-sig", "utf-8"], "utf-8"),
        (CAFE, Y, ["utf-16"] * 3, "utf-16"),
        (CAFE, Y, ["latin-1", "latin-1", "utf-8"], "utf-8"),
        (CAFE, Y, ["latin-1", "utf-8", "latin-1"], "utf-8"),
        (CAFE, Y.replace("Clay", "“Clay”"), ["cp1252"] * 3, "cp1252"),
        (BASE, Y.replace("Clay", "Café"), ["latin-1"] * 3, "latin-1"),
        (BASE.replace("Moss", "я"), RUSSIAN, ["cp1251"] * 3, "cp1251"),
        (BASE, RUSSIAN, ["ascii", "ascii", "utf-8"], "utf-8"),
    ],
)
def test_encodings_merge_too(tmp_path, base, new, codecs, codec):
    texts = (base, bib(base.replace("2019", "1"), X), bib(base, new))
    done, merged = merge(tmp_path, *map(str.encode, texts, codecs))
    assert (done.exit_code, merged) == (0, bib(base.replace("2019", "1"), X, new).encode(codec))


def test_an_encoding_that_cannot_hold_both_sides_becomes_utf8(tmp_path):
    done, merged = merge(tmp_path, BASE.encode(), CAFE.encode("latin-1"), bib(BASE, RUSSIAN).encode())
    assert (done.exit_code, merged, "UTF-8 now" in done.output) == (0, bib(CAFE, RUSSIAN).encode(), True)


def test_markers_come_after_the_byte_order_mark(tmp_path):
    done, merged = merge(tmp_path, b"", X.encode("utf-8-sig"), Y.replace("{y,", "{x,").encode("utf-8-sig"))
    assert (done.exit_code, merged[:10], len(hunks(merged[3:].decode()))) == (1, b"\xef\xbb\xbf<<<<<<<", 1)


def test_a_conflict_is_no_success_if_nobody_reads_the_messages(tmp_path):
    for name in "123":
        (tmp_path / name).write_text(BASE.replace("2019", name))
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "bibtui", "merge", *"123"]
    done = subprocess.run(command, cwd=tmp_path, stderr=writing, env=os.environ | {"PYTHONPATH": str(ROOT)})
    os.close(writing)
    assert (done.returncode != 0, len(hunks((tmp_path / "2").read_text()))) == (True, 1)


def test_markers_that_a_side_committed_do_not_pass_as_merged(tmp_path):
    theirs = f"{BASE}<<<<<<< HEAD\n{Y}=======\n>>>>>>> old\n"
    done, merged = merge(tmp_path, BASE.encode(), bib(X, BASE).encode(), theirs.encode())
    assert (done.exit_code, [*works(taking(0, merged.decode()))]) == (1, ["x", "a", "b", "y"])


@pytest.mark.parametrize("arguments", [[], ["a", "b"], ["--install", "a", "b", "c"]])
def test_wrong_arguments(arguments):
    assert CliRunner().invoke(bibtui, ["merge", *arguments]).exit_code == 2
