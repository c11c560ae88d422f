"""Two spellings of one field: what people write is no difference, and what is garbled is one."""

import pytest

from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.verify.judging import judge
from bibtui.exchange.verify.reference import Reference
from bibtui.exchange.verify.verdict import Evidence
from bibtui.exchange.work import Work

TITLE = "Counting peat layers with transformers"
ACL = "Annual Meeting of the Association for Computational Linguistics"
NEURIPS = "Advances in Neural Information Processing Systems"


def verdict(name, ours, theirs, **others):
    kind = "inproceedings" if name == "booktitle" else "article"
    fields = {"title": TITLE, "author": "Ugo Lind and Pia Oru", "year": "2021", **others}
    record = Record("a file", Work(kind, fields | {name: theirs}))
    result = judge(Reference(kind, fields | {name: ours}), Evidence([record], searched=["a file"]))
    return result.verdict, [each.field for each in result.differences]


SAME = [
    ("journal", "J. R. Stat. Soc. B", "Journal of the Royal Statistical Society: Series B (Methodological)"),
    ("journal", "Acta Cryst. D", "Acta Crystallographica Section D Biological Crystallography"),
    ("journal", "Phys. Rev. B Condens. Matter", "Physical Review B"),
    ("journal", "Commun. ACM", "Communications of the ACM"),
    ("journal", "Proc. IEEE", "Proceedings of the IEEE"),
    ("journal", "MIS Q.", "MIS Quarterly"),
    ("journal", "Adv. Drug Del. Rev.", "Advanced Drug Delivery Reviews"),
    ("journal", "Boll. Unione Mat. Ital.", "Bollettino dell'Unione Matematica Italiana"),
    ("booktitle", "ACL", f"Proceedings of the 59th {ACL} and the 11th Joint Conference on Peat (Volume 1)"),
    ("booktitle", "Findings of the acl: emnlp 2021", "Findings of the ACL: EMNLP 2021"),
    ("booktitle", "STOC", "Proceedings of the 53rd Annual ACM SIGACT Symposium on Theory of Computing"),
    ("booktitle", "Adv. Neural Inf. Process. Syst.", "NeurIPS"),
    ("booktitle", "European Conference on Computer Vision", "Computer Vision -- ECCV 2021"),
    ("author", "Bill Lind and Pia Oru and Chris Wu", "William Lind and Pia Oru and Christopher Wu"),
    ("author", "Ugo Lind and Danny Oru and Wei Wu", "Ugo Lind and Daniel Oru and Wei Wu"),
    ("author", "Lind, Yu. A. and Th. McCoy", "Yuri A. Lind and Thomas Mc Coy"),
    ("title", r"Counting \emph{Bryum} in peat layers", "Counting <italic>Bryum</italic> in peat layers"),
    ("title", r"{\"U}ber die Z{\"a}hlung der Torfschichten", "Ueber die Zaehlung der Torfschichten"),
    ("booktitle", f"Fifty-Ninth {ACL} (ACL'21)", f"Proceedings of the 59th {ACL} (Volume 1: Long Papers)"),
    ("booktitle", "Thirteenth Conference on Peat, May 4th", "Proceedings of the 13th Conference on Peat"),
    ("booktitle", "35th Conference on Neural Information Processing Systems", f"{NEURIPS} 34"),
    ("author", "Ugo Lind and Pia Oru and others", "Ugo Lind and Pia Oru and Wei Wu"),
    ("title", TITLE, f"Chapter 3 {TITLE}"),
]
SAME_IN_THAT_VOLUME = [
    ("journal", "ApJ", "The Astrophysical Journal"),
    ("journal", "Bioinform.", "Bioinformatics"),
    ("journal", "Appl. Soft Comput. J.", "Applied Soft Computing"),
    (
        "journal",
        "Phil. Trans. R. Soc. B",
        "Philosophical Transactions of the Royal Society of London. Series B",
    ),
    ("title", TITLE, f"{TITLE}: A field study"),
]
OTHER = [
    ("journal", "ApJ", "The Astrophysical Journal Letters"),
    ("journal", "Nature", "Nature Communications"),
    ("journal", "Phys Rev E Stat Phys", "Physical Review B"),
    ("journal", "Gene", "Genetics"),
    ("journal", "J. Phys. Chem.", "The Journal of Physical Chemistry Letters"),
    ("journal", "J. R. Stat. Soc. A", "Journal of the Royal Statistical Society: Series B"),
    ("journal", "ACM Transactions on Peat", "IEEE Transactions on Peat"),
    ("booktitle", "International Conference on Computer Vision", "Computer Vision -- ECCV 2021"),
    (
        "booktitle",
        "AAAI Symposium on Peat Reasoning",
        "AAAI Conference on Artificial Intelligence, AAAI 2021",
    ),
    ("booktitle", "CHI", "Extended Abstracts of the CHI Conference on Human Factors in Computing Systems"),
    ("booktitle", "ICML 2019", "International Conference on Machine Learning, ICML 2021"),
    ("author", "Ugo Lind and Pia Oru and Wen Wang", "Ugo Lind and Pia Oru and Wei Wang"),
    ("author", "Ugo Lind and Pia Oru and Weiming Wang", "Ugo Lind and Pia Oru and Wei Wang"),
    ("author", "Ugo Lind and Pia Oru and Michelle Wu", "Ugo Lind and Pia Oru and Michael Wu"),
    ("booktitle", f"Proceedings of the 52nd {ACL}", f"Proceedings of the 59th {ACL}"),
    ("booktitle", "Thirty-Fourth Conference on Peat Science", "Thirty-Fifth Conference on Peat Science"),
    ("booktitle", "Twentieth Conference on Peat Science", "12th Conference on Peat Science"),
    *(("booktitle", name, f"Proceedings of the 59th {ACL}") for name in ("ACL 2015", "ACL '20", "ACL-19")),
    ("booktitle", f"{NEURIPS} 30", f"{NEURIPS} 34"),
    ("booktitle", f"{ACL} (Volume 2: Short Papers)", f"{ACL} (Volume 1: Long Papers)"),
    ("author", "Ugo Lind and Wei Wu and others", "Ugo Lind and Pia Oru and Wei Wu and Jan Horn"),
    ("author", "Ugo Lind and Daniela Oru", "Ugo Lind and Daniel Oru"),
    ("title", f"On {TITLE}", TITLE),
    ("title", f"{TITLE}: A survey", f"{TITLE}: A field study"),
]


