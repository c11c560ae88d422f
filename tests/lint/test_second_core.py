"""A second process screens the entries of a large library, and changes nothing in what is found."""

import math
import os
import pickle
import signal
import subprocess
import sys
import time
from collections import deque
from pathlib import Path
from random import Random

import pytest

from bibtui.cli.common import open_with_paper
from bibtui.core import parse
from bibtui.core.jobs import Runner
from bibtui.core.model.soundness import sound_entries
from bibtui.core.model.toolchain import Toolchain
from bibtui.library.library import Library
from bibtui.lint import engine, second_core, worker
from bibtui.lint.engine import Linter
from bibtui.lint.field_reader import FieldReader
from bibtui.lint.rules import RULES
from bibtui.settings import Settings
from bibtui.ui.problem_scope import ProblemScope
from tests.lint import generate
from tests.lint.helpers import described, open_database, rules_for
from tests.lint.test_random import SEEDS, random_change
from tests.support import EXAMPLE, ROOT

ENTRIES = "".join(
    f"@misc{{k{n}, author = {{Oru, {'Pia M.' if n % 9 else 'P. M.'}}}, title = {{Moss {n % 700} of Peru}}}}\n"
    for n in range(900)
)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


class InProcess:
    """A worker that answers at once, but leaves every third turn to the caller."""

    def __init__(self, function, requests):
        self._replies = function(pickle.loads(pickle.dumps(each)) for each in requests)
        self._turns = deque([False, True, True])

    def reply(self):
        self._turns.rotate()
        return pickle.loads(pickle.dumps(next(self._replies, None))) if self._turns[0] else None

    def stop(self):
        self._replies.close()


@pytest.fixture
def screened(monkeypatch):
    """Makes every library large enough, and lists the entries that were screened."""
    entries, take_in = [], Linter._take_in
    monkeypatch.setattr(engine, "_MANY_BLOCKS", 1)
    monkeypatch.setattr(worker, "has_spare_core", lambda: True)
    monkeypatch.setattr(Linter, "_take_in", lambda *given: entries.extend(given[1]) or take_in(*given))
    return entries


@pytest.fixture
def in_process(monkeypatch, screened):
    monkeypatch.setattr(second_core, "Worker", InProcess)
    monkeypatch.setattr(second_core, "_BATCH", 3)
    return screened


def alone(database, rules, toolchain=None):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engine, "_MANY_BLOCKS", math.inf)
        return described(Linter(database, rules, toolchain).all_findings())


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
@pytest.mark.parametrize("toolchain", [None, Toolchain("bibtex", "pdflatex", "plainnat", Path())])
def test_each_rules_example_is_found_the_same(in_process, dialect, toolchain):
    for source in [EXAMPLE.read_text("utf-8"), *(rule.example for rule in RULES.values())]:
        database, rules = open_database(f"{source}\n", dialect=dialect), rules_for("all")
        expected = alone(database, rules, toolchain)
        assert described(Linter(database, rules, toolchain).all_findings()) == expected, source
    assert len(in_process) > 80


