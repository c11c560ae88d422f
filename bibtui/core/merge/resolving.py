"""Resolving a file with conflict markers, by entry and field, wherever the markers cut it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bibtui.core.merge.alignment import align
from bibtui.core.merge.branches import merge_branches
from bibtui.core.merge.by_field import redirected, with_parts
from bibtui.core.merge.markers import read_sides
from bibtui.core.merge.units import Unit, gap_of, units_of
from bibtui.core.model.blocks import Entry
from bibtui.core.model.document import Document

_BOM = "\ufeff"


@dataclass
class Choice:
    """Between two values of a part of an entry or, if `part` is "", two whole units. None is neither."""

    part: str
    ours: str | None
    theirs: str | None
    takes_theirs: bool


class Dispute:
    """A unit that differs between the sides. Its choices start so that no side's work is dropped."""

    def __init__(self, ours: Unit | None, theirs: Unit | None, base: Unit | None, *, whole: bool) -> None:
        """`whole` says that the markers enclose all of it."""
        self.ours, self.theirs, self._base = ours, theirs, base
        self.subject, self.kind = next((unit.subject, unit.kind) for unit in (ours, theirs) if unit)
        self.lay_out(
            apart=not (ours and theirs) or (self.may_keep_both and _are_two(ours, theirs, base, whole=whole))
        )

    @property
    def may_keep_both(self) -> bool:
        """Not so of a macro or a JabRef setting, as only the later would count."""
        ours = self.ours
        return bool(
            ours and self.theirs and (ours.entry or ours.role == "@preamble" or not (ours.name or ours.role))
        )

    def lay_out(self, *, apart: bool) -> None:
        """Start the choices afresh: `apart`, each side's unit is kept or not; else the two become one."""
        ours, theirs, base, self.apart = self.ours, self.theirs, self._base, apart
        unchanged = [bool(base and unit and base.says_the_same(unit)) for unit in (ours, theirs)]
        if apart or not (ours and theirs):
            # What only one side has is new, unless the base shows that the other side deleted it.
            self.choices = [Choice("", ours.source, None, unchanged[0] and not theirs)] if ours else []
            self.choices += (
                [Choice("", None, theirs.source, bool(ours) or not unchanged[1])] if theirs else []
            )
        elif ours.sound_entry and theirs.sound_entry and ours.around == theirs.around:
            start = base.parts if base and base.sound_entry else {}
            self.choices = [
                Choice(
                    part, ours.written(part), theirs.written(part), ours.parts.get(part) == start.get(part)
                )
                for part in ours.parts | theirs.parts
                if ours.parts.get(part) != theirs.parts.get(part)
            ]
        else:
            self.choices = [Choice("", ours.source, theirs.source, unchanged[0])]

    def outcome(self) -> list[str | None]:
        """What the choices make of our unit and of theirs."""
        taken = {choice.part: choice.theirs for choice in self.choices if choice.takes_theirs}
        if self.apart:
            ours, theirs = self.choices[0], self.choices[-1]
            return [None if ours.takes_theirs else ours.ours, theirs.theirs if theirs.takes_theirs else None]
        assert self.ours is not None
        assert self.theirs is not None
        return [
            self.theirs.source if len(taken) == len(self.choices) else with_parts(self.ours.source, taken)
        ] * 2


def _are_two(ours: Unit, theirs: Unit, base: Unit | None = None, *, whole: bool = False) -> bool:
    """Whether two units look like two things, and not like two versions of one."""
    if not (ours.entry and theirs.entry):
        return not ours.role
    # In the style zdiff3, the lines that two new entries share look like a base.
    if (base and "title" in base.fields) or ours.is_same_work(theirs):
        return False
    shared = ours.fields.keys() & theirs.fields.keys()
    unlike = {
        name
        for name in shared
        if ours.fields[name] != theirs.fields[name] and not ours.resembles(theirs, name)
    }
    return "title" in unlike and (whole or len(unlike) > 1)


