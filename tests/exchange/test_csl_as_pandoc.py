"""Pandoc prints from our CSL-JSON what it prints from the .bib file."""

import html
import json
import re

import pytest

from bibtui.core import parse
from bibtui.exchange.export import formatted_reference
from tests.exchange.exporting import exported, pandoc
from tests.exchange.helpers import works_of
from tests.support import texlive_file

OWN = r"""
@book{gg, author={Lind, U.B.}, title={{ggplot2}: Plots of {Bogs} and {k}-Means}, date={2016}, edition={2}}
@article{why, author={Aubin, Jan and {NASA} and de la Oru, Jr., Pia}, title={Why Moss?},
  subtitle={A Reply}, titleaddon={With Notes}, journal={J.~Bogs},
  volume={3}, number={2}, issue={Spring}, date={2001-03/2001-05}}
@book{de, author={van Horn, Mila}, options={useprefix}, title={Vom torf und \mkbibquote{Moor}},
  langid={ngerman}, maintitle={Werke}, volume={2}, part={1}, origdate={1901},
  date={1999}, location={Oslo and Lund}}
@inbook{in, title={On \textsc{dna} in CO\textsubscript{2}}, crossref={de}, pages={3--9},
  bookauthor={Oru, Pia}}
@incollection{song, author={Oru, Pia}, title={Reeds}, booktitle={Songs}, booksubtitle={A History},
  booktitleaddon={Revised}, maintitle={Collected}, volume={3}, date={2001}}
@book{vol, author={Oru, Pia}, title={Fens}, subtitle={A Guide}, maintitle={Wetlands}, date={2004}}
@unpublished{talk, author={Oru, Pia}, title={Tides}, eventtitle={Bog Days}, venue={Oslo}, date={2003}}
@misc{pre, author={Zadra, {\'E}mile}, title={Fens}, howpublished={Handed Out}, year={in press},
  eprint={2301.00001}, archiveprefix={arXiv}}
@article{wmt, author={Horn, Mila}, title={Le{A}rning for {WMT}19}, journal=unknown # { B}, year=2019}
@article{math, author={al-Farabi, Ali and {van Horn}, Mila}, journal={Phys.\ Rev.}, year=2001,
  title={On $k$-Means, $\mathrm{CO}_2$, $x^2 + \tilde{y} \le \mathbb{R}^n$
    and \(\epsilon\) in L\({}^{\mbox{1}}\)}}
@book{rock, author={Oru, Pia}, title={Stop! Rock 'n' Roll in the '90s and Students' Work}, year=2002}
@thesis{ma, author={Berg, Ilse}, title={Silt}, type={mathesis}, institution={Art {and} Design}, date={1998}}
"""
# It prints each variable as it is, so that no difference hides behind a style's title case or omissions.
_TEXTS = """title title-short container-title volume-title collection-title collection-number volume issue
    number number-of-volumes number-of-pages chapter-number page edition version genre status publisher
    publisher-place original-publisher jurisdiction event event-place note DOI URL ISBN ISSN archive"""
EVERYTHING = (
    '<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0"><info><title/><id/></info>'
    '<citation><layout><text variable="title"/></layout></citation>'
    '<bibliography><layout><group delimiter="|">'
    '<names variable="author editor translator container-author"><name name-as-sort-order="all"/></names>'
    + "".join(f'<text variable="{name}"/>' for name in _TEXTS.split())
    + "".join(
        f'<date variable="{name}" form="text"/>'
        for name in ("issued", "original-date", "event-date", "accessed")
    )
    + "</group><text value='.'/></layout></bibliography></style>"
)
N_LOG_N = '<span class="nocase"><i>n</i>\u2006log\u2006<i>n</i></span>'
# Each kind is named in docs/exporting.md.
DIFFERENT = {
    "biblatex-examples.bib": {"kastenholz"},  # eid
    "xampl.bib": {
        *("article-minimal", "article-full", "whole-journal"),  # \mbox
        "whole-set",  # the preamble's commands
        "article-crossref",  # a parent's key in another letter case
        *("mastersthesis-full", "phdthesis-full"),  # TeX in type
        *("techreport-minimal", "techreport-full"),  # the spaces in a formula
    },
    "own": set(),
}


def references(path, *options):
    page = pandoc(b'---\nnocite: "@*"\n---\n', "--citeproc", f"--bibliography={path}", *options)
    found = re.findall(r'<div id="ref-([^"]*)"[^>]*>\n(.*?)\n</div>', page, re.DOTALL)
    return {key: html.unescape(re.sub(r"</?(?:span|a)\b[^>]*>", "", text)) for key, text in found}