def test_random_files_are_found_the_same_while_they_change(in_process):
    for seed in range(SEEDS // 3):
        random = Random(seed)
        documents = [parse("".join(generate.bibliography(random, 0.05) for _ in range(2))) for _ in range(2)]
        settings = Settings(rules_select=random.choice([(), ("all",)]))
        library = Library(documents, settings, random.choice(["bibtex", "biblatex"]))
        for _ in range(2):
            job = Runner(library.linter.checking())
            for _ in range(random.randrange(12)):
                job.run_for(0)
            library.apply(random_change(random, library))
            assert described(library.linter.all_findings()) == alone(library.database, library.rules), seed
    assert len(in_process) > SEEDS


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_a_rule_reads_no_more_than_it_says(in_process, dialect):
    """Each example follows entries that differ from it in one value, and may have nothing wrong."""
    rules = [rule for rule in rules_for("all") if rule.reads is not None]
    for rule in rules:
        source = rule.example
        fields = [each for entry in parse(source).entries for each in entry.raw_fields()]
        others = [source.replace(raw, new) for _, raw in fields for new in ("2001", "{}", "jan")]
        database = open_database("\n".join([*others, source, ""]), dialect=dialect)
        assert described(Linter(database, rules).all_findings()) == alone(database, rules), rule
    assert in_process


def test_fields_are_read_the_same_one_by_one_and_together():
    for seed in range(SEEDS // 3):
        entries = sound_entries(parse(generate.bibliography(Random(seed), 0)).blocks)
        entries = [entry for entry in entries if entry.scope is entries[-1].scope]
        singly, together = (FieldReader(rules_for("all"), "bibtex", Toolchain()) for _ in range(2))
        if entries:
            expected = [[(*each[:3], [*each.problems]) for each in singly.read(entry)] for entry in entries]
            found = together.read_all(entries, entries[0].scope)
            assert [[(*each[:3], [*each.problems]) for each in fields] for fields in found] == expected, seed


def test_sound_entries_have_no_problems():
    long = f"@string{{s = {{{'x' * 600_000}}}}}\n@misc{{a, note = s # s}}\n@misc{{b, note = s}}\n"
    others = "@misc{c, note = {\n<<<<<<< ours\n}}\n% @misc{d,}\n@misc{e, note = {a<b}} @misc{f,}"
    assert [entry.key for entry in sound_entries(parse(long + others).blocks)] == ["b", "e"]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def started(database):
    linter = Linter(database, rules_for(""))
    Runner(linter.checking()).run_for(0)
    return linter


def test_a_real_process_screens_and_imports_nothing_from_the_folder(screened, tmp_path, monkeypatch):
    for name in ("pickle", "queue", "bibtui", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w')\nraise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ".")
    linter = started(database := open_database(ENTRIES))
    wait_until(lambda: len(linter._second_core._worker._replies) * second_core._BATCH >= 900)
    assert described(linter.all_findings()) == alone(database, linter.rules)
    assert len(screened) == 900
    assert {"author-spelling", "duplicate-entry", "proper-noun"} <= set(linter.rule_counts)
    assert not (tmp_path / "imported").exists()


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (sys, "executable", "no-such-python"),
        (worker, "_START", "raise SystemExit"),
        (worker, "_START", "print('Welcome to this Python')"),
        (worker, "_START", "import time; time.sleep(60)"),
    ],
)
def test_a_process_that_fails_or_hangs_changes_nothing(screened, monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    replies, reply = [], worker.Worker.reply
    monkeypatch.setattr(worker.Worker, "reply", lambda self: replies.append(reply(self)) or replies[-1])
    linter = started(database := open_database(ENTRIES))
    assert described(linter.all_findings()) == alone(database, linter.rules)
    assert set(replies) == {None}


def test_a_small_library_or_a_single_core_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    assert Linter(open_database(ENTRIES), rules_for("")).all_findings()
    monkeypatch.setattr(engine, "_MANY_BLOCKS", 1)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    assert Linter(open_database(ENTRIES), rules_for("")).all_findings()


ENDLESS = """
import itertools, sys, time
from bibtui.core import parse
from bibtui.lint.screening import *
from bibtui.lint.worker import Worker
document = parse("")
request = Request(Context([], "bibtex", Toolchain(), document.encoding, document.scope), [])
worker = Worker(screen, itertools.repeat(request))
while not worker.reply():
    time.sleep(0.01)
print(flush=True)
sys.stdin.read()
"""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@on_linux
@pytest.mark.parametrize("killed", [True, False])
def test_the_process_ends_with_its_parent(killed):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", ENDLESS], cwd=ROOT, **pipes) as parent:
        parent.stdout.readline()
        [child] = Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text().split()
        assert is_running(child)
        if killed:
            parent.send_signal(signal.SIGKILL)
        assert parent.communicate()[1] == b""
    wait_until(lambda: not is_running(child))


def test_a_papers_problems_are_all_counted_before_the_other_entries_are_checked(tmp_path):
    (tmp_path / "refs.bib").write_text(f"{ENTRIES}@misc{{broken, title = {{a}} year = 1}}\n")
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\cite{k9,k10}\bibliography{refs}")
    library = open_with_paper([tmp_path / "paper.tex"], None)
    scope, job = ProblemScope(library), Runner(library.linter.checking())
    while not scope.complete:
        scope.counts()
        job.run_for(0)
    early = {rule: described(group) for rule, group in scope.groups().items()}
    assert library.linter.pending > 800
    assert "author-spelling" in early
    assert scope.counts()["error"] == 1
    library.linter.all_findings()
    assert {rule: described(group) for rule, group in scope.groups().items()} == early
