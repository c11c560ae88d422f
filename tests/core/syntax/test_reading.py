import json

import pytest

from bibtui.core import parse
from bibtui.core.limits import MAX_BRACE_DEPTH
from bibtui.core.model.database import Database
from bibtui.core.text import replace


def read(text):
    document = parse(text)
    assert document.text == text
    return [(entry.key, entry.fields) for entry in document.entries], [p.code for p in document.problems]


TIDES = [("a", {"title": "Tides"})]
BOTH = [("a", {"title": "One", "year": "2001"})]
PEAT = ("b", {"title": "Peat"})
DAMAGED = [
    ("@misc{a,\n % year = 1990,\n title = {Tides}}", TIDES, ["comment-in-entry"]),
    ("% ask ilse@example.org\n@misc{a, title={Tides}}", TIDES, ["stray-at"]),
    ("mail ilse@example.org (Ilse Moor)\n@misc{a, title={Tides}}", TIDES, ["stray-at"]),
    ("@article{van Aal2011, title={Silt}}", [("van Aal2011", {"title": "Silt"})], ["space-in-key"]),
    (
        "@misc{a, Online First Date={{MAR 2021}}, title={{Silt}}}",
        [("a", {"online first date": "{MAR 2021}", "title": "{Silt}"})],
        ["illegal-field-name"],
    ),
    ("@misc{a, 2nd={x}}", [("a", {"2nd": "x"})], ["illegal-field-name"]),
    (
        "@misc{a, title={Up 4{{\\%}, year=2001}\n@misc{b, title={Peat}}",
        [("a", {"title": "Up 4{{\\%}", "year": "2001"}), PEAT],
        ["unclosed-value"],
    ),
    (
        "@misc{a,\n title={One,\n year={2001}\n}\n@misc{b, title={Peat}}",
        [*BOTH, PEAT],
        ["unclosed-value"],
    ),
    ('@misc{a,\n title="One,\n year="2001"\n}\n@misc{b, title={Peat}}', [*BOTH, PEAT], ["unclosed-value"]),
    ("@misc{a, title={One}, year=2001,\n\n% next\n@misc{b, title={Peat}}", [*BOTH, PEAT], ["unclosed-entry"]),
    ("@misc{a, title={One}, year=2001 @misc{b, title={Peat}}\n\n", [*BOTH, PEAT], ["unclosed-entry"]),
    ('@misc{a, author="M\\"uller"}', [("a", {"author": 'M\\"uller'})], ["quote-in-quotes"]),
    ('@misc{a, title="say \\"hi\\", ok"}', [("a", {"title": 'say \\"hi\\", ok'})], ["quote-in-quotes"]),
    ('@misc{a, title="The "best" one"}', [("a", {"title": 'The "best" one'})], ["quote-in-quotes"]),
    ('@misc{a, title="a}b", year=1}', [("a", {"title": "a}b", "year": "1"})], ["unbalanced-brace"]),
    ("@misc{a, title={One} year=2001}", BOTH, ["missing-comma"]),
    ("@misc{a\n title={One}, year=2001}", BOTH, ["missing-comma"]),
    ("@misc{a, title={One}; year=2001}", BOTH, ["missing-comma"]),
    ("@misc{a, title={One},, year=2001}", BOTH, ["extra-comma"]),
    ("@misc{a, title {One}, year=2001}", BOTH, ["missing-equals"]),
    ("@misc(a, title={One}, year=2001}", BOTH, ["wrong-delimiter"]),
    ("@misc a, title={One}, year=2001}", BOTH, ["missing-opener"]),
    ("@{a, title={One}, year=2001}", BOTH, ["illegal-type"]),
    ("@journal article{a, title={One}, year=2001}", BOTH, ["illegal-type"]),
    ("@misc{a,\u00a0title={One}, year=2001}", BOTH, ["odd-space"]),
    ("@misc{a, title\u200b={One}, year=2001}", BOTH, ["odd-space"]),
    ("@misc{title = {One}}", [("", {"title": "One"})], ["missing-comma"]),
    ("@misc{a, pages=12-34, year=1}", [("a", {"pages": "12-34", "year": "1"})], ["unquoted-value"]),
    ("@misc{a, note=, year=1}", [("a", {"note": "", "year": "1"})], ["missing-value"]),
    ("@misc{a,\n note=\n year=1}", [("a", {"note": "", "year": "1"})], ["missing-value"]),
    ('@preamble"\\relax"\n@misc{b, title={Peat}}', [PEAT], ["missing-opener"]),
    ("@preamble{foo bar}\n@misc{b, title={Peat}}", [PEAT], ["unquoted-value"]),
    ('@string{x="Pe", y="at"}\n@misc{b, title=x # y}', [PEAT], ["several-definitions"]),
    ('@string{x="Peat",}\n@misc{b, title=x}', [PEAT], ["extra-comma"]),
    ("@misc{a,title={A}} @misc{b,title={Peat}}", [("a", {"title": "A"}), PEAT], ["lost-on-last-line"]),
]


