"""Biber skips a commented-out @string or @preamble, and BibTeX reads it."""

import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change, Edit
from bibtui.exchange.export.bib import write_bib
from bibtui.tidy.cleaning import clean
from tests.exchange.helpers import added, library_of, typeset
from tests.lint.helpers import lint

ENTRY = "@article{a, author={Oru, Pia}, title={Peat}, journaltitle=jm, date={2001}}\n"
OLD = '@string{jm="Old"}'
REDEFINED = f'@string{{jm="New"}}\n% {OLD}\n{ENTRY}'
IMPORTED = (
    '@preamble{"\\providecommand{\\moss}{Moss}"}\n@string{jm="Journal of Moss"}\n'
    "@article{b, author={Lind, Ugo}, title={\\moss}, journal=jm, year=2002}\n"
)


def journal(database):
    return database.entries[0].fields["journaltitle"]


@pytest.mark.parametrize("comment", [f"% {OLD}", f"@comment{{{OLD}}}"])
def test_the_dialect_decides_but_a_lone_document_reads_as_bibtex(comment):
    text = f'@string{{jm="New"}}\n{comment}\n{ENTRY}'
    assert journal(parse(text).database) == journal(library_of(text, "bibtex").database) == "Old"
    library = library_of(text)
    assert journal(library.database) == journal(library.database.copy()) == "New"
    library.set_dialect("bibtex")
    assert journal(library.database) == "Old"


def test_taking_the_percent_sign_away_brings_the_definition_back():
    library = library_of(REDEFINED)
    library.apply(Change("", [Edit(library.documents[0].blocks[1], 0, 1, "")]))
    assert journal(library.database) == "Old"
    library.undo()
    assert journal(library.database) == "New"


def test_a_macro_that_is_only_defined_in_a_comment_is_undefined_to_biber():
    text = f"% {OLD}\n{ENTRY}"
    assert [len(lint(text, "undefined-macro", dialect)) for dialect in ("biblatex", "bibtex")] == [1, 0]
    assert lint(f'% {OLD}\n@string{{jm="New"}}\n{ENTRY}', "macro-redefined", "biblatex") == []


def test_a_commented_out_preamble_defines_nothing_for_display():
    text = f'% @preamble{{"\\newcommand{{\\moss}}{{Moss}}"}}\n{ENTRY}'
    assert not library_of(text).database.tex_macros.definitions
    assert library_of(text, "bibtex").database.tex_macros.definitions


def test_copies_have_the_text_that_biber_prints():
    copies = [write_bib(library_of(REDEFINED).entries), finish(clean(parse(REDEFINED))).text]
    assert [journal(parse(text).database) for text in copies] == ["New", "New"]
    assert added("", REDEFINED, "biblatex")["a"].fields["journaltitle"] == "New"


def test_an_import_brings_what_the_file_has_only_in_comments(tmp_path):
    hidden = "".join(f"% {line}\n" for line in IMPORTED.splitlines()[:2])
    document = added(hidden + ENTRY.replace("=jm", "={Fens}"), IMPORTED)
    assert r"\field{journaltitle}{Journal of Moss}" in typeset(tmp_path, document.to_bytes(), "biblatex")