@pytest.mark.parametrize(("name", "ours", "theirs"), SAME)
def test_what_is_the_same(name, ours, theirs):
    assert verdict(name, ours, theirs) == ("confirmed", [])


@pytest.mark.parametrize(("name", "ours", "theirs"), SAME_IN_THAT_VOLUME)
def test_what_passes_only_where_the_volume_is_right(name, ours, theirs):
    assert verdict(name, ours, theirs, volume="12") == ("confirmed", [])
    assert verdict(name, ours, theirs) == ("differs", [name])


@pytest.mark.parametrize(("name", "ours", "theirs"), OTHER)
def test_what_differs_though_the_volume_is_right(name, ours, theirs):
    assert verdict(name, ours, theirs, volume="12") == ("differs", [name])


def test_names_that_say_nobody_confirm_nothing():
    place = {"journal": "Fen Notes", "title": f"{TITLE} in northern bogs and fens"}
    assert verdict("author", "Anonymous", "Ugo Lind", **place) == ("differs", ["author"])
    for theirs in ("Ugo Lind and Pia Oru and Wei Wu and Jan Horn", "{Fen Study Group}"):
        assert verdict("author", "{World Peat Organization}", theirs, **place) == ("differs", ["author"])
    many = " and ".join(f"Ugo {name}" for name in ["Lind", "Oru", "Horn", "Wu", "Berg", "Kim", "Reed"])
    assert verdict("author", "{The Peat Team}", many, **place) == ("unchecked", [])
    assert verdict("author", "{The Peat Team}", many, **place, pages="4--9") == ("confirmed", [])
    assert verdict("author", "{The Peat Team}", "Ugo Lind", **place, pages="4--9") == ("differs", ["author"])


