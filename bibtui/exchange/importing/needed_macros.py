"""The macros and preambles that imported entries need in their new file."""

from collections.abc import Iterable

from bibtui.core.model.database import Database
from bibtui.core.model.document import Document
from bibtui.core.model.macros import Scope
from bibtui.core.text import some_of
from bibtui.exchange.conversion.draft import DraftField, Part
from bibtui.exchange.preambles import as_fallback, defined_in, is_part_of
from bibtui.exchange.work import month_number


class NeededMacros:
    """Decides for each macro whether it stays, comes along or is written out."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.brought: dict[str, tuple[str, str]] = {}
        """By lower-case name, the name as written and the text of each macro to define."""
        self.clashes: dict[str, None] = {}
        self.undefined: dict[str, None] = {}

    def transfer(self, value: DraftField, source: Scope, target: Scope, *, may_define: bool) -> DraftField:
        """`value`, written so that it reads in `target` as it did in `source`."""
        if not value.parts:
            return value
        parts: list[Part] = []
        for part in value.parts:
            part = self._transfer(part, value.name, source, target, may_define) if part.is_macro else part
            if parts and not part.is_macro and not parts[-1].is_macro:
                part = Part(parts.pop().text + part.text)
            parts.append(part)
        return value._replace(parts=tuple(parts))

    def _transfer(self, macro: Part, field: str, source: Scope, target: Scope, may_define: bool) -> Part:
        name = macro.text.lower()
        known = self._database.scope.get(name)
        if not source.defines(name):  # so it means whatever the library or the style makes of it
            if known is None and not (field == "month" and month_number(name)):
                self.undefined[macro.text] = None
            return Part(known) if known is not None and target.get(name) is None else macro
        text = source.get(name) or ""
        if target.get(name) == text:
            return macro
        if may_define and known is None and self.brought.setdefault(name, (macro.text, text))[1] == text:
            return macro
        if known is not None and known != text:
            self.clashes[macro.text] = None
        return Part(text)

    def notes(self) -> list[str]:
        """What was done with macros, in words."""
        groups: dict[str, Iterable[str]] = {
            "macros brought along": [name for name, _ in self.brought.values()],
            "macros written out, as they mean something else here": self.clashes,
            "macros that are not defined": self.undefined,
        }
        return [f"{what}: {some_of(list(names))}" for what, names in groups.items() if names]


def missing_preambles(database: Database, sources: Iterable[Document]) -> list[str]:
    """The TeX of the sources' preambles that the library does not have yet."""
    present = " ".join(preamble.tex for preamble in database.preambles)
    missing = []
    for preamble in (each for source in sources for each in source.database.preambles if not each.commented):
        if not is_part_of(tex := preamble.tex.strip(), present):
            clashes = set(defined_in(tex)).intersection(defined_in(present))
            missing.append(as_fallback(tex) if clashes else tex)
            present += f" {tex}"
    return missing
