"""A change to many entries, cut into parts that the user can see and leave out one by one."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, zip_longest
from types import MappingProxyType
from typing import Generic, NamedTuple, TypeVar

from bibtui.core.edit.editing import plain_end_of_fields
from bibtui.core.encoding import readable
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Block, Command, Entry, Preamble, StringBlock
from bibtui.core.model.changes import Change, Edit, by_block
from bibtui.core.runs import changed_runs
from bibtui.core.text import Replacement, plural, replace, some_of

Value = TypeVar("Value")
Changed = TypeVar("Changed", bound=Block)
_TOKEN = re.compile(r"[A-Za-z0-9]+|\s+|.", re.DOTALL)
_SPACE = re.compile(r"[ \t\r\n]+")
_CONTEXT = 60
# Differences that are this close may be one, such as the two braces around a name.
_NEAR = 40
# Shared, as there may be a part for every entry.
_NO_KEYS: Mapping[str, str] = MappingProxyType({})


class Difference(NamedTuple):
    """`old` becomes `new`, between `lead` and `trail`. White space is folded."""

    field: str
    lead: str
    old: str
    new: str
    trail: str


@dataclass(eq=False, slots=True)
class Part(Generic[Value]):
    """What is taken or left out as one. `value` tells the proposal's maker which it is."""

    value: Value
    block: Block
    differences: tuple[Difference, ...] = ()
    note: str = ""
    deletes: Sequence[str] = ()
    """The keys of the entries that it removes."""
    new_keys: Mapping[str, str] = field(default_factory=lambda: _NO_KEYS)
    citations: Mapping[str, str] = field(default_factory=lambda: _NO_KEYS)
    """As in `Change.renames`."""
    summary: str = ""
    """What it does in words, if that is no difference in the text."""

    def describe(self, edits: Sequence[Edit], renames: Mapping[str, str] | None = None) -> "Part[Value]":
        """Add what these edits do. They must not have been applied yet."""
        if renames:
            self.citations = {**self.citations, **renames}
        if len(edits) == 1 and (added := _added_fields(edits[0])):
            self.differences += added
            return self
        for block, own in by_block(edits).items():
            replacements = own
            if isinstance(block, Entry) and not replace(block.text, replacements).strip():
                self.deletes = [*self.deletes, block.key]
                continue
            if isinstance(block, Entry):
                start, end = block.key_span
                if in_key := [each for each in replacements if start <= each.start and each.end <= end]:
                    key = replace(block.text[:end], in_key)[start:].rstrip(",")
                    if key != block.key:
                        self.new_keys = {**self.new_keys, block.key: key}
                        replacements = [each for each in replacements if each not in in_key]
            self.differences += tuple(_differences(block, replacements)) if replacements else ()
        return self


@dataclass
class Proposal(Generic[Value]):
    """`make` gives the change for the values of the parts that are taken."""

    title: str
    parts: list[Part[Value]]
    make: Callable[[Sequence[Value]], Job[Change]]
    refused: list[tuple[Block, str]] = field(default_factory=list)
    """What cannot be changed, with the reason."""
    title_says_all: bool = False
    """Whether the title names what is deleted or renamed, so that the report afterwards need not."""
    cautions: Sequence[str] = ()
    """What to know before applying any of it."""


def at_once(make: Callable[[Sequence[Value]], Change]) -> Callable[[Sequence[Value]], Job[Change]]:
    """A proposal's `make`, from a function that needs no progress bar."""

    def job(values: Sequence[Value]) -> Job[Change]:
        yield 1
        return make(values)

    return job


def block_title(block: Block) -> str:
    """What to call a block in a list."""
    if isinstance(block, Entry):
        return block.key or "(no key)"
    named = block.syntax.fields if isinstance(block, StringBlock) else ()
    return (
        f"@{named[0].name}" if named else "@preamble" if isinstance(block, Preamble) else f"line {block.line}"
    )


def whom(blocks: Sequence[Block]) -> str:
    """The key of one entry, or the number of several."""
    only = blocks[0] if len(blocks) == 1 else None
    return only.key if isinstance(only, Entry) and only.key else plural(len(blocks), "entry")


def propose_each(
    label: str, blocks: Sequence[Changed], edit: Callable[[Changed], Sequence[Edit]]
) -> Job[Proposal[Sequence[Edit]]]:
    """Edit each block by itself. The label ends where "3 entries" follows."""
    parts: list[Part[Sequence[Edit]]] = []
    refused: list[tuple[Block, str]] = []

    def plan(block: Changed) -> None:
        try:
            if edits := edit(block):
                parts.append(Part(edits, block).describe(edits))
        except EditError as error:
            refused.append((block, str(error)))

    def make(taken: Sequence[Sequence[Edit]]) -> Change:
        name = f"{label} {whom([edits[0].block for edits in taken])}"
        return Change(name, [each for edits in taken for each in edits])

    yield from map_job(plan, blocks)
    return Proposal(
        f"{label} {whom([part.block for part in parts] or blocks)}", parts, at_once(make), refused
    )


