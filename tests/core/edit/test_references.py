"""Everything that names a key is found, follows a rename, and is carried along. Biber is the judge."""

import doctest
import re
import subprocess

import pytest

from bibtui.core import parse
from bibtui.core.edit import references
from bibtui.core.errors import EditError
from bibtui.core.jobs import finish
from bibtui.exchange.export import export
from bibtui.library.library import Library
from bibtui.library.source_edits import source_change
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.selection import named_rules
from bibtui.tidy.cleaning import clean
from tests.support import require

BIBER = r"""
@string{again = "Reprinted in \textcite{reprint}"}
@book{work, author = {Oru, Pia and xdata=people-author-2}, title = {xdata=people-note},
      date = 2001, note = again}
@inbook{part, crossref = {alias}, title = {Part}, addendum = {See \cites[3]{review}[4]{reprint}}}
@xdata{people, author = {Lind, Ugo and Berg, Asa}, note = {Bogs}}
@book{parent, ids = {alias}, author = {Moss, Una}, title = {Whole}, date = 1999}
@book{reprint, author = {Fen, Ida}, title = {Again}, date = 2005}
@book{review, author = {Silt, Bo}, title = {Doubts}, date = 2006}
@book{spare, author = {Tide, Jo}, title = {Spare}, date = 2007}
"""


def renamed(text, **new_keys):
    document = parse(text)
    database = document.database
    database.apply(references.rename(database, {document[old]: new for old, new in new_keys.items()}))
    return document.text


def test_the_worked_example():
    assert doctest.testmod(references) == (0, 6)


@pytest.mark.parametrize(
    "user",
    [
        r"@misc{u, note = {In \cite{OLD}, not b or \ref{b}}}",
        '@misc{u, title = "On \\citep[see][p.~3]{x,\n    OLD}", url = {http://x/\\cite{b}}}',
        r'@misc{u, note = "One " # jan # { \cite{OLD}}}',
        r"@misc{u, note = {x}, note = {\nocite{OLD}}, crossref = {x}, crossref = {OLD}}",
        r"@string{s = {\cite{OLD}}} @misc{u, note = s # { and \cite{OLD}}}",
        r"@preamble{{\nocite{OLD}}}",
        "@misc{u, author = {A and\n  XDATA=OLD-author-2}, note = {xdata=OLD-note}, a = {my xdata=b-note}}",
        "@misc{u, related = {x,\n  OLD}, entryset = {OLD}, xref = {OLD}, xdata = {OLD}}",
    ],
)
def test_a_reference_follows_and_nothing_else_changes(user):
    def text(key):
        return f"{user.replace('OLD', key)}\n@misc{{{key}, year = 1}}\n"

    assert renamed(text("b"), b="new") == text("new")


def test_a_key_that_is_a_macro_or_a_number_is_written_out():
    text = renamed(
        '@string{k = "b"} @misc{u, xref = k, crossref = 7} @misc{b,} @misc{7,}', **{"b": "c", "7": "d"}
    )
    assert text == '@string{k = "b"} @misc{u, xref = {c}, crossref = {d}} @misc{c,} @misc{d,}'


def test_a_key_that_xdata_cannot_spell_is_refused():
    with pytest.raises(EditError, match="cannot hold a hyphen"):
        renamed(BIBER, people="the-people")


def test_an_alias_and_a_field_of_xdata_are_resolved_and_follow_edits():
    document = parse(BIBER)
    assert document.resolved(document["work"])["author"] == "Oru, Pia and Berg, Asa"
    assert document.resolved(document["part"])["booktitle"] == "Whole"
    document.set_field(document["people"], "note", "Fens")
    document.set_field(document["parent"], "title", "All")
    assert document.resolved(document["work"])["title"] == "Fens"
    assert document.resolved(document["part"])["booktitle"] == "All"
    document.set_field(document["parent"], "ids", "other")
    document.set_field(document["spare"], "ids", "alias")
    assert document.resolved(document["part"])["booktitle"] == "Spare"


def test_biber_prints_the_same_after_a_rename_a_subset_and_cleaning(tmp_path):
    require("biber")
    library = Library([parse(BIBER)])
    versions = {
        "source": BIBER,
        "renamed": renamed(BIBER, people="names", parent="whole", reprint="later", review="doubts"),
        "subset": export(library, library.entries[:2], "bib").decode(),
        "cleaned": finish(clean(library.documents[0])).text,
    }
    assert "spare" not in versions["subset"]
    sections = ""
    for name, text in versions.items():
        (tmp_path / f"{name}.bib").write_text(text.replace("alias", f"alias{name}"))  # Biber's are global
        sections += (
            rf"\begin{{refsection}}[{name}.bib]\nocite{{work,part}}\printbibliography\end{{refsection}}"
        )
    (tmp_path / "p.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{biblatex}}\begin{{document}}{sections}\end{{document}}"
    )
    for program in ["pdflatex", "biber"] * 2:  # the second round reads the citations in the notes
        options = ["-interaction=batchmode"] * (program == "pdflatex")
        done = subprocess.run(
            [program, *options, "p"], cwd=tmp_path, capture_output=True, text=True, timeout=200
        )
    assert "WARN" not in done.stdout
    printed = [
        sorted(re.findall(r"(?:family=|\\field\{(?:book)?title\})\{(\w+)\}", section))
        for section in (tmp_path / "p.bbl").read_text().split(r"\refsection{")[1:]
    ]
    assert {"Berg", "Bogs", "Whole", "Again", "Doubts"} <= set(printed[0])
    assert printed == [printed[0]] * len(versions)


def test_a_key_changed_in_the_source_is_a_rename():
    library = Library([parse("@misc{c, xref = {a}}\n@misc{a, year = 1}\n")])
    change = source_change(library.entries[1], "@misc{b, year = 2}", "Edit")
    library.apply(change)
    assert library.documents[0].text == "@misc{c, xref = {b}}\n@misc{b, year = 2}\n"
    assert change.renames == {"a": "b"}


@pytest.mark.parametrize(
    ("entries", "renames"),
    [
        ("@misc{a, year = 1}\n@misc{OLD, year = 1}\n", {"b": "a"}),
        ("@misc{OLD, year = 1}\n", {"a~b": "ab"}),
        ("@misc{OLD, year = 1}\n", {"a b": "ab"}),
        ("@misc{OLD, year = 1}\n@misc{a~~b, year = 2}\n", {"a~b": "ab", "a~~b": "abb"}),
    ],
)
def test_a_fix_that_changes_a_key_takes_its_references_along(entries, renames):
    (old, new), *_ = renames.items()
    database = parse(
        f"@misc{{c, xref = {{OLD}}, note = {{\\cite{{OLD}}}}}}\n{entries}".replace("OLD", old)
    ).database
    rules = named_rules(["duplicate-entry", "illegal-key", "space-in-key"])
    change = finish(plan_fixes(database, rules, lambda finding: True, "Fix")).change
    database.apply(change)
    assert database.entries[0].fields == {"xref": new, "note": f"\\cite{{{new}}}"}
    assert (database.find(new).fields, change.renames) == ({"year": "1"}, renames)
