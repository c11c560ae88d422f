"""A keyword added to every entry, in a real terminal: `python -m benchmarks.bulk FILE [CHECKOUT]`."""

import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.terminal import Terminal

_BUSY = re.compile(r"(indexing|checking) \d+%")
# What moves by itself: the title bar, and progress bars with their figures.
_RESTLESS = re.compile(r"\A.*|[━─]+|\d+%| +")
_BETWEEN_KEYS, _PATIENCE = 0.02, 120


def command(path: Path, checkout: Path | None) -> list[str]:
    """Its journal and view are kept beside the file."""
    # Python looks in the working folder first, so that folder decides which bibtui runs.
    place = [f"--chdir={checkout or Path.cwd()}", f"XDG_STATE_HOME={path.parent}"]
    return ["env", *place, sys.executable, "-m", "bibtui", str(path.resolve())]


def rest(terminal: Terminal) -> None:
    """Wait until the file is indexed and checked, so that each figure starts from the same state."""
    for _ in range(2):
        time.sleep(0.5)
        terminal.press("F12")
        terminal.wait(lambda screen: not _BUSY.search(screen))


def _ask_for_keyword(terminal: Terminal, keyword: str) -> None:
    terminal.time("Add a keyword", "+")
    terminal.time(keyword, keyword)


def key_waits(terminal: Terminal, key: str, shows_result: Callable[[str], bool]) -> Iterator[float]:
    """Start some work. Until it has ended, press Down, and time each key until the screen answers it."""
    deadline = time.perf_counter() + _PATIENCE

    def has_ended(screen: str) -> bool:
        return shows_result(screen) and "…" not in screen.rstrip().rpartition("\n")[2]  # the footer

    while not has_ended(screen := terminal.screen):
        if time.perf_counter() > deadline:
            raise TimeoutError(f"the work never ended:\n{screen}")
        before = _RESTLESS.sub("", screen)
        terminal.press(key)
        yield terminal.wait(lambda now, before=before: _RESTLESS.sub("", now) != before or has_ended(now))
        key = "Down"
        time.sleep(_BETWEEN_KEYS)


def bulk(original: Path, checkout: Path | None = None) -> Iterator[tuple[str, float]]:
    """Seconds, and megabytes. With `checkout`, the bibtui in that folder is measured."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(original, Path(folder, "bulk.bib")))
        with Terminal(command(path, checkout)) as terminal:
            terminal.wait(lambda screen: re.search(r"bulk\.bib · [\d,]+ entries", screen))
            rest(terminal)
            terminal.time("marked", "*")
            _ask_for_keyword(terminal, "zebra")
            yield "bulk plan", terminal.time("Enter apply", "Enter")
            yield (
                "bulk apply",
                terminal.time(lambda screen: "✓ Added" in screen or "✓ Add " in screen, "Enter"),
            )
            rest(terminal)
            yield "bulk undo", terminal.time("Undone", "u")
            rest(terminal)
            yield "bulk memory", terminal.peak_megabytes
            yield "bulk redo", terminal.time("Redone", "C-r")
            rest(terminal)
            yield "bulk save", terminal.time("Saved", "C-s")
            yield "bulk key", max(_waits_throughout(terminal))


def _waits_throughout(terminal: Terminal) -> Iterator[float]:
    """The same work again. It is not timed now, as answering keys slows it."""
    yield from key_waits(terminal, "u", lambda screen: "unsaved" in screen)
    yield from key_waits(terminal, "C-s", lambda screen: "unsaved" not in screen)
    _ask_for_keyword(terminal, "zebra")
    yield from key_waits(terminal, "Enter", lambda screen: "Enter apply" in screen)
    yield from key_waits(terminal, "Enter", lambda screen: "unsaved" in screen)


if __name__ == "__main__":
    for name, figure in bulk(*map(Path, sys.argv[1:3])):
        print(f"{name}: {figure:.3f}", flush=True)