class Resolution:
    """The disputes of one file. Raises BibError if its markers are out of order."""

    def __init__(self, text: str) -> None:
        sides = read_sides(text)
        self.labels = sides.labels
        self.has_bom = sides.ours.startswith(_BOM) or sides.theirs.startswith(_BOM)
        """Git puts its first marker in front of a byte-order mark, which then reads as text."""
        self._units = [units_of(each.removeprefix(_BOM)) for each in (sides.ours, sides.theirs)]
        self._pairs = self._pair_up()
        unchanged = {unit.strip() for unit in self._units[0]} & {unit.strip() for unit in self._units[1]}
        base = [Unit(unit) for unit in units_of(sides.base or "") if unit.strip() not in unchanged]
        before = {unit.name or unit.role or unit.source: unit for unit in base}
        self._places: dict[Dispute, tuple[int | None, int | None]] = {}
        for places in self._in_order():
            texts = [
                None if at is None else units[at].strip()
                for units, at in zip(self._units, places, strict=True)
            ]
            if (texts[0] or "") == (texts[1] or ""):
                continue
            ours, theirs = (Unit(text) if text else None for text in texts)
            if not (ours and theirs and ours.says_the_same(theirs)):
                found = (before.get(unit.name or unit.role or unit.source) for unit in (ours, theirs) if unit)
                whole = bool(ours and theirs and ours.source in sides.disputed)
                self._places[Dispute(ours, theirs, next(filter(None, found), None), whole=whole)] = places
        self.disputes = list(self._places)

    def _pair_up(self) -> dict[int, int]:
        ours, theirs = self._units
        fate = align(ours, theirs)
        pairs, lone = fate.kept, [[at for at in range(len(ours)) if at not in fate.kept], fate.added]
        waiting = {Unit(theirs[at]).name: at for at in lone[1]}
        for at in lone[0]:
            if (name := Unit(ours[at]).name) and name in waiting:
                pairs[at] = waiting.pop(name)
        # If one side moved an entry, git leaves the other side with both the moved copy and its own.
        paired = {Unit(ours[pair[0]]).name: pair for pair in pairs.items()} if any(lone) else {}
        for side, units in enumerate(self._units):
            for at in lone[side]:
                pair = paired.get((unit := Unit(units[at])).name) if units[at] else None
                if (
                    pair
                    and unit.name
                    and at != pair[side]
                    and ours[pair[0]].strip() == theirs[pair[1]].strip()
                ):
                    copy = units[pair[side]]
                    if not _are_two(Unit(copy), unit) or unit.entry is None:
                        units[pair[side]], units[at] = unit.source + gap_of(copy), ""
        return pairs

    def _in_order(self) -> Iterator[tuple[int | None, int | None]]:
        """The indexes in ours and in theirs of every unit."""
        partnered, done = set(self._pairs.values()), 0
        for mine in [*range(len(self._units[0])), None]:
            other = len(self._units[1]) if mine is None else self._pairs.get(mine)
            if other is not None:
                yield from ((None, at) for at in range(done, other) if at not in partnered)
                done = max(done, other)
            if mine is not None:
                yield mine, other

    def result(self, fresh_key: Callable[[Entry], str]) -> tuple[str, dict[str, str]]:
        """The text as chosen, and the new key of each entry of theirs whose key one of ours has."""
        taken = {choice.takes_theirs for dispute in self.disputes for choice in dispute.choices}
        if len(taken) < 2:
            return "".join(self._units[taken == {True}]), {}
        outcomes = {dispute: dispute.outcome() for dispute in self.disputes}
        new_keys, given_up = _settle_keys(outcomes, fresh_key)
        versions, shared = [list(units) for units in self._units], set(self._pairs)
        for dispute, places in self._places.items():
            for units, at, text in zip(versions, places, outcomes[dispute], strict=True):
                if at is not None:
                    units[at] = text + gap_of(units[at]) if text else ""
            if dispute.apart:
                shared.discard(places[0])
        # Now the sides differ only in what they add, and the merge finds the place for that.
        base = "".join(versions[0][at] for at in sorted(shared))
        text = merge_branches(base, *("".join(units) for units in versions)).text
        if given_up:
            text = "".join(redirected(unit, given_up) for unit in units_of(text))
        return text, new_keys


def _settle_keys(
    outcomes: dict[Dispute, list[str | None]], fresh_key: Callable[[Entry], str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Rename what has a key of ours. Gives those renames, and the chosen key for each that was given up."""

    def key_of(text: str | None) -> str:
        entry = Unit(text or "").entry
        return entry.key if entry else ""

    keys = {
        dispute: [key_of(unit.source if unit else None) for unit in (dispute.ours, dispute.theirs)]
        for dispute in outcomes
    }
    own = {
        dispute
        for dispute, texts in outcomes.items()
        if keys[dispute][0] and key_of(texts[0]) == keys[dispute][0]
    }
    held = {keys[dispute][0].lower() for dispute in own}
    new_keys: dict[str, str] = {}
    for dispute, texts in outcomes.items():
        if texts[1] and (dispute.apart or dispute not in own) and (key := key_of(texts[1])).lower() in held:
            new_keys[key] = fresh_key(Document(texts[1]).entries[0])
            texts[1] = with_parts(texts[1], {"@key": new_keys[key]})
            texts[0] = texts[0] if dispute.apart else texts[1]
    for dispute, texts in outcomes.items():
        if dispute.apart and texts[1]:
            texts[1] = redirected(texts[1], new_keys)
    in_use = {key_of(text).lower() for texts in outcomes.values() for text in texts}
    given_up = {
        key: chosen
        for dispute, texts in outcomes.items()
        for key in keys[dispute]
        if key and key.lower() not in in_use and not dispute.apart and (chosen := key_of(texts[0]))
    }
    return new_keys, given_up
