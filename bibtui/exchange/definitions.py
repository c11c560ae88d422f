"""The @string and @preamble commands that entries take to another open file, as they are written."""

import re
from collections.abc import Collection, Sequence

from bibtui.core.edit.style import document_style
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Command, Entry, StringBlock
from bibtui.core.model.document import Document
from bibtui.core.model.macros import PREDEFINED, Scope
from bibtui.core.tex import read_macros
from bibtui.core.text import Replacement, replace
from bibtui.exchange.preambles import as_fallback, defined_in, is_part_of, used_in

_LOADING = re.compile(r"\\(?:input|usepackage|RequirePackage|hyphenation|newenvironment)(?![a-zA-Z])")


class Definitions:
    """A macro comes along unless that would change what it means to others. Then its text is written out."""

    def __init__(
        self, target: Document, left_out: Collection[Command], *, may_be_read_together: bool
    ) -> None:
        self._target, self._database, self._left_out = target, target.database, left_out
        self._may_be_read_together = may_be_read_together
        self.place = next((entry for entry in target.entries if not entry.commented), None)
        """The entry before which the definitions go; None for the end of the file."""
        self.brought: dict[Command, str] = {}
        """Each with its text, and after those that it uses."""
        self.redefined: list[str] = []
        """The TeX commands of the entries that mean something else in the target."""
        self._defining: dict[str, list[tuple[StringBlock, str]]] = {}
        for block in self._database.strings:
            for name, text in block.definitions:
                self._defining.setdefault(name, []).append((block, text))

    def sources(self) -> list[str]:
        """The text of what is brought."""
        return list(self.brought.values())

    def carry(self, command: Command, before: Entry | None, *, together: bool = False) -> str:
        """The source that reads the same in the target. `together` if that is read with the other files."""
        written_out = [
            Replacement(piece.start, piece.end, document_style(self._target).delimit(text))
            for field in (command.syntax.fields if command.macros_used() else ())
            for piece in field.pieces
            if piece.kind == "macro"
            and (text := command.scope.get(piece.text)) is not None
            and not self._provide(piece.text.lower(), command.scope, before, together=together)
        ]
        return readable(replace(command.source, written_out))

    def _provide(self, name: str, scope: Scope, before: Entry | None, *, together: bool) -> bool:
        """Make a macro mean in the target what it does in `scope`, and say whether that can be done."""
        target, text, defining = self._target, scope.get(name), self._defining.get(name, [])
        if (before.scope if before else target.scope).get(name) == text:
            limit = target.index(before) if before else len(target.blocks)
            is_own = any(each.document is target and target.index(each) < limit for each, _ in defining)
            if is_own or together or not scope.defines(name):
                return True
        meanings = {each for _, each in defining} | {PREDEFINED.get(name, text) if self.place else text}
        if meanings != {text} or not scope.defines(name):
            return False
        block = defining[0][0]
        if block in self._left_out or len(block.definitions) > 1 or block.syntax_problems:
            return False
        if block not in self.brought:
            self.brought[block] = self.carry(block, self.place, together=together)
        return True

    def carry_preambles(self, entries: Sequence[Entry]) -> None:
        """Bring the preambles that define a command of these entries, or that do more than define."""
        preambles = self._database.preambles
        own = " ".join(each.tex for each in preambles if each.document is self._target)
        others = [
            each for each in preambles if each.document is not self._target and each not in self._left_out
        ]
        if not (entries and others):
            return
        used = {name for entry in entries for name in used_in(" ".join(entry.fields.values()))}
        sources, present = {entry.document for entry in entries}, set(defined_in(own))
        theirs = read_macros(" ".join(each.tex for each in others if each.document in sources)).definitions
        ours = read_macros(own).definitions
        self.redefined = sorted(
            name for name in used & ours.keys() if theirs.get(name, ours[name]) != ours[name]
        )
        needed: set[Command] = set()
        while more := [
            each
            for each in others
            if each not in needed
            and not is_part_of(each.tex, own)
            and _is_needed(each.tex, used - present, is_own=each.document in sources)
        ]:
            needed.add(more[0])
            own += f" {more[0].tex}"
            used.update(used_in(more[0].tex))
            present.update(defined_in(more[0].tex))
        defined = defined_in(own)
        for preamble in filter(needed.__contains__, others):
            source = self.carry(preamble, self.place)
            twice = any(defined.count(name) > 1 for name in defined_in(preamble.tex))
            self.brought[preamble] = as_fallback(source) if twice or self._may_be_read_together else source


def _is_needed(tex: str, lacking: set[str], *, is_own: bool) -> bool:
    defined = defined_in(tex)
    return not lacking.isdisjoint(defined) or (is_own and (not defined or _LOADING.search(tex) is not None))