@pytest.mark.parametrize("style", [None, EVERYTHING], ids=["chicago", "everything"])
@pytest.mark.parametrize("name", DIFFERENT)
def test_pandoc_prints_the_same(tmp_path, name, style):
    source = OWN.encode() if name == "own" else texlive_file(name).read_bytes()
    (tmp_path / "refs.bib").write_bytes(source)
    (tmp_path / "refs.json").write_bytes(exported(source, "csl-json"))
    (tmp_path / "style.csl").write_text(style or "")
    options = [f"--csl={tmp_path / 'style.csl'}"] if style else []
    theirs, ours = (references(tmp_path / file, *options) for file in ("refs.bib", "refs.json"))
    assert ours.keys() == {entry.key for entry in parse(source).entries if entry.type != "set"}
    in_notes = {"random-note-crossref"} if style and name == "xampl.bib" else set()  # \cite
    assert {key for key in ours if theirs[key] != ours[key]} == DIFFERENT[name] | in_notes


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("year={1989--1994}", {"issued": {"date-parts": [[1989], [1994]]}}),
        ('year=1988, month=jun # "-" # aug', {"issued": {"date-parts": [[1988]], "season": "June-August"}}),
        ("date={03/04/2021}", {"issued": {"date-parts": [[2021]]}}),
        ("date={03/2021}", {"issued": {"date-parts": [[2021]]}}),
        ("date={2021/03}", {"issued": {"date-parts": [[2021, 3]]}}),
        ("year={4th March 2021}", {"issued": {"date-parts": [[2021, 3, 4]]}}),
        ("date={20210304}", {"issued": {"date-parts": [[2021, 3, 4]]}}),
        ("date={21-03-04}", {"issued": {"literal": "21-03-04"}}),
        ("year={800}", {"issued": {"date-parts": [[800]]}}),
        ("urldate={03/04/2021}", {"accessed": {"literal": "03/04/2021"}}),
        ("urldate={March 4, 2021}", {"accessed": {"date-parts": [[2021, 3, 4]]}}),
        ("date={1999~}", {"issued": {"date-parts": [[1999]], "circa": True}}),
        (r"title={On \emph{Bryum} Moss}", {"title": "On <i>Bryum</i> moss"}),
        ("title={{ggplot2} Now}", {"title": '<span class="nocase">ggplot2</span> now'}),
        ("title={Vom Torf}, language={German}", {"title": "Vom Torf", "language": "de-DE"}),
        (r"edition={2\textsuperscript{nd}}, note={See \emph{Bogs}}", {"edition": "2ⁿᵈ", "note": "See Bogs"}),
        (r"title={In $\frac{1}{2}$ of $n \log n$}", {"title": f"In 1/2 of {N_LOG_N}"}),
        ("eid={e7}, issue={3}", {"page": "e7", "issue": "3"}),
    ],
)
def test_what_pandoc_would_lose_is_kept(fields, expected):
    [item] = json.loads(exported(f"@article{{a, {fields}}}", "csl-json"))
    assert {name: item.get(name) for name in expected} == expected


def test_a_note_that_looks_like_a_variable_is_printed(tmp_path):
    (tmp_path / "refs.json").write_bytes(exported("@misc{a, title={T}, note={Status: sent}}", "csl-json"))
    (tmp_path / "style.csl").write_text(EVERYTHING)
    assert references(tmp_path / "refs.json", f"--csl={tmp_path / 'style.csl'}") == {"a": "T| Status: sent."}


def test_ris_and_the_built_in_reference_share_the_mapping():
    ris = exported(OWN, "ris", ["why", "de"]).decode().splitlines()
    assert {
        "TI  - Why Moss? A Reply. With Notes",
        "TI  - Vom torf und “Moor”",
        "T3  - Werke",
        "VL  - 2.1",
    } <= set(ris)
    assert formatted_reference(parse(OWN)["de"]) == (
        "van Horn, M. (1999). Vom torf und “Moor”. Vol. 2.1 of Werke. Oslo; Lund. First published 1901."
    )


def test_a_subtitle_that_the_whole_work_borrows_is_read_back_once():
    [work] = works_of(exported(OWN, "csl-json", ["vol"]).decode())
    assert (work.fields["maintitle"], work.fields["title"]) == ("Wetlands", "Fens: A guide")
