"""What reference managers and catalogues leave, and what the real BibTeX prints after the fixes."""

import re

import pytest

from bibtui.core import parse
from bibtui.core.errors import EditError
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.engine import Linter
from tests.lint.helpers import answered, fixed, lint, names, open_database, rules_for
from tests.oracle import run_style
from tests.support import ROOT

PROCEEDINGS = "Proceedings of the IEEE Conference on Bogs"
BOOK = "publisher={Fen}, year=2001"
ARTICLE = "journal={Bogs}, year=2001, volume=3"
# The type, the fields, the type after the fixes, and what must then print.
CASES = [
    (
        "thesis",
        "institution={Bergen}, type={phdthesis}, date={2001}",
        "phdthesis",
        "PhD thesis, Bergen, 2001",
    ),
    (
        "thesis",
        "institution={Bergen}, type={mathesis}, year=2001",
        "mastersthesis",
        "Master's thesis, Bergen",
    ),
    ("thesis", "publisher={Bergen}, city={Oslo}, year=2001", "phdthesis", "Thesis, Bergen, Oslo, 2001"),
    ("report", "institution={Fen}, number={7}, year=2001", "techreport", "Technical Report 7, Fen"),
    ("report", "publisher={Fen}, type={resreport}, year=2001", "techreport", "Research report, Fen"),
    ("working_paper", "institution={Fen}, year=2001", "techreport", "Fen, 2001"),
    ("book_section", f"journal={{Bogs}}, pages={{3-7}}, {BOOK}", "incollection", "In Bogs, pages 3--7. Fen"),
    ("encyclopedia_article", f"booktitle={{Bogs}}, {BOOK}", "incollection", "In Bogs. Fen"),
    ("conference_proceedings", "journal={Bogs}, year=2001", "inproceedings", "In Bogs, 2001"),
    ("newspaper_article", "journal={The Bog Times}, year=2001", "article", "The Bog Times, 2001"),
    ("web_page", "publisher={Fen}, year=2001", "misc", "Fen, 2001"),
    ("online", "organization={Fen}, date={2001-05}", "misc", "Fen, 2001"),
    ("patent", "number={US123}, year=2001", "misc", "Patent US123, 2001"),
    ("mvbook", "publisher={Fen}, location={Oslo}, date={2001}", "book", "Fen, Oslo, 2001"),
    (
        "inbook",
        f"booktitle={{Bogs}}, editor={{Lind, Ugo}}, pages={{3--7}}, {BOOK}",
        "incollection",
        "Ugo Lind",
    ),
    ("phdthesis", "institution={Bergen}, year=2001", "phdthesis", "PhD thesis, Bergen"),
    ("inproceedings", "journal={Bogs}, year=2001", "inproceedings", "In Bogs, 2001"),
    ("article", f"booktitle={{{PROCEEDINGS}}}, year=2001", "inproceedings", f"In {PROCEEDINGS}"),
    ("article", f"journal={{{PROCEEDINGS.lower()}}}, year=2001", "inproceedings", f"In {PROCEEDINGS}"),
    ("article", "journal={CVPR}, year=2001", "inproceedings", "In CVPR"),
    ("article", "journal={Nature communications}, year=2001", "article", "Nature Communications"),
    ("article", "journal={arXiv preprint arXiv:2101.01234}, year=2021", "misc", "arXiv:2101.01234, 2021"),
    ("article", "journal={Arxiv preprint hep-th/9711200}, year=1997", "misc", "arXiv:hep-th/9711200"),
    ("article", "year=2021, journal={CoRR}, volume={abs/2101.01234}", "misc", "arXiv:2101.01234"),
    ("article", "journal={{arXiv}:2101.01234v2 [cs]}, year=2021", "misc", "arXiv:2101.01234v2"),
    (
        "article",
        "journal={arXiv e-prints}, pages={arXiv--2101}, url={https://arxiv.org/abs/2101.01234}, year=2021",
        "misc",
        "arXiv:2101.01234",
    ),
    ("article", f"{ARTICLE}, issue={{2}}", "article", "Bogs, 3(2)"),
    ("article", f"{ARTICLE}, pages={{pp. 3--7}}", "article", "3:3--7"),
    ("article", f"{ARTICLE}, pages={{n/a-n/a}}", "article", "Bogs, 3, 2001"),
    ("article", "journal={Bogs}, year={May 1987}", "article", "May 1987"),
    ("article", "journal={Bogs}, year={Spring 1987}", "article", "Spring 1987"),
    ("article", "journal={Bogs}, year={1987 (in press)}", "article", "1987. In press"),
    ("article", "journal={Bogs}, year={6}, month={2001}", "article", "June 2001"),
    ("book", f"city={{Oslo}}, {BOOK}", "book", "Fen, Oslo"),
    ("book", f"edition={{2nd ed.}}, {BOOK}", "book", "Fen, 2nd edition,"),
    ("book", f"edition={{Third Edition}}, {BOOK}", "book", "Fen, third edition,"),
    ("book", f"editor={{Lind, Ugo and van Aal, M.}}, {BOOK}", "book", "Edited by Ugo Lind and M. van Aal"),
    ("book", f"{BOOK}, note={{Reprint.}}, editor={{Lind, Ugo}}", "book", "Reprint. Edited by Ugo Lind"),
    (
        "incollection",
        f"booktitle={{In: Bogs}}, editor={{Ugo Lind (Ed.)}}, {BOOK}",
        "incollection",
        "Lind, editor, Bogs",
    ),
]


