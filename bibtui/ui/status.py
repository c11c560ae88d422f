"""The words at the top of the screen, and in an empty table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.text import Text

from bibtui.core.model.datamodel import word_set
from bibtui.core.text import plural, printable
from bibtui.library.file_names import short_name
from bibtui.ui.keymap import key_label
from bibtui.ui.text import plain, spread
from bibtui.ui.theme import SEVERITY_SIGNS
from bibtui.ui.widths import fit

if TYPE_CHECKING:
    from bibtui.ui.workspace import Workspace

_LEAST_FOR_NAMES = 16
_REGULAR_VERBS = word_set(
    "Abbreviate Add Attach Change Cite Convert Define Delete Edit Expand Fill "
    "Ignore Mark Mend Merge Move Remove Rename Replace Upgrade"
)
_PAST_TENSE = {verb: f"{verb.removesuffix('e')}ed" for verb in _REGULAR_VERBS} | {
    "Apply": "Applied",
    "Copy": "Copied",
    "Format": "Formatted",
    "Refer": "Referred",
    "Set": "Set",
    "Take": "Took",
    "Write": "Wrote",
}


def in_past_tense(label: str) -> str:
    """A change's label, which is a command, as a report of what was done."""
    verb, space, rest = label.partition(" ")
    return _PAST_TENSE[verb] + space + rest if verb in _PAST_TENSE else f"Done: {label}"


def title(ui: Workspace, width: int) -> Text:
    """The files and their state at the left, the problem counts at the right."""
    library, theme = ui.library, ui.theme
    counts = _problem_counts(ui, brief=width < 110)
    facts = [plain(alert, theme.warning) for alert in ui.alerts()]
    size = Text(plural(len(library.entries), "entry"))
    programs = plain(library.toolchain.label or " + ".join(library.database.dialects))
    facts += [Text("reading…", theme.muted)] if ui.view.start_only else [size, programs]
    encodings = (document.encoding.label for document in library.documents)
    facts += [Text(label, theme.warning) for label in dict.fromkeys(encodings) if label != "UTF-8"]
    if library.manuscript:
        missing = ui.background.missing_keys
        warning = f" ({missing:,} missing: {ui.keymap.label('manuscript')})" if missing else ""
        if library.manuscript.warnings and not missing:
            warning = f" (not all read: {ui.keymap.label('manuscript')})"
        elif not missing and ui.background.linting and ui.title_scope.setup_messages:
            warning = f" (set-up: {ui.keymap.label('manuscript')})"
        facts.append(plain(library.manuscript.path.name) + plain(warning, theme.error))
    elif ui.nearby_paper:
        facts.append(plain(f"{ui.keymap.label('manuscript')} opens {ui.nearby_paper.name}", theme.heading))
    names = plain(", ".join(map(short_name, library.documents)), "bold")
    for spared in ([], [size], [size, programs]):  # on a narrow screen these give way to the warnings
        rest = Text.assemble((" ● unsaved" * ui.unsaved, theme.warning))
        for fact in facts:
            if fact not in spared:
                rest.append(" · ", theme.muted).append_text(fact)
        if (room := width - rest.cell_len - counts.cell_len - 2) >= min(names.cell_len, _LEAST_FOR_NAMES):
            break
    room = max(room, _LEAST_FOR_NAMES)
    if names.cell_len > room:
        names = Text(fit(names.plain, room), "bold")
    return spread(Text.assemble(names, rest), counts, width)


def _problem_counts(ui: Workspace, *, brief: bool) -> Text:
    if not ui.background.linting:
        return Text()
    library, linter, theme = ui.library, ui.library.linter, ui.theme
    counts = ui.title_scope.counts()
    parts = [
        Text(
            f"{sign} {counts[name]:,}" if brief else f"{sign} {plural(counts[name], name)}",
            theme.severity[name],
        )
        for name, sign in SEVERITY_SIGNS.items()
        if counts[name]
    ]
    if not ui.title_scope.complete:
        total = sum(len(document.blocks) for document in ui.library.documents)
        parts.append(Text(f"checking {1 - linter.pending / total:.0%}", theme.muted))
    if not parts and ui.title_scope.paper_trouble:
        return Text()  # the paper's own trouble stands at the left
    line = Text("  ").join(parts) or Text("✓ no problems" if library.entries else "", theme.good)
    return Text("cited: ", theme.muted) + line if library.manuscript and line else line


def position(ui: Workspace, width: int) -> Text:
    """How many entries the search finds, and whether that is all of them yet."""
    view, theme, total = ui.view, ui.theme, len(ui.library.entries)
    parts = [Text(f"✓ {len(ui.library.marked):,} marked", theme.good)] if ui.library.marked else []
    if view.facets:
        parts.append(Text(plural(len(view.facets), "filter"), theme.key))
    if not view.complete:
        doing = "sorting" if view.sorting else f"{len(view.rows):,} so far, searching"
        parts.append(Text(f"{doing} {view.progress:.0%}", theme.warning))
    elif view.filtered:
        parts.append(Text(f"{len(view.rows):,} of {total:,}"))
    elif total:
        parts.append(Text(f"{ui.table.cursor + 1:,}/{'…' if view.start_only else f'{total:,}'}", theme.muted))
    line = Text("  ").join(parts)
    return Text(" " * (width - line.cell_len)) + line


def advice(ui: Workspace) -> str:
    """What to do about an empty table."""
    label = ui.keymap.label
    if not ui.library.entries:
        return (
            f"No entries yet. Press {label('add-entry')} to add one from a DOI, arXiv id, ISBN, file "
            "or form, or paste BibTeX here."
        )
    if not ui.view.complete:
        return "Searching…"
    if ui.view.query.needs_manuscript and ui.library.manuscript is None:
        return f"No manuscript is open. Leave the search box and press {label('manuscript')} to name one."
    # In the search box, a printable key is typed.
    keys = [key for key in ui.keymap.keys["help"] if ui.pane != "search" or len(key) > 1]
    helping = key_label(keys[0]) if keys else "the help"
    way_out = f"{label('back')} clears the search; {helping} explains its syntax."
    if (explanation := ui.search_aid.explanation) is None:
        return f"Nothing matches. {way_out}"
    reason, offer, found = explanation
    offering = f"{label('take-offer')} searches for {offer} ({plural(found, 'entry')})\n\n" if offer else ""
    return printable(f"Nothing matches: {reason}.\n\n{offering}{way_out}", keep="\n")
