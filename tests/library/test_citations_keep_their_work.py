"""Random runs over two files and a paper, beside a co-author who edits the same folder.

Each work has a number, which stands in its title and beside every reference to it. So a plain look at the
text tells whether a reference reaches its work, without asking the code under test.
"""

import os
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from bibtui.cli.open import open_for_app
from bibtui.core.edit import editing, references
from bibtui.core.errors import BibError
from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change
from bibtui.core.storage import files
from bibtui.exchange.transfer import propose_transfer
from bibtui.library import outside, papers, saving
from bibtui.library.duplicates import compare, merge_change
from bibtui.library.history import UndecidedError
from bibtui.library.journal import Journal, abandoned_journals, read_journal
from bibtui.library.outside import KeyTakenError
from bibtui.library.restoring import Restoration, is_written
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.selection import named_rules

RUNS = int(os.environ.get("BIBTUI_RUNS", "60"))
RARE_SEEDS = [
    1145,  # a swap of keys across the files is undone, and only one of them is restored
    2306,  # a saved rename is undone while a merge into that entry is still pending
    96,  # a co-author renames what an entry cites that we have moved
]
STEPS = 40
# Few, so that keys are swapped, given up and taken again all the time.
KEYS = [f"k{letter}" for letter in "abcdefghijklmnop"]
ENTRY = re.compile(r"^@misc\{([^,]+),(.*?)^\}", re.DOTALL | re.MULTILINE)
CITATION = re.compile(r"\\cite\{([^}]+)\} is (\d+)")


def entry(key, work, *fields):
    lines = [f"title = {{Work {work}}}", f"author = {{Author{work}, A.}}", *fields]
    return f"@misc{{{key},\n" + "".join(f"  {line},\n" for line in lines) + "}\n\n"


def cite(key, work):
    return f"\\cite{{{key}}} is {work}"


def works_by_key(bibliographies):
    works = {}
    for key, body in ENTRY.findall("".join(bibliographies)):
        work = int(re.search(r"Work (\d+)", body)[1])
        assert works.setdefault(key.lower(), work) == work, f"two works have the key {key}"
    return works


class Killed(BaseException):
    pass


