"""One entry with all that it needs, cut loose from the library so that it can be printed in a thread."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core.edit import references
from bibtui.core.encoding import readable
from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.tex import Span
from bibtui.exchange.export.bib import needed_strings
from bibtui.exchange.export.references import formatted_reference
from bibtui.exchange.printing import bibtex
from bibtui.exchange.printing.running import PrintError, find_program
from bibtui.exchange.printing.styles import DEFAULT_STYLE, Style, find_style

_MOST_CACHED = 500
_MOST_CHARACTERS = 1_000_000


class Excerpt(NamedTuple):
    """A small .bib text, and the key of the entry that it is about."""

    source: str
    key: str
    dialect: Dialect


class Printed(NamedTuple):
    """A reference in a .bst style; or, with no `style`, the built-in one and the reason for that."""

    spans: Sequence[Span]
    style: str | None
    reason: str = ""

    @property
    def text(self) -> str:
        """Without italics and bold."""
        return "".join(span.text for span in self.spans)


def excerpt_of(entry: Entry, edited: Mapping[Block, str] | None = None) -> Excerpt | None:
    """With some blocks given another text; None if that removes the entry.

    Unlike an export, it mends nothing and keeps the files' order, as BibTeX would meet those faults too.
    """
    database, edited = entry.document.database, edited or {}
    versions = Document(edited[entry]).entries if entry in edited else [entry]
    if not versions:
        return None
    version = next((each for each in versions if each.key == entry.key), versions[0])
    named = filter(None, (database.find(each.key) for each in references.references_of(version)))
    commands = [*database.preambles, *references.with_needed(database, [entry, *named])]
    blocks = {*commands, *needed_strings(database, [*commands, version]), *edited}
    texts = (edited.get(block, block.text) for block in sorted(blocks, key=database.position))
    return Excerpt(readable("\n".join(texts)), readable(version.key), entry.document.dialect)


def bst_of(toolchain: Toolchain, dialect: Dialect, folders: Sequence[Path]) -> Style:
    """The style that BibTeX prints the references in. Raises PrintError if there is none."""
    if toolchain.backend in ("pandoc", "typst"):
        raise PrintError(f"not {toolchain.backend.title()}'s")
    if (toolchain.dialect or dialect) == "biblatex":
        raise PrintError("not biblatex's")
    find_program(bibtex.PROGRAM)
    return find_style(toolchain.style or DEFAULT_STYLE, folders, [".bst"])


class ExcerptPrinter:
    """Prints each content once in each style."""

    def __init__(self) -> None:
        self._style: Style | None = None
        self._printed: dict[Excerpt, Printed] = {}

    def printing(self, excerpt: Excerpt, toolchain: Toolchain, folders: Sequence[Path]) -> Job[Printed]:
        """In the toolchain's style if that can be done, else in the built-in one."""
        try:
            style = bst_of(toolchain, excerpt.dialect, folders)
        except PrintError as error:
            return built_in(excerpt, error.brief)
        if style != self._style or len(self._printed) > _MOST_CACHED:
            self._style, self._printed = style, {}
        cache = self._printed
        if excerpt not in cache:
            cache[excerpt] = yield from _in_style(excerpt, style)
        return cache[excerpt]


def _in_style(excerpt: Excerpt, style: Style) -> Job[Printed]:
    if not bibtex.is_citable(excerpt.key):
        return built_in(excerpt, "this key cannot be cited")
    if len(excerpt.source) > _MOST_CHARACTERS:
        return built_in(excerpt, "the entry is too large")
    try:
        printed = yield from bibtex.print_with_bibtex(style, excerpt.source, [excerpt.key])
    except PrintError as error:
        return built_in(excerpt, error.brief)
    for key, label, spans in printed:
        if key == excerpt.key and spans:
            # Alone, every entry is number 1.
            shown = [Span(f"[{label}] ", False, False)] if label and not label.isdigit() else []
            return Printed([*shown, *spans], style.name)
    return built_in(excerpt, f"{style.name} prints nothing")


def built_in(excerpt: Excerpt, reason: str) -> Printed:
    """The reference in bibtui's own author-year style."""
    document = Document(excerpt.source)
    document.database.choose_dialect(excerpt.dialect)
    texts = (formatted_reference(entry) for entry in document.entries if entry.key == excerpt.key)
    return Printed([Span(next(texts, excerpt.key), False, False)], None, reason)