def entry(entry_type, fields, key="a"):
    return f"@{entry_type}{{{key}, author={{Oru, Pia}}, title={{Tides}}, {fields}}}\n"


@pytest.mark.parametrize(("entry_type", "fields", "new_type", "_printed"), CASES)
def test_is_reported_and_mended(entry_type, fields, new_type, _printed):
    source = entry(entry_type, fields)
    assert lint(source)
    assert lint(fixed(source)) == []
    assert parse(fixed(source)).entries[0].type == new_type


@pytest.mark.parametrize("style", ["plain", "plainnat"])
def test_bibtex_prints_all_of_it_without_a_warning(style):
    sources = [entry(*case[:2], f"k{n}").replace("Oru", f"Oru{n}") for n, case in enumerate(CASES)]
    source = "".join(map(fixed, sources))
    run = run_style(source.encode(), style)
    assert (run.errors, run.warnings) == ([], [])
    items = dict(re.findall(r"(?s)\{k(\d+)\}(.*?)(?=\\bibitem|\Z)", run.bbl))
    for number, (*_, printed) in enumerate(CASES):
        text = re.sub(r"\\(?:emph|em|newblock|penalty0)\b|[{}]", "", items[str(number)])
        assert "".join(printed.split()) in re.sub(r"[\s~]", "", text)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("isbn={0896-3207}", "issn={0896-3207}"),
        ("isbn={1091-6490 (Online)\\r0027-8424}", "issn={1091-6490 (Online), 0027-8424}"),
        ("issn={0896-3207}, isbn={08963207}", "issn={0896-3207}"),
        ("issn={0896-3207}, isbn={0027-8424}", "issn={0896-3207, 0027-8424}"),
        ("issn={0201134470}, isbn={0896-3207}", "isbn={0201134470}, issn={0896-3207}"),
        ("doi={10.1000/a_b}, url={http://dx.doi.org/10.1000/A\\_b}", "doi={10.1000/a_b}"),
        ("url={https://www-a--b-com.ezproxy.fen.edu/c-d}", "url={https://www.a-b.com/c-d}"),
        ("url={http://www.a.org.proxy1.lib.fen.ca:2048/b}", "url={http://www.a.org/b}"),
        ("url={https://doi-org.fen.e-sources.be/10.1000/1}", "url={https://doi.org/10.1000/1}"),
        ("url={https://dl-a-org.fen.idm.oclc.org/b}", "url={https://dl.a.org/b}"),
        ("url={https://ezp.fen.edu/login?qurl=https%3A%2F%2Fa.org%2Fb}", "url={https://a.org/b}"),
        ("url={https://proxy.fen.edu/login?url=http://a.org/b?c=%20}", "url={http://a.org/b?c=%20}"),
        ("doi={10.1000/182 [doi]}", "doi={10.1000/182}"),
        ("doi={https://a.org/doi/10.1000/182/abstract?b=c}", "doi={10.1000/182}"),
        ("year={12 May 1987}", "year={1987}, month=may, day={12}"),
        ("year={1987-05}, month={5}", "year={1987}, month=may"),
        ("note={}, note={Reprint}", "note={Reprint}"),
    ],
)
def test_fix(before, after):
    assert fixed(f"@misc{{a, title={{T}}, {before}}}") == f"@misc{{a, title={{T}}, {after}}}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "@article{a, journal={arXiv:2101.01234 [cs]}}",
            "@online{a, eprint={2101.01234}, eprinttype={arxiv}, eprintclass={cs}}",
        ),
        ("@web_page{a, year={May 1987}}", "@online{a, date={1987-05}}"),
        ("@book{a, year={1987--1990}, city={Oslo}}", "@book{a, date={1987/1990}, location={Oslo}}"),
        ("@misc{a, urldate={2020-03-05 10:30 +0100}}", "@misc{a, urldate={2020-03-05T10:30:00+01:00}}"),
        ("@book{a, edition={2nd ed.}, author={Oru}, editor={Lind}}", None),
        ("@misc{a, date={2011/12}}", None),
    ],
)
def test_fix_for_biblatex(before, after):
    assert fixed(before, dialect="biblatex") == (after or before)


@pytest.mark.parametrize(
    "source",
    [
        *(entry("misc", f"year={{{year}}}") for year in ("c. 1934", "1855?", "1952--55", "2001/02", "6")),
        entry("misc", "year={May 1987}, month=jun"),
        entry("misc", "doi={10.1000/182 PMID 123}"),
        entry("article", "journal={arXiv}, volume={7}, eprint={2101.01234}, year=2021"),
        "@string{sep={Stanford Encyclopedia}}\n@misc{a, month={September}}\n",
        "@acronym{a, short={DNA}}\n",
        "@xdata{a, title={T}}\n",
    ],
)
def test_is_reported_but_no_fix_would_keep_all_it_says(source):
    assert lint(source)
    assert fixed(source) == source


