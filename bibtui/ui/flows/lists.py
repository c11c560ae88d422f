"""Authors, venues and keywords as lists; abbreviating journals."""

import re
from functools import partial
from itertools import islice

from bibtui.core.edit import editing
from bibtui.core.errors import BibError
from bibtui.core.jobs import Job
from bibtui.core.tex import fold, to_unicode
from bibtui.core.text import plural, some_of
from bibtui.library.abbreviations import JournalList, propose_journals
from bibtui.library.completion import Suggestion
from bibtui.library.value_lists import Authors, Keywords, Listed, ValueList, Venues
from bibtui.ui.dialogs.picker import EditingPicker, Option, Options, Picker
from bibtui.ui.dialogs.prompt import Prompt, required
from bibtui.ui.flows.committing import review
from bibtui.ui.flows.files import pick_or_save
from bibtui.ui.flows.scopes import choose_scope
from bibtui.ui.workspace import Workspace

_MOST_SUGGESTIONS = 6


async def authors(ui: Workspace) -> None:
    await _browse(ui, Authors(ui.library.database))


async def venues(ui: Workspace) -> None:
    await _browse(ui, Venues(ui.library.database))


async def keywords(ui: Workspace) -> None:
    await _browse(ui, Keywords(ui.library.database))


async def _browse(ui: Workspace, values: ValueList) -> None:
    """The list comes back after each change, with the cursor where it was."""
    place, changed, options = "", True, None
    while options := await ui.run_job("Counting", _counting(values)) if changed else options:
        if not values.items:
            raise BibError(f"No entry has any {values.noun}.")
        verbs = {"enter": "show entries", "ctrl+u": "unify variants", "ctrl+r": "rename"}
        verbs |= {"ctrl+t": "make a macro"} if isinstance(values, Venues) else {}
        start = next((at for at, item in enumerate(values.items) if item.text == place), 0) if place else 0
        title = plural(len(values.items), values.noun)
        picker = EditingPicker(title, options, verbs, start=start, wide=isinstance(values, Venues))
        if (item := await pick_or_save(ui, picker)) is None:
            return
        if picker.pressed == "enter":
            _show_entries(ui, values, item)
            return
        place = item.text
        try:
            changed = await _act(ui, values, picker.pressed, item)
        except BibError as error:
            changed = False
            ui.app.warn(str(error))


def _counting(values: ValueList) -> Job[Options[Listed]]:
    yield from values.counting()
    families = [None, *(item.family for item in values.items)]
    return Options(
        [
            Option(item, f"{'  ↳ ' * (item.family == above)}{item.text}", f"{len(item.entries):,}")
            for item, above in zip(values.items, families, strict=False)
        ]
    )


def _show_entries(ui: Workspace, values: ValueList, item: Listed) -> None:
    ui.jumps.leave(ui.place)
    ui.clear_filters()
    ui.search_for(values.query(item))


async def _act(ui: Workspace, values: ValueList, key: str, item: Listed) -> bool:
    """Says whether anything was changed."""
    if key == "ctrl+u":
        job = values.propose([item, *values.variants(item)], item.tex)
    elif key == "ctrl+t" and isinstance(values, Venues):
        draft = "".join(word[0] for word in re.findall(r"[a-z]{4,}|\b[a-z]\w*\.", fold(item.text)))
        name = await ui.ask(Prompt(f"Macro for {item.text}", required(editing.check_name), draft))
        if not name:
            return False
        job = values.propose_macro(item, name)
    else:
        suggest = partial(_suggestions, values, item)
        prompt = Prompt(
            f"Rename {item.text}",
            required(),
            item.tex,
            suggest=suggest,
            describe=to_unicode,
        )
        if not (new := await ui.ask(prompt)):
            return False
        job = values.propose([item], new)
    proposal = await ui.run_job("Working out the change", job)
    if proposal and not (proposal.parts or proposal.refused):
        if key == "ctrl+u" and (others := values.lookalikes(item)):
            names = some_of([each.text for each in others], 3)
            raise BibError(f"{names} may be another {values.noun}. If not, rename it with Ctrl+R.")
        raise BibError(f"Nothing to change: {item.text} is written that way everywhere.")
    return bool(await review(ui, proposal))


def _suggestions(values: ValueList, item: Listed, typed: str) -> list[Suggestion]:
    wanted = fold(to_unicode(typed))
    found = (each for each in values.items if each is not item and wanted in each.folded)
    return [
        Suggestion(each.tex, each.text, f"{len(each.entries):,}") for each in islice(found, _MOST_SUGGESTIONS)
    ]


async def abbreviate(ui: Workspace) -> None:
    await _rename_journals(ui, "Abbreviate", expand=False)


async def expand(ui: Workspace) -> None:
    await _rename_journals(ui, "Expand", expand=True)


async def _rename_journals(ui: Workspace, verb: str, *, expand: bool) -> None:
    if (path := ui.library.settings.journal_list) is None:
        raise BibError('Name a list of journals in the settings first: journal-list = "journals.csv".')
    journals = await ui.run_work("Reading the list", lambda: JournalList(path, expand=expand))
    if not journals or not (scope := await choose_scope(ui, f"{verb} the journals of")):
        return
    if (choices := await ui.run_job("Looking up", journals.choices(scope[1]))) is None:
        return
    chosen: dict[str, str] = {}
    for name, targets in choices.items():
        answer: str | None = targets[0]
        if len(targets) > 1:
            options = [*(Option(each, each) for each in targets), Option("", "Leave it")]
            answer = await ui.ask(Picker[str](f"{verb} {to_unicode(name)}", options))
        if answer is None:
            return
        chosen |= {name: answer} if answer else {}
    job = propose_journals(ui.library.database, scope[1], chosen, f"{verb} journals")
    await review(ui, await ui.run_job("Working out the change", job))
