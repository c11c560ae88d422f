"""How well duplicates are found, by other people's labels.

Usage: python -m benchmarks.duplicates FOLDER [--errors]

For each set the folder holds NAME.bib or NAME.bib.xz, and labels: NAME.groups.json lists the keys of every
work that occurs more than once; NAME.pairs.json lists `[key, key, 1 or 0]`, and says nothing of other pairs.
"""

import argparse
import json
import lzma
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.library.duplicates import find_duplicates
from bibtui.library.library import Library

Keys = Sequence[str]


class Score(NamedTuple):
    """A group of n records counts as n - 1 duplicates, or merges: the records that a user would remove."""

    records: int
    duplicates: int
    missed: list[Keys]
    false: list[Keys]

    @property
    def found(self) -> int:
        return self.duplicates - len(self.missed)

    def row(self, name: str) -> str:
        counts = f"{self.records:,} | {self.duplicates:,} | {self.found:,}"
        return f"| {name} | {counts} | {self.found / max(self.duplicates, 1):.1%} | {len(self.false):,} |"


def _leaders(groups: Iterable[Keys]) -> dict[str, str]:
    return {key: group[0] for group in groups for key in group}


def _splits(groups: Iterable[Keys], others: Iterable[Keys]) -> list[Keys]:
    """A pair of keys for each cut that `others` make through one of the groups."""
    leaders, pairs = _leaders(others), []
    for group in groups:
        first, *rest = {leaders.get(key, key): key for key in group}.values()
        pairs += [(first, key) for key in rest]
    return pairs


def measure(labels: Path) -> Score:
    """The score on the set with this file of labels."""
    name, form, _ = labels.name.rsplit(".", 2)
    plain = labels.with_name(f"{name}.bib")
    data = plain.read_bytes() if plain.exists() else lzma.decompress(Path(f"{plain}.xz").read_bytes())
    library = Library([parse(data.decode())])
    found = [[entry.key for entry in group.entries] for group in finish(find_duplicates(library))]
    truth, records = json.loads(labels.read_text()), len(library.entries)
    if form == "groups":
        duplicates = sum(len(group) - 1 for group in truth)
        return Score(records, duplicates, _splits(truth, found), _splits(found, truth))
    leaders = _leaders(found)
    same = [(a, b) for a, b, label in truth if label]
    false: list[Keys] = [
        (a, b) for a, b, label in truth if not label and leaders.get(a, a) == leaders.get(b, b)
    ]
    return Score(records, len(same), _splits(same, found), false)


def total(scores: Sequence[Score]) -> Score:
    """Several sets as one."""
    return Score(
        sum(each.records for each in scores),
        sum(each.duplicates for each in scores),
        [pair for each in scores for pair in each.missed],
        [pair for each in scores for pair in each.false],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Recall and false merges of duplicate finding.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--errors", action="store_true", help="list the keys of each miss and false merge")
    options = parser.parse_args()
    grouped, paired = (
        {path.name.rsplit(".", 2)[0]: measure(path) for path in sorted(options.folder.glob(f"*.{form}.json"))}
        for form in ("groups", "pairs")
    )
    if not (grouped or paired):
        parser.error(f"{options.folder} has no NAME.groups.json or NAME.pairs.json")
    together = {"Together": total(list(grouped.values()))} if len(grouped) > 1 else {}
    print("| Set | Records | Duplicates | Found | Recall | False merges |\n|---|---|---|---|---|---|")
    for name, score in (grouped | together | paired).items():
        print(score.row(name))
    for name, score in (grouped | paired).items() if options.errors else ():
        for kind, pairs in (("missed", score.missed), ("false", score.false)):
            for pair in pairs:
                print(name, kind, *pair)


if __name__ == "__main__":
    main()
