import pytest

from bibtui.core import parse
from bibtui.library.duplicates import Conflict, FieldChanges, field_changes


def changes(ours, theirs, more=""):
    [other] = parse(f"@misc{{b, {theirs}}}").entries
    return field_changes(parse(f"@misc{{a, {ours}}}{more}")["a"], other.fields)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (r"author={K{\"u}hnel, Pia and Lind, Ugo}", "author={P. Kühnel and U. Lind}"),
        ("author={Oru, Pia and Lind, Ugo}", "author={Oru P and others}"),
        ("title={The {B}ogs of {P}eru: A Survey}", "title={THE BOGS OF PERU. [Review] [3 refs]}"),
        ("title={Bogs: a survey}", "title={Bogs}, subtitle={A Survey}"),
        ("title={Bogs}, subtitle={A Survey}", "title={Bogs: a survey}"),
        ("journal={Journal of Bog Studies}", "journaltitle={J. Bog Stud.}"),
        ("booktitle={Proceedings of the 3rd International Conference on Peat Science}", "journal={ICPS}"),
        ("address={Cambridge, MA}, school={Bog University}", "location={Cambridge}, institution={Bog Univ.}"),
        ("publisher={Springer}", "publisher={Springer-Verlag}"),
        ("date={2001-05-03}", "year=2001, month=may"),
        ("year=2001, month=may", "date={2001-05}"),
        ("year={in press}", "date={In Press}"),
        ("pages={1523--1529}, number={2}, edition={Second}", "pages={1523-9}, issue={02}, edition={2nd ed.}"),
        ("doi={10.1000/A}, url={http://bogs.example/}", "doi={doi:10.1000/a}, url={https://bogs.example}"),
        ("doi={10.1000/a}, url={http://bogs.example}", "url={https://doi.org/10.1000/a}"),
        ("isbn={0-306-40615-2}, eprint={2101.00001}", "isbn={9780306406157}, eprint={2101.00001v2}"),
        ("keywords={Moss, peat}, timestamp={1}", "keywords={peat; moss}, timestamp={2}, note={}"),
    ],
)
def test_another_way_to_say_it_changes_nothing(ours, theirs):
    assert changes(ours, theirs) == FieldChanges()


@pytest.mark.parametrize(
    ("ours", "theirs", "added", "fuller"),
    [
        ("title={Bogs}, note={}", "note={x}, journaltitle={Peat}", {"note": "x", "journaltitle": "Peat"}, {}),
        ("journal={Peat}", "journal={Peat}, booktitle={Bogs}", {"booktitle": "Bogs"}, {}),
        ("title={Bogs}", "title={Bogs}, subtitle={A Survey}", {"subtitle": "A Survey"}, {}),
        ("year=2001", "date={2001-05}", {"month": "May"}, {}),
        ("date={2001}", "year=2001, month=may", {}, {"date": "2001-05"}),
        ("title={Bogs}", "title={Bogs: a survey}", {}, {"title": "Bogs: a survey"}),
        ("author={Oru, P. and others}", "author={P. Oru and U. Lind}", {}, {"author": "P. Oru and U. Lind"}),
        ("author={Oru, P.}", "author={Pia Oru}", {}, {"author": "Pia Oru"}),
        ("pages={10}", "pages={10--20}", {}, {"pages": "10--20"}),
        ("keywords={moss; peat}", "keywords={Peat, fen}", {}, {"keywords": "moss; peat; fen"}),
    ],
)
def test_what_the_other_record_adds(ours, theirs, added, fuller):
    assert changes(ours, theirs) == FieldChanges(added, fuller, [])


@pytest.mark.parametrize(
    ("ours", "theirs", "name"),
    [
        ("author={Pia Oru and Ugo Lind}", "author={Ugo Lind and Pia Oru}", "author"),
        ("author={Pia Oru}", "author={Pia Oru and Ugo Lind}", "author"),
        ("title={Moss in drained bogs}", "title={Moss in flooded bogs}", "title"),
        ("journal={Peat}", "journaltitle={Peat Letters}", "journal"),
        ("year=2001", "date={2002-05}", "year"),
        ("year=2001, month=jun", "date={2001-05}", "month"),
        ("year={in press}", "date={2001}", "year"),
        ("pages={10--20}", "pages={10--21}", "pages"),
        ("number={2a}", "number={2b}", "number"),
        ("doi={10.1000/a}", "doi={10.1000/b}", "doi"),
        ("file={a.pdf}", "file={A.pdf}", "file"),
        ("annote={Read it}", "annotation={Skip it}", "annote"),
        ("journal=JBOG", "journal={Peat}", "journal"),
    ],
)
def test_true_conflicts(ours, theirs, name):
    found = changes(ours, theirs)
    assert ([each.name for each in found.conflicts], found.added, found.fuller) == ([name], {}, {})


def test_what_an_entry_inherits_counts_as_its_own():
    parent = "@book{p, year=2001, publisher={Fen}}"
    found = changes("crossref={p}", "year=2002, publisher={Fen}", parent)
    assert found == FieldChanges(conflicts=[Conflict("year", "2001", "2002")])
