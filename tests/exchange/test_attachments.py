import sys
import time
from unicodedata import normalize

import pytest

from bibtui.core import load
from bibtui.core.errors import BibError
from bibtui.exchange.attachments.files import Target, attach_change, missing_files, open_target, targets
from bibtui.settings import Settings

NONE = Settings()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "project").mkdir()
    return (tmp_path / "project").resolve()


def make(path, content=b"%PDF-1.4"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def entry_in(folder, fields, rest=""):
    return load(make(folder / "refs.bib", f"@misc{{a, {fields}}}\n{rest}".encode())).entries[0]


def locations(entry, settings=NONE):
    return [target.location for target in targets(entry, settings)]


@pytest.mark.parametrize(
    ("value", "names"),
    [
        ("a.pdf", ["a.pdf"]),
        (":papers/a.pdf:PDF", ["papers/a.pdf"]),
        (r"Notes\: all:a\;b.txt:Text;:c\:d.pdf:PDF:https\://example.org/c", ["c:d.pdf", "a;b.txt"]),
        (r":papers\\a.pdf:PDF", ["papers/a.pdf"]),
        (r":C:\papers\a.pdf:PDF", ["C:/papers/a.pdf"]),
        (r"Full Text:HERE/a\$b.pdf:application/pdf", ["a$b.pdf"]),
        ("HERE/a;b: c.pdf", ["a;b: c.pdf"]),
        (r"a\{1\}.pdf;b\;c.pdf", ["a{1}.pdf", "b;c.pdf"]),
        (r":C$\backslash$:/papers/a{\_}b.pdf:pdf", ["C:/papers/a_b.pdf"]),
        (r":ROOTLESS/K{\"{u}}hnel--x.pdf:pdf", ["Kühnel--x.pdf"]),
        ("a.pdf; b.pdf", ["a.pdf", "b.pdf"]),
        ("Gödel.pdf", [normalize("NFD", "Gödel.pdf")]),
        ("two  spaces.pdf", ["two  spaces.pdf"]),
        ("file://HERE/a%20b.pdf", ["a b.pdf"]),
        ("~/a.pdf", ["a.pdf"]),
        ("-rf.pdf", ["-rf.pdf"]),
    ],
)
def test_every_form_of_the_file_field(folder, monkeypatch, value, names):
    monkeypatch.setenv("HOME", str(folder))
    paths = [make(folder / name) for name in names]
    value = value.replace("HERE", str(folder)).replace("ROOTLESS", str(folder)[1:])
    entry = entry_in(folder, f"file={{{value}}}")
    assert targets(entry, NONE) == [Target(str(path), path.name, True) for path in paths]
    assert missing_files(entry, NONE) == []


def test_folders_are_searched_in_order(folder):
    entry = entry_in(folder, "file={a.pdf}", "@Comment{jabref-meta: fileDirectory:jabref;}")
    for place in (".", "configured", "jabref"):
        path = make(folder / place / "a.pdf")
        assert locations(entry, Settings(pdf_folder=folder / "configured")) == [str(path)]


def test_best_first(folder):
    make(folder / "a.pdf")
    make(folder / "a.html")
    fields = (
        r"url={example.org/a\_b c}, eprint={2301.00001}, doi={10.5555/a<b>#c}, file={a.html;gone.pdf;a.pdf}"
    )
    entry = entry_in(folder, fields)
    assert locations(entry) == [
        str(folder / "a.pdf"),
        "https://doi.org/10.5555/a%3Cb%3E%23c",
        "https://arxiv.org/abs/2301.00001",
        "https://example.org/a_b%20c",
        str(folder / "a.html"),
    ]
    assert missing_files(entry, NONE) == ["gone.pdf"]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (r"howpublished={\url{https://example.org/a}}", [("https://example.org/a", True)]),
        (r"file={:https\://example.org/a.pdf:PDF}", [("https://example.org/a.pdf", True)]),
        ("file={:https://example.org/a.pdf:PDF}", [("https://example.org/a.pdf", True)]),
        ("url={ssh://example.org}", [("ssh://example.org", False)]),
        ("url={--help}", []),
        ("file={a\0b;;::}", []),
    ],
)
def test_links(folder, fields, expected):
    assert [(each.location, each.safe) for each in targets(entry_in(folder, fields), NONE)] == expected


def test_only_documents_are_safe(folder):
    script = make(folder / "run.sh", b"echo")
    (folder / "link.pdf").symlink_to(script)
    make(folder / "script.pdf", b"#!/bin/sh")
    (folder / "folder.pdf").mkdir()
    entry = entry_in(folder, f"file={{link.pdf;script.pdf;folder.pdf}}, url={{{script.as_uri()}}}")
    assert [(each.label, each.safe) for each in targets(entry, NONE)] == [
        ("script.pdf", False),
        ("folder.pdf", False),
        ("run.sh", False),
    ]


def test_the_opener_gets_one_argument(folder, fake_programs):
    given, _ = fake_programs("open" if sys.platform == "darwin" else "xdg-open")
    path = make(folder / "-a $(b) 'c'.pdf")
    open_target(targets(entry_in(folder, f"file={{{path.name}}}"), NONE)[0])
    deadline = time.monotonic() + 60
    while not given.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    assert given.read_text() == f"{path}\n"


@pytest.mark.parametrize(
    ("location", "message"), [("/a.pdf", "is not installed"), ("--help", "neither a link")]
)
def test_what_cannot_be_opened(fake_programs, location, message):
    with pytest.raises(BibError, match=message):
        open_target(Target(location, "", True))


@pytest.mark.parametrize(
    ("own", "rest", "name", "expected"),
    [
        ("", "", "papers/a.pdf", "papers/a.pdf"),
        ("", "", "../a.pdf", "../a.pdf"),
        ("", "", "a;b.pdf", r"a\;b.pdf"),
        ("", "@Comment{jabref-meta: fileDirectory:papers;}", "papers/a:b.pdf", r":a\:b.pdf:PDF"),
        ("", "@misc{b, file={Text:x.pdf:application/pdf}}", "a$.pdf", r"PDF:a\$.pdf:application/pdf"),
        (":x.pdf:pdf", "", "a.pdf", ":x.pdf:pdf;:a.pdf:pdf"),
        ("x.pdf; y.pdf", "", "a.pdf", "x.pdf; y.pdf; a.pdf"),
    ],
)
def test_attaching_in_the_files_own_form(folder, own, rest, name, expected):
    path = make(folder / name)
    entry = entry_in(folder, f"file={{{own}}}" if own else "year=1", rest)
    entry.document.database.apply(attach_change(entry, f"'{path}'", NONE))
    assert entry.fields["file"] == expected
    assert locations(entry) == [str(path.resolve())]
    with pytest.raises(BibError, match="already attached"):
        attach_change(entry, path, NONE)


def test_attaching_a_file_whose_name_is_shadowed(folder):
    settings = Settings(pdf_folder=make(folder / "papers" / "a.pdf").parent)
    path, entry = make(folder / "a.pdf"), entry_in(folder, "year=1")
    entry.document.database.apply(attach_change(entry, path, settings))
    assert locations(entry, settings) == [str(path)]


@pytest.mark.parametrize(
    ("name", "message"), [("gone.pdf", "no such file"), (".", "a folder"), ("a{.pdf", "rename")]
)
def test_what_cannot_be_attached(folder, name, message):
    make(folder / "a{.pdf")
    with pytest.raises(BibError, match=message):
        attach_change(entry_in(folder, "year=1"), folder / name, NONE)
