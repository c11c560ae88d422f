"""What `format --sort` and `clean` share: sort keys, and an order that respects dependencies."""

import heapq
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from bibtui.core.errors import BibError
from bibtui.core.model.chronology import TIME_FIELDS, moment
from bibtui.core.model.document import Document
from bibtui.core.model.fields import creators_of, field_text
from bibtui.core.tex import TexMacros, fold
from bibtui.core.tex.names import surname_key

Element = TypeVar("Element", bound=Hashable)

_NUMBER = re.compile(r"[0-9]+")
_ABOVE_ZERO = 10**9


def refuse_conflicts(document: Document) -> None:
    """Raise if a git merge is unfinished, as moving entries or indenting markers would mix up its sides."""
    for block in document.blocks:
        if "<<<<<<<" in block.text:
            for problem in block.problems:
                if problem.code == "conflict-marker":
                    line, _ = document.locate(block, problem.start)
                    raise BibError(f"{document.name}, line {line}: resolve the git conflict first")


def sort_text(name: str, fields: Mapping[str, str], macros: TexMacros) -> str:
    """What orders entries by a field: numbers by size, dates by time, names by surname. May be empty."""
    if name in ("author", "editor"):
        return surname_key(creators_of(fields) if name == "author" else fields.get(name, ""), macros)
    if name in TIME_FIELDS:
        numbers = moment(name, lambda each: fold(field_text(each, fields.get(each, ""), macros)))
        time = " ".join(f"{_ABOVE_ZERO + number:010}" for number in numbers)
        text = natural(field_text(name, fields.get(name, ""), macros))
        return time or (text and f"~{text}")  # "in press" comes after every date
    if name == "journal":
        name = "journal" if "journal" in fields else "journaltitle"
    return natural(field_text(name, fields.get(name, ""), macros))


def natural(text: str) -> str:
    """Text in a form that ignores case and accents, and puts 9 before 10."""
    return _NUMBER.sub(lambda number: number[0].zfill(10), fold(text))


def sort_by(
    items: Iterable[Element], text_of: Callable[[Element], str], *, descending: bool
) -> list[Element]:
    """A stable sort that puts items without a text last, whichever the direction."""
    texts = {item: text_of(item) for item in items}
    present = sorted(filter(texts.get, texts), key=texts.__getitem__, reverse=descending)
    return present + [item for item, text in texts.items() if not text]


def postpone(
    items: Sequence[Element],
    precedences: Iterable[tuple[Element, Element]],
    original: Sequence[Element] | None = None,
) -> list[Element]:
    """`items` in order, except that the second of each pair waits for the first.

    Where items wait for each other in a circle, the earliest in `original` goes next. So a pair that
    was in the right order there stays in it.
    """
    ranks = {item: rank for rank, item in enumerate(items)}
    awaited = [0] * len(items)
    followers: dict[int, list[int]] = {}
    for first, second in precedences:
        if first in ranks and second in ranks and ranks[first] != ranks[second]:
            followers.setdefault(ranks[first], []).append(ranks[second])
            awaited[ranks[second]] += 1
    ready = [rank for rank, count in enumerate(awaited) if not count]
    done: dict[int, None] = {}
    in_cycles = (ranks[item] for item in original or items if ranks[item] not in done)
    while len(done) < len(items):
        rank = heapq.heappop(ready) if ready else next(in_cycles)
        done[rank] = None
        for follower in followers.pop(rank, ()):
            awaited[follower] -= 1
            if not awaited[follower] and follower not in done:
                heapq.heappush(ready, follower)
    return [items[rank] for rank in done]
