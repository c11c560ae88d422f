"""Arguments and options that several commands share, and opening the files they name."""

from __future__ import annotations

import atexit
import gc
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from bibtui.cli.output import reading, run_job, warn, write_bytes
from bibtui.code_pages import guess_code_page
from bibtui.core.errors import BibError
from bibtui.core.jobs import Job
from bibtui.core.limits import MAX_FILE_BYTES
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import DIALECTS, Dialect
from bibtui.core.model.document import Document, Stored
from bibtui.core.model.toolchain import BACKENDS, ENGINES
from bibtui.core.storage import files
from bibtui.core.text import plural
from bibtui.library.library import Library, open_documents
from bibtui.library.search.query import Query
from bibtui.settings import Settings, load_settings

if TYPE_CHECKING:
    from bibtui.manuscript import Manuscript

Command = TypeVar("Command", bound=Callable[..., None])
STDIN = Path("-")
# Click checks nothing here, as opening the file names the cause better, in one line.
PATH = click.Path(path_type=Path, allow_dash=True, readable=False)

file_argument = click.argument("path", metavar="FILE", type=PATH)
files_argument = click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=PATH)
encoding_option = click.option("--encoding", metavar="NAME", help="Read the files in this encoding.")
dialect_option = click.option(
    "--dialect", type=click.Choice(DIALECTS), help="Whose rules apply. By default, told from the files."
)


def toolchain_options(command: Command) -> Command:
    """`--backend`, `--engine` and `--style`, which the command hands on as `flags`."""
    for option in (
        click.option("--style", metavar="NAME", help="The bibliography style, such as plainnat."),
        click.option("--engine", type=click.Choice(ENGINES), help="What typesets the paper."),
        click.option(
            "--backend", type=click.Choice(BACKENDS), help="What reads the files. By default, the paper's."
        ),
    ):
        command = option(command)
    return command


def settings_for(near: Path | None, flags: Mapping[str, Any]) -> Settings:
    """The settings for a file, with the flags that were given on top."""
    return replace(load_settings(near), **{name: value for name, value in flags.items() if value})


def find_manuscript(paths: Sequence[Path]) -> tuple[Manuscript | None, list[Path]]:
    """The manuscript among `paths`, if any, and the .bib files: those given, else those that it names."""
    if all(path.suffix.lower() == ".bib" for path in paths):
        return None, list(paths)
    from bibtui.manuscript import Manuscript, is_manuscript

    papers = [path for path in paths if is_manuscript(path)]
    if len(papers) > 1:
        raise BibError("name one manuscript: its main file, which includes the others")
    manuscript = Manuscript(papers[0]) if papers else None
    given = [path for path in paths if path not in papers]
    return manuscript, given or (manuscript.bibliographies if manuscript else [])


def open_library(
    paths: Sequence[Path],
    encoding: str | None = None,
    dialect: Dialect | None = None,
    *,
    create: bool = False,
    manuscript: Manuscript | None = None,
    flags: Mapping[str, Any] | None = None,
) -> Library:
    """The files as one library, with their settings. `-` is standard input, whose document has no path."""
    on_disk = [path for path in paths if path != STDIN]
    settings = settings_for(on_disk[0] if on_disk else None, flags or {})
    with reading(on_disk):
        documents = open_documents(on_disk, encoding, create=create)
    if STDIN in paths:
        documents.insert(list(paths).index(STDIN), _standard_input_document(encoding))
    for document in documents:
        if document.encoding.guessed:
            warn(f"{document.name}: read as {document.encoding.label}; --encoding overrides this")
        if document.path and (rescue := files.rescue_path(document.path)).exists():
            warn(f"{document.name}: a save was cut short; its whole content is in {rescue}")
    return Library(documents, settings, dialect, manuscript)


def open_with_paper(
    paths: Sequence[Path],
    encoding: str | None,
    dialect: Dialect | None = None,
    flags: Mapping[str, Any] | None = None,
) -> Library:
    """Like `open_library`, for paths among which may be a paper: then with all the files that it loads."""
    return open_found(*find_manuscript(paths), encoding, dialect, flags)


