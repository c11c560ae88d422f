from pathlib import Path

import pytest

from bibtui.core import load, parse
from bibtui.core.edit import references
from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.core.storage import files
from bibtui.library.library import Library
from bibtui.library.saving import save
from bibtui.manuscript import Manuscript, is_manuscript

REFS = "@misc{oru2001, crossref={book}}\n@misc{lind, ids={old}}\n@misc{spare,}\n@book{book,}\n"


@pytest.fixture
def project(tmp_path):
    def project(texts):
        for name, text in texts.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return Manuscript(tmp_path / next(iter(texts)))

    return project


def library_of(manuscript):
    return Library([load(path) for path in manuscript.bibliographies], manuscript=manuscript)


def about_to_rename(manuscript, renames):
    library = Library([parse("")], manuscript=manuscript)
    library.apply(Change("Rename", [], renames=renames))
    return library


def rename(manuscript, renames):
    save(about_to_rename(manuscript, renames))


def test_suffixes(tmp_path):
    assert [is_manuscript(tmp_path / name) for name in ("a.TEX", "a.Rmd", "a.bib")] == [True, True, False]
    with pytest.raises(BibError, match="not a manuscript"):
        Manuscript(tmp_path / "a.docx")
    with pytest.raises(BibError, match="no such file"):
        Manuscript(tmp_path / "a.tex")


def test_includes_are_followed_once_and_gaps_are_reported(project):
    manuscript = project(
        {
            "p.tex": r"\input{ch/one}\input gone \import{ch/}{two}\InputIfFileExists{no}{}\bibliography{no}",
            "ch/one.tex": r"\cite{a}\input{p}\input{ch/one.tex}",
            "ch/two.tex": r"\subimport{deep/}{three}",
            "ch/deep/three.tex": r"\cite{b}",
        }
    )
    assert [(each.key, each.path.name) for each in manuscript.citations] == [
        ("a", "one.tex"),
        ("b", "three.tex"),
    ]
    assert [warning.partition(": ")[2] for warning in manuscript.warnings] == [
        "cannot find the bibliography no.bib",
        "cannot find gone, so its citations are not seen",
    ]


def test_bibliographies_on_the_search_path(project, tmp_path, monkeypatch):
    monkeypatch.setenv("BIBINPUTS", f"{tmp_path / 'shelf'}:")
    manuscript = project({"p.tex": r"\bibliography{far, \jobname, p.bib}", "shelf/far.bib": "", "p.bib": ""})
    assert manuscript.bibliographies == [tmp_path / "shelf" / "far.bib", tmp_path / "p.bib"]


def test_cited_missing_and_unused(project):
    manuscript = project(
        {"p.tex": r"\cite{ORU2001,lind,old,oru2010,zzz}\bibliography{refs}", "refs.bib": REFS}
    )
    library = library_of(manuscript)
    assert [entry.key for entry in library.usage.cited()] == ["oru2001", "lind"]
    assert [entry.key for entry in library.usage.unused()] == ["spare"]
    missing = [(each.key, each.nearest) for each in library.usage.missing]
    assert missing == [("old", None), ("oru2010", "oru2001"), ("zzz", None)]  # BibTeX knows no aliases


def test_biber_minds_letter_case(project):
    manuscript = project({"p.tex": r"\addbibresource{refs.bib}\cite{Lind,old}", "refs.bib": REFS})
    [missing] = library_of(manuscript).usage.missing
    assert (missing.key, missing.nearest) == ("Lind", "lind")


def test_a_rename_counts_at_once_and_is_written_on_saving(project):
    manuscript = project({"p.tex": r"\cite{Oru2001}\bibliography{refs}", "refs.bib": REFS})
    library = library_of(manuscript)
    renames = {library.entries[0]: "new"}
    library.apply(references.rename(library.database, renames))
    assert library.usage.is_cited(library.entries[0])
    assert library.usage.missing == []
    assert "+\\cite{new}\\bibliography{refs}\n" in library.diff()
    assert "Oru2001" in manuscript.path.read_text()
    save(library)
    assert manuscript.path.read_text() == r"\cite{new}\bibliography{refs}"
    assert library.usage.is_cited(library.entries[0])


