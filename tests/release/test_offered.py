"""A program written against a release keeps working."""

import json
from pathlib import Path

import pytest

from bibtui import core
from tests.release.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def then(request):
    return json.loads(request.param.read_text())


@pytest.fixture(scope="module")
def now(tmp_path_factory):
    return surface(tmp_path_factory.mktemp("surface"))


def assert_accepts_as_much(old, new):
    assert set(old["spellings"]) <= set(new["spellings"])
    assert set(old["choices"]) <= set(new["choices"])
    assert (old["default"], old["switch"]) == (new["default"], new["switch"])
    assert old["many"] <= new["many"]
    assert old["required"] >= new["required"]


def test_commands_take_what_they_took(then, now):
    for name, old in then["commands"].items():
        new = now["commands"][name]
        for pair in zip(old["arguments"], new["arguments"], strict=True):
            assert_accepts_as_much(*pair)
        options = {spelling: each for each in new["options"] for spelling in each["spellings"]}
        for option in old["options"]:
            assert_accepts_as_much(option, options[option["spellings"][0]])
        required = [
            [each["spellings"] for each in side["options"] if each["required"]] for side in (old, new)
        ]
        assert all(spellings in required[0] for spellings in required[1])


def test_json_has_the_keys_it_had(then, now):
    for command, keys in then["json"].items():
        assert set(keys) <= set(now["json"][command])


@pytest.mark.parametrize("kind", ["rules", "actions", "names"])
def test_no_name_is_gone(then, now, kind):
    assert set(then[kind]) - set(now[kind]) == set()


def test_functions_take_what_they_took(then, now):
    for name, old in then["functions"].items():
        new = now["functions"][name]
        assert new[: len(old)] == old
        assert not any(required for _, _, required in new[len(old) :])
    assert now["tuples"] == then["tuples"]


def test_the_python_interface_behaves_as_its_page_said(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_bytes(b"@string{p = {Bog Press}}\n@Book{Parent, publisher = p}\n@misc{a, crossref={parent}}\n")
    document = core.load(str(path), encoding="latin-1")
    parent, child = document.entries
    assert isinstance(document, core.Document) and isinstance(core.parse(b""), core.Document)
    assert isinstance(parent, core.Entry) and document["PARENT"] is parent and "A" in document
    assert (parent.key, parent.type, parent.line) == ("Parent", "book", 2)
    assert document.resolved(child) == {"crossref": "parent", "publisher": "Bog Press"}
    with pytest.raises(KeyError):
        document["none"]
    for name, value in (("title", "{"), ("a b", "c"), ("title", "Ł")):
        with pytest.raises(ValueError) as refusal:
            document.set_field(child, name, value)
        assert isinstance(refusal.value, core.BibError)
    with pytest.raises(OSError):
        core.load(tmp_path / "none.bib")

    document.set_field(child, "note", "é")
    assert child.fields["note"] == "é" and document.to_bytes().endswith(b"note={\xe9}}\n")
    path.write_bytes(b"@misc{theirs,}\n" + path.read_bytes())
    document.save()
    assert [entry.key for entry in core.load(path).entries] == ["theirs", "Parent", "a"]
    document.set_field(child, "note", "mine")
    path.write_bytes(path.read_bytes().replace(b"\xe9", b"theirs"))
    with pytest.raises(core.BibError):
        document.save()
    document.save(tmp_path / "copy.bib")
    assert b"theirs}}" in path.read_bytes() and b"mine" in (tmp_path / "copy.bib").read_bytes()
    assert core.parse("@misc{a, x={1} y=2}").problems == [
        core.Problem(line=1, column=14, message="a comma is missing after x", code="missing-comma")
    ]
