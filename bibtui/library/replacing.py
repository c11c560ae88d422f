"""Find and replace in entries' values."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from bibtui.core.edit import editing
from bibtui.core.errors import BibError, EditError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Block, Command, Entry, StringBlock
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import BOOKKEEPING, NAME_FIELDS, is_verbatim
from bibtui.core.syntax.spans import Field
from bibtui.core.tex.matching import Replacer
from bibtui.core.text import plural, replace
from bibtui.library.bulk_edits import propose_keys
from bibtui.library.review import Part, Proposal, at_once
from bibtui.lint.value import PRINTED, Value


def replacer_for(old: str, new: str, *, regex: bool) -> Replacer:
    """Raises BibError if there is nothing to find, or the expression is wrong."""
    if not old:
        raise BibError("there is nothing to find: give some text")
    try:
        return Replacer(old, new, regex=regex)
    except (re.error, IndexError, OverflowError, RecursionError) as error:
        raise BibError(f"the regular expression or its replacement is wrong: {error}") from None


def propose_replacing(
    database: Database, entries: Sequence[Entry], replacer: Replacer, field: str | None = None
) -> Job[Proposal[Any]]:
    """Replace in one field, in the `key`, or in all fields that hold text.

    A macro is changed at its definition. What refers to a key follows it.
    """
    if field == "key":
        keys = yield from map_job(lambda entry: replace(entry.key, replacer.in_verbatim(entry.key)), entries)
        return (yield from propose_keys(database, dict(zip(entries, keys, strict=True))))

    def is_wanted(_: Entry, name: str) -> bool:
        return name == field if field else not (is_verbatim(name) or name in BOOKKEEPING)

    def rewrite(name: str, text: str) -> str:
        if is_verbatim(name):
            return replace(text, replacer.in_verbatim(text))
        return replace(text, replacer.in_tex(text, protect=name not in NAME_FIELDS))

    title = f"Replace in {field or 'all text fields'}"
    return (yield from propose_rewriting(database, entries, is_wanted, rewrite, title, "Replace"))


def propose_rewriting(
    database: Database,
    entries: Sequence[Entry],
    is_wanted: Callable[[Entry, str], bool],
    rewrite: Callable[[str, str], str],
    title: str,
    label: str = "",
) -> Job[Proposal[Sequence[Edit]]]:
    """Give `rewrite` the name and text of each wanted field, and the text of the macros that it uses."""
    plan = _Plan(database, is_wanted, rewrite)
    yield from map_job(plan.take_entry, entries)

    def make(taken: Sequence[Sequence[Edit]]) -> Change:
        return Change(
            f"{label or title} in {plural(len(taken), 'value')}", [each for edits in taken for each in edits]
        )

    return Proposal(title, plan.parts, at_once(make), plan.refused)


class _Plan:
    def __init__(
        self, database: Database, is_wanted: Callable[[Entry, str], bool], rewrite: Callable[[str, str], str]
    ) -> None:
        self._is_wanted, self._rewrite = is_wanted, rewrite
        self.parts: list[Part[Sequence[Edit]]] = []
        self.refused: list[tuple[Block, str]] = []
        self._definitions: dict[str, list[tuple[StringBlock, Field]]] = {}
        for string in database.strings:
            for each in string.syntax.fields:
                self._definitions.setdefault(each.name, []).append((string, each))

    def take_entry(self, entry: Entry) -> None:
        for field in entry.syntax.fields:
            if self._is_wanted(entry, field.name) and not entry.value(field).startswith("xdata="):
                waiting: list[tuple[Command, Field]] = [(entry, field)]
                while waiting:
                    block, value = waiting.pop()
                    self._take_value(block, value, field.name)
                    waiting += self._definitions_used(block, value)

    def _definitions_used(self, block: Command, field: Field) -> Iterator[tuple[Command, Field]]:
        """Those that are in force for this value, and have not been seen yet."""
        for name in (piece.text.lower() for piece in field.pieces if piece.kind == "macro"):
            unseen = self._definitions.get(name, [])
            text = block.scope.get(name)
            if used := [each for each in unseen if each[0].scope_after.get(name) == text]:
                self._definitions[name] = [each for each in unseen if each not in used]
                yield from used

    def _take_value(self, block: Command, field: Field, name: str) -> None:
        try:
            edits = editing.rewrite_text(block, field, partial(self._rewritten, name))
        except EditError as error:
            self.refused.append((block, f"{field.name}: {error}"))
            return
        if edits:
            note = "" if isinstance(block, Entry) else f"@string {field.name}, for all that use it"
            self.parts.append(Part[Sequence[Edit]](edits, block, note=note).describe(edits))

    def _rewritten(self, name: str, text: str) -> str:
        new = self._rewrite(name, text)
        if new != text and name in PRINTED and (signs := _bare_signs(name, new) - _bare_signs(name, text)):
            raise EditError(f"a bare {min(signs)} would stop LaTeX or cut the text: write \\{min(signs)}")
        return new


def _bare_signs(name: str, text: str) -> Counter[str]:
    """Those that are special to TeX, outside math and addresses."""
    value = Value(name, text, None, "bibtex")
    return Counter(filter(None, re.findall(r"\\.|([&%#_^])", value.prose))) + Counter(
        "$" * bool(value.odd_dollars)
    )
