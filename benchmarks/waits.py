"""The longest wait for a key during each kind of long work: `python -m benchmarks.waits FILE [CHECKOUT]`."""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.bulk import command, key_waits, rest
from benchmarks.terminal import Terminal

_PAUSE = 0.5
Ended = Callable[[str], bool]


def _shows(text: str) -> Ended:
    return lambda screen: text in screen


def _kinds_of_work(path: Path) -> Iterator[tuple[str, list[str], str, Ended]]:
    """A name, the keys that lead up to it, the key that starts it, and how to tell its end."""
    review, picker = _shows("Enter apply"), _shows("unify variants")

    def exported(screen: str) -> bool:
        return path.with_name(f"{path.stem}-export.bib").exists() and "Exporting" not in screen

    yield "delete", [], "d", _shows("unsaved")
    yield "undo", [], "u", lambda screen: "unsaved" not in screen
    yield "problems", [], "l", _shows("Problems in")
    yield "authors", ["l", "C-p", "Authors: browse"], "Enter", picker
    yield "venues", ["Escape", "C-p", "Venues: browse"], "Enter", picker
    yield "duplicates", ["Escape"], "D", _shows("of duplicates")
    yield "export", ["Escape", "x", "Enter", "Enter"], "Enter", exported
    yield "replace", ["C-p", "Find and replace", "Enter", "Online", "Tab", "Web"], "Enter", review
    yield "plan all fixes", ["Escape", "l"], "S", review
    yield "apply them", [], "Enter", lambda screen: "unsaved" in screen
    yield "save", [], "C-s", lambda screen: "unsaved" not in screen
    yield "close the problems", [], "l", lambda screen: "Problems in" not in screen
    path.write_bytes(path.read_bytes().replace(b" url =", b" URL =").replace(b'title = "', b'title = "NEW '))
    yield "reload", [], "Down", _shows("NEW ")


def waits(original: Path, checkout: Path | None = None) -> Iterator[tuple[str, float]]:
    """Seconds. With `checkout`, the bibtui in that folder is measured."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copyfile(original, Path(folder, "waits.bib")))
        with Terminal(command(path, checkout)) as terminal:
            terminal.wait(" entries")
            rest(terminal)
            for name, lead_up, key, has_ended in _kinds_of_work(path):
                for each in lead_up:
                    time.sleep(_PAUSE)
                    terminal.press(each)
                time.sleep(_PAUSE)
                yield name, max(key_waits(terminal, key, has_ended))


if __name__ == "__main__":
    for name, figure in waits(*map(Path, sys.argv[1:3])):
        print(f"{name}: {figure:.3f}", flush=True)
