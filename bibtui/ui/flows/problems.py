"""Fixing, ignoring and explaining problems."""

from collections.abc import Callable, Sequence

from rich.text import Text

from bibtui.core.errors import BibError
from bibtui.core.merge.markers import has_markers
from bibtui.core.model.blocks import Entry
from bibtui.library.fix_review import propose_fixes
from bibtui.library.paper_problems import hides_needed_entry
from bibtui.library.review import block_title
from bibtui.lint.fixing import ignore_change
from bibtui.lint.manual import remedy
from bibtui.lint.rule import Finding, Fix, Rule
from bibtui.lint.rules import ALL_RULES
from bibtui.settings import switch_off_rule
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.flows import answering, git_conflicts, moving
from bibtui.ui.flows.committing import commit, review
from bibtui.ui.text import highlight_source, plain, source_lines
from bibtui.ui.widgets.problem_list import SEVERITY_FILTERS
from bibtui.ui.widgets.problems_panel import describe, fix_lines
from bibtui.ui.workspace import Workspace

_DIGITS = "123456789"


def _open_panel(ui: Workspace) -> None:
    if ui.pane != "problems":
        moving.toggle_problems(ui)
        ui.catch_up()


def _selected(ui: Workspace) -> Finding:
    """The problem under the cursor. From the palette, the panel opens first, so that it is seen."""
    seen = ui.panel.display
    _open_panel(ui)
    if ui.panel.list.missing_key:
        raise BibError(
            f"This problem is in the paper. Press {ui.keymap.label('fix')} on it to choose a remedy."
        )
    if ui.panel.list.finding is None:
        raise BibError("There is no problem here to act on.")
    if not seen:
        raise BibError("Choose a problem in the list first, then press the key shown below it.")
    return ui.panel.list.finding


async def _shows_missing_key(ui: Workspace) -> bool:
    """Open the remedies for the missing key under the cursor, if there is one."""
    from bibtui.ui.flows.manuscript import show_missing

    if missing := ui.panel.list.missing_key if ui.panel.display else None:
        await show_missing(ui, missing)
    return missing is not None


async def fix(ui: Workspace) -> None:
    if await _shows_missing_key(ui):
        return
    finding = _selected(ui)
    if has_markers(finding.block.document.texts()):  # a fix inside a hunk would break both of its sides
        await git_conflicts.offer(ui)
    elif finding.fix is None and not finding.choices:
        await (answering.ask(ui, finding.question) if finding.question else _edit(ui, finding))
    elif chosen := (await _choose(ui, finding) if finding.choices else finding.fix):
        await commit(ui, chosen.change(f"{block_title(finding.block)}: {chosen.description}"))


async def _choose(ui: Workspace, finding: Finding) -> Fix | None:
    choices = dict(zip(_DIGITS, finding.choices, strict=False))
    lines = []
    for digit, choice in choices.items():
        lines += [
            plain(f"{digit} ", ui.theme.heading) + plain(choice.description, "bold"),
            *fix_lines(choice, ui.theme),
            Text(),
        ]
    answers = {**dict.fromkeys(choices, ""), "1": f"to {len(choices)} choose", "e": "edit by hand"}
    answers |= {"a": "give another answer"} if finding.question else {}
    answer = await ui.ask(Viewer(finding.message, lines[:-1], answers))
    if answer == "a" and finding.question:
        await answering.ask(ui, finding.question)
    elif answer == "e":
        await _edit(ui, finding)
    return choices.get(answer or "")


async def _edit(ui: Workspace, finding: Finding) -> None:
    """Open whatever the finding is about."""
    from bibtui.ui.flows import entries, fields, keys, source

    block = finding.block
    if not isinstance(block, Entry) or block.problems or not (finding.part or finding.field):
        await source.edit_block(ui, block, finding.start)
    elif finding.part:
        await (keys.rename if finding.part == "key" else entries.change_type)(ui, block)
    else:
        name = finding.field or ""
        named = [field for field in block.syntax.fields if field.name == name]
        exact = [field for field in named if field.start <= finding.start <= field.end]
        await fields.edit_value(ui, block, name, next(iter(exact or named), None))


