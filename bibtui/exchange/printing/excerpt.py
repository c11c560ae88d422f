"""One entry with all that it needs, cut loose from the library so that it can be printed in a thread."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bibtui.core.edit import references
from bibtui.core.encoding import readable
from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.tex import Span
from bibtui.exchange.export.bib import needed_strings
from bibtui.exchange.export.references import formatted_reference
from bibtui.exchange.printing import bibtex
from bibtui.exchange.printing.running import PrintError
from bibtui.exchange.printing.styles import Style, StyleChoice

_MOST_CACHED = 500
_MOST_GUESSES = 3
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
    rough: bool = False
    """Whether some of the style's commands were not understood."""

    @property
    def text(self) -> str:
        """Without italics and bold."""
        return "".join(span.text for span in self.spans)


def excerpt_of(entry: Entry) -> Excerpt:
    """Unlike an export, it mends nothing and keeps the files' order, so their faults show as in the paper."""
    return _excerpt(entry, entry, {})


def excerpt_after(entry: Entry, change: Change) -> Excerpt | None:
    """As the entry would be after a change; None if that removes it."""
    edited = dict(change.previews())
    versions = Document(edited[entry]).entries if entry in edited else [entry]
    version = next((each for each in versions if each.key == entry.key), versions[0] if versions else None)
    return None if version is None else _excerpt(entry, version, edited)


def _excerpt(entry: Entry, version: Entry, edited: Mapping[Block, str]) -> Excerpt:
    database = entry.document.database
    named = filter(None, (database.find(each.key) for each in references.references_of(version)))
    commands = [*database.preambles, *references.with_needed(database, [entry, *named])]
    blocks = {*commands, *needed_strings(database, [*commands, version]), *edited}
    texts = (edited.get(block, block.text) for block in sorted(blocks, key=database.position))
    return Excerpt(readable("\n".join(texts)), readable(version.key), entry.document.dialect)


class ExcerptPrinter:
    """Prints each content once in each style."""

    def __init__(self) -> None:
        self._style: Style | None = None
        self._printed: dict[Excerpt, Printed] = {}

    def printing(self, excerpt: Excerpt, choice: StyleChoice) -> Job[Printed]:
        """In the toolchain's style if that can be done, else in the built-in one."""
        try:
            style = choice.bst(excerpt.dialect)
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
    for key, label, spans, guessed in printed:
        if key == excerpt.key and spans:
            if len(guessed) > _MOST_GUESSES:
                return built_in(excerpt, f"{style.name} needs LaTeX")
            # Alone, every entry is number 1.
            shown = [Span(f"[{label}] ", False, False)] if label and not label.isdigit() else []
            return Printed([*shown, *spans], style.name, rough=bool(guessed))
    return built_in(excerpt, f"{style.name} prints nothing")


def built_in(excerpt: Excerpt, reason: str) -> Printed:
    """The reference in bibtui's own author-year style."""
    document = Document(excerpt.source)
    document.database.choose_dialect(excerpt.dialect)
    texts = (formatted_reference(entry) for entry in document.entries if entry.key == excerpt.key)
    return Printed([Span(next(texts, excerpt.key), False, False)], None, reason)