@pytest.mark.parametrize(
    ("text", "entries", "codes"),
    [
        *DAMAGED,
        ("@misc{a, title={One} ???, year=2001}", BOTH, ["unreadable-text"]),
        ("@misc{a, title={Tides}}, year=2001}", TIDES, ["fields-after-end"]),
        (
            "@misc{a,\n<<<<<<< HEAD\ntitle={Tides},\n=======\ntitle={X},\n>>>>>>> b\n}",
            TIDES,
            ["conflict-marker"] * 3,
        ),
        ("@misc{a, title={Tides}}\n year=2001\n}", TIDES, ["fields-after-end"]),
        ("@misc{a, title={Tides}}\n year={2001}\n", TIDES, []),
        ("@comment,\n@misc{a, title={Tides}}", TIDES, ["stray-at"]),
        ("@comment{x} @misc{a, title={Tides}}\n", TIDES, ["lost-on-last-line"]),
        ("@misc{a, x=1 note={me @home{x}}}", [("a", {"x": "1", "note": "me @home{x}"})], ["missing-comma"]),
        ("=======\n@misc{a, title={Tides}}", TIDES, []),
        (
            "@misc{a, title={Moss @ {HOME}}, note={see\n@mossfans}}",
            [("a", {"title": "Moss @ {HOME}", "note": "see @mossfans"})],
            [],
        ),
        ("@misc{, title={One}}\n@misc{, title={Two}}", [("", {"title": "One"}), ("", {"title": "Two"})], []),
        (
            "@misc{a, keywords={moss}, keywords={peat}, month=Sept}",
            [("a", {"keywords": "moss", "month": ""})],
            [],
        ),
        ("@book{ aaker:1981a ,\n year=1981}", [("aaker:1981a", {"year": "1981"})], []),
        (
            '@STRING(x="y")\n@book(a}b, year=1, month=JAN # X)',
            [("a}b", {"year": "1", "month": "Januaryy"})],
            [],
        ),
    ],
)
def test_reading(text, entries, codes):
    assert read(text) == (entries, codes)


@pytest.mark.parametrize("text", [text for text, _, _ in DAMAGED])
def test_repair_leaves_sound_text_with_the_same_entries(text):
    document = parse(text)
    mended = "".join(
        replace(
            block.text, sorted(each for problem in block.problems for each in problem.repair.replacements)
        )
        for block in document.blocks
    )
    entries, codes = read(mended)
    assert codes == []
    assert [len(fields) for _, fields in entries] == [len(entry.fields) for entry in document.entries]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_problems_are_located(newline):
    text = "@misc{a,\n  title={One}\n  year=2001}\n\n@misc{b}  @misc{c,, x=1}\n\n".replace("\n", newline)
    assert [(problem.line, problem.column) for problem in parse(text).problems] == [(2, 13), (5, 19)]


@pytest.mark.parametrize(
    ("text", "commented"),
    [
        ("% @misc{old, title={Gone}}\n@misc{b}\n", ["old"]),
        ("% @misc{old,\n%   title={Gone},\n% }\n@misc{b}\n", ["old"]),
        ("@comment{ @misc{old, title={Gone}} }\n@comment tidy later\n@misc{b}\n", ["old"]),
        ("@comment{\n@misc{old, title={Gone}}\n@misc{older}\n}\n@misc{b}\n", ["old", "older"]),
        ("@comment{ never closed\n@misc{old, title={Gone}}\n@misc{b}\n", []),
        ("@comment @misc{old, title={Gone}}\n@misc{b}\n", ["old"]),
    ],
)
def test_commented_out_entries_are_read_and_marked(text, commented):
    document = parse(text)
    assert document["old"].fields == {"title": "Gone"}
    assert [entry.key for entry in document.entries if entry.commented] == commented
    assert document.entries[-1].key == "b"


def test_lookup_by_key():
    document = parse("@Misc{Oru2019, title={Moss}}\n@misc{oru2019, title={Peat}}\n")
    assert document["ORU2019"] is document.entries[0]
    assert (document["oru2019"].key, document["oru2019"].type) == ("Oru2019", "misc")
    with pytest.raises(KeyError):
        document["nobody"]


def test_fields_are_a_plain_dict_of_ones_own():
    entry = parse("@misc{a, year=1}").entries[0]
    entry.fields["year"] = "2"
    assert json.dumps(entry.fields) == '{"year": "1"}'


def test_macros_flow_to_later_files_only():
    first, second = (
        parse('@misc{a, note=y}\n@string{x="X"}\n'),
        parse('@string{y="Y"}\n@misc{b, note=x # y}\n'),
    )
    Database([first, second])
    assert (first["a"].fields, second["b"].fields) == ({"note": ""}, {"note": "XY"})


def test_exploding_macros_stop_at_the_limit():
    strings = "".join(f"@string{{m{n + 1} = m{n} # m{n}}}\n" for n in range(80))
    document = parse(f'@string{{m0 = "ha"}}\n{strings}@misc{{a, title=m80 # m80, year=1}}\n')
    assert {problem.code for problem in document.problems} == {"over-limit"}
    assert len(document["a"].fields["title"]) <= 1_000_000


def test_deep_braces_are_kept_and_reported():
    deep = "{" * (MAX_BRACE_DEPTH * 50) + "x" + "}" * (MAX_BRACE_DEPTH * 50)
    assert read(f"@misc{{a, title={{{deep}}}}}") == ([("a", {"title": deep})], ["over-limit"])


@pytest.mark.parametrize("separator", ["\n", " "])
@pytest.mark.parametrize("entry", ["@misc{k, title={x", '@misc{k, title="x', "@misc{k, title={x},"])
def test_each_of_many_unclosed_entries_is_found(entry, separator):
    assert len(parse((entry + separator) * 3000).entries) == 3000


@pytest.mark.parametrize(
    "head", ["@misc{b,", "\n@misc(\n b,", "\n@misc\n(b,", "\n@ misc{b,", "\n@my-type{\nb,"]
)
def test_a_cut_entry_does_not_hide_the_next(head):
    closer = ")" if "(" in head else "}"
    assert parse(f"@misc{{a, title={{Mo{head} title={{Peat}}{closer}\n")["b"].fields == {"title": "Peat"}
