"""The @string macros and the preamble."""

from collections import Counter
from functools import partial

from bibtui.core.edit import editing
from bibtui.core.edit.style import document_style
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Command, StringBlock
from bibtui.core.model.changes import Change
from bibtui.core.tex import to_unicode
from bibtui.core.text import plural
from bibtui.library.bulk_edits import count_macro_uses
from bibtui.library.source_edits import check_source
from bibtui.ui.dialogs.picker import EditingPicker, Option
from bibtui.ui.flows.files import pick_or_save
from bibtui.ui.flows.source import edit_block, edit_draft
from bibtui.ui.key_dispatch import Flow
from bibtui.ui.widths import fit
from bibtui.ui.workspace import Workspace


async def browse(ui: Workspace) -> None:
    database, start = ui.library.database, 0
    while (uses := await ui.run_job("Counting uses", count_macro_uses(database))) is not None:
        defined = [(block, name, text) for block in database.strings for name, text in block.definitions]
        width = min(max((len(name) for _, name, _ in defined), default=0), 24)
        rows: list[tuple[Command, str, str]] = [
            (
                block,
                f"{fit(name, max(width, len(name)))}  {to_unicode(text[:300])}",
                plural(uses[name], "use"),
            )
            for block, name, text in defined
        ]
        rows += [(block, f"@preamble  {block.tex[:300]}", "") for block in database.preambles]
        options: list[Option[Flow]] = [
            Option(partial(edit_block, ui, block), *words) for block, *words in rows
        ]
        options.append(Option(partial(_add, ui, "string"), "Add a macro…"))
        options.append(Option(partial(_add, ui, "preamble"), "Add a preamble…"))
        blocks = {option.value: row[0] for option, row in zip(options, rows, strict=False)}
        extra = {"ctrl+d": ("delete", partial(_deleting, ui, blocks, uses))}
        picker = EditingPicker(
            "Macros and preamble", options, {"enter": "edit"}, start=start, extra=extra, wide=True
        )
        if (flow := await pick_or_save(ui, picker)) is None:
            return
        start = next((at for at, option in enumerate(options) if option.value is flow), start)
        await flow()


def _deleting(ui: Workspace, blocks: dict[Flow, Command], uses: Counter[str], flow: Flow | None) -> Flow:
    if flow not in blocks:
        raise BibError("move to a macro or preamble first")
    return partial(_delete, ui, blocks[flow], uses)


async def _delete(ui: Workspace, block: Command, uses: Counter[str]) -> None:
    names = [name for name, _ in block.definitions] if isinstance(block, StringBlock) else []
    what, count = ", ".join(names) or "the preamble", sum(uses[name] for name in names)
    message = f"{what} is used in {plural(count, 'value')}, which would read as empty."
    if not count or await ui.confirm("Delete a macro", message, "d", "delete it anyway"):
        await ui.apply(Change(f"Delete {what}", editing.remove_blocks([block])))


async def _add(ui: Workspace, command: str) -> None:
    """A new definition goes before the first entry of the first file, where everything sees it."""
    document = ui.library.documents[0]
    style = document_style(document)
    draft = f"@{style.type_name(command)}{{{' = ' * (command == 'string')}{style.delimit('')}}}"

    def accept(text: str) -> Change:
        check_source(text, document)
        return Change(f"Add a @{command}", editing.insert_before_entries(document, [text.strip()]))

    await edit_draft(ui, f"New @{command}", draft, accept, len(command) + 2 + (command == "preamble"))
