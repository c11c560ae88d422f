"""What is measured in a real terminal."""

import re
import shutil
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.terminal import Terminal

BIBTUI = [sys.executable, "-m", "bibtui"]
Figures = Iterator[tuple[str, float]]

_FIRST_ROW = "Anonymous:1980:TP"
_BUSY = re.compile(r"(indexing|checking) \d+%")
_COUNTS = re.compile(r"✗ [\d,]+ error.*|! [\d,]+ warning.*")


def floor() -> Figures:
    with Terminal([sys.executable, str(Path(__file__).with_name("floor.py"))]) as terminal:
        yield "floor", terminal.wait("The floor")


def launch(name: str, path: Path) -> Figures:
    with Terminal([*BIBTUI, str(path)]) as terminal:
        yield f"launch {name}", terminal.wait(_FIRST_ROW)


def search(path: Path, last_row: str, count: str) -> Figures:
    """Typed three seconds after the program was started: until the table is full of hits, then the count."""
    with Terminal([*BIBTUI, str(path)]) as terminal:
        terminal.wait(_FIRST_ROW)
        time.sleep(max(terminal.launched + 3 - time.perf_counter(), 0))
        terminal.press("/Knuth")
        yield "search", terminal.wait(lambda screen: "/ Knuth" in screen and last_row in screen)
        yield "search count", terminal.wait(count)
        terminal.wait(lambda screen: not _BUSY.search(screen))
        terminal.time("/ Search", "Escape")
        yield "search later", terminal.time(count, "/Knuth")


def _cursor_keys(terminal: Terminal, row: int, most: int, *, while_busy: bool) -> tuple[list[float], int]:
    times = []
    while len(times) < most and (not while_busy or len(times) < 20 or _BUSY.search(terminal.screen)):
        time.sleep(0.05)
        row += 1
        terminal.press("Down")
        times.append(terminal.wait(lambda screen, row=row: f" {row:,}/" in screen))
    return times, row


def _percentile(times: list[float]) -> float:
    return statistics.quantiles(times, n=20)[-1]


def work(original: Path) -> Figures:
    """One sitting: move about while it indexes and lints, then edit, undo, fix, sort and save."""
    path = Path(shutil.copy(original, original.with_name("edited.bib")))
    with Terminal([*BIBTUI, str(path)]) as terminal:
        terminal.wait(_FIRST_ROW)
        busy, row = _cursor_keys(terminal, 1, 400, while_busy=True)
        yield "cursor busy", _percentile(busy)
        terminal.wait(lambda screen: not _BUSY.search(screen))
        yield "cursor idle", _percentile(_cursor_keys(terminal, row, 60, while_busy=False)[0])

        terminal.time("Ctrl+T", "g", "Enter", "j", "Enter")
        terminal.time("Title page & more", " & more")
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
        yield "memory", terminal.peak_megabytes