class Project:
    def __init__(self, folder, seed):
        self.folder, self.random, self.log = folder, random.Random(seed), []
        self.parents, self.works = {2: 5}, {1, 2, 3, 4, 5}
        texts = {
            "a.bib": entry("ka", 1, f"note = {{{cite('ke', 3)}}}")
            + entry("kb", 2, "crossref = {kg}")
            + entry("kc", 3)
            + entry("k~d", 4),
            "b.bib": entry("ke", 3)
            + entry("kf", 1, "pages = {7}")
            + entry("kg", 5, f"note = {{{cite('ka', 1)}}}"),
            "p.tex": "".join(f"{cite(*each)}\n" for each in [("ka", 1), ("kb", 2), ("kc", 3), ("ke", 3)])
            + "\\input{two}\n\\bibliography{a,b}\n",
            "two.tex": "".join(f"{cite(*each)}\n" for each in [("k~d", 4), ("kf", 1), ("kg", 5), ("ka", 1)]),
        }
        for name, text in texts.items():
            (folder / name).write_text(text)
        self.start()

    def start(self):
        self.library = open_for_app([self.folder / "p.tex"])
        self.journal = Journal(self.library)

    def read(self, *names):
        return [(self.folder / name).read_text() for name in names]

    def pick(self, options):
        return self.random.choice(list(options))

    def choices(self, conflicts):
        """Any side, but never one that deletes a whole entry: that would be the user's own wish."""
        sides = {each: self.pick(["ours", "theirs"]) for each in conflicts}
        for each in conflicts:
            if not each.field and None in (each.ours, each.theirs):
                sides[each] = "ours" if each.ours else "theirs"
        self.log.append(sides)
        return sides

    # What must hold

    def check(self, bibliographies, paper):
        works = works_by_key(bibliographies)
        assert set(works.values()) == self.works
        for key, work in CITATION.findall("".join([*bibliographies, *paper])):
            assert works.get(key.lower()) == int(work), key
        for key, body in ENTRY.findall("".join(bibliographies)):
            if parent := re.search(r"crossref = \{(.*?)\}", body):
                child = int(re.search(r"Work (\d+)", body)[1])
                assert works.get(parent[1].lower()) == self.parents[child], key

    def check_disk(self):
        self.check(self.read("a.bib", "b.bib"), self.read("p.tex", "two.tex"))

    def check_memory(self):
        rewritten = {file.path: text for file, text, _ in self.library.renames.rewrites()}
        paper = [rewritten.get(file.path, file.text) for file in self.library.manuscript.files]
        self.check([document.text for document in self.library.documents], paper)

    def check_each_alone(self, journals):
        """No work is lost if only one file is restored, even against the advice to restore the other too."""
        for wanted in journals:
            library = open_for_app([self.folder / "p.tex"])
            same = dict(zip(self.library.documents, library.documents, strict=True))
            restoration = Restoration(
                library, {same[each]: journals[each] for each in journals}, [same[wanted]]
            )
            with suppress(UndecidedError):  # the user is asked
                finish(restoration.making())
            text = "".join(document.text for document in library.documents)
            assert restoration.orphans or set(map(int, re.findall(r"Work (\d+)", text))) == self.works

    # The user

    def free_key(self):
        return self.pick(
            key for key in [*KEYS, f"z{len(self.log)}"] if not self.library.database.with_key(key)
        )

    def apply(self, change):
        self.log.append((change.label, change.renames))
        self.library.apply(change)

    def rename(self, chosen=None):
        chosen = chosen or self.pick(self.library.entries)
        self.apply(references.rename(self.library.database, {chosen: self.free_key()}))

    def swap(self):
        holders = self.library.database.with_key
        alone = [each for each in self.library.entries if "~" not in each.key and len(holders(each.key)) == 1]
        one, other = self.random.sample(alone, 2)
        self.apply(references.rename(self.library.database, {one: other.key, other: one.key}))

    def edit(self):
        edits = editing.set_field(self.pick(self.library.entries), "year", str(2000 + len(self.log)))
        self.apply(Change("Edit", edits))

    def merge(self):
        keep = self.pick(self.library.entries)
        twins = [each for each in self.library.entries if each.fields["title"] == keep.fields["title"]]
        if drop := next(
            (each for each in twins if each is not keep and "~" not in each.key + keep.key), None
        ):
            rows = [row for row in compare(keep, drop) if row.right and self.random.random() < 0.5]
            self.apply(merge_change(self.library, keep, drop, rows))

    def fix(self):
        rules = named_rules(["illegal-key", "duplicate-entry", "duplicate-key"])
        self.apply(finish(plan_fixes(self.library.database, rules, lambda finding: True, "Fix")).change)

    def move(self):
        entries = self.random.sample(self.library.entries, self.pick([1, 1, 2]))
        target = self.pick(self.library.documents)
        proposal = finish(propose_transfer(self.library, entries, target, moving=True))
        self.apply(finish(proposal.make([part.value for part in proposal.parts])))

    def deciding(self, attempt, choices=None):
        try:
            attempt(choices)
        except UndecidedError as error:
            if error.replay.taken_keys:
                self.log.append("skip")
                self.library.skip(error.replay)
            else:
                self.deciding(attempt, self.choices(error.replay.conflicts))

    def undo(self):
        for _ in range(self.pick([1, 1, 2, 4])):
            self.log.append([step.label for step in self.library.history.done[-1:]])
            self.deciding(self.library.undo)

    def redo(self):
        self.deciding(self.library.redo)

    def answering(self, action):
        while True:
            try:
                try:
                    return action()
                except outside.BothChangedError as error:
                    finish(outside.absorbing(self.library, error.changes, self.choices(error.conflicts)))
            except KeyTakenError as error:
                self.rename(error.entry)

    def look_at_disk(self):
        self.answering(lambda: finish(outside.catching_up(self.library, self.library.documents)))
        papers.refresh_manuscript(self.library)
        self.journal.follow()

    def save(self):
        self.answering(lambda: saving.save(self.library, self.journal))
        assert not self.library.modified

    def failing_save(self):
        path = self.folder / self.pick(["a.bib", "b.bib", "p.tex", "two.tex"])
        before = self.read("a.bib", "b.bib", "p.tex", "two.tex")
        path.chmod(0o444)
        try:
            self.save()
        except BibError:
            assert self.read("a.bib", "b.bib", "p.tex", "two.tex") == before
        path.chmod(0o644)

    def save_as(self):
        """As the app allows it: the paper is closed, so the user then opens it again."""
        document = self.pick(self.library.documents)
        if not saving.can_save_apart(self.library, document):
            return
        saving.save_as(self.library, document, self.folder / "copy.bib")
        self.save()
        self.journal.discard()
        self.start()

    def kill(self, wanted=None):
        self.journal.close()
        self.start()
        found = {each: abandoned_journals(each.path) for each in self.library.documents}
        journals = {document: read_journal(*paths) for document, paths in found.items() if paths}
        if journals:
            self.check_each_alone(journals)
            unsaved = [each for each in journals if not is_written(each, journals[each])] or list(journals)
            chosen = [each for each in unsaved if wanted or self.random.random() < 0.7]
            chosen += Restoration(self.library, journals, chosen).lacking if chosen else []
            self.log.append([each.path.name for each in chosen])
            if chosen:
                restoration = Restoration(self.library, journals, chosen)
                self.deciding(lambda choices=None: finish(restoration.making(choices)))
        for recovery in journals.values():
            recovery.discard()

    def kill_while_saving(self):
        left, replace = self.random.randrange(1, 5), Path.replace

        def dying(path, target):
            nonlocal left
            replace(path, target)
            if not (left := left - 1):
                raise Killed

        self.look_at_disk()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Path, "replace", dying)
            patch.setattr(files, "_replace_all", _without_cleaning_up)
            patch.setattr(self.journal, "follow", _only_once(self.journal.follow))
            try:
                return self.save()
            except Killed:
                self.log.append(f"killed, {left}")
        self.kill(wanted=True)
        return self.save()

    # The co-author, who sees only what is on disk

    def append(self, name, text):
        (self.folder / name).write_text(self.read(name)[0] + text)

    def their_key(self):
        taken = works_by_key(self.read("a.bib", "b.bib"))
        return self.pick(key for key in [*KEYS, f"y{len(self.log)}"] if key not in taken)

    def their_reference(self):
        return self.pick(works_by_key(self.read("a.bib", "b.bib")).items())

    def they_add(self):
        key, work, (parent, parent_work) = self.their_key(), max(self.works) + 1, self.their_reference()
        self.works.add(work)
        self.parents[work] = parent_work
        fields = [f"crossref = {{{parent}}}", f"note = {{{cite(*self.their_reference())}}}"]
        self.log.append((key, fields))
        self.append(self.pick(["a.bib", "b.bib"]), entry(key, work, *fields))
        self.append("two.tex", f"{cite(key, work)}\n")

    def they_cite(self):
        name = self.pick(["p.tex", "two.tex"])
        (self.folder / name).write_text(f"{cite(*self.their_reference())}\n{self.read(name)[0]}")

    def they_edit(self):
        key, name = self.their_reference()[0], self.pick(["year", f"extra{len(self.log)}"])
        for path in (self.folder / "a.bib", self.folder / "b.bib"):
            text = path.read_text()
            if (found := re.search(rf"@misc\{{{key},\n[^@]*", text)) and f"{name} =" not in found[0]:
                path.write_text(text.replace(f"@misc{{{key},\n", f"@misc{{{key},\n  {name} = {{1999}},\n"))

    def they_rename(self):
        old, new = self.their_reference()[0], self.their_key()
        self.log.append((old, new))
        for name in ("a.bib", "b.bib", "p.tex", "two.tex"):
            (self.folder / name).write_text(re.sub(rf"(?<=\{{){old}(?=[,}}])", new, self.read(name)[0]))


