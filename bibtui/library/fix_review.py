"""Many lint fixes as a proposal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from bibtui.core.edit import references
from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Block, Entry, read_blocks
from bibtui.core.model.changes import Change
from bibtui.core.model.database import Database
from bibtui.core.text import plural
from bibtui.library.library import Library
from bibtui.library.review import Part, Proposal
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.rule import Finding, Rule

# A block, a rule's name and a field. It names the same fixes when they are planned again.
Place = tuple[Block | None, str, str | None]


def propose_fixes(
    library: Library,
    rules: Sequence[Rule],
    wanted: Callable[[Finding], bool],
    only: Iterable[Block] | None,
    kind: str,
    scope: str,
) -> Job[Proposal[Place]]:
    """As for `plan_fixes`. `kind` and `scope` are for the label: "Apply 3 `kind` fixes in `scope`"."""
    database, toolchain, blocks = library.database, library.toolchain, None if only is None else list(only)
    parts: dict[Place, Part[Place]] = {}

    def place_of(block: Block, finding: Finding) -> Place:
        return block if block.document.database is database else None, finding.rule.name, finding.field

    reaches_out = False

    def note(block: Block, finding: Finding, change: Change) -> None:
        nonlocal reaches_out
        if (place := place_of(block, finding)) not in parts:
            parts[place] = Part(place, block, note=f"{finding.rule.name}: {finding.message}")
        parts[place].describe(change.edits, change.renames)
        reaches_out |= any(edit.block is not finding.block for edit in change.edits)

    def labelled(change: Change, count: int) -> Change:
        return replace(change, label=f"Apply {plural(count, f'{kind} fix', f'{kind} fixes')} in {scope}")

    def planning(taken: set[Place], among: Iterable[Block] | None) -> Job[tuple[Change, set[Place]]]:
        made: set[Place] = set()
        plan = yield from plan_fixes(
            database,
            rules,
            lambda finding: place_of(finding.block, finding) in taken and wanted(finding),
            "",
            toolchain,
            among,
            lambda block, finding, _: made.add(place_of(block, finding)),
        )
        return plan.change, made

    def make(places: Sequence[Place]) -> Job[Change]:
        if len(places) == len(parts):
            return labelled(whole.change, len(places))
        # One fix can uncover or need another, so the rest are planned afresh: if that is safe, only in
        # the entries that lose a fix.
        taken = set(places)
        thinned = {part.block for place, part in parts.items() if place not in taken}
        if not reaches_out and _stand_alone(database, thinned, whole.change, parts.values()):
            rest = {place for place in taken if place[0] in thinned}
            change, made = (yield from planning(rest, thinned)) if rest else (Change("", []), rest)
            if made == rest and all(edit.block in thinned for edit in change.edits):
                others = (edit for edit in whole.change.edits if edit.block not in thinned)
                return labelled(change.with_edits(others), len(places))
        return labelled((yield from planning(taken, blocks))[0], len(places))

    whole = yield from plan_fixes(database, rules, wanted, "", toolchain, blocks, note)
    return Proposal(labelled(whole.change, len(parts)).label, list(parts.values()), make)


def _stand_alone(database: Database, blocks: set[Block], whole: Change, parts: Iterable[Part[Place]]) -> bool:
    """Whether these are entries on whose fixes no fix of another block can rest."""
    keys = [block.key for block in blocks if isinstance(block, Entry)]
    return (
        len(keys) == len(blocks)
        and not (whole.renames or whole.encodings)
        and not any(part.deletes or part.new_keys or part.value[0] is None for part in parts)
        and all(len(read_blocks(edit.text)) == 1 for edit in whole.edits if edit.block in blocks)
        and not references.referrers(database, keys)
    )
