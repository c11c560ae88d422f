"""What is a difference, and what is none."""

import pytest

from bibtui.core.model.changes import Change, Edit
from tests.exchange.verify.works import DOI, MOSS, SILT, entry, moss, notice, peat, preprint

NAMES = r"K{\"u}hnel, I. and van Oolen, J. and Oru, K."


def facts(inquiry):
    return inquiry.result.verdict, [each.field for each in inquiry.result.differences]


async def test_what_a_reader_would_not_mind_is_no_difference(verify):
    variants = [
        {},
        {"doi": f"https://doi.org/{DOI.upper()}"},
        {"author": "Ilse Kuehnel and Jan van Oolen and Katherine Oru and {The Peat Consortium}"},
        {"author": "Kuhnel, Ilse and others"},
        {"author": "Ilse Kühnel and Jan van Oolen and Katie Oru"},
        {"title": "NITROGEN UPTAKE OF BRYUM IN NORTHERN BOGS: a field study."},
        {"title": "Nitrogen uptake of Bryum in northern bogs", "subtitle": "A field study"},
        {"journal": "Journal of wetland ecology", "pages": "101-17"},
        {"year": "2018", "pages": "101", "volume": "12(3)"},
        {"year": "", "date": "2019-03", "journal": "", "journaltitle": "J Wetl Ecol"},
    ]
    found = await verify("".join(moss(f"k{at}", **each) for at, each in enumerate(variants)))
    assert [(*facts(each), list(each.result.unchecked)) for each in found] == [("confirmed", [], [])] * len(
        variants
    )


async def test_each_fault_is_named_and_its_fix_confirms_the_entry(verify):
    faults = [
        ("title", "Nitrogen uptake of Bryum in southern bogs"),
        ("title", "Nitrogen uptake for Bryum in northern bogs"),
        ("author", r"K{\"u}hnel, I. and Oru, K."),
        ("author", f"{NAMES} and Lind, U."),
        ("author", r"van Oolen, J. and K{\"u}hnel, I. and Oru, K."),
        ("author", "Oru, K. and others"),
        ("author", "Smith, Liam and Sato, Yuki"),
        ("year", "2021"),
        ("journal", "Journal of Ecology"),
        ("volume", "21"),
        ("pages", "101--127"),
        ("doi", SILT["DOI"]),
        ("doi", "10.5555/nothing"),
        ("doi", "see the web"),
    ]
    found = await verify("".join(moss(f"k{at}", **{name: text}) for at, (name, text) in enumerate(faults)))
    assert [facts(each) for each in found] == [("differs", [name]) for name, _ in faults]
    for each, (name, _) in zip(found, faults, strict=True):
        before, [finding] = each.entry.fields, each.findings(each.entry)
        assert not finding.fix.safe
        each.entry.document.database.apply(finding.fix.change())
        assert each.verdict(each.entry) == "confirmed"
        assert each.entry.fields | {name: ""} == before | {name: ""}
    assert (
        found[2].entry.fields["author"]
        == r"K{\"u}hnel, I. and van Oolen, Jan and Oru, K. and {The Peat Consortium}"
    )
    assert found[-3].entry.fields["doi"] == DOI


async def test_a_difference_says_how(verify):
    text = moss("a", author=r"K{\"u}hnel, I. and Lind, U. and Oru, K.") + moss("b", doi=SILT["DOI"])
    messages = [
        each.findings(each.entry)[0].message for each in await verify(text + moss("c", doi="10.5555/x"))
    ]
    assert messages == [
        "the list of names lacks Jan van Oolen, and adds U. Lind",
        f"this DOI belongs to “Silt transport under tidal ice”; Crossref has “{DOI}”",
        f"this DOI is not registered; Crossref has “{DOI}”",
    ]


async def test_what_the_record_lacks_is_unchecked(verify):
    text = entry("article", "a", author="ter Horn, M.", title=SILT["title"][0], volume="3", pages="4--9")
    [silt] = await verify(text)
    assert (silt.result.verdict, silt.result.unchecked) == ("confirmed", ["volume", "pages"])


