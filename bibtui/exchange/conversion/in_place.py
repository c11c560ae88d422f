"""Converting entries where they stand, changing only the bytes that must change."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bibtui.core.edit import editing, references
from bibtui.core.edit.style import entry_style
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import BIBTEX_FIELDS, Dialect, word_set
from bibtui.core.model.document import Document
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.syntax.grammar import JABREF_SETTING
from bibtui.core.tex import to_tex
from bibtui.core.text import some_of
from bibtui.exchange.conversion.converter import Converter, summary
from bibtui.exchange.conversion.draft import IN_NOTE, WRITTEN_OUT, Draft, DraftField, Remark, draft_fields
from bibtui.exchange.conversion.target import Target
from bibtui.library.review import Part, Proposal, at_once, whom
from bibtui.lint.latex import tables
from bibtui.lint.latex.setup import setup_of

_SPELT = BIBTEX_FIELDS - {"annote", "crossref"}
_URL_PREAMBLE = r"@preamble{{\providecommand{\url}[1]{\texttt{\detokenize{#1}}}}}"
_WITHOUT_URLS = word_set("plain abbrv alpha unsrt apalike acm ieeetr siam amsplain amsalpha")


class Piece(NamedTuple):
    """Entries that are converted together, as one inherits from another."""

    edits: Sequence[Edit]
    remarks: dict[str, list[Remark]]
    entries: Sequence[Entry]


class Conversion:
    """Converts entries of one database for a paper, of which little may be known."""

    def __init__(
        self, database: Database, dialect: Dialect, toolchain: Toolchain, source: Dialect | None = None
    ) -> None:
        self._database, self._dialect, self._toolchain = database, dialect, toolchain
        style = toolchain.style if toolchain.dialect == "bibtex" else None
        self._converter = Converter(
            Target(dialect, sets_urls=style is None or style in _WITHOUT_URLS), source
        )

    def propose(self, entries: Sequence[Entry]) -> Job[Proposal[Piece]]:
        """A part for each entry. A crossref parent and its children make one, even if only one was chosen."""
        parts: list[Part[Piece]] = []
        refused: list[tuple[Block, str]] = []

        def plan(family: list[Entry]) -> None:
            piece = Piece([], {}, family)
            groups: list[list[Edit]] = []
            for entry in family:
                try:
                    draft = self._draft(entry)
                    groups += filter(None, _edits(entry, draft))
                except EditError as error:
                    others = f"{entry.key}, which it must go with: "
                    refused.extend((each, f"{others * (each is not entry)}{error}") for each in family)
                    return
                piece.remarks[entry.key] = draft.remarks
            if edits := [edit for group in groups for edit in group]:
                together = [f"with {whom(family[1:])}, by crossref"] if len(family) > 1 else []
                kinds = (line.rpartition(" (in ")[0] for line in summary(piece.remarks))
                part = Part(piece._replace(edits=edits), family[0], note="; ".join([*together, *kinds]))
                parts.append(part)
                for group in groups:  # one by one, or neighbouring fields would show as one difference
                    part.describe(group)

        chosen = [entry for entry in entries if not entry.commented and not self._is_spent(entry)]
        families = yield from self._families(chosen)
        yield from map_job(plan, families)
        converted = {entry for part in parts for entry in part.value.entries}
        title = f"Convert {whom(list(converted) or entries)}"
        spent = list(filter(self._is_spent, entries))
        for entry in spent:
            if self._is_unused(entry, converted.union(spent)):
                parts.append(
                    Part(
                        Piece([], {}, [entry]),
                        entry,
                        note="unless an entry that uses it is left out",
                        deletes=[entry.key],
                    )
                )
            else:
                refused.append((entry, "entries that are not converted still use it"))
        for document in self._database.documents:
            edits = [edit for part in parts for edit in part.value.edits if edit.block.document is document]
            for own, note in self._file_edits(document, edits, converted):
                parts.append(Part(Piece(own, {}, []), own[0].block, note=note).describe(own))
        # What is moved shows in the list itself.
        losses = {
            key: [each for each in remarks if each.kind not in (IN_NOTE, WRITTEN_OUT)]
            for part in parts
            for key, remarks in part.value.remarks.items()
        }
        title += f" to {self._dialect}"
        return Proposal(title, parts, at_once(self._change), refused, cautions=summary(losses))

    def _is_spent(self, entry: Entry) -> bool:
        """Whether it goes once its fields are written out in its users."""
        return self._dialect == "bibtex" and entry.type == "xdata"

    def _families(self, entries: Sequence[Entry]) -> Job[list[list[Entry]]]:
        links: dict[Entry, list[Entry]] = {}

        def link(child: Entry) -> None:
            parent = self._converter.parent(child) if "crossref" in child.text.lower() else None
            if parent and not (self._is_spent(child) or self._is_spent(parent)):
                links.setdefault(child, []).append(parent)
                links.setdefault(parent, []).append(child)

        yield from map_job(link, [each for each in self._database.entries if not each.commented])
        families, seen = [], set()
        for entry in entries:
            if entry not in seen:
                seen.add(entry)
                families.append(family := [entry])
                for member in family:  # which grows on the way
                    new = [each for each in dict.fromkeys(links.get(member, ())) if each not in seen]
                    seen.update(new)
                    family += new
        return families

    def _draft(self, entry: Entry) -> Draft:
        if entry.syntax_problems:
            raise EditError("it has a syntax problem: mend that first")
        draft = self._converter.entry(entry)
        for index, field in enumerate(draft.fields if self._dialect == "bibtex" else ()):
            if field.name not in _SPELT:
                continue
            if not field.parts:
                draft.rewrite(index, to_tex)
            for name in re.findall(r"\\([A-Za-z]+)", field.text):
                if name in tables.words("biblatex.sty", "commands") and not self._defines(name):
                    draft.remark("kept, though LaTeX lacks these commands without biblatex", f"\\{name}")
        return draft

    def _defines(self, command: str) -> bool:
        if f"\\{command}" in self._database.tex_macros.definitions:
            return True
        is_known = self._toolchain.folder is not None and self._toolchain.dialect == "bibtex"
        return is_known and command in setup_of(self._toolchain, "bibtex").commands

    def _change(self, taken: Sequence[Piece]) -> Change:
        edits = [edit for piece in taken for edit in piece.edits]
        converted = {entry for piece in taken for entry in piece.entries}
        spent = [entry for piece in taken for entry in piece.entries if self._is_spent(entry)]
        unused = [entry for entry in spent if self._is_unused(entry, converted)]
        label = f"Convert {whom(list(converted.difference(spent)))} to {self._dialect}"
        if kept := [entry.key for entry in spent if entry not in unused]:
            label += f", keeping {some_of(kept)} for those left out"
        return Change(label, edits + editing.remove_blocks(unused))

    def _is_unused(self, data: Entry, converted: set[Entry]) -> bool:
        """Whether all that take fields from this @xdata, also through another, are converted."""
        users: dict[Block, None] = {}
        waiting = [data]
        while waiting:
            new = [
                each
                for each in references.referrers(self._database, [waiting.pop().key])
                if each not in users
            ]
            users |= dict.fromkeys(new)
            waiting += [each for each in new if isinstance(each, Entry) and each.type == "xdata"]
        return converted.issuperset(users)

    def _file_edits(
        self, document: Document, edits: Sequence[Edit], converted: set[Entry]
    ) -> Iterator[tuple[list[Edit], str]]:
        """The definition of `\\url` if that is new to the file, and JabRef's word for its dialect."""
        sets_url = any("\\url" in edit.text for edit in edits)
        if (
            sets_url
            and not self._defines("url")
            and not any("\\url" in each.tex for each in self._database.preambles)
        ):
            yield editing.insert_before_entries(document, [_URL_PREAMBLE]), "for a paper without url.sty"
        if 2 * sum(entry.document is document for entry in converted) > len(document.entries):
            for block in document.blocks:
                setting = JABREF_SETTING.match(block.text)
                if setting and setting["name"].lower() == "databasetype" and setting["word"]:
                    own = editing.rewrite_span(block, *setting.span("word"), self._dialect)
                    yield from [(own, "JabRef's word for the dialect")] * bool(own)


