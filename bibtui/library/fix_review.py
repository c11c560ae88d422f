"""Many lint fixes as a proposal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Block
from bibtui.core.model.changes import Change
from bibtui.core.text import plural
from bibtui.library.library import Library
from bibtui.library.review import Part, Proposal
from bibtui.lint.fixing import FixPlan, plan_fixes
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

    def note(block: Block, finding: Finding, change: Change) -> None:
        if (place := place_of(block, finding)) not in parts:
            parts[place] = Part(place, block, note=f"{finding.rule.name}: {finding.message}")
        parts[place].describe(change.edits, change.renames)

    def labelled(plan: FixPlan, count: int) -> Change:
        return replace(plan.change, label=f"Apply {plural(count, f'{kind} fix', f'{kind} fixes')} in {scope}")

    def make(places: Sequence[Place]) -> Job[Change]:
        if len(places) == len(parts):
            return labelled(whole, len(places))
        # One fix can uncover or need another, so the rest are planned afresh.
        taken = set(places)

        def is_taken(finding: Finding) -> bool:
            return place_of(finding.block, finding) in taken and wanted(finding)

        return labelled(
            (yield from plan_fixes(database, rules, is_taken, "", toolchain, blocks)), len(places)
        )

    whole = yield from plan_fixes(database, rules, wanted, "", toolchain, blocks, note)
    return Proposal(labelled(whole, len(parts)).label, list(parts.values()), make)
