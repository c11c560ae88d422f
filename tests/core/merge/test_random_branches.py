"""Two random lines of work on one file, held against a merge of plain dictionaries."""

import copy
import os
import random
import re
import subprocess

import pytest

from bibtui.core import parse
from bibtui.core.merge.branches import merge_branches
from bibtui.core.merge.comparing import compare
from bibtui.core.merge.resolving import Resolution
from bibtui.core.merge.units import units_of
from tests.core.merge.branching import HUNK, taking, works
from tests.support import require

RUNS = int(os.environ.get("BIBTUI_RUNS", "210"))
FIELDS = ("author", "journal", "note", "url", "keywords")
LAYOUTS = (
    "@article{{{key},\n{}\n}}|  {} = {{{}}}|,\n",
    '@Article{{{key},\n{},\n}}|\t{:9}= "{}"|,\n',
    "@ARTICLE{{{key}, {}}}|{}={{{}}}|, ",
    "@article({key}\n{}\n)| , {} = {{{}\n   }}|\n",
)


def written(work):
    frame, field, between = LAYOUTS[work["layout"]].split("|")
    body = between.join(field.format(*pair) for pair in work["fields"].items())
    return work["comment"] + frame.format(body, key=work["key"])


def text_of(library, newline):
    units = [*map(written, library.values()), "@Comment{jabref-meta: databaseType:bibtex;}\n"]
    return "\n\n".join(units).replace("\n", newline)


def new_work(chance, name, key):
    fields = {"title": f"Title{name} study{name}", "year": name}
    fields |= {each: f"{each} {name}" for each in FIELDS if chance.random() < 0.7}
    comment = f"% About {name}\n" * (chance.random() < 0.2)
    return {"key": key, "fields": fields, "layout": chance.randrange(len(LAYOUTS)), "comment": comment}


def work_on(chance, base, side):
    library, renamed = copy.deepcopy(base), set()
    for step in range(chance.randint(1, 5)):
        name, action = chance.choice(list(library)), chance.choice("sssrrdaakkml")
        work, key = library[name], chance.choice([f"{side}{step}", f"shared{chance.randrange(3)}"])
        is_free = all(each["key"] != key for each in library.values())
        # An entry that is renamed and rewritten at once cannot be told from a new one.
        if action == "s" and name not in renamed:
            work["fields"][chance.choice(FIELDS)] = chance.choice(["alike", f"by {side}"])
        elif action == "r":
            work["fields"].pop(chance.choice(FIELDS), None)
        elif action == "d" and len(library) > 2:
            del library[name]
        elif action == "a" and is_free:
            items = list(library.items())
            place = chance.choice([len(items), chance.randrange(len(items))])
            items.insert(place, (f"{side}{step}", new_work(chance, f"{side}{step}", key)))
            library = dict(items)
        elif action == "k" and is_free and work == base.get(name):
            work["key"] = key
            renamed.add(name)
        elif action == "m":
            library = dict(chance.sample(list(library.items()), len(library)))
        elif action == "l":
            for each in library.values():
                each["layout"] = step % len(LAYOUTS)
    return library


def scenario(seed):
    chance = random.Random(seed)
    base = {f"w{n}": new_work(chance, f"w{n}", f"key{n}") for n in range(chance.randint(3, 7))}
    libraries = [base, work_on(chance, base, "ours"), work_on(chance, base, "theirs")]
    newline = chance.choice(["\n", "\n", "\r\n"])
    return chance, libraries, [text_of(each, newline) for each in libraries], newline


def parts(work):
    return work and {"@key": work["key"], **work["fields"]}


def expected(base, winner, loser):
    """Each work if one side wins every conflict, and whether there is any."""
    merged, conflict = {}, False
    for name in {**base, **winner, **loser}:
        start, won, lost = (parts(each.get(name)) for each in (base, winner, loser))
        if start and won and lost:
            names = {**start, **won, **lost}
            conflict |= any(len({each.get(part) for each in (start, won, lost)}) == 3 for part in names)
            values = {part: (lost if won.get(part) == start.get(part) else won).get(part) for part in names}
            merged[name] = {part: value for part, value in values.items() if value}
        else:
            conflict |= bool(start) and start not in (won, lost) and won != lost
            if kept := lost if won == start else won:
                merged[name] = kept
    for name, work in list(merged.items()):
        holders = [each for each in merged if merged[each]["@key"] == work["@key"]]
        if len(holders) > 1 and (name not in winner or winner[name]["key"] != work["@key"]):
            conflict = True
            if name in winner:
                work["@key"] = winner[name]["key"]
            else:
                del merged[name]
    return {work.pop("@key"): work for work in merged.values()}, conflict


