import pytest

from bibtui.core import parse
from bibtui.core.edit import editing, references
from bibtui.core.errors import BibError, EditError
from bibtui.core.jobs import Runner
from bibtui.core.model.changes import Change
from bibtui.library.library import Library
from bibtui.settings import Settings
from tests.lint.helpers import fix_all, fixed, rules_for
from tests.oracle import read_with_bibtex

WORK = {
    "author": r"Kurt G{\"o}del and Jan van Oolen and Łucja Oru-Lind",
    "title": "On the {GPU} tale of wet mosses",
    "journaltitle": "Journal of Bog Studies",
    "date": "1931-03",
    "pages": "173--198",
    "keywords": "peat; moss",
}


def library_of(*texts, pattern=None, dialect=None):
    return Library([parse(text) for text in texts], Settings(key_pattern=pattern), dialect)


@pytest.mark.parametrize(
    ("pattern", "key"),
    [
        ("[auth][year]", "Godel1931"),
        ("[auth:lower]_[shortyear]", "godel_31"),
        ("[authEtAl]", "GodelEtAl"),
        ("[auth.etal]", "Godel.etal"),
        ("[auth.auth.ea]", "Godel.Oolen.ea"),
        ("[authors]", "GodelOolenOruLind"),
        ("[authors2]", "GodelOolenEtAl"),
        ("[authorsAlpha]", "GvOO"),
        ("[authshort]", "GOO"),
        ("[authorsAlphaLNI][shortyear]", "GOO31"),
        ("[authorsLast]", "OruLind"),
        ("[edtr:([pureauth3:lower])][pageprefix][firstpage]", "god173"),
        ("[volume:([edtr:(anon)])]", "anon"),
        ("[journal:veryshorttitle]", "Journal"),
        ("[auth3:upper][auth2_2]", "GODOo"),
        ("[authIni4]", "GoOO"),
        ("[authorIni]", "GodelOO"),
        ("[authorLastForeIni][authorLast]", "LOruLind"),
        ("[edtr]-[year]", "1931"),
        ("[veryshorttitle]", "GPU"),
        ("[shorttitle]", "GPUTaleWet"),
        ("[shorttitleINI]", "GTW"),
        ("[camel]", "OnTheGPUTaleOfWetMosses"),
        ("[title]", "OntheGPUTaleofWetMosses"),
        ("[fulltitle:truncate6]", "Onthe"),
        ("[journal:abbr]:[firstpage]-[lastpage]", "JoBS:173-198"),
        ("[keyword2][VOLUME:(none)]", "mossnone"),
        ("[auth]:[volume]:[year]", "Godel:1931"),
        (r'[auth.etal:regex("\\.(etal)","-$1")]', "Godel-etal"),
    ],
)
def test_markers_and_modifiers(pattern, key):
    assert library_of("", pattern=pattern).key_maker().fresh(WORK) == key


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({"editor": "O'Brien, Pia", "year": "2001"}, "OBrien2001"),
        ({"author": "{Moss and Peat, Ltd.}"}, "MossandPeatLtd"),
        ({"title": "The bog book", "year": "2001"}, "Bog2001"),
        ({"author": "Иван Мох", "year": "2001"}, "Mokh2001"),
        ({"author": "others"}, "untitled"),
    ],
)
def test_any_entry_gets_a_legal_key(fields, key):
    assert library_of("").key_maker().fresh(fields) == key


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("[auht]", "did you mean auth"),
        ("[auth:lowr]", "did you mean lower"),
        ("[auth", "do not pair"),
        ("[auth] [year]", "cannot hold ' '"),
        ("key", "no marker"),
        ('[auth:regex("(","")]', "not a valid replacement"),
    ],
)
def test_a_bad_pattern_names_the_setting(pattern, cause):
    with pytest.raises(BibError, match=f"key-pattern: .*{cause}"):
        library_of("", pattern=pattern).key_maker().fresh(WORK)


