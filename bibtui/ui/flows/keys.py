"""Renaming and generating keys."""

from bibtui.core.edit import references
from bibtui.core.model.blocks import Entry
from bibtui.library.bulk_edits import propose_keys
from bibtui.library.completion import Suggestion
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.flows.committing import commit, expect_renames, review
from bibtui.ui.workspace import Workspace


async def rename(ui: Workspace, entry: Entry | None = None, *, previewed: bool = True) -> None:
    library, renamed = ui.library, entry or ui.entry
    await expect_renames(ui)
    generated = library.key_maker().fresh(library.database.resolved(renamed), renamed)

    def accept(typed: str) -> str:
        if typed.strip() != renamed.key or not renamed.key:
            # This only plans the change, to raise if the key is illegal or taken.
            references.rename(library.database, {renamed: typed.strip()})
        return typed.strip()

    def suggest(typed: str) -> list[Suggestion]:
        return [Suggestion(generated, generated, "from the pattern")] if typed != generated else []

    on_row = ui.pane == "fields" and ui.detail.item is not None and ui.detail.item.kind == "key"
    over = ui.detail.editing_region() if on_row else None
    key = await ui.ask(Prompt("key", accept, renamed.key, suggest=suggest, over=over))
    if key and key != renamed.key:
        await commit(
            ui, references.rename(library.database, {renamed: key}), is_tex=False, previewed=previewed
        )


async def generate(ui: Workspace) -> None:
    entries, database, maker = ui.selection, ui.library.database, ui.library.key_maker()
    await expect_renames(ui)
    keys = await ui.run_work(
        "Making keys", lambda: [maker.fresh(database.resolved(entry), entry) for entry in entries]
    )
    if keys is None:
        return
    renames = {entry: key for entry, key in zip(entries, keys, strict=True) if key != entry.key}
    if not renames:
        ui.say(f"The key already follows the pattern {maker.pattern}")
    elif len(entries) == 1:
        await commit(ui, references.rename(database, renames), is_tex=False)
    else:
        await review(ui, await ui.run_job("Making keys", propose_keys(database, renames)), is_tex=False)
