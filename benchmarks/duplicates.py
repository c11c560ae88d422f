"""Precision and recall of duplicate finding, on a real file with planted entries.

Usage: python benchmarks/duplicates.py [FILE.bib] [--seed N] [--each N]

Each planted entry is made from a real one, either as another spelling of the same work or as a different work
that looks like it. The kinds, and so the labels, are model-labelled.
"""

import argparse
import random
import re
import subprocess
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from bibtui.core import load, parse, parse_names, to_unicode
from bibtui.core.edit.style import Style
from bibtui.core.jobs import finish
from bibtui.core.tex.names import last_first
from bibtui.library.duplicates import find_duplicates
from bibtui.library.library import Library

Fields = dict[str, str]
Plant = Callable[[Fields, random.Random], Fields]

CORE_FIELDS = ("author", "title", "journal", "volume", "number", "pages", "year", "doi")
# What tugboat.bib itself lists twice: the same title, issue and pages.
LISTED_TWICE = {
    "Anonymous:TB11-2-M-2": "Anonymous:1990:TML",
    "Anonymous:TB11-2-M": "Anonymous:1990:IA",
    "Anonymous:TB36-3-276K": "Anonymous:2015:C",
}


def without(fields: Fields, *names: str) -> Fields:
    return {name: value for name, value in fields.items() if name not in names}


def plain_title(fields: Fields) -> str:
    return re.sub(r"[{}\\]", "", to_unicode(fields["title"]))


def in_unicode(fields: Fields, _: random.Random) -> Fields:
    author = re.sub(r"[{}\\]", "", to_unicode(fields["author"]))
    return fields | {"author": author, "title": plain_title(fields).title() + "."}


def with_initials(fields: Fields, _: random.Random) -> Fields:
    names = [name._replace(first=re.sub(r"\W", "", name.first)[:1]) for name in parse_names(fields["author"])]
    kept = [last_first(names[0]), "others"] if len(names) > 2 else map(last_first, names)
    return fields | {"author": " and ".join(kept)}


def with_typo(fields: Fields, chance: random.Random) -> Fields:
    title = plain_title(fields)
    at = chance.choice([found.start() for found in re.finditer("(?=[a-z]{2})", title)] or [0])
    slip = chance.choice(
        [title[at + 1 : at + 2] + title[at], title[at], title[at : at + 2] + title[at + 1 : at + 2]]
    )
    return fields | {"title": title[:at] + slip + title[at + 2 :]}


def with_word_lost(fields: Fields, chance: random.Random) -> Fields:
    words = plain_title(fields).split()
    if len(words) > 3:
        del words[chance.randrange(len(words))]
    return fields | {"title": " ".join(words)}


def cut_short(fields: Fields, _: random.Random) -> Fields:
    return fields | {"title": re.split(r":|—| \(", plain_title(fields))[0] or fields["title"]}


def with_long_journal(fields: Fields, _: random.Random) -> Fields:
    journal = "TUGboat: The Communications of the TeX Users Group"
    return without(fields, "number") | {"journal": journal, "pages": fields["pages"].partition("-")[0]}


def as_preprint(fields: Fields, chance: random.Random) -> Fields:
    eprint = f"2101.{chance.randrange(100_000):05}"
    year = str(int(fields["year"]) - 1)
    return {"author": fields["author"], "title": fields["title"], "year": year, "eprint": eprint}


def later(fields: Fields, years: int = 0, **changes: str) -> Fields:
    year = str(int(fields["year"]) + years)
    return fields | {"year": year, "pages": "901--903"} | changes


