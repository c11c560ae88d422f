"""Real files: the same reading as BibTeX, and every byte back."""

import pytest

from bibtui.core import change_case, parse, parse_names
from bibtui.core.encoding import readable
from bibtui.core.syntax.grammar import PLAIN_ENTRY, Delimiters, is_name, strict_end
from bibtui.core.syntax.reader import read_syntax
from bibtui.core.tex.names import is_extended
from tests.oracle import read_with_bibtex, untie
from tests.support import EXAMPLE, real_files

FILES = [*real_files(), pytest.param(EXAMPLE, id="example")]
KNOWN_SIZES = {"xampl.bib": 36, "biblatex-examples.bib": 92}
# BibTeX accepts these without an error, and loses something that we keep.
DELIBERATE = {"odd-space", "lost-on-last-line"}


def same_as_bibtex(data):
    """Assert that we read `data` as BibTeX does, and give the number of entries; None if it rejects it."""
    document = parse(data)
    document.database.choose_dialect("bibtex")
    names = {name for entry in document.entries for name in entry.fields if name.isascii() and is_name(name)}
    reading = read_with_bibtex(data, sorted(names), names=("author", "editor"), cased=("title",))
    codes = {problem.code for problem in document.problems}
    if not reading.accepted:
        # Repeated keys and bad crossrefs are the linter's to report.
        syntax = [error for error in reading.errors if "Repeated entry" not in error and "---line" in error]
        assert codes or not syntax
        return None
    assert codes <= DELIBERATE | {"fields-after-end"}
    if codes & DELIBERATE:
        return None

    def text(value):
        return readable(
            value.encode("utf-8", "surrogateescape").decode(document.encoding.name, "surrogateescape")
        )

    assert [entry.key for entry in document.entries] == [text(entry.key) for entry in reading.entries]
    for ours, theirs in zip(document.entries, reading.entries, strict=True):
        fields = {name: value for name, value in document.resolved(ours).items() if name in names}
        if "crossref" in fields:
            fields["crossref"] = document[fields["crossref"]].key  # BibTeX respells it as the parent does
        assert fields == {name: text(value) for name, value in theirs.fields.items()}
        for mode, cased in theirs.cased.get("title", {}).items():
            assert change_case(fields["title"], mode) == text(cased)
        for name, people in theirs.names.items():
            # Letter case is Unicode's for us, and biblatex's extended form is understood.
            if fields[name].isascii() and not is_extended(fields[name]):
                parts = [(each.first, each.von, each.last, each.jr) for each in parse_names(fields[name])]
                assert list(map(untie, parts)) == list(map(untie, people))
    return len(reading.entries)


@pytest.mark.parametrize("path", FILES)
def test_reads_what_bibtex_reads(path):
    compared = same_as_bibtex(path.read_bytes())
    assert compared == KNOWN_SIZES.get(path.name, compared)


@pytest.mark.parametrize("path", FILES)
def test_comes_back_byte_for_byte(path):
    data = path.read_bytes()
    assert parse(data).to_bytes() == data


@pytest.mark.parametrize("path", FILES)
def test_fast_and_careful_paths_agree(path):
    for entry in parse(path.read_bytes()).entries[:400]:
        if PLAIN_ENTRY.fullmatch(entry.text):
            syntax = read_syntax(entry.text)
            assert strict_end(entry.text, 0, Delimiters(entry.text)) == (True, len(entry.source))
            assert syntax == entry.syntax
            assert readable(entry.text[syntax.key_start : syntax.key_end]) == entry.key
            assert entry.fields == {field.name: entry.value(field) for field in reversed(syntax.fields)}


@pytest.mark.parametrize(
    "text",
    [
        '@string{a = " x "}\n@misc{k, title = a # a # {  y } # 12 # undefined # jan}\n',
        '@string{a = "1"}\n@misc{k, title = a}\n@STRING(A = a # "2")\n@misc{l, title = a}\n',
        '@misc{k, title = late}\n@string{late = "x"}\n@string{jan = "Winter"}\n@misc{l, month = jan}\n',
        "@ misc { k , title = {a\r\n\tb} , }\n@misc(a}b, title = cacm)\n@misc{c}\n@misc{d{e}\n",
        '@misc{k, title = "a {"} b", note = {a " b}, x.y/z = 1, title = {again}}\n',
        "@comment{ @misc{old, title={Gone}} }\n% @misc{older, title = {x}}\n@comment later\n@misc{b}\n",
        "@misc{a, note = {see\n@misc{b, title = {inside}}\n}}\n@misc{title={x}\n",
        "@misc{a, crossref={B}, note={}}\n@misc{b, crossref={c}, title={T}, note={N}}\n@misc{c, year=1}\n",
        "@misc{b, crossref={c}, title={T}}\n@misc{a, crossref={b}}\n@misc{c, year=1}\n",
        "@misc{a, title = {no\u00a0break \u00a0 {{{{{{{{deep}}}}}}}}}}\n@commentary{b, title={x}}\n",
        "@misc{a,title={A}} @misc{b,title={B}}\r\n",
        "@misc{a,title={A}} @misc{b,title={B}}\n\n",
    ],
)
def test_corners_of_the_grammar(text):
    assert same_as_bibtex(text.encode())


@pytest.mark.parametrize("ending", ["", "\n", " \n", "\r"])
@pytest.mark.parametrize("first", ["@misc{a,title={A}} ", "@misc{a,\ntitle={A}}"])
def test_last_line_is_reported_where_bibtex_loses_it(first, ending):
    data = f"{first}@misc{{b,title={{B}}}}{ending}".encode()
    assert [entry.key for entry in read_with_bibtex(data, []).entries] == ["a"]
    document = parse(data)
    assert [entry.key for entry in document.entries] == ["a", "b"]
    assert [problem.code for problem in document.problems] == ["lost-on-last-line"]
