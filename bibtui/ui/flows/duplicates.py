"""Finding duplicates, and merging them side by side or all at once."""

from collections.abc import Sequence

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.fields import field_text
from bibtui.core.text import plural, printable
from bibtui.library.duplicates import (
    DuplicateGroup,
    MergeRow,
    compare,
    distinct_change,
    find_duplicates,
    merge_change,
    propose_merges,
)
from bibtui.library.search.columns import cells
from bibtui.ui.dialogs.chooser import Chooser, Row
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.flows.committing import commit, expect_renames, review
from bibtui.ui.text import fit_key
from bibtui.ui.workspace import Workspace

# The list's answer for all its groups at once.
_ALL = DuplicateGroup([], "")


async def find(ui: Workspace) -> None:
    """With just two entries marked, compare those; else go through what a scan finds."""
    if len(ui.library.marked) == 2:
        await _settle(ui, DuplicateGroup(list(ui.selection), "marked by you"))
        return
    groups = await ui.run_job("Looking for duplicates", find_duplicates(ui.library))
    if groups == []:
        ui.say("No duplicates found. To merge any two entries, mark them first")
    width = min(max((len(_keys(group)) for group in groups or ()), default=0), ui.size.width // 3)

    def option(group: DuplicateGroup) -> Option[DuplicateGroup]:
        title = cells(group.entries[0], ["title"])[0]
        return Option(group, f"{fit_key(printable(_keys(group)), width)}  {title}", group.reason)

    options = list(map(option, groups or ()))
    extra = {"ctrl+a": ("merge all without a conflict", lambda _: _ALL)}
    start = 0
    while options:
        title = f"{plural(len(options), 'group')} of duplicates"
        group = await ui.ask(Picker(title, options, verb="compare", start=start, extra=extra, wide=True))
        if group is None:
            return
        if group is _ALL:
            await _merge_all(ui, [each.value for each in options])
            options, start = [each for each in options if _is_whole(each.value)], 0
            continue
        start = next(at for at, each in enumerate(options) if each.value is group)
        await _settle(ui, group)
        options[start : start + 1] = [option(group)] * (len(group.entries) > 1)


async def _merge_all(ui: Workspace, groups: Sequence[DuplicateGroup]) -> None:
    proposal = await ui.run_job("Comparing", propose_merges(ui.library, groups))
    for part in proposal.parts if proposal else ():
        part.note += f". {_about_citations(ui, part.value.entries)}".rstrip()
    await review(ui, proposal, is_tex=False)


def _is_whole(group: DuplicateGroup) -> bool:
    return all(entry.document.holds(entry) for entry in group.entries)


def _keys(group: DuplicateGroup) -> str:
    return " = ".join(fit_key(entry.key, 24).rstrip() for entry in group.entries[:4]) + " = …" * (
        len(group.entries) > 4
    )


async def _settle(ui: Workspace, group: DuplicateGroup) -> None:
    """Compare the first entry with each of the others. Those that are settled leave the group."""
    await expect_renames(ui)
    while len(group.entries) > 1:
        keep, other = group.entries[:2]
        ui.show_rows(keep)
        compared = compare(keep, other)
        rows = [_row(each, keep) for each in compared]
        answers = {"enter": "merge", "n": "not a duplicate"}
        sides = _heading(ui, keep), _heading(ui, other)
        citations = _about_citations(ui, [keep, other]) or "The right one is merged into the left."
        note = f"Why: {group.reason}. {citations}"
        chooser = Chooser("Merge duplicates", note, sides, rows, answers, "(none)")
        answer = await ui.ask(chooser)
        added: list[Block] = []
        if answer == "n":
            await ui.apply(distinct_change(ui.library, [keep, other]))
        elif answer is None:
            return
        else:
            taken = [each for each, row in zip(compared, rows, strict=True) if row.right_chosen]
            if not (outcome := await commit(ui, merge_change(ui.library, keep, other, taken), is_tex=False)):
                return
            added = outcome.added
        # The merged entry may stand in the other one's place, or be so unlike both that it counts as new.
        left = (
            each for each in (keep, other, *added) if isinstance(each, Entry) and each.document.holds(each)
        )
        group.entries[:2] = [next(left)]


def _heading(ui: Workspace, entry: Entry) -> str:
    path = entry.document.path
    return f"{path.name}: {entry.key}" if path and len(ui.library.documents) > 1 else entry.key


def _about_citations(ui: Workspace, entries: Sequence[Entry]) -> str:
    if len({entry.key for entry in entries}) == 1:
        return ""
    if ui.library.manuscript:
        return "Citations of the key that goes follow in the manuscript."
    if entries[0].document.dialect == "biblatex":
        return "The key that goes stays citable, through ids."
    key = ui.keymap.label("manuscript")
    return f"Citations of the key that goes will fail, unless you open the manuscript first ({key})."


def _row(row: MergeRow, entry: Entry) -> Row:
    macros = entry.document.database.tex_macros
    left, right = (value and field_text(row.name, value[:4000], macros) for value in (row.left, row.right))
    if left == right and not row.same:  # they differ only in their TeX
        left, right = row.left, row.right
    return Row(row.name, left, right, row.suggested == "right", row.same)