def folded(parts: Iterable[Part[Value]]) -> list[list[Part[Value]]]:
    """Parts that make the same difference, together. Deletions and renames stand alone, and first."""
    grave: list[list[Part[Value]]] = []
    alike: dict[object, list[Part[Value]]] = {}
    for part in parts:
        if part.deletes or part.new_keys:
            grave.append([part])
        else:
            same = dict.fromkeys((each.field, each.old, each.new) for each in part.differences)
            alike.setdefault((part.summary, *same), []).append(part)
    return sorted(grave, key=lambda group: not group[0].deletes) + sorted(
        alike.values(), key=len, reverse=True
    )


def consequences(parts: Iterable[Part[Value]]) -> list[str]:
    """What a reader must not miss, as in "2 entries deleted (a, b)"."""
    grave = [part for part in parts if part.deletes or part.new_keys]
    deleted = [key for part in grave for key in part.deletes]
    renamed = [key for part in grave for key in part.new_keys]
    return [
        f"{plural(len(keys), noun)} {verb} ({some_of([key or 'no key' for key in keys], 4)})"
        for keys, noun, verb in ((deleted, "entry", "deleted"), (renamed, "key", "renamed"))
        if keys
    ]


def _added_fields(edit: Edit) -> tuple[Difference, ...]:
    """What `_differences` gives if the edit appends fields, which needs no look at the entry's own."""
    appends = edit.start == edit.end == plain_end_of_fields(edit.block)
    return _as_new_fields(edit.text) if appends else ()


@lru_cache(maxsize=64)
def _as_new_fields(text: str) -> tuple[Difference, ...]:
    new = _folded(text).strip(", ")
    return (Difference("", "", "", new, ""),) if new else ()


def _differences(block: Block, replacements: Sequence[Replacement]) -> Iterator[Difference]:
    text = block.text
    if replacements[0][:2] == (0, len(text)) and _folded(text) == _folded(replacements[0].text):
        return  # only the layout changes, which would take long to compare word by word
    fields = block.syntax.fields if isinstance(block, Command) else []
    smallest = _smallest(text, replacements)
    for (start, end, new), following in zip_longest(smallest, [each.start for each in smallest[1:]]):
        own = next((each for each in fields if each.start <= start and end <= each.end), None)
        old, new = _folded(text[start:end]), _folded(new)
        in_value = own is not None and own.value_start <= start < own.end
        if not in_value:
            # Only a comma or white space stands between fields, so more than that is a field of its own.
            if (old + new).strip(", ") and not (own and start < own.value_start and "=" not in old + new):
                old, new, own = old.strip(", "), new.strip(", "), None
            elif old.strip() == new.strip():
                continue
        if old != new:
            first, last = (own.value_start if in_value else own.start, own.end) if own else (start, end)
            # The old value must not stand beside a field's new name.
            reach = min(end + _CONTEXT, last if in_value or following is None else following)
            lead, trail = text[max(first, start - _CONTEXT) : start], text[end : min(last, reach)]
            lead = "…" * (start - _CONTEXT > first) + _folded(lead)
            trail = _folded(trail) + "…" * (reach < last)
            # A change in a formula must not hide among like ones in the text.
            in_math = in_value and (text.count("$", first, start) - text.count("\\$", first, start)) % 2
            yield Difference("math" if in_math else own.name if own else "", lead, old, new, trail)


def _folded(text: str) -> str:
    return _SPACE.sub(" ", readable(text))


def _smallest(text: str, replacements: Sequence[Replacement]) -> list[Replacement]:
    """The replacements without the words that stay, and joined where they belong together."""
    found: list[Replacement] = []
    for offset, stop, written in replacements:
        old, new = _TOKEN.findall(text, offset, stop), _TOKEN.findall(written)
        edges = list(accumulate(map(len, old), initial=offset))
        for a, b, c, d in changed_runs(old, new):
            start, end, words = edges[a], edges[b], "".join(new[c:d])
            if found and _goes_on(text, found[-1], start):
                last = found.pop()
                start, words = last.start, last.text + text[last.end : start] + words
            found.append(Replacement(start, end, words))
    return found


def _goes_on(text: str, last: Replacement, start: int) -> bool:
    if start - last.end > _NEAR:
        return False
    gap, written = text[last.end : start], last.text + text[last.start : last.end]
    # By bytes, as a character of Chinese says as much as several letters.
    in_one_phrase = len(gap.encode(errors="replace")) <= _NEAR // 2 and "=" not in gap
    return in_one_phrase or not gap.strip() or written.count("{") != written.count("}")
