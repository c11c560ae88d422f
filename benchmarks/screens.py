"""What is measured in a real terminal."""

import re
import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.terminal import Terminal

BIBTUI = [sys.executable, "-m", "bibtui"]
Figures = Iterator[tuple[str, float]]
# One of each ordinary kind. The last two leave nearly every entry to be looked at closely.
QUERIES = ("parsing", '"machine translation"', "author:müller", "-neural", "proceedings", "year:2010..2020")

_CURSOR = "┃▸"
_CHECKING = re.compile(r"checking \d+%")
_COUNTS = re.compile(r"✗ [\d,]+ error.*|! [\d,]+ warning.*")
_FOUND = re.compile(r"[\d,]+ of [\d,]+\s*\n")
_LEAST_KEYS = 20


def floor() -> Figures:
    with Terminal([sys.executable, str(Path(__file__).with_name("floor.py"))]) as terminal:
        yield "floor", terminal.wait("The floor")


def launch(name: str, path: Path) -> Figures:
    with Terminal([*BIBTUI, str(path)]) as terminal:
        yield name, terminal.wait(_CURSOR)


def search(path: Path, query: str, found: int) -> Figures:
    """From the launch to the final count, with the query typed as soon as the table is there."""
    with Terminal([*BIBTUI, str(path)]) as terminal:
        terminal.wait(_CURSOR)
        terminal.press(f"/{query}")
        terminal.wait(f" {found:,} of ")
        yield f"search {query}", time.perf_counter() - terminal.launched


def _all_counted(screen: str) -> bool:
    title = screen.partition("\n")[0]
    return bool(_COUNTS.search(title)) and not _CHECKING.search(title)


def _cursor_line(screen: str) -> int | None:
    return screen.count("\n", 0, screen.index(_CURSOR)) if _CURSOR in screen else None


def _key_waits(terminal: Terminal, until: Callable[[str], object]) -> Iterator[float]:
    """Move the cursor down and up, for as long as some work lasts."""
    keys = 0
    while keys < _LEAST_KEYS or not until(terminal.screen):
        line = _cursor_line(terminal.screen)
        terminal.press("Up" if keys % 2 else "Down")
        yield terminal.wait(lambda screen, line=line: _cursor_line(screen) not in (line, None))
        keys += 1
        time.sleep(0.05)


def browsing(path: Path) -> Figures:
    """From the first screen on, keys are timed while it searches, sorts, counts filters and checks."""
    with Terminal([*BIBTUI, str(path)]) as terminal:
        terminal.wait(_CURSOR)
        waits = list(_key_waits(terminal, _COUNTS.search))
        terminal.press("/proceedings", "Enter")
        terminal.wait(lambda screen: "/ proceedings" in screen and _CURSOR in screen)
        waits += _key_waits(terminal, _FOUND.search)
        terminal.time("Sort by", "g", "s")
        terminal.press("author", "Enter")
        terminal.wait(lambda screen: "Sort by" not in screen)
        waits += _key_waits(terminal, lambda screen: "Author▲" in screen and "sorting" not in screen)
        waits.append(terminal.time("Filter", "b"))
        terminal.press("Tab")
        time.sleep(0.1)
        waits += _key_waits(terminal, lambda screen: "Years" in screen and _all_counted(screen))
        yield "key longest", max(waits)
        yield "key usual", statistics.median(waits)
        yield "memory", terminal.peak_megabytes


def editing(original: Path) -> Figures:
    """Once all is checked: edit, fix, undo, search, sort and save."""
    path = shutil.copyfile(original, original.with_name("edited.bib"))
    with Terminal([*BIBTUI, str(path)]) as terminal:
        yield "problems", terminal.wait(_all_counted)
        terminal.time("Ctrl+T", "Enter", "Enter")
        terminal.time(" & more", " & more")
        yield "edit", terminal.time(lambda screen: "stops LaTeX" in screen and "unsaved" in screen, "Enter")
        terminal.time("Problems", "l")
        counts = _COUNTS.search(terminal.screen)
        assert counts is not None
        yield "fix", terminal.time(lambda screen: counts[0] not in screen, "f")
        yield "undo", terminal.time(counts[0], "u")
        terminal.time("Sort by", "l", "s")
        terminal.press("author")
        yield "sort", terminal.time(lambda screen: "Author▲" in screen and "sorting" not in screen, "Enter")
        yield "save", terminal.time("Saved", "C-s")
        yield "search later", terminal.time(_FOUND.search, f"/{QUERIES[0]}")
