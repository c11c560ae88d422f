"""The units that files are compared and merged by: entries, macros, preambles, and lines of other text."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from bibtui.core.edit.references import references_in
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Command, Entry, Preamble, StringBlock, read_blocks
from bibtui.core.syntax.grammar import JABREF_SETTING, SPACE, fold_space
from bibtui.core.syntax.spans import Piece
from bibtui.core.tex import fold

Kind = Literal["entry", "string", "preamble", "comment"]

IDENTIFYING = frozenset({"year", "date", "volume", "number", "pages", "doi"})
"""Works with the same title, such as editorials, differ in these."""

_LINE = re.compile(r"[ \t\r\n]*+[^\r\n]*+[ \t\r\n]*+")
_COMMENT = re.compile(r"@\s*comment", re.IGNORECASE)
_MARKUP = re.compile(r"\\[A-Za-z]+\s*|\\.|[{}]")
# Chinese and Japanese have no spaces, so each character counts as a word.
_WORD = re.compile(r"[\u3040-\u9fff]|[^\W\u3040-\u9fff]+")
_VENUES = {"journal": "journal", "journaltitle": "journal", "booktitle": "book", "school": "thesis"}
_FILLERS = {"a", "an", "and", "for", "in", "of", "on", "the", "to"}


def split_units(texts: Sequence[str]) -> list[str]:
    """Cut block texts into units. A unit is a command with what shares its lines, or a line of free text."""
    units: list[str] = []
    after_command = False
    for text in texts:
        is_command = text.startswith("@")
        for part in [text] if is_command else filter(None, _LINE.findall(text)):
            # Text stays with the command on its line, since a `%` in it may comment that command out.
            shares_line = units and not units[-1].rstrip(" \t").endswith(("\n", "\r"))
            if shares_line and not (is_command and after_command):
                units[-1] += part
            else:
                units.append(part)
            after_command = is_command and not _COMMENT.match(text) and units[-1].startswith("@")
    return units


def units_of(text: str) -> list[str]:
    """Cut a whole text into units."""
    return split_units([block.text for block in read_blocks(text)])


def gap_of(text: str) -> str:
    """The white space at the end of a text."""
    return text[len(text.rstrip(SPACE)) :]


def essence(text: str) -> str:
    """A text with its white space folded, for comparing without regard to layout."""
    return fold_space(text).strip(" ")


class Unit:
    """A unit's text, and what it says. Its command is in no document, so it can be read but not edited."""

    def __init__(self, text: str) -> None:
        self.source = text.rstrip(SPACE)
        self._blocks = read_blocks(self.source)
        commands = [block for block in self._blocks if isinstance(block, Command)]
        self.entry = next((each for each in commands if isinstance(each, Entry)), None)
        self.command = self.entry or next(iter(commands), None)

    @property
    def name(self) -> str:
        """The entry's key in lower case, `@string NAME`, or ""."""
        if self.entry:
            return self.entry.key.lower()
        defined = self.command.syntax.fields if isinstance(self.command, StringBlock) else []
        return f"@string {defined[0].name}" if defined else ""

    @property
    def is_text(self) -> bool:
        """Whether it is a comment or preamble. These have no name, so they are matched by position."""
        return self.entry is None and not self.name

    @property
    def kind(self) -> Kind:
        """What it is. Any text between commands is a comment."""
        if self.command is None:
            return "comment"
        return "entry" if self.entry else "preamble" if isinstance(self.command, Preamble) else "string"

    @property
    def role(self) -> str:
        """`@preamble`, or the name of the JabRef setting that it holds. Other units have ""."""
        if isinstance(self.command, Preamble):
            return "@preamble"
        setting = JABREF_SETTING.match(self.source)
        return essence(setting["label"]) if setting else ""

    @property
    def subject(self) -> str:
        """What to call it in a message."""
        if self.entry:
            return self.entry.key or "an entry without a key"
        return self.name or self.role or self.source[:30].partition("\n")[0].strip()

    @cached_property
    def values(self) -> list[tuple[str, str]]:
        """The name and value of each field, repeats included, in one spelling whatever the layout."""
        # The space at the edge of a @string's text counts, as it may be joined to other text.
        trim = essence if self.entry else fold_space
        written = self.command.written_fields() if self.command else []
        return [
            (name, f"{{{trim(value)}}}" if isinstance(value, str) else _joined(value))
            for name, value in written
        ]

    @cached_property
    def fields(self) -> dict[str, str]:
        """An entry's `values`. Those of a repeated field stand on a line each."""
        fields: dict[str, str] = {}
        for name, value in self.values if self.entry else ():
            fields[name] = f"{fields[name]}\n{value}" if name in fields else value
        return fields

    @property
    def around(self) -> str:
        """The comments on the command's lines, with layout taken out."""
        return essence("".join(block.text for block in self._blocks if block is not self.command))

    @cached_property
    def parts(self) -> dict[str, str]:
        """Each field, `@key`, `@type` and the comments `@around` the entry. These are merged one by one."""
        if self.entry is None:
            return {}
        return {"@type": self.entry.type, "@key": self.entry.key, "@around": self.around, **self.fields}

    def written(self, part: str) -> str | None:
        """The key, the type or a field's value as it stands in the entry. None if there is no such field."""
        assert self.entry is not None
        found = self.entry.syntax.field(part)
        return self.entry.raw(found) if found else self.parts.get(part)

    @property
    def uses(self) -> set[str]:
        """The `name` of each entry that it refers to, and of each macro in it."""
        if self.command is None:
            return set()
        names = {f"@string {macro}" for macro in self.command.macros_used()}
        for name, value in self.command.written_fields():
            for text in [value] if isinstance(value, str) else (p.text for p in value if p.kind != "macro"):
                found = references_in(name if self.entry else "", readable(text))
                names.update(each.key.lower() for each in found if each.kind != "distinct")
        return names

    @property
    def flaws(self) -> int:
        """How many syntax problems and repeated fields it has."""
        problems = sum(len(block.syntax_problems) for block in self._blocks if isinstance(block, Command))
        return problems + (len(self.values) - len(self.fields) if self.entry else 0)

    @property
    def sound_entry(self) -> Entry | None:
        """The entry, unless it has `flaws`."""
        return None if self.flaws else self.entry

    @property
    def is_well_formed(self) -> bool:
        """Whether it has a command without a syntax problem, so that `values` are all that it says."""
        return self.command is not None and not self.command.syntax_problems

    def says_the_same(self, other: "Unit") -> bool:
        """Whether the two differ in layout at most."""
        if not (self.is_well_formed and other.is_well_formed):
            return essence(self.source) == essence(other.source)
        if self.entry or other.entry:
            return self.parts == other.parts
        return (self.values, self.around) == (other.values, other.around)

    def resembles(self, other: "Unit", name: str) -> bool:
        """Whether most words of a field are in the other's too, whatever the case, accents and order."""
        words = _words(self.fields.get(name, "")), _words(other.fields.get(name, ""))
        return len(words[0] & words[1]) * 3 >= max(*map(len, words), 1) * 2

    def shares_words(self, other: "Unit", *names: str) -> bool:
        """Whether any of these fields has a word in common with the other's."""
        return any(_words(self.fields.get(name, "")) & _words(other.fields.get(name, "")) for name in names)

    def is_same_work(self, other: "Unit") -> bool:
        """Whether two entries surely describe one work, so that their fields may be joined."""
        mine, theirs = self.fields, other.fields
        shared = mine.keys() & theirs.keys()
        if "doi" in shared:  # which chapters may share with their book
            is_alike = "title" not in shared or self.resembles(other, "title")
            return is_alike and mine["doi"].lower() == theirs["doi"].lower()
        venues = [{kind for name, kind in _VENUES.items() if name in each} for each in (mine, theirs)]
        if all(venues) and venues[0].isdisjoint(venues[1]):
            return False
        same_people = "author" not in shared or self.resembles(other, "author")
        return (
            bool(self.title_words)
            and self.title_words == other.title_words
            and same_people
            and self._differences_in_place(other) <= 1
        )

    def may_be_copy_of(self, other: "Unit") -> bool:
        """Whether two entries with one title may be one work, as neither authors nor years say otherwise."""
        mine, theirs = self.fields, other.fields
        if (
            "author" in mine
            and "author" in theirs
            and _words(mine["author"]).isdisjoint(_words(theirs["author"]))
        ):
            return False
        return self._differences_in_place(other) <= 1 or len(self.title_words) > 3

    def _differences_in_place(self, other: "Unit") -> int:
        shared = IDENTIFYING.intersection(self.fields, other.fields)
        return sum(_words(self.fields[name]) != _words(other.fields[name]) for name in shared)

    @property
    def title_words(self) -> frozenset[str]:
        """The words of the title, whatever their case and accents."""
        return frozenset(_words(self.fields.get("title", "")))


def _joined(pieces: Sequence[Piece]) -> str:
    return " # ".join(p.text.lower() if p.kind == "macro" else f"{{{fold_space(p.text)}}}" for p in pieces)


def _words(value: str) -> set[str]:
    words = set(_WORD.findall(fold(_MARKUP.sub("", readable(value)))))
    return words - _FILLERS or words