def open_found(
    manuscript: Manuscript | None,
    paths: Sequence[Path],
    encoding: str | None,
    dialect: Dialect | None = None,
    flags: Mapping[str, Any] | None = None,
) -> Library:
    """Like `open_with_paper`, for what `find_manuscript` has given."""
    if manuscript and not paths:
        raise BibError(f"{manuscript.why_no_bibliography}: give the .bib file too")
    library = open_library(paths, encoding, dialect, flags=flags)
    if manuscript:
        from bibtui.library.papers import open_manuscript

        open_manuscript(library, manuscript)
    return library


def read_standard_input() -> bytes:
    """All of standard input, unless that is too much."""
    data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise BibError(f"standard input is over the limit of {MAX_FILE_BYTES // 1_000_000} MB")
    return data


def _standard_input_document(encoding: str | None) -> Document:
    text, detected = files.decode_bib(read_standard_input(), "standard input", encoding, guess_code_page)
    document = Document(text, None, detected)
    document.stored = Stored(document.texts(), detected)
    return document


def find_entry(library: Library, key: str) -> Entry:
    """The one entry that `key` means, or an error that says why there is none."""
    found = list(library.database.with_key(key))
    found = [entry for entry in found if not entry.commented] or found
    found = [entry for entry in found if entry.key == key] or found
    if len(found) > 1:
        lines = ", ".join(str(entry.line) for entry in found[:10])
        raise BibError(
            f"{plural(len(found), 'entry')} have the key {key} (lines {lines}): rename one in the app"
        )
    if not found:
        from rapidfuzz import fuzz, process

        keys = [entry.key for entry in library.entries]
        nearest = process.extractOne(key, keys, scorer=fuzz.ratio, processor=str.lower, score_cutoff=60)
        advice = f"; did you mean {nearest[0]}?" if nearest else ""
        raise BibError(f"no entry {key} in {library.documents[0].name}{advice}")
    return found[0]


def find_entries(library: Library, text: str, among: Sequence[Entry] | None = None) -> list[Entry]:
    """What `--query` finds, with a warning that says why if that is nothing. `among` is what is cited."""
    query = Query(text)
    if query.needs_manuscript and library.manuscript is None:
        raise click.UsageError(
            "is:cited and is:uncited need a manuscript: see `bibtui cited` and `export --cited-in`"
        )
    entries = run_job("Searching", _searching(library, query, among))
    if query and not entries:
        from bibtui.library.no_match import explain

        limit = "" if among is None else "--cited-in"
        reason, offer, found = run_job("Looking for a near match", explain(library, text, among, limit))
        warn(f"nothing matches: {reason}")
        if offer:
            warn(f"did you mean --query {shlex.quote(offer)}? It finds {plural(found, 'entry')}")
    elif query.hint:
        warn(query.hint)
    return entries


def _searching(library: Library, query: Query, among: Sequence[Entry] | None) -> Job[list[Entry]]:
    yield from query.settling(library.index)
    found: list[Entry] = []
    for progress, entries in library.index.in_steps(among):
        found += library.search(query, entries)
        yield progress
    return found


def save(library: Library) -> list[Path]:
    """Write the changed files, merging in outside changes. Standard input goes to standard output."""
    for document in library.documents:
        if document.path is None:
            write_bytes(document.to_bytes(), document.encoding)
    from bibtui.library import saving

    return saving.save(library)


def stop_collecting_garbage() -> None:
    """For a command in which nothing becomes garbage: looking for it takes a fifth of the time."""
    if gc.isenabled():
        gc.disable()
        click.get_current_context().call_on_close(_collect_garbage_again)


def _collect_garbage_again() -> None:
    gc.freeze()  # with unfreeze, this makes everything old without a pass over it
    gc.unfreeze()
    gc.enable()
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)  # taking a large library apart at exit would cost a tenth of a second