async def go_to(ui: Workspace) -> None:
    if await _shows_missing_key(ui):
        return
    finding = _selected(ui)
    if isinstance(finding.block, Entry):
        ui.go_to(finding.block)
        moving.to_fields(ui)
        if finding.part:
            ui.detail.select_part(finding.part)
            return
        fields = finding.block.syntax.fields
        around = next((field.name for field in fields if field.start <= finding.start <= field.end), None)
        if (name := finding.field or around) and ui.detail.select(name, finding.start):
            return
    await _edit(ui, finding)


async def _fix_many(
    ui: Workspace, kind: str, rules: Sequence[Rule], wanted: Callable[[Finding], bool]
) -> bool:
    """Review and apply fixes within the panel's scope. False if there were none."""
    scope = ui.title_scope if ui.scope.extent == "entry" and not ui.panel.display else ui.scope
    blocks, covers = scope.selection()

    def is_chosen(finding: Finding) -> bool:
        return wanted(finding) and covers(finding) and not hides_needed_entry(ui.library, finding)

    job = propose_fixes(ui.library, rules, is_chosen, blocks, kind, scope.description)
    proposal = await ui.run_job("Working out the fixes", job)
    if proposal and proposal.parts:
        await review(ui, proposal)
        ui.app.free_later(proposal)
    return proposal is None or bool(proposal.parts)


async def fix_rule(ui: Workspace) -> None:
    finding = _selected(ui)
    rule = finding.rule
    if finding.question and not finding.fix:
        await answering.ask_each(ui, [finding, *(each for each in ui.panel.list.group if not each.fix)])
        return
    if not await _fix_many(ui, rule.name, [rule], lambda finding: True):
        raise BibError(
            f"Only you can fix these. Press {ui.keymap.label('fix')} to go through them one by one."
        )


async def fix_safe(ui: Workspace) -> None:
    if not await _fix_many(
        ui, "safe", ui.library.linter.rules, lambda each: bool(each.fix and each.fix.safe)
    ):
        ui.say(f"No safe fixes are left in {ui.scope.description}")


async def ignore(ui: Workspace) -> None:
    await ui.apply(ignore_change(_selected(ui)))


async def switch_off(ui: Workspace) -> None:
    finding = _selected(ui)
    name, path = finding.rule.name, finding.block.document.path
    message = f"Stop checking {name} for everyone in this project? It is written to .bibtui.toml at once."
    if path and await ui.confirm("Switch off a rule", message, "enter", "switch it off"):
        settings, written = switch_off_rule(ui.library.settings, name, path)
        ui.library.change_settings(settings)
        ui.start_over()
        ui.say(f"{name} is switched off in {written}")


def switch_scope(ui: Workspace) -> None:
    ui.scope.switch()
    _open_panel(ui)


def next_severity(ui: Workspace) -> None:
    names = list(SEVERITY_FILTERS)
    ui.panel.list.severities = names[(names.index(ui.panel.list.severities) + 1) % len(names)]
    _open_panel(ui)


def next_rule(ui: Workspace) -> None:
    _open_panel(ui)
    ui.panel.list.jump(1)


def previous_rule(ui: Workspace) -> None:
    _open_panel(ui)
    ui.panel.list.jump(-1)


def _example(ui: Workspace, rule: Rule) -> list[Text]:
    facts = f"{rule.severity} · {' and '.join(rule.dialects)} · {'on' if rule.default else 'off'} by default"
    lines = []
    for heading, source in (("Example", rule.example), remedy(rule)):
        lines += [Text(), Text(heading, ui.theme.heading)]
        lines += [Text("  ") + highlight_source(line, ui.theme) for line in source_lines(source.rstrip())]
    return [*lines, Text(), Text(facts, ui.theme.muted)]


async def explain(ui: Workspace) -> None:
    finding = _selected(ui)
    lines = [*describe(finding, ui.keymap, ui.theme), *_example(ui, finding.rule)]
    if await ui.ask(Viewer(f"{finding.rule.name}: {finding.rule.summary}", lines, {"f": "fix"})):
        await fix(ui)


async def explain_rules(ui: Workspace) -> None:
    rules = list(ALL_RULES.values())
    options, start = [Option(rule, rule.name, rule.summary) for rule in rules], 0
    while rule := await ui.ask(Picker("Lint rules", options, verb="explain", start=start, wide=True)):
        await ui.ask(Viewer(f"{rule.name}: {rule.summary}", [Text(rule.explanation), *_example(ui, rule)]))
        start = rules.index(rule)