def notes_of(proposal: Proposal[Piece]) -> list[str]:
    """All that it moves, keeps unprinted or leaves out."""
    return summary({key: own for part in proposal.parts for key, own in part.value.remarks.items()})


def _edits(entry: Entry, draft: Draft) -> Iterator[list[Edit]]:
    """Those of each field, which stays where it is. A new one follows the one before it in the draft."""
    before, written = draft_fields(entry), entry.syntax.fields
    kept = {each.origin for each in draft.fields}
    yield editing.set_type(entry, draft.type)
    anchor = max((origin for origin in kept if origin is not None), default=None)
    for field in draft.fields:
        if field.origin is not None:
            anchor = field.origin
            if field[:3] != before[anchor][:3]:
                yield _field_edits(entry, before[anchor], field)
        elif anchor is None:
            yield editing.add_fields(entry, [(field.name, field.raw(entry_style(entry)))])
        else:
            style, end = entry_style(entry), written[anchor].end
            yield [Edit(entry, end, end, style.lead + style.field(field.name, field.raw(style)))]
    gone = [each for at, each in enumerate(written) if at not in kept]
    yield from ([edit] for edit in editing.remove_fields(entry, gone))


def _field_edits(entry: Entry, old: DraftField, new: DraftField) -> list[Edit]:
    assert new.origin is not None
    field = entry.syntax.fields[new.origin]
    edits = editing.rename_field(entry, field, new.name) if new.name != old.name else []
    if new.parts != old.parts:
        edits += editing.set_raw(entry, field, new.raw(entry_style(entry)))
    elif not new.parts and new.text != old.text:
        edits += editing.set_text(entry, field, new.text)
    return edits
