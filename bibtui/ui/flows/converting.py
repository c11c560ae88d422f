"""Converting entries between the dialects, where they stand."""

from bibtui.core.model.changes import Outcome
from bibtui.core.model.datamodel import DIALECTS, Dialect
from bibtui.core.model.dialect import detect_dialect
from bibtui.core.text import some_of
from bibtui.exchange.conversion.in_place import Conversion
from bibtui.exchange.export.submission import cited_aliases
from bibtui.library.library import Library
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.flows.committing import review
from bibtui.ui.flows.scopes import choose_scope
from bibtui.ui.workspace import Workspace

READERS: dict[Dialect, str] = {"bibtex": "For BibTeX and a .bst style", "biblatex": "For Biber and biblatex"}


async def convert(ui: Workspace) -> None:
    if not (scope := await choose_scope(ui, "Convert")):
        return
    options = [Option(each, each, READERS[each]) for each in DIALECTS]
    other = 1 - DIALECTS.index(ui.document.dialect)
    if (dialect := await ui.ask(Picker(f"Convert {scope[0]} to", options, start=other))) is None:
        return
    conversion = Conversion(ui.library.database, dialect, ui.library.toolchain)
    before = _shown(ui.library)
    proposal = await ui.run_job("Working out the change", conversion.propose(scope[1]))
    if proposal and dialect == "bibtex" and (aliases := cited_aliases(ui.library, scope[1])):
        instead = some_of([f"{entry.key} for {alias}" for alias, entry in aliases.items()], 3)
        proposal.cautions = [f"BibTeX knows no aliases, so cite {instead} from now on.", *proposal.cautions]
    outcome = await review(ui, proposal)
    if outcome and _shown(ui.library) != before:
        _follow_dialect(ui, outcome)


def _shown(library: Library) -> set[Dialect]:
    return {detect_dialect([each]) or each.dialect for each in library.documents}


def _follow_dialect(ui: Workspace, conversion: Outcome) -> None:
    """Check the files as what they have become, now and when this is undone or redone."""
    library = ui.library
    if library.settings.dialect or library.toolchain.dialect:
        return

    def look_again() -> None:
        shown = _shown(library)
        if len(shown) == 1 and shown != set(library.database.dialects):
            library.set_dialect(dialect := shown.pop())
            ui.start_over()
            ui.say(f"{ui.footer.message}; now checking as {dialect}")

    converted = set(conversion.changed)

    def follow(outcome: Outcome) -> None:
        if converted.issubset(outcome.changed):
            ui.call_later(look_again)

    look_again()
    library.listeners.append(follow)