def test_no_change_is_lost_and_untouched_bytes_stay():
    marked = 0
    for seed in range(RUNS):
        chance, (base, ours, theirs), texts, newline = scenario(seed)
        text, conflicts, _ = merge_branches(*texts)
        outcomes = [expected(base, ours, theirs), expected(base, theirs, ours)]
        for side, (wanted, _) in enumerate(outcomes):
            assert works(taking(side, text)) == wanted, seed
        assert bool(conflicts) == bool(HUNK.search(text)) == (outcomes[0][1] or outcomes[1][1]), seed
        assert parse(taking(lambda chance=chance: chance.randrange(2), text)).problems == [], seed
        assert text.count("\n") == text.count(newline), seed
        for name in {**ours, **theirs}:
            start, mine, other = (each.get(name) for each in (base, ours, theirs))
            if start in (mine, other) and (work := other if mine == start else mine):
                assert written(work | {"comment": ""}).replace("\n", newline) in text, seed
                assert text.count(f"About {name}{newline}") == bool(work["comment"]), seed
        marked += bool(conflicts)
    assert 0.1 < marked / RUNS < 0.6


def test_diff_names_just_what_a_side_did():
    for seed in range(RUNS):
        _, (base, ours, _), (old, new, _), _ = scenario(seed)
        rebuilt = {work["key"]: parts(work) for work in base.values()}
        changes = [each for each in compare(units_of(old), units_of(new)) if each.kind == "entry"]
        taken = [rebuilt.pop(each.old_key, {}) for each in changes]
        for change, work in zip(changes, taken, strict=True):
            work |= {"@key": change.key} | {
                name: value for name, _, value in change.fields if name != "@type"
            }
            if change.verb != "removed":
                rebuilt[change.key] = {name: value for name, value in work.items() if value}
        assert rebuilt == {work["key"]: parts(work) for work in ours.values()}, seed
        assert len(changes) == sum(parts(base.get(n)) != parts(ours.get(n)) for n in base | ours), seed


@pytest.mark.parametrize("style", ["driver", "--no-diff3", "--diff3", "--zdiff3"])
def test_resolving_gives_what_was_chosen_wherever_git_cuts(style, tmp_path):
    require("git")
    resolved = 0
    for seed in range(RUNS // 3):
        chance, _, texts, _ = scenario(seed)
        text = merge_branches(*texts).text
        if style != "driver":
            for name, each in zip("boT", texts, strict=True):
                (tmp_path / name).write_bytes(each.encode())
            command = ["git", "merge-file", "-p", style, "o", "b", "T"]
            text = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout.decode()
        plain = [parse(taking(side, re.sub(r"(?ms)^\|{7}.*?^(?========)", "", text))) for side in (0, 1)]
        # Git's clean parts may be broken by themselves, which no choice of sides can mend.
        if "<<<<<<<" not in text or any(each.problems or repeats(each) for each in plain):
            continue
        resolution, numbers = Resolution(text), iter(range(100))
        for choice in (choice for dispute in resolution.disputes for choice in dispute.choices):
            choice.takes_theirs = chance.random() < 0.5
        kept = [parse(each) for dispute in resolution.disputes for each in dispute.outcome() if each]
        chosen = [entry.fields for document in kept for entry in document.entries]
        sides = [[entry.fields for entry in each.entries] for each in plain]
        result = works(resolution.result(lambda entry, numbers=numbers: f"new{next(numbers)}")[0]).values()
        agreed = [
            e.fields for e in plain[0].entries if e.key in plain[1] and plain[1][e.key].fields == e.fields
        ]
        assert all(fields in result for fields in chosen + agreed), seed
        assert all(fields in chosen or (fields in sides[0] and fields in sides[1]) for fields in result), seed
        resolved += 1
    assert resolved > RUNS // 30


def repeats(document):
    keys = [entry.key for entry in document.entries]
    return len(set(keys)) < len(keys) or any(len(e.field_names()) > len(e.fields) for e in document.entries)
