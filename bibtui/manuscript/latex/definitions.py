"""The macros in force while a paper is read, and which of them can lead to a citation or a file."""

import re
from collections import defaultdict
from collections.abc import Callable

from bibtui.manuscript.latex.macros import Macro
from bibtui.manuscript.latex.passage import Passage, joined

# Names with @ are left alone: packages use them as variables, whose values we do not follow.
_CONSTANT = re.compile(r"\\([a-zA-Z]++)(?!@)(?:\{\}|\s*+)")
_DEEPEST_CONSTANT = 4
_LONGEST_TEXT = 20_000


class Definitions:
    def __init__(self, is_built_in: Callable[[str], bool]) -> None:
        """`is_built_in` tells the commands that matter without any definition."""
        self._is_built_in = is_built_in
        self.macros: dict[str, Macro] = {}
        self.originals: dict[str, str] = {}
        """For a second name of a command that the paper does not define, the first."""
        self.all: list[Macro] = []
        self._wrappers: set[str] = set()
        self._users: defaultdict[str, list[str]] = defaultdict(list)

    def wraps(self, macro: Macro) -> bool:
        """Whether its body uses a command that matters, directly or through other macros."""
        return any(name in self._wrappers or self._is_built_in(name) for name in macro.uses)

    def is_wrapper(self, name: str) -> bool:
        return name in self._wrappers

    def define(self, macro: Macro) -> None:
        name = macro.name
        if macro.is_copy:
            original = macro.body.text[1:]
            if original in self.macros and not self._is_built_in(original):
                macro.parameters, macro.body = self.macros[original].parameters, self.macros[original].body
            elif self._is_built_in(original := self.originals.get(original, original)):
                self.add_name(name, original)
                return
        self.all.append(macro)
        wraps = self.wraps(macro)
        if macro.definer.lower().startswith("provide") and (name in self.macros or name in self.originals):
            return
        # We cannot tell which branch TeX takes, and a missed citation does more harm than a spare one.
        if name in self._wrappers and not wraps and not macro.certain:
            return
        self.macros[name] = macro
        self.originals.pop(name, None)
        for used in macro.uses:
            self._users[used].append(name)
        if wraps:
            self._mark_wrapper(name)

    def add_name(self, name: str, original: str) -> None:
        """Let `name` do what the built-in command `original` does."""
        self.macros.pop(name, None)
        self.originals[name] = original
        self._mark_wrapper(name)

    def _mark_wrapper(self, name: str) -> None:
        waiting = [name]
        while waiting:
            name = waiting.pop()
            self._wrappers.add(name)
            waiting += self._users.pop(name, ())

    def with_constants(self, passage: Passage) -> Passage:
        """`passage` with the text of each macro that has no parameters, as in `\\input{\\folder/one}`."""
        for _ in range(_DEEPEST_CONSTANT if "\\" in passage.text else 0):
            parts: list[Passage] = []
            position = length = 0
            for found in _CONSTANT.finditer(passage.text):
                if (macro := self.macros.get(found[1])) and not macro.parameters and not macro.is_copy:
                    parts += (passage.part(position, found.start()), macro.body)
                    position, length = found.end(), length + len(macro.body.text)
                    if length > _LONGEST_TEXT:
                        return passage
            if not parts:
                break
            passage = joined([*parts, passage.part(position, len(passage.text))])
        return passage