async def test_only_kinds_that_the_sources_list_can_be_not_found(verify, catalogues):
    kinds = ("article", "inproceedings", "book", "phdthesis", "misc", "online", "unpublished")
    found = await verify(
        "".join(entry(each, each, title=f"Lost {each} pages", author="Oru, Pia") for each in kinds)
    )
    assert [each.result.verdict for each in found] == ["not-found"] * 2 + ["unchecked"] * 5
    assert found[0].result.remark == "not in Crossref, DataCite or dblp"
    assert not [
        each
        for each in catalogues.requests
        if "online" in each.path.replace("-online", "") or "unpubl" in each.path
    ]


async def test_a_review_is_not_the_book_and_a_paper_not_the_thesis(verify):
    found = await verify(
        moss("a", "book", journal="", author="Lind, Ugo") + moss("b", "phdthesis", journal="")
    )
    assert [each.result.verdict for each in found] == ["unchecked"] * 2


async def test_a_doi_of_another_work_is_reported_though_the_work_is_nowhere(verify):
    [found] = await verify(moss(title="Lost pages of a herbarium", author="Lind, Ugo", doi=SILT["DOI"]))
    assert facts(found) == ("differs", ["doi"])
    [finding] = found.findings(found.entry)
    assert finding.message.endswith("; the work itself is not in Crossref, DataCite or dblp")
    assert finding.fix.description == "Remove the doi"
    found.entry.document.database.apply(finding.fix.change())
    assert found.verdict(found.entry) == "not-found"


@pytest.mark.parametrize(
    ("changes", "verdict", "says"),
    [
        (
            {"updated-by": [notice("retraction")]},
            "retracted",
            "retraction of 2021-05-02, DOI 10.5555/retraction",
        ),
        ({"title": [f"RETRACTED: {MOSS['title'][0]}"]}, "retracted", "marks its title"),
        ({"updated-by": [notice("retraction"), notice("reinstatement", 2022)]}, "confirmed", ""),
        ({"updated-by": [notice("correction")], "update-to": [notice("retraction")]}, "confirmed", ""),
        ({"updated-by": [notice("expression_of_concern")]}, "confirmed", "expression of concern"),
    ],
)
async def test_notices(verify, catalogues, changes, verdict, says):
    catalogues.crossref[0] = MOSS | changes
    for each in await verify(moss("a") + moss("b", doi=DOI)):
        assert facts(each) == (verdict, [])
        notices = [found.message for found in each.findings(each.entry) if found.severity != "hint"]
        assert [says in message for message in notices] == [True] * bool(says)


async def test_a_work_from_a_trusted_file_is_still_checked_for_retraction(verify, catalogues, tmp_path):
    catalogues.crossref[0] = MOSS | {"updated-by": [notice("withdrawal")]}
    (trusted := tmp_path / "group.bib").write_text(moss(doi=DOI))
    assert facts((await verify(moss(), [trusted], offline=True))[0]) == ("confirmed", [])
    assert catalogues.requests == []
    assert facts((await verify(moss(), [trusted]))[0]) == ("retracted", [])
    assert [each["filter"] for each in catalogues.asked("crossref")] == [f"doi:{DOI}"]


async def test_a_published_preprint_is_upgraded_and_keeps_its_arxiv_id(verify):
    [found] = await verify(preprint(publisher="arXiv", note="arXiv:2101.00002 [cs]", howpublished="On paper"))
    assert (*facts(found), found.result.record.source) == ("differs", ["journal"], "dblp")
    found.entry.document.database.apply(found.findings(found.entry)[0].fix.change())
    fields = found.entry.fields
    assert (found.entry.type, fields["year"], fields["pages"]) == ("inproceedings", "2022", "7--19")
    assert fields["eprint"] == "2101.00002"
    assert fields.keys() & {"journal", "publisher", "note", "howpublished"} == {"howpublished"}
    assert fields["booktitle"].startswith("International Conference on Artificial")
    assert found.verdict(found.entry) == "confirmed"


async def test_a_preprint_that_names_its_published_version(verify, catalogues):
    relation = {"is-preprint-of": [{"id-type": "doi", "id": DOI}]}
    early = {
        "DOI": "10.1101/123456",
        "type": "posted-content",
        "title": ["What mosses eat"],
        "relation": relation,
    }
    catalogues.crossref.append(early | {"author": MOSS["author"]})
    [found] = await verify(
        entry("article", "a", title="What mosses eat", author=NAMES, journal="bioRxiv", doi=early["DOI"])
    )
    found.entry.document.database.apply(found.findings(found.entry)[0].fix.change())
    assert (found.entry.fields["doi"], found.entry.fields["journal"]) == (DOI, "Journal of Wetland Ecology")


