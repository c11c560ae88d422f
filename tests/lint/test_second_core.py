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
from bibtui.core.edit import editing
from bibtui.core.jobs import Runner
from bibtui.core.model.changes import Change
from bibtui.core.model.soundness import sound_entries
from bibtui.core.model.toolchain import Toolchain
from bibtui.library.library import Library
from bibtui.lint import engine, second_core, worker
from bibtui.lint.engine import Linter
from bibtui.lint.field_reader import FieldReader
from bibtui.lint.rules import RULES
from bibtui.lint.table import Table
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

    def __init__(self, function):
        self._function = function
        self._turns = deque([False, True, True])

    def send(self, requests):
        self._replies = self._function(pickle.loads(pickle.dumps(each)) for each in requests)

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


ODD_ENTRIES = r"""
@string{bogs = {Proceedings of the 3rd Conference on Bogs}}
@xdata{x, author = {Oru, Pia}}
@misc{twin, TITLE = {Moss of  Peru}, Note = {}, year = 2001}
@misc{copy, year = {2001}, title = " Moss of Peru", note = "", bibtui-ignore = {proper-noun}}
@misc{other, title = {}, note = {Moss of Peru}, year = 2001}
@misc{twice, title = {Peat of DNA}, Title = {Fens of RNA}}
@misc{bare, bibtui-ignore = {empty-key}}
@misc{bare2,}
@misc{heir, author = {xdata=x-author}, title = {Tides : a Markov study}, BIBTUI-IGNORE = {proper-noun}}
@misc{orphan, author = {xdata=y-author}, title = {Tides : a Markov study}}
@article{joined, journal = bogs, title = "Moss " # undefined, doi = {10.1000/a_b}, pages = {n/a},
  url = "https://doi.org/" # "10.1000/a_b"}
@misc{Twin, title = {Moss and \unknown{Peat}}}
@book{suffix, author = {Oru, Pia}, editor = {Ugo W. Lind, Jr.}, title = {Tides}}
@misc{müller, title = {Moss}, url = {https://example.org/a_b}}
"""


@pytest.mark.parametrize("batch", [1, 4, 128])
@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
@pytest.mark.parametrize("toolchain", [None, Toolchain("bibtex", "pdflatex", "agsm", Path())])
def test_odd_entries_are_found_the_same(in_process, monkeypatch, batch, dialect, toolchain):
    monkeypatch.setattr(second_core, "_BATCH", batch)
    database, rules = open_database(ODD_ENTRIES, dialect=dialect), rules_for("all")
    linter = Linter(database, rules, toolchain)
    assert described(linter.all_findings()) == alone(database, rules, toolchain)
    assert len(in_process) >= 9
    assert {"duplicate-entry", "duplicate-key", "placeholder", "repeated-field"} <= set(linter.rule_counts)


def test_a_screened_entry_is_checked_again_when_one_of_its_words_becomes_a_name(in_process):
    library = Library([parse("@misc{a, title = {Moss of Zorland}}\n" + "@misc{b, note = {x}}\n" * 3)])
    library.linter.all_findings()
    assert (len(in_process), library.linter.of_rule("proper-noun")) == (4, [])
    edits = editing.set_field(library.entries[1], "title", "Peat of {Zorland}")
    library.apply(Change("Edit", edits))
    assert described(library.linter.all_findings()) == alone(library.database, library.rules)
    assert [each.block.key for each in library.linter.of_rule("proper-noun")] == ["a"]


def test_fields_are_read_the_same_one_by_one_and_in_a_table():
    for seed in range(SEEDS // 3):
        entries = sound_entries(parse(generate.bibliography(Random(seed), 0)).blocks)
        entries = [entry for entry in entries if entry.scope is entries[-1].scope]
        singly, together = (FieldReader(rules_for("all"), "bibtex", Toolchain()) for _ in range(2))
        table = Table(entries, entries[0].scope, together, None) if entries else None
        for row, entry in enumerate(entries):
            readings = sorted(singly.read(entry), key=lambda reading: reading.name)
            assert (row in table.repeating) == (len(readings) > len(entry.fields)), seed
            if row not in table.repeating:
                values = {name: column[row] for name, column in table.columns.items() if column[row]}
                assert values == {each.name: each.value for each in readings if each.value}, seed
                assert table.macros[row] == tuple(use for each in readings for use in each.uses), seed
                problems = [(each.name, *problem) for each in readings for problem in each.problems]
                assert table.problems.get(row, []) == problems, seed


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


def test_a_process_that_is_started_early_is_used_or_stopped(screened, monkeypatch):
    processes, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(start(*a, **k)) or processes[-1]
    )
    second_core.start_early()
    assert Linter(open_database(ENTRIES), rules_for("")).all_findings()
    second_core.start_early()
    second_core.stop_unused()
    assert len(processes) == 2
    wait_until(lambda: all(each.poll() is not None for each in processes))


ENDLESS = """
import itertools, sys, time
from bibtui.core import parse
from bibtui.lint.screening import *
from bibtui.lint.worker import Worker
document = parse("")
request = Request(Context([], "bibtex", Toolchain(), document.encoding, document.scope), [])
worker = Worker(screen)
worker.send(itertools.repeat(request))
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
