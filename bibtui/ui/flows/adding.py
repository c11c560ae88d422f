"""Adding works, and completing an entry from a look-up."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from bibtui.core.errors import BibError
from bibtui.core.jobs import Job, releasing
from bibtui.core.model.blocks import Entry
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.searching import Candidates, completed, search, title_routes
from bibtui.exchange.importing.enriching import Update, look_up_entry, update_change
from bibtui.exchange.importing.sources import Source, fetch, identify, is_free_text
from bibtui.exchange.work import Work
from bibtui.library.completion import Suggestion
from bibtui.library.duplicates import DuplicateIndex
from bibtui.settings import Settings
from bibtui.ui.dialogs.candidates import CandidateList
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.flows.committing import preview
from bibtui.ui.flows.entries import add_from_template
from bibtui.ui.flows.importing import import_works
from bibtui.ui.flows.paths import suggest_paths
from bibtui.ui.text import plain
from bibtui.ui.widgets.text_box import MOST_EDITABLE
from bibtui.ui.workspace import Workspace

Found = TypeVar("Found")
_LOOK_UP = "look-up"


class _Fetched(NamedTuple):
    works: Sequence[Work]
    left_out: Sequence[str]
    """Why each entry, identifier or PDF that is not among them failed."""


def _source_of(typed: str) -> Source | str:
    """What was typed: a source, or else the words to search for."""
    try:
        return identify(typed)
    except BibError:
        if is_free_text(typed):
            return " ".join(typed.split())
        raise


def _describe(settings: Settings, typed: str) -> str:
    if not typed.strip():
        return "Enter alone opens a form"
    try:
        source = _source_of(typed)
    except BibError:
        return ""
    if isinstance(source, Source):
        return source.description
    *others, last = (route.service.name for route in title_routes(settings))
    return f"Search: Enter sends this text to {', '.join(others)} and {last}"


def _suggest(typed: str) -> list[Suggestion]:
    return suggest_paths(typed) if 0 < len(typed) < 300 and "\n" not in typed else []


async def add(ui: Workspace, draft: str = "", refusal: str = "", key: str = "") -> None:
    """`key` is the one the new entry should have: the manuscript cites it."""
    draft = draft or ui.drafts.pop(_LOOK_UP, "")

    def accept(typed: str) -> tuple[str, Source | str | None]:
        return typed, _source_of(typed) if typed.strip() else None

    placeholder = "Title, DOI, arXiv id, PMID, ISBN, BibTeX, a file, PDF or folder"
    describe = partial(_describe, ui.library.settings)
    prompt = Prompt(
        f"Add {key}".strip(), accept, draft, placeholder=placeholder, describe=describe, suggest=_suggest
    )
    prompt.refuse(refusal)
    answer = await ui.ask(prompt)
    if answer is None:
        return
    typed, source = answer
    if source is None:
        await add_from_template(ui, key)
    elif isinstance(source, str):
        ui.drafts[_LOOK_UP] = typed
        find = partial(search, source, ui.library.settings, key)
        _in_background(ui, "searching", find, partial(_choose, ui, source, key))
    elif source.needs_network:
        ui.drafts[_LOOK_UP] = typed  # until it succeeds, so that a slip can be corrected
        _in_background(ui, "looking up", partial(_fetch, ui, source), partial(_offer, ui, key=key))
    else:
        await _add_local(ui, typed, source, key)


async def add_pasted(ui: Workspace, text: str) -> None:
    """Entries go straight to the review. Other text waits in the box: only Enter asks a service."""
    try:
        source = identify(text)
    except BibError:
        source = None
    if source and not source.needs_network:
        await _add_local(ui, text, source)
    else:
        await add(ui, text.strip()[:MOST_EDITABLE])


async def _fetch(ui: Workspace, source: Source) -> _Fetched:
    left_out: list[str] = []
    if source.kind in ("file", "pdf"):  # a whole path would fill the row that says what went wrong
        source = replace(source, name=Path(source.value).name)
    works = await fetch(source, ui.library.settings, leave_out=left_out.append)
    if not works and len(left_out) == 1:
        raise BibError(left_out[0])
    return _Fetched(works, left_out)


async def _add_local(ui: Workspace, typed: str, source: Source, key: str = "") -> None:
    try:
        if fetched := await ui.run_work("Reading", lambda: asyncio.run(_fetch(ui, source))):
            await _offer(ui, fetched, key)
    except BibError as error:
        if len(typed) > MOST_EDITABLE:
            raise
        await add(ui, typed, str(error), key)


def _in_background(
    ui: Workspace, doing: str, find: Callable[[], Awaitable[Found]], then: Callable[[Found], Awaitable[None]]
) -> None:
    """Ask a service while the keys keep working, and go on once no dialog is open."""
    if ui.look_up.doing:
        raise BibError(f"A look-up is under way. Wait for it, or cancel it with {ui.keymap.label('back')}.")

    async def work() -> None:
        try:
            ui.start(partial(then, await find()), unasked=True)
        except BibError as error:
            ui.app.warn(str(error))

    ui.look_up.start(doing, work)


async def _offer(ui: Workspace, fetched: _Fetched, key: str = "") -> None:
    if fetched.works:
        ui.drafts.pop(_LOOK_UP, None)
    await import_works(ui, fetched.works, fetched.left_out, key)


async def _choose(ui: Workspace, text: str, key: str, found: Candidates) -> None:
    """Offer what a search found. Without a choice, the words are back in the box."""
    ui.drafts.pop(_LOOK_UP, None)
    if not found.records:
        reasons = found.troubles or ["try other words of the title, or an author's name"]
        await add(ui, text, f"nothing was found: {'; '.join(reasons)}", key)
        return
    keys = await ui.run_job("Comparing with the library", _keys_in_library(ui, found.records))
    record = None if keys is None else await ui.ask(CandidateList(text, found, keys))
    if record is None:
        await add(ui, text, key=key)
        return

    async def complete() -> _Fetched:
        return _Fetched([await completed(record, ui.library.settings)], ())

    _in_background(ui, "looking up", complete, partial(_offer, ui, key=key))


def _keys_in_library(ui: Workspace, records: Sequence[Record]) -> Job[dict[Record, str]]:
    index = DuplicateIndex(ui.library, [(each.work.type, each.work.fields) for each in records])
    yield from index.filling()
    keys = {}
    for record in records:
        for entry, _ in index.matches(record.work.type, record.work.fields)[:1]:
            keys[record] = entry.key
    held: list[object] = [index]
    del index
    yield from releasing(held)
    return keys


def look_up(ui: Workspace) -> None:
    entry = ui.entry
    find = partial(look_up_entry, entry, ui.library.settings)
    _in_background(ui, f"looking up {entry.key}", find, partial(_offer_update, ui, entry))


async def _offer_update(ui: Workspace, entry: Entry, update: Update) -> None:
    if not entry.document.holds(entry):
        raise BibError(f"{entry.key} was deleted while it was being looked up.")
    if change := update_change(entry, update):
        await preview(ui, change, more=[plain(update.summary, ui.theme.muted)])
    else:
        ui.say(update.summary)
