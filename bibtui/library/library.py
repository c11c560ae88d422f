"""The open files as one whole. Whatever the app can do to them, a test can do through this."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from bibtui.code_pages import guess_code_page
from bibtui.core.encoding import decode
from bibtui.core.errors import EditError, FileError
from bibtui.core.jobs import Job, Result, alone_holds_last, aside, finish, one_step, releasing, to_the_end
from bibtui.core.merge.diffing import start_of_diff, unified_diff
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Outcome
from bibtui.core.model.database import Database, Prepared
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.dialect import detect_dialect
from bibtui.core.model.document import Document
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.public import Document as PublicDocument
from bibtui.core.storage.loading import from_file
from bibtui.library.history import History, Step, Texts, UndecidedError, fit_next
from bibtui.library.renames import PendingRenames, reverse_of
from bibtui.library.search.index import SearchIndex
from bibtui.library.search.query import VERDICTS, Query
from bibtui.library.usage import Usage
from bibtui.settings import Settings

if TYPE_CHECKING:
    from bibtui.core.merge.three_way import Conflict, Side
    from bibtui.keys.making import KeyMaker
    from bibtui.library.replaying import Replay
    from bibtui.lint.engine import Linter
    from bibtui.lint.rule import Rule
    from bibtui.manuscript import Manuscript

# From this many entries on, work on all of them is too slow for one step between keys.
_LARGE = 1000
# Beyond this many blocks, a new linter is ready for keys sooner than one that follows the change.
_MOST_TO_FOLLOW = 1000


def open_documents(
    paths: Sequence[Path], encoding: str | None = None, *, create: bool = False
) -> list[Document]:
    """Load each file once. With `create`, a path that does not exist is a new file, made on first save."""
    documents: dict[str, Document] = {}
    for path in paths:
        real = os.path.realpath(path)
        try:
            documents[real] = documents.get(real) or from_file(
                PublicDocument, path, encoding, guess_code_page
            )
        except FileNotFoundError:
            if not create:
                raise
            if not Path(real).parent.is_dir():
                raise FileError(f"cannot create {path}: the folder {path.parent} does not exist") from None
            documents[real] = Document("", path, decode(b"", encoding)[1])
            documents[real].encoding_override, documents[real].guess_encoding = encoding, guess_code_page
    return list(documents.values())


def _inline(job: Job[Result]) -> Job[Result]:
    """In place of `aside`, for a job that is too short to be worth a thread."""
    return job


class Library:
    """Documents with their history, search index and linter, all kept in step."""

    def __init__(
        self,
        documents: Sequence[Document],
        settings: Settings | None = None,
        dialect: Dialect | None = None,
        manuscript: Manuscript | None = None,
    ) -> None:
        self.settings = settings or Settings()
        alone = len(documents) == 1 and documents[0].database.documents == list(documents)
        self.database = documents[0].database if alone else Database(documents)
        self.documents = self.database.documents
        self.history = History()
        self.renames = PendingRenames()
        self.renames.manuscript = manuscript
        self.opened_apart: set[Document] = set()
        """Files that were not given along with the paper, so that it reads them only if it names them."""
        self.set_dialect(dialect or self.settings.dialect)
        self.marked: set[Entry] = set()
        self.listeners: list[Callable[[Outcome], None]] = []
        """Called after every change, undo, redo and reload."""
        self.recorders: list[Callable[[Outcome], None]] = []
        """Called after the listeners, and perhaps in a thread, to write a change down."""

    @property
    def entries(self) -> list[Entry]:
        """Every entry, in reading order."""
        return self.database.entries

    @property
    def manuscript(self) -> Manuscript | None:
        """The paper whose citations follow renames."""
        return self.renames.manuscript

    @cached_property
    def usage(self) -> Usage:
        """What the manuscript cites, counting renames that are not yet saved."""
        loaded = self.database.readings
        unread = self.opened_apart.difference(*loaded) if any(loaded) else set()
        return Usage(self.database, self.manuscript, self.renames.keys(), unread)

    @property
    def toolchain(self) -> Toolchain:
        """What will read the files."""
        return self.settings.over(self.manuscript.toolchain if self.manuscript else Toolchain())

    def key_maker(self) -> KeyMaker:
        """A maker of new keys. Raises SettingsError if the key-pattern setting is wrong."""
        from bibtui.keys.making import KeyMaker
        from bibtui.keys.patterns import trouble_with
        from bibtui.library.neighbours import keys_beside

        if self.settings.key_pattern and (trouble := trouble_with(self.settings.key_pattern)):
            raise self.settings.complain("key-pattern", trouble)
        return KeyMaker(self.database, avoid=partial(keys_beside, self.documents, self.manuscript))

    @cached_property
    def linter(self) -> Linter:
        """The linter for the whole library."""
        from bibtui.lint.engine import Linter

        return Linter(self.database, self.rules, self.toolchain)

    @property
    def rules(self) -> list[Rule]:
        """The lint rules that the settings choose."""
        from bibtui.lint.selection import choose_rules, named_rules

        select, ignore = self.settings.rules_select, self.settings.rules_ignore
        for setting, names in (("rules.select", select), ("rules.ignore", ignore)):
            try:
                named_rules(names)
            except ValueError as error:
                raise self.settings.complain(setting, str(error)) from None
        return choose_rules(select, ignore)

    def set_dialect(self, dialect: Dialect | None) -> None:
        """Read all files as this program does; with None, as the paper's does, or else each as it looks."""
        self._asked_dialect = dialect
        self._follow_manuscript()
        dialect = dialect or self.toolchain.dialect
        if dialect is None and self.manuscript:
            dialect = detect_dialect(self.documents)
        if dialect and dialect != self.database.chosen_dialect:
            self.database.choose_dialect(dialect)
        self.database.follow_dialects()
        self.database.key_pattern = self.settings.key_pattern
        self.database.takes_last_key = self.toolchain.takes_last_key
        self.index = SearchIndex(self.database)
        self.change_settings(self.settings)

    def _follow_manuscript(self) -> None:
        by_path = {os.path.realpath(each.path): each for each in self.documents if each.path}
        self.database.readings = [
            {by_path[path] for path in map(os.path.realpath, reading) if path in by_path}
            for reading in (self.manuscript.readings if self.manuscript else ())
        ]
        if self.manuscript:
            self.manuscript.told_backend = self.settings.backend

    def change_settings(self, settings: Settings) -> None:
        """Go on with other settings, and check everything again."""
        self.settings = settings
        self._drop("linter", "usage")

    def _drop(self, *cached: str) -> None:
        for name in cached:
            vars(self).pop(name, None)

    def texts(self) -> Texts:
        """The content of every file."""
        return {document: document.texts() for document in self.documents}

    def read_together(self, documents: Sequence[Document], manuscript: Manuscript | None) -> None:
        """Go on with these files, which include all that have been edited, and with this paper."""
        if len(documents) > len(self.documents):
            self.history.expect_outside_change(self.texts())
        self.database.read_together(documents)
        self.renames.manuscript = manuscript
        self.set_dialect(self._asked_dialect)

    @property
    def is_large(self) -> bool:
        """Whether work on every entry would keep a key waiting."""
        return len(self.entries) >= _LARGE

    def aside(self, job: Job[Result]) -> Job[Result]:
        """A job that only reads the library, in a thread if its steps may be long."""
        return aside(job) if self.is_large else job

    # Changes. Each is a job that may be dropped until it makes the whole change in one step.

    def apply(self, change: Change) -> Outcome:
        """Make a change as one undo step. The manuscript's citations follow its renames on saving."""
        return finish(self.applying(change))

    def applying(self, change: Change) -> Job[Outcome]:
        """`apply` as a job."""
        renames = {old: new for old, new in change.renames.items() if old != new}
        if self.manuscript and (taken := self.manuscript.labels.intersection(renames.values())):
            raise EditError(
                f"the key {min(taken)} is taken: {self.manuscript.path.name} has a label of that name, "
                "or such an entry in a file that is not opened"
            )
        reverse = reverse_of(
            renames, lambda key: any(each.key == key for each in self.database.with_key(key))
        )
        run = aside if change.is_bulky else _inline
        yield from self._making_room(len(change.edits))
        prepared = yield from run(self.database.preparing(change))
        back = yield from run(
            one_step(partial(Step.reversing, change.label, prepared.outcome, renames, reverse))
        )
        self._prepare_for(renames)
        outcome = self.database.commit(prepared)
        if outcome.patches or outcome.encodings or renames:
            self.history.undone.clear()
            self._record(self.history.done, back)
            yield from self._following(outcome, run)
        return outcome

    def _making_room(self, edits: int) -> Job[None]:
        """A change to most entries will end the linter, and can use its memory if that goes first."""
        if edits > max(len(self.entries) // 2, _MOST_TO_FOLLOW) and "linter" in vars(self):
            held = [vars(self).pop("linter")]
            if alone_holds_last(held):
                yield from to_the_end(releasing(held))
            else:
                vars(self)["linter"] = held.pop()

    def _prepare_for(self, renames: Mapping[str, str]) -> None:
        for old in renames:
            if len({entry.key for entry in self.database.with_key(old)}) > 1:
                self.renames.told_apart.add(old.lower())

    def _record(self, steps: list[Step], back: Step) -> None:
        if back.reverse_renames and steps is self.history.done:
            back.memo = self.renames.follow(back.reverse_renames, back.renames)
        steps.append(back)

    def undo(self, choices: dict[Conflict, Side] | None = None) -> tuple[str, Outcome] | None:
        """Take back the last own step, and keep what others have done since. Gives its label and outcome.

        Where the two touch, this raises UndecidedError: call it again with `choices`, or `skip` the step.
        """
        return finish(self.undoing(choices))

    def undoing(self, choices: dict[Conflict, Side] | None = None) -> Job[tuple[str, Outcome] | None]:
        """`undo` as a job."""
        return self._taking_next(self.history.done, self.history.undone, choices)

    def redo(self, choices: dict[Conflict, Side] | None = None) -> tuple[str, Outcome] | None:
        """Like `undo`, the other way."""
        return finish(self.redoing(choices))

    def redoing(self, choices: dict[Conflict, Side] | None = None) -> Job[tuple[str, Outcome] | None]:
        """`redo` as a job."""
        return self._taking_next(self.history.undone, self.history.done, choices)

    def skip(self, replay: Replay) -> None:
        """Leave the step that `undo` or `redo` could not take as it is, so that they go on with the next."""
        for steps in (self.history.done, self.history.undone):
            if steps and steps[-1] is replay.step:
                steps.pop()
                fit_next(steps, replay.intended)

    def making(self, step: Step, choices: dict[Conflict, Side] | None = None) -> Job[Outcome]:
        """Make a step that was worked out for other content, as a new one. It may raise like `undo`."""
        taken = yield from self._taking_next([step], self.history.done, choices)
        assert taken is not None
        return taken[1]

    def _taking_next(
        self, steps: list[Step], opposites: list[Step], choices: dict[Conflict, Side] | None
    ) -> Job[tuple[str, Outcome] | None]:
        if not steps:
            return None
        step, intended = steps[-1], None
        run = aside if step.is_bulky or (step.made_for and self.is_large) else _inline
        if step.made_for is not None:
            step, intended = yield from run(one_step(partial(self._replayed, step, choices)))
        yield from self._making_room(sum(map(len, step.patches.values())))
        prepared = yield from run(
            self.database.preparing_patches(step.patches, step.encodings, in_place=step.in_place)
        )
        reversing = partial(Step.reversing, step.label, prepared.outcome, step.renames, step.reverse_renames)
        back = yield from run(one_step(reversing))
        self._prepare_for(step.renames)
        outcome = self.database.commit(prepared)
        steps.pop()
        if intended is not None:
            fit_next(steps, intended)
        if steps is self.history.done:
            self.renames.take_back(step.renames, step.memo)
        elif steps is not self.history.undone:
            self.history.undone.clear()
        self._record(opposites, back)
        yield from self._following(outcome, run)
        return step.label, outcome

    def _replayed(self, step: Step, choices: dict[Conflict, Side] | None) -> tuple[Step, Texts]:
        from bibtui.library.replaying import Replay

        replay = Replay(self.database, step)
        if replay.taken_keys or (replay.conflicts and choices is None):
            raise UndecidedError(replay)
        return replay.result(choices or {}), replay.intended

    def taking_in(self, prepared: Prepared) -> Job[Outcome]:
        """Make a change that is not the user's own, and that undo will therefore keep, in the first step."""
        before = self.texts()
        outcome = self.database.commit(prepared)
        if outcome.patches or outcome.encodings:
            self.history.expect_outside_change(before)
        yield from self._following(outcome, self.aside)
        return outcome

    def follow_citations(self) -> None:
        """The manuscript cites other keys now."""
        self._drop("usage")

    def _following(self, outcome: Outcome, run: Callable[[Job[None]], Job[None]]) -> Job[None]:
        self.marked.difference_update(outcome.removed)
        self.index.follow(outcome)
        self._drop("usage")
        outdated = [vars(self).pop("linter", None)] if outcome.size > _MOST_TO_FOLLOW else []
        if "linter" in vars(self):
            self.linter.follow(outcome)
        for listener in self.listeners:
            listener(outcome)
        yield from to_the_end(run(self._recording(outcome, outdated)))

    def _recording(self, outcome: Outcome, outdated: list[object]) -> Job[None]:
        for recorder in self.recorders:
            recorder(outcome)
        yield from releasing(outdated)

    # Questions

    def search(self, query: Query | str, among: Sequence[Entry] | None = None) -> list[Entry]:
        """The entries that match, in the order of `among`: by default all, in reading order."""
        states: dict[str, Callable[[Entry], bool]] = {
            "problem": lambda entry: bool(self.linter.findings(entry)),
            "error": lambda entry: any(each.severity == "error" for each in self.linter.findings(entry)),
            "cited": lambda entry: self.usage.is_cited(entry),
            "uncited": lambda entry: not self.usage.is_cited(entry),
            "marked": self.marked.__contains__,
            "commented": lambda entry: entry.commented,
            **{verdict: partial(self._has_verdict, verdict) for verdict in VERDICTS},
        }
        query = Query(query) if isinstance(query, str) else query
        return query.filter(self.entries if among is None else among, self.index, states)

    def _has_verdict(self, verdict: str, entry: Entry) -> bool:
        from bibtui.lint.verified import verified_in

        return (verified_in(self.database).verdict(entry) or "unverified") == verdict

    @property
    def modified(self) -> bool:
        """Whether there is anything to save."""
        return self.renames.waiting or any(document.modified for document in self.documents)

    def diff(self, blocks: int = sys.maxsize) -> Iterator[str]:
        """The unsaved changes, as the lines of a unified diff; in each file, those to so many blocks."""
        for document in self.documents:
            if document.modified:
                stored = document.stored.texts if document.stored else [""]
                yield from start_of_diff(stored, document.texts(), document.name, blocks)
        for file, text, _ in self.renames.rewrites():
            yield from unified_diff(file.text, text, str(file.path))

    def citation_diff(self, change: Change) -> list[str]:
        """What a change would do to the manuscript, as the lines of a unified diff."""
        before = {file.path: text for file, text, _ in self.renames.rewrites()}
        after = {file.path: text for file, text, _ in self.renames.rewrites(change.renames)}
        return [
            line
            for file in (self.manuscript.files if self.manuscript else ())
            if file.path in before or file.path in after
            for line in unified_diff(
                before.get(file.path, file.text), after.get(file.path, file.text), str(file.path)
            )
        ]