def test_an_unknown_type_is_kept_as_a_field():
    assert fixed("@poster{a, title={T}}") == "@misc{a, title={T}, type={Poster}}"


def test_a_copy_that_says_more_in_a_repeated_field_stays():
    source = "@misc{a, title={T}, year=2001}\n@misc{b, title={T}, year=2001, year=2002}\n"
    assert names(lint(source)) == ["repeated-field"]


def found(source, **toolchain):
    return Linter(open_database(source), rules_for(""), Toolchain(**toolchain)).all_findings()


@pytest.mark.parametrize(
    ("fields", "style", "severity"),
    [
        ("pages={10-20}", None, "hint"),
        ("pages={10-20}", "plainnat", "hint"),
        ("pages={10-20}", "apacite", "warning"),
        ("pages={10 - 20}", None, "warning"),
        ("pages={20--10}", None, "warning"),
        ("keywords={a}, keywords={b}", None, "hint"),
        ("note={a}, note={a}", None, "hint"),
        ("note={a}, note={b}", None, "error"),
        ("doi={10.1000/1}, url={https://doi.org/10.1000/1}", "IEEEtran", None),
    ],
)
def test_severity_follows_harm(fields, style, severity):
    assert [each.severity for each in found(entry("misc", fields), style=style)] == [severity] * bool(
        severity
    )


def test_the_toolchain_decides_what_is_safe_and_what_is_needed():
    book = entry("book", f"edition={{2nd ed.}}, {BOOK}")
    assert [found(book, backend=backend)[0].fix.safe for backend in (None, "bibtex")] == [False, True]
    located = entry("book", f"location={{Oslo}}, {BOOK}")
    assert [names(found(located, backend=backend)) for backend in (None, "bibtex")] == [
        [],
        ["misplaced-field"],
    ]
    preprint = entry("article", "journal={arXiv:2101.01234}, year=2021")
    for style in (None, "apsrev4-2"):
        [(_, text)] = found(preprint, style=style)[0].fix.change().previews()
        assert (text.count("2101.01234"), "eprint={2101.01234}" in text) == (1, bool(style))


def test_an_edition_is_rewritten_unasked_only_for_a_known_backend():
    [unknown], [known] = (
        found(entry("book", f"edition=12, {BOOK}"), backend=each) for each in (None, "bibtex")
    )
    assert unknown.fix is None
    for fix in (unknown.choices[0], known.fix):
        assert "edition={12th}" in fix.change().previews()[0][1]
    assert fixed("@misc{a, edition={Third}}", "edition-ordinal", "biblatex") == "@misc{a, edition={3}}"


def test_a_file_full_of_urls_that_repeat_the_doi_gets_one_finding_and_one_fix():
    entries = [
        f"@misc{{k{n}, doi={{10.1000/{n}}}, url={{https://doi.org/10.1000/{n}}}}}\n" for n in range(250)
    ]
    assert len(lint("".join(entries[:100]), "url-repeats-doi")) == 100
    source = "".join(entries).replace("{k7,", "{k7, bibtui-ignore={url-repeats-doi},")
    assert [each.block.key for each in lint(source, "url-repeats-doi")] == ["k0"]
    assert re.findall("https:.*", fixed(source, "url-repeats-doi")) == ["https://doi.org/10.1000/7}}"]
    database = open_database(source)
    paper = Linter(database, rules_for("url-repeats-doi"), Toolchain(folder=ROOT), database.entries[10:13])
    assert len(paper.all_findings()) == 3


def test_what_the_parts_of_a_book_lack_is_asked_once():
    chapters = "".join(entry("incollection", "booktitle={Bogs}, year=2001", key) for key in "ab")
    assert answered("Fen", chapters, rule="missing-field").count("publisher={Fen}") == 2
    heirs = "".join(entry("inproceedings", "crossref={p}", key) for key in "ab") + "@misc{p, booktitle={B}}\n"
    assert answered("2001", heirs, rule="missing-field") == heirs.replace("{B}}", "{B}, year={2001}}")


def test_a_wrong_number_is_asked_once():
    source = "@misc{a, issn={0896-3208}}\n@misc{b, note={0896-3208}, eissn={0027-8424, 0896-3208}}\n"
    assert answered("0896-3207", source, rule="invalid-issn") == source.replace("8}}", "7}}")
    with pytest.raises(EditError, match="wrong digit too"):
        lint(source, "invalid-issn")[0].question.change("0896-3209")


@pytest.mark.parametrize(
    ("written", "for_biber"), [("2nd ed.", "2"), ("2d~ed.", "2"), ("Revised edition", "Revised ed.")]
)
def test_the_word_that_was_removed_for_bibtex_comes_back_for_biblatex(written, for_biber):
    for_bibtex = fixed(entry("book", f"edition={{{written}}}, {BOOK}"), "doubled-word")
    assert f"edition={{{for_biber}}}" in fixed(for_bibtex, "edition-ordinal", "biblatex")
