"""Find and replace, and renaming a field, across the marked, shown or all entries."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from bibtui.core.errors import BibError
from bibtui.core.jobs import map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.tex.matching import Replacer
from bibtui.library import bulk_edits
from bibtui.library.completion import field_names, legal_field_name
from bibtui.library.replacing import propose_replacing, replacer_for
from bibtui.library.review import propose_each
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.replace_form import ReplaceDraft, ReplaceForm
from bibtui.ui.flows.committing import commit, review
from bibtui.ui.flows.scopes import choose_scope, possible_scopes
from bibtui.ui.workspace import Workspace


async def replace(ui: Workspace) -> None:
    scopes = possible_scopes(ui)
    draft = ui.replace_draft = ui.replace_draft or ReplaceDraft()
    draft.scope = 0

    def accept() -> tuple[Replacer, str | None]:
        field = legal_field_name(draft.field.strip()) if draft.field.strip() else None
        return replacer_for(draft.old, draft.new, regex=draft.regex), field

    refusal = ""
    while True:
        form = ReplaceForm(draft, list(scopes), accept)
        form.refuse(refusal)
        if not (answer := await ui.ask(form)):
            return
        scope, entries = list(scopes.items())[draft.scope]
        proposal = await ui.run_job("Searching", propose_replacing(ui.library.database, entries, *answer))
        if proposal is None:
            return
        if proposal.parts or proposal.refused:
            proposal.title += f" of {scope}"
            await review(ui, proposal, is_tex=answer[1] != "key")
            return
        refusal = f"nothing to replace in {scope}; letter case counts"


async def rename_field(ui: Workspace) -> None:
    item = ui.detail.item if ui.pane == "fields" else None
    own = item.name if item and item.name in ui.entry.fields else None
    if not (chosen := await choose_scope(ui, f"Rename {own or 'a field'} in", this_entry=bool(own))):
        return
    scope, entries = chosen
    if not (old := own or await _choose_field(ui, scope, entries)):
        return
    options = [Option(name, name, why) for name, why in field_names(ui.library, None) if name != old]
    if not (new := await ui.ask(Picker(f"Rename {old} to", options, invent=legal_field_name))):
        return
    label, edit = f"Rename {old} to {new} in", partial(bulk_edits.rename_field, old=old, new=new)
    if scope == "this entry":
        await commit(ui, Change(f"{label} {ui.entry.key}", edit(ui.entry)))
    else:
        await review(ui, await ui.run_job("Renaming", propose_each(label, entries, edit)))


async def _choose_field(ui: Workspace, scope: str, entries: Sequence[Entry]) -> str | None:
    counts: Counter[str] = Counter()
    if (
        await ui.run_job("Counting fields", map_job(lambda each: counts.update(each.fields.keys()), entries))
        is None
    ):
        return None
    if not counts:
        raise BibError(f"There is no field to rename in {scope}.")
    options = [Option(name, name, f"in {count:,}") for name, count in counts.most_common()]
    return await ui.ask(Picker(f"Rename a field in {scope}", options))