def test_the_setting_wins_over_jabref_which_wins_over_habit():
    text = "@misc{oru01, author={Oru}, year=2001}\n@Comment{jabref-meta: keypatterndefault:[auth]_[year];}"
    assert library_of(text, pattern="[year]").key_maker().pattern == "[year]"
    assert library_of(text).key_maker().pattern == "[auth]_[year]"
    maker = library_of(text.replace("[auth]", "[who]")).key_maker()
    assert maker.fresh(WORK) == "godel31"
    assert "keypatterndefault is not used for new keys: [who] is not a marker" in maker.notes[0]


def test_jabrefs_pattern_for_a_type():
    stored = {"default": "[auth]", "_book": "[authorsAlphaLNI][pageprefix]", "_misc": "[who]"}
    text = "".join(f"@Comment{{jabref-meta: keypattern{name}:{each};}}\n" for name, each in stored.items())
    maker, fields = library_of(text).key_maker(), {"author": "Ugo Lind and Pia Oru", "pages": "L7--9"}
    assert [maker.fresh(fields, entry_type=each) for each in ("book", "article", "misc")] == [
        "LOL",
        "Lind",
        "Linda",
    ]
    assert len(maker.notes) == 1
    assert library_of(text, pattern="[auth3]").key_maker().fresh(fields, entry_type="book") == "Lin"


def test_a_title_in_capitals_has_no_acronyms():
    assert library_of("", pattern="[shorttitle]").key_maker().fresh({"title": "THE WET BOG"}) == "WetBog"


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        (("oru2001wet", "lind1999dry"), "godel1931gpu"),
        (("Oru:01", "Lind:99b"), "Godel:31"),
        (("oru_wet_2001", "lind_dry_1999"), "godel_gpu_1931"),
        (("ref1", "ref2"), "Godel1931"),
    ],
)
def test_the_default_follows_the_habit(keys, key):
    library = library_of(
        f"@misc{{{keys[0]}, author={{Pia Oru and Ugo Lind}}, title={{The wet bog}}, year=2001}}\n"
        f"@misc{{{keys[1]}, author={{Ugo Lind}}, title={{Dry peat}}, year=1999}}\n"
    )
    assert library.key_maker().fresh(WORK) == key


@pytest.mark.parametrize(
    ("author", "key"),
    [
        ("Чебышёв, П. Л.", "Chebyshev"),
        ("Ильин, В.", "Ilin"),
        ("Νίκος Παπαδόπουλος", "Papadopoulos"),
        ("林 小苔", "Lin"),
    ],
)
def test_other_scripts_are_transliterated(author, key):
    assert library_of("").key_maker().fresh({"author": author}) == key


@pytest.mark.parametrize(
    ("habit", "pattern", "keys"),
    [
        ("petrov:99", None, ["kolmogorov:05", "ivanov:05", "ivanov:05a"]),
        ("Петров1999", None, ["Колмогоров2005", "Иванов2005", "Иванов2005a"]),
        ("x", "[auth3]", ["Kol", "Iva", "Ivaa"]),
        ("x", "[wrong]", ["kolmogorov2005", "ivanov2005", "ivanov2005a"]),
    ],
)
def test_the_fix_for_an_empty_key_follows_the_habit(habit, pattern, keys):
    keyless = (
        f"@misc{{, author={{{name}}}, year=2005}}\n"
        for name in ("Колмогоров, А.", "Иванов, Б.", "Иванов, В.")
    )
    library = library_of(
        f"@misc{{{habit}, author={{Петров, Г.}}, year=1999}}\n{''.join(keyless)}", pattern=pattern
    )
    fix_all(library.database, rules_for("empty-key"), unsafe=True)
    assert [entry.key for entry in library.entries] == [habit, *keys]


def test_a_repeated_key_keeps_its_script_when_it_is_renamed():
    text = fixed("@misc{Иванов2005, year=1}\n@misc{Иванов2005, year=2}\n", "duplicate-key")
    assert [entry.key for entry in parse(text)] == ["Иванов2005", "Иванов2005b"]


def test_keys_never_collide():
    maker = library_of("@misc{GODEL1931,}\n", "@misc{x, IDS={godel1931A}}\n").key_maker()
    keys = [maker.fresh(WORK) for _ in range(30)]
    assert keys[:2] == ["Godel1931b", "Godel1931c"]
    assert keys[25] == "Godel1931aa"
    assert len(set(keys)) == 30


