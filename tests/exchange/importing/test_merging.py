import pytest

from bibtui.core.jobs import finish
from bibtui.exchange.importing.adding import Planner
from bibtui.exchange.importing.merging import Merger
from tests.exchange.helpers import library_of, typeset, works_of

TITLE = "Nitrogen uptake in northern bogs"
FIELDS = {"author": "Oru, P.", "title": TITLE, "journal": "Bogs", "year": "2019", "pages": "1--9"}
BOOK = "@book{whole, editor={Lind, Ugo}, title={Fens}, booktitle={Fens}, publisher={Reed}, year={2001}}\n"
CHILD = "@incollection{part, author={Oru, Pia}, title={Sedges of the lower marshes}, crossref={whole}}\n"


def entry(key="oru", kind="article", more="", **changes):
    fields = "".join(f"  {name} = {{{text}}},\n" for name, text in (FIELDS | changes).items() if text)
    return f"@{kind}{{{key},\n{fields}{more}}}\n"


class Import:
    def __init__(self, ours, theirs, dialect="bibtex"):
        self.library = library_of(ours, dialect)
        self.document = self.library.documents[0]
        self.merger = Merger(self.library, Planner(self.library, self.document, works_of(theirs)))
        self.works = finish(self.merger.comparing())
        self.statuses = [each.status for each in self.works]

    def apply(self):
        self.library.apply(self.merger.plan().change)
        return self.document.text

    def take_theirs(self):
        for work in self.works:
            work.settled = True
            for offer in work.offers:
                offer.taken = True
        return self.apply()


@pytest.mark.parametrize(
    ("theirs", "status", "result"),
    [
        (
            f'@ARTICLE{{O19, Year=2019, Title="{{{TITLE}}}", Author="P. Oru", Journal="Bogs"}}',
            "there",
            entry(),
        ),
        (entry(journal="", journaltitle="Bogs", year="", date="2019"), "there", entry()),
        (entry(volume="3"), "adds", entry(volume="3")),
        (entry("other", author="Oru, Pia"), "adds", entry(author="Oru, Pia")),
        (entry(title=f"{TITLE}: a study"), "adds", entry(title=f"{TITLE}: a study")),
        (
            entry(year="", date="2019-03", location="Oulu"),
            "adds",
            entry(more="  month = mar,\n  address = {Oulu},\n"),
        ),
        (entry(note="Kühnel & 50%"), "adds", entry(note=r"K{\"u}hnel \& 50\%")),
        (entry(year="2012", volume="3"), "conflict", entry()),
        (entry(title="Something else entirely"), "conflict", entry()),
        (entry(title=f"More thoughts on {TITLE}"), "conflict", entry()),
        (entry(kind="book"), "conflict", entry()),
    ],
)
def test_only_what_does_not_conflict_is_taken(theirs, status, result):
    merge = Import(entry(), theirs)
    assert (merge.statuses, merge.apply()) == ([status], result)
    assert not Import(result, theirs).merger.plan().change


def test_one_key_for_another_work_is_no_conflict():
    merge = Import(entry(), entry(title="Ferns", pages="20--31"))
    assert merge.statuses == ["new"]
    assert merge.merger.plan().items[0].key != "oru"


@pytest.mark.parametrize(
    ("ours", "theirs", "result"),
    [
        (entry(), entry(kind="book", year="2012"), entry(kind="book", year="2012")),
        (entry(year="", date="2019"), entry(year="2012", month="4"), entry(year="", date="2012-04")),
        (entry(), entry(year="", date="2012/2013"), entry(year="2012--2013")),
        (entry(subtitle="Moss"), entry(title=f"{TITLE}: ferns"), entry(title=f"{TITLE}: ferns")),
        (entry(title=TITLE.replace("ern", "en")), entry(), entry()),
    ],
)
def test_taking_their_side(ours, theirs, result):
    dialect = "biblatex" if "date" in ours or "subtitle" in ours else "bibtex"
    assert Import(ours, theirs, dialect).take_theirs() == result


def test_macros_and_commands_of_added_fields_come_along_and_build(tmp_path):
    theirs = '@preamble{"\\newcommand{\\loud}[1]{#1!}"} @string{ed={Second}} @string{v={7}} @string{idle={x}}'
    theirs += entry(more="note = ed # { R&D \\loud{print}}, volume = v")
    merge = Import("@string{v={8}}\n\n" + entry(), theirs)
    text = merge.apply()
    assert "idle" not in text
    assert "note = ed # {" in text
    printed = typeset(tmp_path, text.encode(), "bibtex")
    assert "7:1--9" in printed
    assert r"Second R\&D \loud{print}" in printed


def test_a_macro_that_only_we_define_means_what_it_means_here():
    ours = "@string{b={Bogs}}\n" + entry()
    assert Import(ours, entry(journal="", more="journal = b")).statuses == ["there"]


