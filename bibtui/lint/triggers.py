"""Telling which value rules may have something to say about a text, without running them."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import compress
from operator import not_

from bibtui.core.model.xdata import may_use_xdata, xdata_references
from bibtui.lint.rule import Rule

_ONE_CHARACTER = re.compile(r"\[(?:\\.|[^]\\])+\]|\\\W|[^.^$]")
_EVERYDAY = "aA1 ,.:/-{\n"
_Checks = list[tuple[Callable[[str], object], Rule]]


class Triggers:
    """The rules for one field. Most values are ordinary, and one search then stands for many."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._for_any: _Checks = [(re.compile(rule.trigger).search, rule) for rule in rules]
        single = [
            (search, rule)
            for search, rule in self._for_any
            if _ONE_CHARACTER.fullmatch(rule.trigger) and not any(map(search, _EVERYDAY))
        ]
        ordinary = [each for each in map(chr, range(128)) if not any(search(each) for search, _ in single)]
        self._is_ordinary = re.compile(f"[{re.escape(''.join(ordinary))}]*+").fullmatch
        self._for_ordinary = [check for check in self._for_any if check not in single]
        self._is_plain = plain = next((rule.passes for rule in rules if rule.passes), None)
        self._for_plain = [(search, rule) for search, rule in self._for_ordinary if rule.passes != plain]

    def rules_for(self, text: str) -> list[Rule]:
        """Those that may have something to say about it."""
        if self._is_plain and self._is_plain(text):
            checks = self._for_plain
        else:
            checks = self._for_ordinary if self._is_ordinary(text) else self._for_any
        rules = [rule for trigger, rule in checks if trigger(text)]
        return [] if rules and _is_reference(text) else rules

    def rules_by_text(self, texts: Collection[str]) -> dict[str, list[Rule]]:
        """`rules_for` each of these texts that has any. Each pattern goes over them all, which is quicker."""
        plain, others = _divided(self._is_plain, texts) if self._is_plain else ([], texts)
        ordinary, unusual = _divided(self._is_ordinary, others)
        found = defaultdict(list)
        for kind, checks in (
            (unusual, self._for_any),
            (ordinary, self._for_ordinary),
            (plain, self._for_plain),
        ):
            for trigger, rule in checks if kind else ():
                for text in filter(trigger, kind):
                    found[text].append(rule)
        return {text: rules for text, rules in found.items() if not _is_reference(text)}


def _divided(test: Callable[[str], object], texts: Collection[str]) -> tuple[list[str], list[str]]:
    """Those that pass the test, and the others."""
    passed = list(map(test, texts))
    return list(compress(texts, passed)), list(compress(texts, map(not_, passed)))


def _is_reference(text: str) -> bool:
    return may_use_xdata(text) and any(xdata_references(text))