def test_an_entry_keeps_its_own_key_unless_it_shares_it():
    library = library_of("@misc{Godel1931,}\n@misc{Godel1931c,}\n", pattern="[auth][year]")
    maker = library.key_maker()
    assert [maker.fresh(WORK, entry) for entry in library.entries] == ["Godel1931", "Godel1931c"]
    library = library_of("@misc{Godel1931,}\n@misc{Godel1931,}\n", pattern="[auth][year]")
    assert library.key_maker().fresh(WORK, library.entries[1]) == "Godel1931a"


def test_a_key_fits_the_encoding():
    library = Library([parse("@misc{a, title={é}}".encode("latin-1"))])
    assert library.key_maker().fresh({"author": "Иван Мох", "year": "2001"}) == "Mokh2001"


@pytest.mark.parametrize("indexed", [False, True])
def test_references_follow_across_files(indexed):
    child = '@misc{c, CrossRef = "BOG1", related={x,bog1 , bog10}, note={bog1}, bibtui-distinct={bog1}}\n'
    library = library_of(child, "@set{s, entryset={bog1}, xref={bog1}, xdata={bog1}}\n@book{bog1, year=1}\n")
    Runner(library.index.filling()).run_for(float("inf") if indexed else 0)
    library.apply(references.rename(library.database, {library.entries[-1]: "fen"}))
    assert [document.text for document in library.documents] == [
        '@misc{c, CrossRef = "fen", related={x,fen , bog10}, note={bog1}, bibtui-distinct={fen}}\n',
        "@set{s, entryset={fen}, xref={fen}, xdata={fen}}\n@book{fen, year=1}\n",
    ]


def test_a_crossref_through_a_macro_follows():
    library = library_of('@string{p="bog"}\n@misc{c, crossref=p}\n@book{bog, year=2001}\n')
    library.apply(references.rename(library.database, {library.entries[1]: "fen"}))
    reading = read_with_bibtex(library.documents[0].to_bytes(), ["year"])
    assert reading.accepted
    assert reading.entries[0].fields["year"] == "2001"


def test_a_reference_added_after_an_earlier_rename_follows():
    library = library_of("@misc{c, year=1}\n@misc{a,}\n")
    child, parent = library.entries
    library.apply(references.rename(library.database, {parent: "b"}))
    library.apply(Change("Link", editing.set_field(child, "crossref", "b")))
    library.apply(references.rename(library.database, {parent: "d"}))
    assert child.fields["crossref"] == "d"


def test_keys_can_swap():
    library = library_of("@misc{c, related={a, b}}\n@misc{a,}\n@misc{b,}\n")
    _, a, b = library.entries
    assert references.rename(library.database, {a: "b", b: "a"}).renames == {"a": "b", "b": "a"}
    library.apply(references.rename(library.database, {a: "b", b: "a"}))
    assert library.documents[0].text == "@misc{c, related={b, a}}\n@misc{b,}\n@misc{a,}\n"


@pytest.mark.parametrize(("later", "citations"), [("a", {}), ("A", {"A": "b"})])
def test_a_later_namesake_takes_no_references_to_the_first_along(later, citations):
    library = library_of(f"@misc{{c, crossref={{a}}}}\n@misc{{a,}}\n@misc{{{later},}}\n")
    renames = {library.entries[2]: "b"}
    assert references.rename(library.database, renames).renames == citations
    library.apply(references.rename(library.database, renames))
    assert library.documents[0].text == "@misc{c, crossref={a}}\n@misc{a,}\n@misc{b,}\n"


@pytest.mark.parametrize(
    ("key", "cause"), [("B", "taken by b"), ("Old", "alias"), ("x y", "white space"), ("", "empty")]
)
def test_bad_keys_are_refused(key, cause):
    library = library_of("@misc{a,}\n@misc{b, ids={old}}\n")
    with pytest.raises(EditError, match=cause):
        references.rename(library.database, {library.entries[0]: key})


@pytest.mark.parametrize("pattern", ["[authN]", "[auth2_M]", "[camelN]", "[auth:truncateN]"])
def test_the_letters_that_stand_for_numbers_are_refused(pattern):
    with pytest.raises(BibError, match="needs a number in place of"):
        library_of("", pattern=pattern).key_maker().fresh(WORK)