def test_two_records_of_one_entry():
    merge = Import(entry(), entry("a", volume="3") + entry("b", volume="3", note="x") + entry("c", note="y"))
    assert merge.statuses == ["adds", "adds", "conflict"]
    assert merge.apply() == entry(volume="3", note="x")


def test_a_shared_parent_gets_its_own_fields():
    merge = Import(CHILD + BOOK, (CHILD + BOOK.replace("year", "address={Oulu}, year")).replace("whole", "w"))
    merge.apply()
    assert merge.statuses == ["there", "adds"]
    assert ["address" in each.fields for each in merge.document.entries] == [False, True]


@pytest.mark.parametrize("ours", ["", CHILD.replace("crossref={whole}", "year={2001}")])
def test_a_child_without_its_parent_gets_the_parents_fields(ours):
    merge = Import(ours, CHILD + BOOK)
    merge.works[1].left_out = True
    merge.apply()
    (child,) = merge.document.entries
    assert (child.fields["publisher"], child.fields.get("crossref")) == ("Reed", None)


def test_their_key_can_become_an_alias_in_biblatex_only():
    assert [(each.their_key, each.alias) for each in Import(entry(), entry("O19")).works] == [("O19", "")]
    merge = Import(entry(), entry("O19"), "biblatex")
    merge.merger.keeps_their_keys = True
    assert merge.apply() == entry(ids="O19")
    assert Import(entry(ids="O19"), entry("O19"), "biblatex").works[0].their_key == ""


def test_a_broken_entry_is_not_written_to():
    ours = entry().removesuffix("}\n") + "\n@misc{next, title={x}}\n"
    merge = Import(ours, entry(volume="3"))
    assert (merge.apply(), "syntax problem" in merge.works[0].refusal) == (ours, True)


def test_a_file_is_all_there_after_its_conversion():
    theirs = "@set{both, entryset={a,b}}"
    theirs += "@mvbook{all, author={Oru, Pia}, title={Works}, editor={Lind, Ugo}, volumes=3, date=1990}"
    assert Import(Import("", theirs).apply(), theirs).statuses == ["there", "there"]


def test_a_bibtex_copy_of_our_own_entry_adds_only_what_is_new():
    ours = entry(kind="book", journal="", translator="Lind, Ugo", subtitle="A study", volumes="2")
    theirs = Import("", ours).apply()
    assert "Translated by" in theirs
    merge = Import(ours, theirs.replace("  year", "  publisher = {Reed},\n  year"), "biblatex")
    assert [offer.name for offer in merge.works[0].offers] == ["publisher"]


@pytest.mark.parametrize(
    ("subtitle", "status"),
    [
        *((each, "new") for each in ("a follow-up study", "a decade later", "An update", "a replication")),
        ("evidence from Lapland", "conflict"),
    ],
)
def test_a_subtitle_alone_may_make_another_work(subtitle, status):
    short, long = {"pages": ""}, {"pages": "", "title": f"{TITLE}: {subtitle}"}
    for ours, theirs in ((short, long), (long, short)):
        merge = Import(entry(**ours), entry("other", doi="10.5555/x", **theirs))
        assert (merge.statuses, merge.apply().startswith(entry(**ours))) == ([status], True)
    assert Import(entry(), entry("other", title=long["title"])).statuses == ["adds"]  # on the same pages


def test_a_subtitle_in_its_own_field_may_make_another_work():
    ours = entry(pages="", subtitle="Evidence from Lapland")
    assert Import(ours, entry("other", pages="", doi="10.5555/x"), "biblatex").statuses == ["conflict"]


PREPRINT = {
    "journal": "",
    "pages": "",
    "eprint": "1901.00001",
    "archiveprefix": "arXiv",
    "publisher": "arXiv",
}


@pytest.mark.parametrize("kind", ["misc", "unpublished", "online"])
def test_a_preprint_takes_the_type_that_prints_its_venue(kind):
    merge = Import(
        entry(kind=kind, **PREPRINT), entry("other", "inproceedings", journal="", booktitle="Fens")
    )
    merge.apply()
    [merged] = merge.document.entries
    assert (merged.type, merged.fields["booktitle"]) == ("inproceedings", "Fens")
    assert "publisher" not in merged.fields


def test_a_program_is_not_made_its_paper():
    assert Import(entry(kind="software", journal="", pages=""), entry("other")).statuses == ["conflict"]


def test_a_preprint_gives_the_published_work_only_its_id():
    merge = Import(entry(), entry("other", "misc", doi="10.48550/arXiv.1901.00001", **PREPRINT))
    assert merge.apply() == entry(eprint="1901.00001", archiveprefix="arXiv")
