"""Adding works, and completing an entry from a look-up."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from rich.text import Text

from bibtui.core.errors import BibError
from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Entry
from bibtui.core.text import plural
from bibtui.exchange.importing.adding import Addition, plan_addition
from bibtui.exchange.importing.enriching import Update, look_up_entry, update_change
from bibtui.exchange.importing.sources import Source, fetch, identify
from bibtui.exchange.work import Work
from bibtui.library.completion import Suggestion
from bibtui.library.duplicates import DuplicateIndex
from bibtui.ui.dialogs.progress import in_thread
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.flows.committing import commit, preview, show_added
from bibtui.ui.flows.entries import add_from_template
from bibtui.ui.flows.paths import suggest_paths
from bibtui.ui.text import highlight_source, plain, source_lines
from bibtui.ui.widgets.text_box import MOST_EDITABLE
from bibtui.ui.workspace import Workspace

Found = TypeVar("Found")
_MOST_SHOWN = 200
_LOOK_UP = "look-up"


class _Fetched(NamedTuple):
    works: Sequence[Work]
    left_out: Sequence[str]
    """Why each entry, identifier or PDF that is not among them failed."""


def _describe(typed: str) -> str:
    try:
        return identify(typed).description if typed.strip() else "Enter alone starts from a template"
    except BibError:
        return ""


def _suggest(typed: str) -> list[Suggestion]:
    return suggest_paths(typed) if 0 < len(typed) < 300 and "\n" not in typed else []


async def add(ui: Workspace, draft: str = "", refusal: str = "", key: str = "") -> None:
    """`key` is the one the new entry should have: the manuscript cites it."""
    draft = draft or ui.drafts.pop(_LOOK_UP, "")

    def accept(typed: str) -> tuple[str, Source | None]:
        return typed, identify(typed) if typed.strip() else None

    placeholder = "DOI, arXiv id, PMID, ISBN, URL, BibTeX, an export, a PDF or a folder"
    prompt = Prompt(
        f"Add {key}".strip(), accept, draft, placeholder=placeholder, describe=_describe, suggest=_suggest
    )
    prompt.refuse(refusal)
    answer = await ui.ask(prompt)
    if answer is None:
        return
    typed, source = answer
    if source is None:
        await add_from_template(ui, key)
    elif source.needs_network:
        ui.drafts[_LOOK_UP] = typed  # until it succeeds, so that a slip can be corrected
        _in_background(ui, "looking up", partial(_fetch, ui, source), partial(_offer, ui, key=key))
    else:
        await _add_local(ui, typed, source, key)


async def add_pasted(ui: Workspace, text: str) -> None:
    """Entries go straight to the preview. An identifier waits in the box: only Enter asks a service."""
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
    works = await fetch(source, ui.library.settings, leave_out=left_out.append)
    if not works and len(left_out) == 1:
        raise BibError(left_out[0])
    return _Fetched(works, left_out)


async def _add_local(ui: Workspace, typed: str, source: Source, key: str = "") -> None:
    try:
        await _offer(ui, await _fetch(ui, source), key)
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
            ui.start(partial(then, await find()))
        except BibError as error:
            ui.app.warn(str(error))

    ui.look_up.start(doing, work)


async def _offer(ui: Workspace, fetched: _Fetched, key: str = "") -> None:
    document, works = ui.document, fetched.works
    left_out = [plain(f"! Left out: {reason}", ui.theme.warning) for reason in fetched.left_out]
    if not works:
        await ui.ask(Viewer("Nothing can be added", left_out))
        return
    ui.drafts.pop(_LOOK_UP, None)
    if key and len(works) == 1:
        works[0].key = key

    def plan() -> Job[Addition]:
        index = DuplicateIndex(ui.library)
        yield from index.filling()
        return (yield from in_thread(lambda: plan_addition(ui.library, document, works, index)))

    addition = await ui.run_job("Looking for duplicates", plan())
    if addition is None:
        return
    total, repeats = len(addition.items), sum(item.is_duplicate for item in addition.items)
    answers = {"enter": "add"}
    if repeats:
        answers = {"enter": f"add the {total - repeats:,} new"} if repeats < total else {}
        answers["A"] = "add all" if total > 1 else "add it anyway"
    title = f"Add {plural(total, 'entry')} to {document.path.name if document.path else document.name}"
    title += f", leaving out {len(left_out):,}" if left_out else ""
    lines = [*left_out, *[Text()] * bool(left_out), *_preview_lines(ui, addition)]
    answer = await ui.ask(Viewer(title, lines, answers))
    if answer:
        chosen = addition.without_duplicates() if repeats and answer == "enter" else addition
        show_added(ui, await commit(ui, chosen.change))


def _preview_lines(ui: Workspace, addition: Addition) -> list[Text]:
    theme = ui.theme
    lines = [plain(f"· {note}", theme.muted) for note in addition.notes[:20]]
    if any(item.duplicates for item in addition.items):
        advice = (
            f"To take details from a repeat, add it with A and merge it with {ui.keymap.label('duplicates')}."
        )
        lines.insert(0, Text(advice, "bold"))
    for item in sorted(addition.items, key=lambda item: not item.is_duplicate)[:_MOST_SHOWN]:
        lines += [Text()] * bool(lines)
        lines += [
            plain(f"! Already there as {entry.key}: {reason}", theme.warning)
            for entry, reason in item.duplicates[:3]
        ]
        lines += [plain(f"! The same work as {item.repeats}", theme.warning)] * bool(item.repeats)
        lines += [highlight_source(line[:2000], theme) for line in source_lines(item.source)]
    if len(addition.items) > _MOST_SHOWN:
        lines += [
            Text(),
            Text(f"… and {plural(len(addition.items) - _MOST_SHOWN, 'more entry')}", theme.muted),
        ]
    return lines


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
