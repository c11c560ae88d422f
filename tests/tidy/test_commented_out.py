"""BibTeX reads what is commented out, so `format --sort` and `clean` must treat it as live."""

import random

import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.tidy import format_change
from bibtui.tidy.cleaning import clean
from tests.oracle import read_with_bibtex

FILES = 300
WAYS_TO_WRITE = [
    *["{}\n", "{}\n\n", "% a remark\n{}\n", "{} "] * 2,
    *("% {}\n", "%{}\n\n", "@comment{{{}}}\n", "@Comment{{\n{}\n}}\n", "@comment {}\n"),
]


def sort_by_key(text):
    document = parse(text)
    document.database.apply(format_change(document, "key"))
    return document.text


def cleaned(text):
    return finish(clean(parse(text))).text


def random_file(seed, *, repeat_live_keys):
    """Keys and macros carry the seed, so that one run of BibTeX can read many files."""
    rng = random.Random(seed)
    keys = [f"{letter}{seed}" for letter in "abcdefghijkl"]
    parts = []
    for place in range(rng.randint(3, 12)):
        macro, other = (f"{rng.choice('jk')}{seed}" for _ in range(2))
        value = rng.choice([f'"v{place}"', other, f'"v{place}" # {other}'])
        way, key = rng.choice(WAYS_TO_WRITE), rng.choice(keys[:5])
        parent = rng.choice(["", "", f", crossref={{{rng.choice(keys[:5])}}}"]) if repeat_live_keys else ""
        entry = f"@misc{{{key}, {rng.choice(['note', 'series'])}={value}, year={place}{parent}}}"
        string = f"@string{{{macro}={value if other != macro else place}}}"
        command = rng.choice([entry] * 4 + [string] * 3 + [f'@preamble{{"p" # {value}}}'])
        parts.append(way.format(command))
        if not repeat_live_keys and command == entry and not parse("".join(parts)).entries[-1].commented:
            keys.remove(key)
    return "".join(parts) + "\n\n"


def reading(texts):
    read = read_with_bibtex("".join(texts).encode(), ["note", "series", "year"])
    return {entry.key: entry.fields for entry in read.entries}, read.preamble


def test_bibtex_reads_the_same_after_sorting():
    texts = [random_file(seed, repeat_live_keys=True) for seed in range(FILES)]
    results = list(map(sort_by_key, texts))
    assert reading(results) == reading(texts)
    orders = [
        [[entry.key for entry in parse(text)] for text in pair] for pair in zip(texts, results, strict=True)
    ]
    assert sum(before != after for before, after in orders) > FILES / 4


def test_bibtex_reads_the_same_after_cleaning():
    # A macro that is used before its definition is left out here: `clean` mends that, and so prints more.
    texts = [
        f'% @string{{j{seed}="J"}}\n@string{{k{seed}="K"}}\n{random_file(seed, repeat_live_keys=False)}'
        for seed in range(FILES)
    ]
    live = {entry.key for text in texts for entry in parse(text) if not entry.commented}
    (before, old_preamble), (after, new_preamble) = reading(texts), reading(map(cleaned, texts))
    assert after == {key: fields for key, fields in before.items() if key in live}
    assert new_preamble == old_preamble


def test_a_commented_out_redefinition_stays_below_the_entry_it_would_change():
    text = '@string{j="New"}\n@misc{b, note=j}\n% @string{j="Old"}\n@string{k="K"}\n@misc{a, note=k}\n'
    assert reading([sort_by_key(text)])[0] == {"a": {"note": "K"}, "b": {"note": "New"}}


@pytest.mark.parametrize("comment", ['% @string{j="J"}\n', '@comment{\n@preamble{"P"}\n}\n'])
def test_a_commented_out_definition_does_not_hold_back_the_entry_below_it(comment):
    result = sort_by_key(f"@misc{{c,}}\n{comment}% on b\n@misc{{b,}}\n@misc{{a,}}\n")
    assert result == f"{comment}\n@misc{{a,\n}}\n\n% on b\n@misc{{b,\n}}\n\n@misc{{c,\n}}\n"
