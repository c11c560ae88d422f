"""`clean`: a file written anew in a normal form, without what no citation needs."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from bibtui.core.edit import references
from bibtui.core.encoding import DECLARATION
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Block, Command, Entry, Preamble, StringBlock
from bibtui.core.model.datamodel import (
    BIBLATEX_FIELDS,
    BIBTEX_FIELDS,
    BOOKKEEPING,
    NAME_FIELDS,
    Dialect,
    is_verbatim,
)
from bibtui.core.model.document import Document
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.model.key_index import split_keys
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.syntax.spans import COMMENT_IN_ENTRY, Piece
from bibtui.core.text import plural
from bibtui.likeness.values import is_about_the_record
from bibtui.lint.rules.dates import month_macro_for
from bibtui.tidy.cleaned_entry import CleanedEntry
from bibtui.tidy.journals import merge_journals
from bibtui.tidy.layout import entry_text
from bibtui.tidy.macros import Macros
from bibtui.tidy.ordering import natural, postpone, refuse_conflicts, sort_by, sort_text
from bibtui.tidy.repeats import find_repeats
from bibtui.tidy.values import clean_text

_ALWAYS_BLESSED = BOOKKEEPING | {
    *("url", "doi", "pmc", "pmid", "keywords", "issn", "isbn", "journaltitle", "date", "biblint__options"),
    *("eprint", "archiveprefix", "primaryclass", "eprinttype", "eprintclass"),
}
BLESSED: dict[Dialect, frozenset[str]] = {
    "bibtex": _ALWAYS_BLESSED | BIBTEX_FIELDS - {"annote"},
    "biblatex": _ALWAYS_BLESSED | BIBLATEX_FIELDS,
}
_FIELD_ORDER = {
    name: rank
    for rank, name in enumerate(
        (
            *("author", "editor", "title", "subtitle", "journal", "journaltitle", "booktitle", "school"),
            *("institution", "publisher", "year", "date", "month", "volume", "number", "pages"),
        )
    )
}
_MOST_CACHED = 50_000
_MOST_NAMESAKES = 20


@dataclass(frozen=True)
class CleanOptions:
    """What `bibtui clean` takes."""

    sort: str | None = "year"
    reverse: bool = True
    blessed: Collection[str] = ()
    merge_journals: int = 0
    """How often a journal must be named to get a macro; 0 for never."""


class Cleaned(NamedTuple):
    """The new text, and a line for each thing that was dropped or needs a look."""

    text: str
    notes: list[str]


def clean(document: Document, options: CleanOptions | None = None) -> Job[Cleaned]:
    """The document in normal form; it is not changed."""
    refuse_conflicts(document)
    document.database.follow_dialects()
    return _Cleaner(document, options or CleanOptions()).run()


def _is_readable(block: Command) -> bool:
    """Whether what the block means is certain, so that writing it anew loses nothing."""
    problems = block.syntax_problems
    return all(
        each.code == COMMENT_IN_ENTRY or (each.repair and each.repair.safe) for each in problems
    ) and not any(each.code == "over-limit" for each in block.problems)


class _Cleaner:
    def __init__(self, document: Document, options: CleanOptions) -> None:
        self._document, self._options, self._database = document, options, document.database
        self._dialect = document.dialect
        self._blessed = BLESSED[self._dialect] | {name.lower() for name in options.blessed}
        self._notes: list[str] = []
        self._dropped: dict[str, Counter[str]] = {
            why: Counter() for why in ("unblessed", "empty", "repeated")
        }
        self._orphans: dict[Block | None, str] = {}
        self._definitions = [
            block
            for block in document.blocks
            if isinstance(block, StringBlock | Preamble) and self._database.is_live(block)
        ]
        readable = list(filter(_is_readable, self._definitions))
        self._macros = Macros(
            [block for block in readable if isinstance(block, StringBlock)],
            [block for block in readable if isinstance(block, Preamble)],
            self._dialect,
        )
        self._literal = lru_cache(_MOST_CACHED)(self._clean_literal)

    def run(self) -> Job[Cleaned]:
        self._read_free_text()
        records = yield from map_job(self._read, self._live_entries())
        if self._options.merge_journals > 0:
            self._notes += merge_journals(records, self._macros, self._options.merge_journals)
        records = self._without_repeats(records)
        self._keep_apart(records)
        records = self._sorted(records)
        self._note_namesakes(records)
        for why, counts in self._dropped.items():
            if counts := +counts:
                listed = [f"{name} ({count:,})" for name, count in counts.most_common()]
                self._notes.append(f"dropped {plural(counts.total(), f'{why} field')}: {', '.join(listed)}")
        return Cleaned(self._write(records), self._notes)

    def _read_free_text(self) -> None:
        comments = 0
        for block in self._document.blocks:
            if isinstance(block, Command):
                problems = block.syntax_problems if _is_readable(block) else ()
                comments += sum(each.code == COMMENT_IN_ENTRY for each in problems)
                if not isinstance(block, Entry) and not self._database.is_live(block):
                    comments += 1
            elif any(each.code == "fields-after-end" for each in block.problems):
                self._orphans[self._document.before(block)] = block.source
                self._notes.append(f"kept the fields that stand outside any entry at line {block.line}")
            elif DECLARATION.sub("", block.text, count=1).strip():
                comments += 1
        if comments:
            self._notes.append(f"dropped {plural(comments, 'comment')}")

    def _live_entries(self) -> list[Entry]:
        """The entries, without the commented-out ones that make no difference to the others.

        BibTeX reads a commented-out entry like any other. It may be a crossref parent, or be printed
        in place of a later entry with its key.
        """
        entries = self._document.entries
        if not self._document.commented:
            return entries
        keys = [entry.key for entry in entries if not entry.commented]
        keys += [entry.fields.get("crossref", "") for entry in entries]
        needed = {self._database.find(key) for key in keys if key}
        for entry in (each for each in entries if each.commented):
            place = f"{entry.key} (line {entry.line}), which is commented out"
            self._notes.append(
                f"kept {place}, as BibTeX uses it all the same" if entry in needed else f"dropped {place}"
            )
        return [entry for entry in entries if not entry.commented or entry in needed]

    def _read(self, entry: Entry) -> CleanedEntry:
        if not _is_readable(entry):
            record = CleanedEntry(entry, None, entry.fields)
            self._notes.append(f"kept {record.place} as written: {entry.problems[0].message}")
            return record
        values: dict[str, str | Sequence[Piece]] = {}
        unblessed: dict[str, str] = {}
        for name, value in entry.written_fields():
            if name not in self._blessed and name.partition("+")[0] not in self._blessed:
                self._dropped["unblessed"][name] += 1
                if not is_about_the_record(name):
                    text = fold_space(value) if isinstance(value, str) else entry.scope.expand(value).text
                    if text := text.strip(" "):
                        unblessed.setdefault(name, text)
                continue
            if name in values:
                self._dropped["repeated"][name] += 1
            if name not in values or self._dialect == "biblatex":  # BibTeX takes the first, Biber the last
                values[name] = value
        sources, texts = {}, {}
        inherits = "crossref" in values or "xdata" in values
        for name, value in values.items():
            source, text = (
                self._literal(name, value) if isinstance(value, str) else self._joined(entry, value)
            )
            # An empty field keeps the parent's value out.
            if source == "{}" and not (inherits and self._is_offered(entry, name)):
                self._dropped["empty"][name] += 1
            else:
                sources[name], texts[name] = source, text
        return CleanedEntry(entry, sources, texts, unblessed)

    def _is_offered(self, entry: Entry, name: str) -> bool:
        parents = (self._database.find(key) for _, key in self._database.inheritance.parent_keys(entry))
        return any(
            parent and (self._dialect == "biblatex" or self._database.resolved(parent).get(name))
            for parent in parents
        )

    def _clean_literal(self, name: str, written: str) -> tuple[str, str]:
        """The source and the text of a value that has no macro."""
        written = fold_space(written).strip(" ")
        text = clean_text(name, written, self._dialect)
        if is_verbatim(name) or name in BOOKKEEPING or not text:
            return f"{{{text}}}", text
        if text.isascii() and text.isdigit():
            return text, text
        macro = month_macro_for(text) if name == "month" else None
        if not macro and name not in NAME_FIELDS:
            macro = self._macros.named(written)
        macro = macro or self._macros.named(text)
        # A style may shorten its own months, and would print the title "March" as "Mar.".
        if macro and (macro in self._macros.texts or name in ("month", "volume")):
            return macro, self._database.scope.get(macro) or ""
        return f"{{{text}}}", text

    def _joined(self, entry: Entry, pieces: Sequence[Piece]) -> tuple[str, str]:
        source = self._macros.source(entry, pieces)
        known = all(entry.scope.get(piece.text) is not None for piece in pieces if piece.kind == "macro")
        return source, entry.scope.expand(pieces).text.strip(" ") if known else source

    def _without_repeats(self, records: list[CleanedEntry]) -> list[CleanedEntry]:
        kept_for = find_repeats(records)
        remaining = [record for record in records if record not in kept_for]
        keys = {record.entry.key.lower() for record in remaining}
        successors: dict[str, str] = {}
        aliases: dict[CleanedEntry, list[str]] = {}
        for record in records:
            if kept := kept_for.get(record):
                key = record.entry.key
                gone = key and key.lower() not in keys and key.lower() not in successors
                advice = f": cite {kept.entry.key} instead" if gone and self._dialect == "bibtex" else ""
                self._notes.append(f"dropped {record.place}, which repeats {kept.place}{advice}")
                if gone:
                    successors[key.lower()] = kept.entry.key
                    aliases.setdefault(kept, split_keys(kept.texts.get("ids", ""))).append(key)
        for record in remaining if successors else ():
            if record in aliases and self._dialect == "biblatex":
                record.set_text("ids", ", ".join(aliases[record]))
            for name, text in list(record.texts.items()):
                followed = references.redirected(name, text, lambda key: successors.get(key.lower(), key))
                if followed != text:
                    record.set_text(name, followed)
        return remaining

    def _keep_apart(self, records: Sequence[CleanedEntry]) -> None:
        """Where two works would look like one without their unblessed fields, keep those that differ."""
        titles = Counter(record.texts.get("title") for record in records)
        alike = [record for record in records if titles[record.texts.get("title")] > 1]
        for one, other in find_repeats(alike, unblessed=False).items():
            for record, rival in ((one, other), (other, one)):
                for name, text in record.unblessed.items():
                    if rival.unblessed.get(name) != text and name not in record.texts:
                        record.set_text(name, text)
                        self._dropped["unblessed"][name] -= 1
                        self._notes.append(f"kept {name} in {record.place}, as it differs from {rival.place}")

    def _sorted(self, records: list[CleanedEntry]) -> list[CleanedEntry]:
        name, reverse, original = self._options.sort, self._options.reverse, records
        by_key: dict[str, list[CleanedEntry]] = {}
        for record in records:
            by_key.setdefault(record.entry.key.lower(), []).append(record)
        if name:
            # Of namesakes that tie, biblint puts the later one first when it reverses.
            ties = sorted(records[::-1] if reverse else records, key=lambda each: natural(each.entry.key))
            records = sort_by(ties, lambda each: self._sort_text(each, name), descending=reverse)
        parents = (
            (record, parent)
            for record in records
            if (key := record.texts.get("crossref"))
            for parent in by_key.get(key.lower(), ())[:_MOST_NAMESAKES]
        )
        uncommented = (
            (first, later) for first, *rest in by_key.values() if first.entry.commented for later in rest
        )
        ordered = postpone(records, chain(parents, uncommented), original)
        # An entry with an unclosed value goes last, as it would swallow what follows it.
        return sorted(ordered, key=lambda each: each.sources is None and each.entry.overruns)

    def _sort_text(self, record: CleanedEntry, name: str) -> str:
        entry, texts = record.entry, record.texts
        if name == "key" and name not in texts:
            return natural(entry.key)
        if name not in texts and may_inherit(entry, texts):
            texts = self._database.resolved(entry)
        return sort_text(name, texts, self._database.tex_macros)

    def _note_namesakes(self, records: Sequence[CleanedEntry]) -> None:
        first: dict[str, CleanedEntry] = {}
        for record in records:
            if (earlier := first.setdefault(record.entry.key.lower(), record)) is not record:
                self._notes.append(
                    f"{record.place} differs from {earlier.place}, which now comes first and hides it"
                )

    def _write(self, records: Sequence[CleanedEntry]) -> str:
        newline = self._document.newline
        declared = DECLARATION.search(self._document.blocks[0].text.replace("\r", "\n"))
        header = declared[0] if declared and not isinstance(self._document.blocks[0], Command) else ""
        broken = [block for block in self._definitions if not _is_readable(block)]
        self._notes += [f"kept line {block.line} as written: {block.problems[0].message}" for block in broken]
        parts = [header, newline.join(self._macros.blocks())]
        parts += [block.source for block in broken if not block.overruns]
        for record in records:
            parts.append(_entry_source(record, newline) + self._orphans.pop(record.entry, ""))
        parts += [*self._orphans.values(), *(block.source for block in broken if block.overruns)]
        text = (newline * 2).join(filter(None, parts))
        return text and text + newline


def _entry_source(record: CleanedEntry, newline: str) -> str:
    entry, sources = record.entry, record.sources
    if sources is None:
        return entry.source
    names = sorted(sources, key=lambda name: (_FIELD_ORDER.get(name, len(_FIELD_ORDER)), name))
    # A key may hold bytes that `entry.key` shows as other characters, or a brace.
    key = entry.key if entry.key.isascii() else entry.text[entry.syntax.key_start : entry.syntax.key_end]
    opener, closer = "()" if "}" in key else "{}"
    return entry_text(
        f"@{entry.type}{opener}{key}", [(name, sources[name]) for name in names], closer, newline
    )