def test_refresh_notices_edits_and_files_that_appear(project, tmp_path):
    manuscript = project({"p.tex": r"\input{later}"})
    assert not manuscript.refresh()
    (tmp_path / "later.tex").write_text(r"\cite{a}")
    assert manuscript.refresh()
    assert [each.key for each in manuscript.citations] == ["a"]
    manuscript.path.unlink()
    assert manuscript.refresh()
    assert "no such file" in manuscript.warnings[0]
    assert len(manuscript.citations) == 1
    assert not manuscript.refresh()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_rename_changes_only_the_keys(project, encoding):
    text = "é a \\cite{{{0},ab}}\r\n% \\cite{{a}}\r\\ref{{a}} \\citep[a]{{{0}}}\n"
    manuscript = project({"p.tex": text.format("a").encode(encoding)})
    rename(manuscript, {"a": "new"})
    assert manuscript.path.read_bytes() == text.format("new").encode(encoding)


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("p.md", "[@a; @b].\r\n@{a} x@a", "[@{x+}; @c].\r\n@{x+} x@a"),
        ("p.typ", "@a @b. #cite(<a>) #cite(<b>)", '#cite(label("x+")) @c. #cite(label("x+")) #cite(<c>)'),
        ("p.md", r"\cite{a} \cite{@b}", r"\cite{x+} \cite{@c}"),
        ("p.aux", r"\citation{a}", r"\citation{a}"),
    ],
)
def test_rename_spells_keys_as_each_format_needs(project, name, before, after):
    manuscript = project({name: before})
    rename(manuscript, {"a": "x+", "b": "c"})
    assert manuscript.path.read_bytes().decode() == after


def test_rename_keeps_what_was_typed_meanwhile(project):
    manuscript = project({"p.tex": r"\cite{a}"})
    manuscript.path.write_text(r"More. \cite{a}")
    rename(manuscript, {"a": "b"})
    assert manuscript.path.read_text() == r"More. \cite{b}"


def test_an_edit_at_the_last_moment_is_not_overwritten(project, monkeypatch):
    manuscript = project({"p.tex": r"\cite{a}"})
    write = files.write_together

    def interfere(writes):
        manuscript.path.write_text("newer")
        write(writes)

    monkeypatch.setattr(files, "write_together", interfere)
    with pytest.raises(BibError, match="changed while"):
        rename(manuscript, {"a": "b"})
    assert manuscript.path.read_text() == "newer"


def test_one_read_only_file_stops_the_whole_rename(project, tmp_path):
    manuscript = project({"p.tex": r"\cite{a}\input{two}", "two.tex": r"\cite{a}"})
    (tmp_path / "two.tex").chmod(0o444)
    with pytest.raises(BibError, match=r"two\.tex: the file is read-only"):
        rename(manuscript, {"a": "b"})
    assert manuscript.path.read_text() == r"\cite{a}\input{two}"


@pytest.mark.parametrize(("failing", "left"), [({2}, "a,b"), ({2, 3}, "b,a")])
def test_a_swap_can_be_retried_after_a_failed_write(project, tmp_path, monkeypatch, failing, left):
    manuscript = project({"p.tex": r"\cite{a,b}\input{two}", "two.tex": r"\cite{a}"})
    library, replace, calls = about_to_rename(manuscript, {"a": "b", "b": "a"}), Path.replace, []

    def fill_the_disk(*arguments):
        calls.append(1)
        if len(calls) in failing:
            raise OSError(28, "No space left on device")
        replace(*arguments)

    monkeypatch.setattr(Path, "replace", fill_the_disk)
    with pytest.raises(BibError, match="no space"):
        save(library)
    assert left in manuscript.path.read_text()
    save(library)
    assert manuscript.path.read_text() == r"\cite{b,a}\input{two}"
    assert (tmp_path / "two.tex").read_text() == r"\cite{b}"