def _without_cleaning_up(staged):
    """A killed process runs no `finally`."""
    for each in staged:
        each.write.check()
    for each in staged:
        each.aside.replace(each.target)
    for each in staged:
        each.write.done()


def _only_once(function):
    calls = iter([function])
    return lambda *arguments: next(calls, lambda *arguments: None)(*arguments)


WEIGHTS = {
    "rename": 5,
    "swap": 1,
    "edit": 2,
    "merge": 2,
    "fix": 1,
    "move": 3,
    "undo": 5,
    "redo": 2,
    "save": 3,
    "failing_save": 1,
    "save_as": 0.3,
    "kill": 1.5,
    "kill_while_saving": 1,
    "they_add": 1,
    "they_cite": 1,
    "they_edit": 1,
    "they_rename": 1,
}


@pytest.mark.parametrize("seed", sorted({*range(RUNS), *RARE_SEEDS}))
def test_each_citation_reaches_its_work_and_no_entry_is_lost(tmp_path, seed):
    project, seen = Project(tmp_path, seed), True
    try:
        for name in project.random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=STEPS):
            project.log.append(name)
            getattr(project, name)()
            project.check_disk()
            # The app looks twice a second, so the user may get a step in before it does.
            seen = (seen and not name.startswith("they")) or project.random.random() < 0.7
            if seen:
                project.look_at_disk()
                project.check_memory()
        project.save()
        project.check_disk()
    finally:
        project.journal.close()
        print(*project.log, sep="\n")
