"""Asking how a copy for submission is to differ, and making it."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import DIALECTS
from bibtui.exchange.export.submission import Wishes, field_list, submission_copy
from bibtui.library.abbreviations import JournalList
from bibtui.library.completion import Suggestion
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.flows.converting import READERS
from bibtui.ui.flows.paths import ask_path
from bibtui.ui.text import plain
from bibtui.ui.workspace import Workspace

_SAMPLE = 2000


async def ask_wishes(ui: Workspace, entries: Sequence[Entry]) -> Wishes | None:
    """One list that shows the choices so far. Enter on its first row goes on."""
    wishes = Wishes()
    while True:
        options = [
            Option(0, "Export", "Go on with these choices"),
            Option(1, "Dialect", wishes.dialect or "as written"),
            Option(2, "Drop fields", ", ".join(wishes.drop) or "none"),
            Option(3, "Abbreviate journals", wishes.journals.name if wishes.journals else "no"),
        ]
        row = await ui.ask(Picker("A copy for submission", options))
        if not row:
            return None if row is None else wishes
        wishes = await (_ask_dialect, _ask_fields, _ask_journals)[row - 1](ui, entries, wishes)


async def _ask_dialect(ui: Workspace, entries: Sequence[Entry], wishes: Wishes) -> Wishes:
    options = [Option(wishes._replace(dialect=each), each, READERS[each]) for each in DIALECTS]
    options.append(Option(wishes._replace(dialect=None), "as written"))
    return await ui.ask(Picker("Dialect of the copy", options)) or wishes


async def _ask_fields(ui: Workspace, entries: Sequence[Entry], wishes: Wishes) -> Wishes:
    counts = Counter(name for entry in entries[:_SAMPLE] for name in entry.field_names())

    def suggest(typed: str) -> list[Suggestion]:
        begun = re.split("[, ]", typed)[-1]
        names = (name for name in sorted(counts) if name.startswith(begun.lower()) and name != begun)
        return [Suggestion(typed.removesuffix(begun) + name, name) for name in names] if begun else []

    prompt = Prompt(
        "Fields to drop", field_list, ", ".join(wishes.drop), placeholder="abstract, file", suggest=suggest
    )
    return wishes if (names := await ui.ask(prompt)) is None else wishes._replace(drop=names)


async def _ask_journals(ui: Workspace, entries: Sequence[Entry], wishes: Wishes) -> Wishes:
    if wishes.journals:
        return wishes._replace(journals=None)

    def check(path: Path) -> Path:
        JournalList(path, expand=False)
        return path

    draft = str(ui.library.settings.journal_list or "")
    return wishes._replace(journals=await ask_path(ui, "List of journals in JabRef's format", check, draft))


async def make_copy(ui: Workspace, entries: Sequence[Entry], wishes: Wishes) -> bytes | None:
    copy = await ui.run_work("Exporting", lambda: submission_copy(ui.library, entries, wishes))
    if copy and copy.notes:
        lines = [plain(f"• {note}") for note in copy.notes]
        if not await ui.ask(Viewer("About this copy", lines, {"enter": "write it"})):
            return None
    return copy.data if copy else None