async def test_a_preprint_does_not_confirm_a_venue(verify, catalogues):
    catalogues.dblp.clear()
    as_preprint, as_paper, wrong_id = await verify(
        preprint() + peat(eprint="2101.00002") + preprint("c", journal="", eprint="2101.09999")
    )
    assert facts(as_preprint) == ("confirmed", [])
    assert (as_paper.result.verdict, as_paper.result.remark[-22:]) == ("not-found", " it only as a preprint")
    assert facts(wrong_id) == ("differs", ["eprint"])


async def test_a_conference_in_place_of_a_journal_changes_the_type(verify):
    [found] = await verify(peat(kind="article", booktitle="", journal="Nature"))
    found.entry.document.database.apply(found.findings(found.entry)[0].fix.change())
    assert (found.entry.type, list(found.entry.fields)) == (
        "inproceedings",
        ["author", "title", "year", "booktitle"],
    )


async def test_gaps_are_filled_only_from_the_one_version_that_fits(verify, catalogues):
    [found] = await verify(moss(volume="", pages=""))
    assert [(each.field, each.fix.safe) for each in found.findings(found.entry)] == [
        (name, True) for name in ("volume", "number", "pages", "doi")
    ]
    catalogues.crossref.append(MOSS | {"DOI": "10.5555/reprint", "container-title": ["Peat"], "volume": "1"})
    [found] = await verify(moss(volume="", pages="", journal="", year="2018"))
    assert (found.result.verdict, found.findings(found.entry)) == ("confirmed", [])


async def test_a_verdict_does_not_outlive_the_title_that_was_searched_for(verify):
    [found] = await verify(entry("article", "a", title="Lost pages", author="Oru, Pia"))
    assert found.verdict(found.entry) == "not-found"
    start = found.entry.text.index("Lost")
    found.entry.document.database.apply(Change("", [Edit(found.entry, start, start + 4, "Found")]))
    assert (found.verdict(found.entry), found.findings(found.entry)) == ("", ())


async def test_a_trusted_file_with_macros_parents_and_a_recurring_title(verify, tmp_path):
    columns = [
        entry("article", f"c{n}", title="Notes", author="Oru, Pia", year=str(1950 + n), journal="Fen")
        for n in range(40)
    ]
    parent = entry("proceedings", "all", title="Proc. AISTATS", booktitle="Proc. AISTATS", year="2022")
    child = peat(booktitle="", year="", crossref="all").replace("crossref", "pages = pp, crossref")
    (trusted := tmp_path / "t.bib").write_text("".join(['@string{pp = "7--19"}\n', *columns, child, parent]))
    text = (
        columns[33] + peat(pages="7--19") + peat("b", year="2020") + entry("article", "c", title="Lost pages")
    )
    text += entry("proceedings", "e", title="Lost volume")
    found = await verify(
        text + entry("misc", "d", title="A page", url="https://example.org"), [trusted], offline=True
    )
    assert [each.result.verdict for each in found] == [
        "confirmed",
        "confirmed",
        "differs",
        "not-found",
        "unchecked",
        "unchecked",
    ]


async def test_bibtexs_inbook_has_its_own_title_in_chapter(verify, tmp_path):
    names = {"author": "Horn, Mila", "year": "2001"}
    part = entry("incollection", "a", title="Silt under tidal ice", booktitle="Handbook of Bogs", **names)
    (trusted := tmp_path / "t.bib").write_text(part)
    text = entry("inbook", "a", chapter="Silt under tidal sea ice", title="Handbook of Bogs", **names)
    [found] = await verify(text, [trusted], offline=True)
    assert facts(found) == ("differs", ["chapter"])
    found.entry.document.database.apply(found.findings(found.entry)[0].fix.change())
    assert (found.entry.source.strip(), found.verdict(found.entry)) == (
        text.replace("sea ", "").strip(),
        "confirmed",
    )
