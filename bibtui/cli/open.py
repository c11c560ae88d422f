"""`bibtui [FILE...]`: the app."""

import gc
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bibtui.cli.common import (
    PATH,
    STDIN,
    dialect_option,
    encoding_option,
    find_manuscript,
    settings_for,
    toolchain_options,
)
from bibtui.cli.output import reading, warn
from bibtui.core.errors import BibError
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.storage.loading import start_of_file
from bibtui.library.library import Library, open_documents
from bibtui.library.papers import open_manuscript
from bibtui.settings import load_settings

EXAMPLE = Path(__file__).parent.parent / "examples" / "classics.bib"
_MOST_CHOICES = 200


@click.command("open")
@click.argument("paths", metavar="[FILE]...", nargs=-1, type=PATH)
@click.option("--example", is_flag=True, help="Open a copy of the bundled example.")
@dialect_option
@toolchain_options
@encoding_option
def command(
    paths: Sequence[Path], example: bool, dialect: Dialect | None, encoding: str | None, **flags: str | None
) -> None:
    """Open .bib files, or a manuscript's, in the app. This is the default command."""
    if STDIN in paths:
        raise BibError("the app needs a file it can save to; `bibtui list -` reads standard input")
    # Nearly all that start-up makes stays, so collecting would only cost time.
    gc.disable()
    paths = [*paths, *[EXAMPLE] * example] or _find_file()
    if not paths:
        return
    files = [_copy_of_example() if path == EXAMPLE else path for path in paths]
    alone = len(files) == 1 and files[0].suffix.lower() == ".bib" and encoding is None
    if start := _start_to_show(files[0]) if alone else None:
        library = Library([start], settings_for(files[0], flags), dialect)
    else:
        library = open_for_app(files, encoding, dialect, **flags)
    _require_terminal()
    # Textual draws on a timer; a faster one shortens the wait after a key.
    os.environ.setdefault("TEXTUAL_FPS", "240")
    # Its threads that read keys and write the screen must not wait behind indexing.
    sys.setswitchinterval(0.0005)
    from bibtui.ui.app import BibtuiApp

    app = BibtuiApp(library, start_only=start is not None)
    app.run()
    if app.return_code and library.modified:
        warn("your unsaved edits are in the recovery journal: start again to restore them")
    if EXAMPLE in paths and library.history.done:
        warn(f"your copy of the example is {library.documents[paths.index(EXAMPLE)].name}")
    sys.exit(2 if app.return_code else 0)


def _start_to_show(path: Path) -> Document | None:
    """None too if the keys typed at that screen would meet other rows, or the offer to restore edits."""
    if (start := start_of_file(path)) is None:
        return None
    from bibtui.library.journal import abandoned_journals
    from bibtui.ui.remembered import Remembered

    sorted_by, _ = Remembered.load().order_of(path)
    return None if sorted_by or abandoned_journals(path) else start


def open_for_app(
    paths: Sequence[Path], encoding: str | None = None, dialect: Dialect | None = None, **flags: str | None
) -> Library:
    """The .bib files among `paths`, and those that the manuscript among them names."""
    manuscript, paths = find_manuscript(paths)
    if manuscript and not paths:
        cause = manuscript.warnings[0] if manuscript.warnings else f"{manuscript.path} names no .bib file"
        raise BibError(f"{cause}; to open or start one, run: bibtui {manuscript.path} refs.bib")
    settings = settings_for(paths[0], flags)
    with reading(paths):
        library = Library(open_documents(paths, encoding, create=True), settings, dialect)
        if manuscript:
            open_manuscript(library, manuscript)
    return library


def _require_terminal() -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty() and sys.stderr.isatty()):
        raise BibError("the app needs a terminal; `bibtui list FILE` prints the entries")


def _copy_of_example() -> Path:
    import tempfile

    path = Path(tempfile.mkdtemp(prefix="bibtui-example-"), EXAMPLE.name)
    path.write_bytes(EXAMPLE.read_bytes())
    return path


def _find_file() -> list[Path]:
    """The folder's only .bib file, else the one the user picks."""
    here = [
        path for path in Path().glob("*.[bB][iI][bB]") if path.is_file() and not path.name.startswith(".")
    ]
    if len(here) == 1:
        return here
    _require_terminal()
    from bibtui.ui.opener import Opener

    choices = [(path, str(path), "" if path.suffix.lower() == ".bib" else "manuscript") for path in _nearby()]
    choices.sort(key=lambda choice: bool(choice[2]))
    if not Path("refs.bib").exists():
        choices.append((Path("refs.bib"), "refs.bib", "start a new file"))
    choices.append((EXAMPLE, "The bundled example", "forty well-known works"))
    chosen = Opener(load_settings(), choices).run()
    return [chosen] if chosen else []


def _nearby() -> Iterator[Path]:
    """The .bib files down to two folders below, and the manuscripts in this one."""
    found = 0
    for folder, folders, names in os.walk("."):
        depth = len(Path(folder).parts)
        folders[:] = sorted(name for name in folders if depth < 2 and not name.startswith("."))
        for name in sorted(names):
            if name.lower().endswith((".bib",) if depth else (".bib", ".tex", ".typ", ".qmd")):
                found += 1
                yield Path(folder, name)
        if found > _MOST_CHOICES:
            return
