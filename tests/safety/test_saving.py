"""Faults, with real processes and files. After each, the file is wholly old or wholly new."""

import os
import random
import signal
import stat
import subprocess
import sys
import time

import pytest

from bibtui.core import load
from bibtui.core.storage.files import rescue_path
from tests.support import ROOT, run_bibtui

OLD = "".join(f"@misc{{k{n}, note = {{{'x' * 200}}}, year = 1}}\n" for n in range(3000)).encode()
NEW = OLD.replace(b"year = 1", b"year = 22", 1)

# Saves one edit, and kills itself before the Nth line that the saving code runs.
KILLED_AT_LINE = """
import os, signal, sys
from bibtui.core import load
from bibtui.core.storage import sync
document = load(sys.argv[1])
document.set_field(document["k0"], "year", "22")
left = int(sys.argv[2])
def trace(frame, event, argument):
    global left
    if not frame.f_code.co_filename.endswith(("files.py", "sync.py", "encoding.py")):
        return None
    left -= event == "line"
    if left < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    return trace
sys.settrace(trace)
document.save()
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "refs.bib").write_bytes(OLD)
    return tmp_path / "refs.bib"


def python(script, *arguments, **options):
    return subprocess.Popen([sys.executable, "-c", script, *map(str, arguments)], cwd=ROOT, **options)


def save_new(path):
    document = load(path)
    document.set_field(document["k0"], "year", "22")
    document.save()


@pytest.mark.parametrize("hard_linked", [False, True])
def test_a_kill_at_any_line_of_a_save(path, hard_linked):
    if hard_linked:
        os.link(path, path.with_name("link.bib"))
    seen = set()
    for line in range(0, 1000, 2):
        path.write_bytes(OLD)
        rescue_path(path).unlink(missing_ok=True)
        status = python(KILLED_AT_LINE, path, line).wait()
        seen.add(path.read_bytes())
        if status == 0:
            break
        assert status == -signal.SIGKILL
    assert seen == {OLD, NEW}
    assert line > 50
    assert {each.name for each in path.parent.iterdir()} <= {"refs.bib", "link.bib"}


def test_a_kill_at_random_moments_of_many_saves(path):
    script = """
import sys
from bibtui.core import load
document = load(sys.argv[1])
print(flush=True)
while True:
    for year in ("22", "1"):
        document.set_field(document["k0"], "year", year)
        document.save()
"""
    chance = random.Random(1)
    for _ in range(15):
        with python(script, path, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(chance.uniform(0, 0.05))
            process.kill()
        assert path.read_bytes() in (OLD, NEW)


@pytest.mark.parametrize("hard_linked", [False, True])
def test_a_write_that_fails_midway(path, hard_linked):
    if hard_linked:
        os.link(path, path.with_name("link.bib"))
    script = """
import resource, sys
from bibtui.core import load
document = load(sys.argv[1])
document.set_field(document["k0"], "year", "22")
limits = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
try:
    document.save()
except OSError as error:
    print(error, flush=True)
input()
resource.setrlimit(resource.RLIMIT_FSIZE, limits)
document.save()
"""
    with python(script, path, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == f"cannot write {path}: file too large\n"
        assert path.read_bytes() == OLD
        assert {each.name for each in path.parent.iterdir()} <= {"refs.bib", "link.bib"}
        process.communicate("\n")
    assert path.read_bytes() == NEW


def test_a_failure_while_overwriting_in_place_puts_the_old_content_back(path, monkeypatch):
    os.link(path, path.with_name("link.bib"))
    real_write, calls = os.write, []

    def fills_the_disk(descriptor, data):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")
        return real_write(descriptor, data[:50_000])

    monkeypatch.setattr(os, "write", fills_the_disk)
    with pytest.raises(OSError, match="no space left"):
        save_new(path)
    assert path.read_bytes() == OLD


def test_concurrent_writers_lose_no_edit(path):
    script = """
import sys
from bibtui.core import load
document = load(sys.argv[1])
for turn in range(8):
    document.set_field(document[f"k{turn}"], sys.argv[2], "seen")
    document.save()
"""
    writers = [python(script, path, name) for name in ("one", "two", "three")]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    for entry in load(path).entries[:8]:
        assert entry.fields.keys() == {"note", "year", "one", "two", "three"}


def test_links_mode_and_group_survive(path, tmp_path):
    group = 4321 if os.geteuid() == 0 else os.getgroups()[-1]
    os.chown(path, -1, group)
    path.chmod(0o640)
    (tmp_path / "elsewhere").mkdir()
    symlink = tmp_path / "elsewhere" / "link.bib"
    symlink.symlink_to(path)
    save_new(symlink)
    assert symlink.is_symlink()
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode), path.stat().st_gid) == (NEW, 0o640, group)
    os.link(path, tmp_path / "hard.bib")
    assert run_bibtui("set", path, "k0", "year=1").returncode == 0
    assert (tmp_path / "hard.bib").read_bytes() == OLD


def test_a_read_only_file_is_left_alone(path):
    path.chmod(0o444)
    done = run_bibtui("set", path, "k0", "year=22")
    assert (done.returncode, done.err) == (2, f"bibtui: cannot write {path}: the file is read-only\n")
    assert path.read_bytes() == OLD
