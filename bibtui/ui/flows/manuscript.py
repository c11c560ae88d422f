"""What the manuscript cites, leaves unused, and cites in vain."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from rich.text import Text

from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.core.text import plural
from bibtui.library import papers
from bibtui.library.usage import MissingKey
from bibtui.manuscript import Manuscript, is_manuscript
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.flows.committing import commit
from bibtui.ui.flows.paths import ask_path
from bibtui.ui.text import plain
from bibtui.ui.workspace import Workspace


async def overview(ui: Workspace) -> None:
    library = ui.library
    if library.manuscript is None and ui.nearby_paper:
        _open(ui, Manuscript(ui.nearby_paper))
        return
    if library.manuscript is None:
        await _choose(ui)
    if (manuscript := library.manuscript) is None:
        return
    cited, missing = len(library.usage.cited()), library.usage.missing
    options: list[Option[Callable[[], Awaitable[None]]]] = [
        Option(partial(_filter, ui, "is:cited"), "Show the cited entries", f"{cited:,}"),
        Option(
            partial(_filter, ui, "is:uncited"),
            "Show the uncited entries",
            f"{len(library.entries) - cited:,}",
        ),
    ]
    for each in missing:
        place = f"{each.citations[0].path.name}:{each.citations[0].line}"
        nearest = f"did you mean {each.nearest}?  " if each.nearest else ""
        options.append(Option(partial(show_missing, ui, each), f"✗ {_heading(each)}", nearest + place))
    if warnings := manuscript.warnings + ui.title_scope.setup_messages:
        show = partial(_show_warnings, ui, manuscript, warnings)
        options.append(Option(show, f"! {plural(len(warnings), 'warning')}"))
    options.append(Option(partial(_choose, ui), "Use another manuscript…"))
    if chosen := await ui.ask(
        Picker(f"{manuscript.path.name} · {plural(len(missing), 'missing key')}", options)
    ):
        await chosen()


def _read(path: Path) -> Manuscript:
    if not is_manuscript(path):
        raise BibError(f"{path.name} is no manuscript: name a .tex, .md, .typ, .aux or .bcf file")
    return Manuscript(path)


async def _choose(ui: Workspace) -> None:
    if ui.library.renames.waiting:
        raise BibError(
            f"Renamed keys wait for this manuscript. Save them with {ui.keymap.label('save')} first."
        )
    if manuscript := await ask_path(ui, "Manuscript (.tex, .md, .typ, .aux or .bcf)", _read):
        _open(ui, manuscript)


def _open(ui: Workspace, manuscript: Manuscript) -> None:
    library, before = ui.library, set(ui.library.documents)
    library.opened_apart.update(library.documents)
    papers.open_manuscript(library, manuscript)
    ui.follow_manuscript()
    more = ", ".join(each.path.name for each in library.documents if each.path and each not in before)
    cited = plural(len(library.usage.cited()), "entry")
    ui.say(f"Opened {manuscript.path.name}{f' with {more}' if more else ''}: it cites {cited}")


def _heading(missing: MissingKey) -> str:
    return f"{'Miscased' if missing.clashes else 'Missing'}: {missing.key}"


async def _filter(ui: Workspace, query: str) -> None:
    ui.search_for(query)


async def _show_warnings(ui: Workspace, manuscript: Manuscript, warnings: list[str]) -> None:
    await ui.ask(Viewer(manuscript.path.name, [plain(warning) for warning in warnings]))


async def show_missing(ui: Workspace, missing: MissingKey) -> None:
    why = (
        "BibTeX stops at a key that is cited in two letter cases"
        if missing.clashes
        else "No entry has this key"
    )
    lines = [Text(f"{why}. It is cited at:"), Text()]
    lines += [
        plain(f"{each.path}:{each.line}  ", ui.theme.name) + plain(each.context.strip())
        for each in missing.citations[:50]
    ]
    answers = {"enter": f"cite {missing.nearest} instead"} if missing.nearest else {}
    answers |= {} if missing.clashes else {"a": "add an entry", "s": "search for the work"}
    answer = await ui.ask(Viewer(_heading(missing), lines, answers))
    if answer in ("a", "s"):
        from bibtui.exchange.catalogues.searching import words_in_key
        from bibtui.ui.flows.adding import add

        await add(ui, words_in_key(missing.key) if answer == "s" else "", key=missing.key)
    elif answer and missing.nearest:
        label = f"Cite {missing.nearest} in place of {missing.key}"
        await commit(ui, Change(label, [], renames={missing.key: missing.nearest}))
