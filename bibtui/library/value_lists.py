"""A library's authors, venues and keywords as lists, and giving several of them one spelling."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import ClassVar

from bibtui.core.edit import editing
from bibtui.core.edit.style import document_style
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.tex import fold, to_unicode
from bibtui.core.tex.names import display_names, intended_names, split_names, turned_round
from bibtui.core.text import Replacement, replace
from bibtui.library.replacing import propose_rewriting
from bibtui.library.review import Proposal, propose_each, whom
from bibtui.lint.usage import authors, venues

Spans = Iterable[tuple[int, int]]
_KEYWORD = re.compile(r"[^,;\s](?:[^,;]*[^,;\s])?")


@dataclass(eq=False, slots=True)
class Listed:
    """One author, venue or keyword, in all the TeX spellings that read the same."""

    text: str
    family: str
    """What it shares with those that could be its variants."""
    spellings: Counter[str] = field(default_factory=Counter)
    entries: list[Entry] = field(default_factory=list)
    folded: str = field(init=False)
    """For searching."""

    def __post_init__(self) -> None:
        self.folded = fold(self.text)

    @property
    def tex(self) -> str:
        """Its commonest spelling."""
        return self.spellings.most_common(1)[0][0]


class ValueList:
    """The items of one kind. Subclasses say where they stand, and which may be the same."""

    noun: ClassVar[str]
    fields: ClassVar[tuple[str, ...]]

    def __init__(self, database: Database) -> None:
        self._database = database
        self.items: list[Listed] = []
        """The commonest first, each followed by its variants."""
        self._families: dict[str, list[Listed]] = {}

    def _spans(self, value: str) -> Spans:
        return [(len(value) - len(value.lstrip()), len(value.rstrip()))] if value.strip() else []

    def _reading(self, tex: str) -> str:
        return " ".join(to_unicode(tex, self._database.tex_macros).split())

    def _family(self, tex: str) -> str:
        raise NotImplementedError

    def _may_be_one(self, one: str, other: str) -> bool:
        return True

    def _in_place_of(self, old: str, new: str) -> str:
        return new

    def _searchable(self, item: Listed) -> str:
        return item.text

    def counting(self) -> Job[None]:
        """Fill `items`."""
        by_text: dict[str, Listed] = {}

        @cache
        def item_for(tex: str) -> Listed:
            text = self._reading(tex)
            return by_text.get(text) or by_text.setdefault(text, Listed(text, self._family(tex) or text))

        def count(entry: Entry) -> None:
            for value in entry.some_fields(frozenset(self.fields)).values():
                for start, end in self._spans(value):
                    item = item_for(value[start:end])
                    item.spellings[value[start:end]] += 1
                    item.entries += [entry] * (entry not in item.entries[-1:])

        yield from map_job(count, self._database.entries)
        self._families = {}
        for item in sorted(by_text.values(), key=lambda each: -len(each.entries)):
            if item.text:
                self._families.setdefault(item.family, []).append(item)
        self.items = [item for family in self._families.values() for item in family]

    def lookalikes(self, item: Listed) -> list[Listed]:
        """The others that are listed with it."""
        return [each for each in self._families[item.family] if each is not item]

    def variants(self, item: Listed) -> list[Listed]:
        """Those that could be the same. Only the user knows whether they are."""
        return [each for each in self.lookalikes(item) if self._may_be_one(item.tex, each.tex)]

    def query(self, item: Listed) -> str:
        """A search for its entries. It also finds longer names that hold this one."""
        fields = [name for name in self.fields if any(name in entry.fields for entry in item.entries)]
        phrase = re.sub('["”]', " ", self._searchable(item))
        return " OR ".join(f'{name}:"{phrase}"' for name in fields)

    def propose(self, items: Collection[Listed], new: str) -> Job[Proposal[Sequence[Edit]]]:
        """Write `new`, which is TeX, in place of these."""
        editing.check_text(new)
        texts = {item.text for item in items}
        entries = list(dict.fromkeys(entry for item in items for entry in item.entries))

        def rewrite(_name: str, value: str) -> str:
            return replace(value, self._replacements(value, texts, new))

        title = f"Write the {self.noun} {to_unicode(new)}"
        return propose_rewriting(self._database, entries, lambda _, name: name in self.fields, rewrite, title)

    def _replacements(self, value: str, texts: Collection[str], new: str) -> Iterator[Replacement]:
        for start, end in self._spans(value):
            if self._reading(old := fold_space(value[start:end])) in texts:
                yield Replacement(start, end, self._in_place_of(old, new))


class Authors(ValueList):
    """`Pia Oru` and `Oru, Pia` are one item."""

    noun, fields = "author", ("author", "editor")

    def _spans(self, value: str) -> Spans:
        return [span for span in split_names(value) if value[slice(*span)] != "others"]

    def _reading(self, tex: str) -> str:
        names = (
            filter(None, (f"{name.von} {name.last}".strip(), name.jr, name.first))
            for name in intended_names(tex)
        )
        return super()._reading(", ".join(next(names, ())))

    def _family(self, tex: str) -> str:
        return authors.family(tex)

    def _searchable(self, item: Listed) -> str:
        return display_names(item.tex, self._database.tex_macros)  # every name is indexed first name first

    def _may_be_one(self, one: str, other: str) -> bool:
        return authors.says_all_of(one, other)

    def _replacements(self, value: str, texts: Collection[str], new: str) -> Iterator[Replacement]:
        names = [self._reading(fold_space(value[start:end])) for start, end in self._spans(value)]
        if len(joined := [name for name in names if name in texts or name == self._reading(new)]) > 1:
            raise EditError(f"it names both {joined[0]} and {joined[1]}, so they are two people")
        return super()._replacements(value, texts, new)

    def _in_place_of(self, old: str, new: str) -> str:
        return turned_round(new) if "," in old and "," not in new else new


class Venues(ValueList):
    """Journals, and the books that hold papers."""

    noun, fields = "venue", ("journal", "journaltitle", "booktitle")

    def _family(self, tex: str) -> str:
        return venues.family(tex)

    def _may_be_one(self, one: str, other: str) -> bool:
        return venues.may_be_one(one, other)

    def propose_macro(self, item: Listed, name: str) -> Job[Proposal[Sequence[Edit]]]:
        """Use this macro wherever the venue is written out, defining it if need be."""
        editing.check_name(name, "macro name")
        database, first = self._database, item.entries[0]
        defined = database.scope.get(name)
        if defined is not None and self._reading(defined) != item.text:
            raise EditError(f"the macro {name} stands for {to_unicode(defined)} already")

        def use_macro(entry: Entry) -> list[Edit]:
            if entry.scope.get(name) != defined or database.are_apart(first, entry):
                raise EditError(f"the definition of {name} would not reach it")
            own = (each for each in entry.syntax.fields if each.name in self.fields and each.is_literal)
            own = (each for each in own if self._reading(entry.value(each)) == item.text)
            return [edit for each in own for edit in editing.set_raw(entry, each, name)]

        def make(taken: Sequence[Sequence[Edit]]) -> Job[Change]:
            style = document_style(first.document)
            source = f"@{style.type_name('string')}{{{name} = {style.delimit(item.tex)}}}"
            definition = editing.insert_before_entries(first.document, [source]) if defined is None else []
            label = f"Write {name} in {whom([edits[0].block for edits in taken])}"
            yield 1
            return Change(label, [*definition, *(edit for edits in taken for edit in edits)])

        proposal = yield from propose_each(f"Write {name} in", item.entries, use_macro)
        proposal.make = make
        return proposal


class Keywords(ValueList):
    """An entry that would get a keyword twice gets it once."""

    noun, fields = "keyword", ("keywords",)

    def _spans(self, value: str) -> Spans:
        return [each.span() for each in _KEYWORD.finditer(value)]

    def _family(self, tex: str) -> str:
        return re.sub(r"s\b|\W", "", fold(to_unicode(tex)))

    def _replacements(self, value: str, texts: Collection[str], new: str) -> Iterator[Replacement]:
        wanted, has_it, previous_end = self._reading(new), False, 0
        for start, end in self._spans(value):
            text = self._reading(value[start:end])
            if text in texts or text == wanted:
                if has_it:
                    yield Replacement(previous_end, end, "")
                elif text in texts:
                    yield Replacement(start, end, new)
                has_it = True
            previous_end = end