SAME_WORK: dict[str, Plant] = {
    "Unicode, title case": in_unicode,
    "initials, et al.": with_initials,
    "one typo": with_typo,
    "a word lost": with_word_lost,
    "no subtitle": cut_short,
    "journal's long name": with_long_journal,
    "no volume or pages": lambda fields, _: without(fields, "volume", "number", "pages"),
    "no year": lambda fields, _: without(fields, "year"),
    "preprint, a year before": as_preprint,
}
OTHER_WORK: dict[str, Plant] = {
    "part II": lambda f, _: without(f, "pages", "number") | {"title": f["title"] + ", part II"},
    "erratum": lambda f, _: without(f, "pages", "number") | {"title": "Erratum: " + f["title"]},
    "same title, other issue": lambda f, _: later(f, number="9"),
    "same title, years later": lambda f, _: without(later(f, 60), "pages", "volume", "number"),
    "same title, other author": lambda f, _: without(f, "pages") | {"author": "Mila ter Horn"},
    "talk of the same title": lambda f, _: without(later(f), "journal", "volume") | {"booktitle": "Bog Days"},
}


@dataclass
class Result:
    """Counts of pairs, and by kind how many planted entries were joined to their source."""

    right: int
    wrong: list[tuple[str, str]]
    planted: Counter[str]
    joined: Counter[str]

    @property
    def precision(self) -> float:
        return self.right / (self.right + len(self.wrong))

    @property
    def recall(self) -> float:
        return sum(self.joined[kind] for kind in SAME_WORK) / sum(self.planted[kind] for kind in SAME_WORK)


def measure(path: Path, seed: int = 1, each: int = 50) -> Result:
    """Plant `each` entries of every kind, find the duplicates, and count."""
    chance, document = random.Random(seed), load(path)
    usable = [
        entry
        for entry in document.entries
        if all(map(entry.fields.get, ("author", "title", "pages")))
        and entry.fields.get("year", "").isdigit()
        and entry.fields["author"] != "Anonymous"
    ]
    plants = SAME_WORK | OTHER_WORK
    kinds = [kind for kind in plants for _ in range(each)]
    works, planted, texts = dict(LISTED_TWICE), {}, []
    for number, (kind, entry) in enumerate(zip(kinds, chance.sample(usable, len(kinds)), strict=True)):
        # No DOI or URL goes along: they would make it too easy.
        source = {
            name: value for name, value in entry.fields.items() if name in CORE_FIELDS and name != "doi"
        }
        fields, key = plants[kind](source, chance), f"planted{number}"
        entry_type = (
            "inproceedings" if "booktitle" in fields else "misc" if "eprint" in fields else entry.type
        )
        texts.append(
            Style().entry(entry_type, key, [(name, f"{{{value}}}") for name, value in fields.items()])
        )
        planted[key] = kind, entry.key
        works[key] = entry.key if kind in SAME_WORK else key
    groups = finish(find_duplicates(Library([document, parse("\n".join(texts))])))
    pairs = [(a.key, b.key) for group in groups for a, b in combinations(group.entries, 2)]
    wrong = [(a, b) for a, b in pairs if works.get(a, a) != works.get(b, b)]
    joined = Counter(planted[b][0] for a, b in pairs if b in planted and planted[b][1] == a)
    return Result(len(pairs) - len(wrong), wrong, Counter(kinds), joined)


def main() -> None:
    parser = argparse.ArgumentParser(description="Precision and recall of duplicate finding.")
    parser.add_argument("file", nargs="?", type=Path, help="by default, TeX Live's tugboat.bib")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each", type=int, default=50, help="how many entries of each kind to plant")
    options = parser.parse_args()
    path = options.file or Path(subprocess.check_output(["kpsewhich", "tugboat.bib"], text=True).strip())
    result = measure(path, options.seed, options.each)
    for kind, count in result.planted.items():
        label = "same work" if kind in SAME_WORK else "other work"
        print(f"{label:10}  {kind:26} {result.joined[kind]:4} of {count} matched")
    for pair in result.wrong:
        print("wrongly matched:", *pair)
    pairs = result.right + len(result.wrong)
    print(f"precision {result.precision:.1%} of {pairs} pairs, recall {result.recall:.1%}")


if __name__ == "__main__":
    main()