def test_a_record_from_before_print_allows_the_next_year_only():
    assert [verdict("year", year, "2021", journal="Fen")[0] for year in ("2020", "2022", "2023")] == [
        "differs",
        "confirmed",
        "differs",
    ]
    assert verdict("year", "2022", "2021", journal="Fen", pages="4--9") == ("differs", ["year"])


def test_a_short_unsigned_title_that_is_there_is_unchecked_rather_than_not_found():
    assert verdict("title", "Peat", "Peat", author="") == ("unchecked", [])


def judged(kind, ours, their_kind, theirs):
    fields = {"title": TITLE, "author": "Ugo Lind", "year": "2021"}
    record = Record("a file", Work(their_kind, fields | theirs))
    return judge(Reference(kind, fields | ours), Evidence([record], searched=["a file"]))


def test_a_subtitle_that_the_record_lacks_is_neither_confirmed_nor_filled_in():
    ours, theirs = {"title": f"{TITLE}: A survey", "volume": "12"}, {"volume": "12", "doi": "10.5555/x"}
    result = judged("article", ours, "article", theirs)
    assert (result.verdict, list(result.unchecked), list(result.gaps)) == ("unchecked", ["title"], [])
    assert judged("article", ours | {"volume": ""}, "article", theirs).verdict == "differs"


@pytest.mark.parametrize(
    ("name", "text", "is_wrong"),
    [
        ("howpublished", "In Proc. NeurIPS", True),
        ("howpublished", "Nature", True),
        ("howpublished", "Presented at ACL 2015", True),
        ("note", "In Proceedings of ICML", True),
        ("note", "Published as a conference paper at ICLR 2021", True),
        ("howpublished", "In Proc. ACL, pages 1--9", False),
        ("howpublished", r"\url{https://fen.example}", False),
        ("howpublished", "Technical report", False),
        ("note", "Presented at ACL 2021", False),
        ("note", "In Finnish", False),
    ],
)
def test_the_venue_of_a_misc(name, text, is_wrong):
    result = judged("misc", {name: text}, "inproceedings", {"booktitle": f"Proceedings of the 59th {ACL}"})
    expected = ("differs", [name]) if is_wrong else ("confirmed", [])
    assert (result.verdict, [each.field for each in result.differences]) == expected


@pytest.mark.parametrize(
    ("ours", "theirs", "wrong"),
    [
        (("Phys. Rev.", "B12"), ("Physical Review B", "12"), []),
        (("Phys. Lett.", "12B"), ("Physics Letters B", "12"), []),
        (("Nuclear Physics B", "12"), ("Nucl. Phys.", "B 12"), []),
        (("Phys. Rev. B", "B12"), ("Physical Review B", "12"), []),
        (("JHEP", "05"), ("Journal of High Energy Physics", "2021"), []),
        (("JHEP", "2105"), ("Journal of High Energy Physics", "2021"), []),
        (("JHEP", "06"), ("Journal of High Energy Physics", "2021"), ["volume"]),
        (("Phys. Rev.", "D12"), ("Physical Review B", "12"), ["journal"]),
        (("Phys. Rev.", "B13"), ("Physical Review B", "12"), ["volume"]),
    ],
)
def test_volumes_as_physicists_write_them(ours, theirs, wrong):
    one, other = ({"journal": name, "volume": volume, "number": "5"} for name, volume in (ours, theirs))
    assert [each.field for each in judged("article", one, "article", other).differences] == wrong
