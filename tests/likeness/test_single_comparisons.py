import pytest

from bibtui.likeness.names import compare_people, is_one_person, read_person
from bibtui.likeness.pages import pages_likeness, read_pages
from bibtui.likeness.titles import read_title, title_likeness
from bibtui.likeness.venues import same_venue

TITLE = "Growth of peat moss in drained bogs"
ICML = "Proceedings of the 35th International Conference on Machine Learning, {ICML} 2018, Stockholm, Sweden"
NEURIPS = (
    "Advances in Neural Information Processing Systems 35: Annual Conference on Neural Information "
    "Processing Systems 2022, NeurIPS 2022, New Orleans, LA, USA, November 28 - December 9, 2022"
)
CVPR = "2018 {IEEE} Conference on Computer Vision and Pattern Recognition, {CVPR} 2018, Salt Lake City, UT"
ACL = "Proceedings of the 58th Annual Meeting of the Association for Computational Linguistics"
NAACL = (
    "Proceedings of the 2019 Conference of the North {A}merican Chapter of the Association for "
    "Computational Linguistics: Human Language Technologies, Volume 1 (Long and Short Papers)"
)


@pytest.mark.parametrize(
    ("one", "other", "likeness"),
    [
        (TITLE, "GROWTH OF {P}EAT-MOSS IN <i>DRAINED</i> BOGS.", "same"),
        (TITLE, f"[{TITLE}]. [Review] [16 refs] [Romanian]", "same"),
        (TITLE, f"{TITLE}.[Erratum appears in Bog Res. 2010 May;202(4):943 Note: Oru, Pia [added]]", "same"),
        (TITLE, f"{TITLE}... Bog Res. 2009 Jan 29;360(5):544-6", "same"),
        (TITLE, f"{TITLE} (Structured abstract)", "same"),
        (f"Erratum: {TITLE} (Bog Research (2009) 12 (1-9))", f"{TITLE} (vol 12, pg 1, 2009)", "same"),
        (r"$\beta$2-agonists in moss", "Beta 2 agonists in moss", "same"),
        ("Two bogs, part II", "2 bogs: Part 2", "same"),
        (TITLE, "Grwoth of peat moss in draned bogs", "misspelt"),
        (
            "Randomised trials of anaemia and behaviour",
            "Randomized trials of anemia and behavior",
            "misspelt",
        ),
        (TITLE, f"{TITLE}: a 5-year study of the response to rain", "shortened"),
        (TITLE, f"Images in botany. {TITLE}", "shortened"),
        (TITLE, f"Wachstum von Torfmoos in Mooren [{TITLE}]", "shortened"),
        (TITLE, "Growth of peat moss in flooded bogs", "reworded"),
        ("Uptake of nitrate by peat moss", "Uptake of nitrite by peat moss", "reworded"),
        ("Mosses of Indian bogs", "Mosses of Indiana bogs", "reworded"),
        ("β2-agonists in moss", "B2 agonists in moss", "misspelt"),
        ("Moss eats peat in bogs", "Peat eats moss in bogs", "reworded"),
        ("Hypertension in late pregnancy", "Hypotension in late pregnancy", "sibling"),
        ("Macroscopic flow in peat", "Microscopic flow in peat", "sibling"),
        ("Typical growth of peat moss", "Atypical growth of peat moss", "sibling"),
        ("Linear growth of peat moss", "Non-linear growth of peat moss", "sibling"),
        ("Hepatitis B in peat cutters", "Hepatitis C in peat cutters", "sibling"),
        ("TNF-α in peat cutters", "TNF-β in peat cutters", "sibling"),
        ("Growth of peat moss, part 1", "Growth of peat moss, part 12", "sibling"),
        ("Vitamin A in peat cutters", "Vitamin D in peat cutters", "sibling"),
        (TITLE, f"{TITLE} II", "sibling"),
        (TITLE, f"{TITLE}. Part 2: what the rain does to it", "sibling"),
        (TITLE, f"{TITLE} - Reply", "sibling"),
        (TITLE, f"Correction to: {TITLE}", "sibling"),
        (TITLE, f"{TITLE} (vol 12, pg 1, 2009)", "sibling"),
        (TITLE, "Drainage and its cost", "different"),
        ("", "", "different"),
    ],
)
def test_titles(one, other, likeness):
    one, other = read_title(one), read_title(other)
    assert title_likeness(one, other) == title_likeness(other, one) == likeness


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (r"K{\"u}hnel, Pia", "P. Kuehnel", True),
        ("Lind UK", "Ugo Karl Lind", True),
        ("LIND, UK", "Lind, Ugo", True),
        ("Lind", "Ugo Lind", True),
        ("Lind, Ugo K., Jr.", "Lind, U. K.", True),
        ("Le, Quang M.", "Le Quang, M.", True),
        ("Lopez, Oru M.", "Oru, M. L.", True),
        ("Si Hyun, Kang", "Kang, S. H.", True),
        ("Xiao-Ming Li", "Li, Xiaoming", True),
        ("Chris van der Lind", "Vanderlind, Christopher", True),
        ("Oru-Lind, Pia", "Oru, P.", True),
        ("Wei Wang 0001", "Wei Wang", True),
        ("Wei Wang", "Wen Wang", False),
        ("Wei Chen", "Wei Cheng", False),
        ("Yu Wang", "Yue Wang", False),
        ("Ugo A. Lind", "Ugo B. Lind", False),
        ("Pia van Oru", "Pia van Lind", False),
        ("Pia Oru", "Pia Lind", False),
        ("{World Peat Organization}", "{World Moss Organization}", False),
        ("others", "others", False),
    ],
)
def test_names(one, other, same):
    one, other = read_person(one), read_person(other)
    for pair in ((one, other), (other, one)):
        assert (None not in pair and is_one_person(*pair)) == same


@pytest.mark.parametrize(
    ("other", "likeness"),
    [
        ("Oru, P. and Lind, U. and Horn, M.", "same"),
        ("Pia Oru and others", "same"),
        ("Oru P et al.", "same"),
        ("Ugo Lind and Pia Oru and Mila Horn", "reordered"),
        ("Pia Oru and Ugo Lind", "partly"),
        ("Ugo Lind and others", "partly"),
        ("Pia Oru and Ugo Lind and Otto Moos", "partly"),
        ("Pia Oru and Ada Torf and Otto Moos", "different"),
        ("Anonymous", "unknown"),
    ],
)
def test_lists_of_names(other, likeness):
    one = "Pia Oru and Ugo Lind and Mila Horn"
    assert compare_people(one, other) == compare_people(other, one) == likeness


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("J. Bog Stud.", "The Journal of Bog Studies"),
        ("Proc Natl Acad Sci U S A", "Proceedings of the National Academy of Sciences"),
        ("PNAS", "Proceedings of the National Academy of Sciences of the United States of America"),
        (r"Peat \& Moss", "PEAT AND MOSS"),
        ("Bog Research.Conference: 44th Annual Meeting of the Peat Society", "Bog Res"),
        ("Mires", "Mires: a journal of wet places"),
        ("Mires and Peat", "Mires and Peat-The International Journal of Wet Places"),
        ("Chin J Bog Res", "Zhongguo zhao ze yan jiu = Chinese journal of bog research"),
        ("JMLR", "J. Mach. Learn. Res."),
        ("TPAMI", "IEEE Transactions on Pattern Analysis and Machine Intelligence"),
        ("acm trans . database syst .", "ACM Transactions on Database Systems (TODS)"),
        ("VLDB J.", "The VLDB Journal -- The International Journal on Very Large Data Bases"),
        ("vldb", "Very Large Data Bases"),
        ("ICML", ICML),
        ("Proc. Int. Conf. Mach. Learn.", ICML),
        ("Proc. of ICML'18", "International Conference on Machine Learning"),
        ("NIPS", NEURIPS),
        ("NeurIPS", "Advances in Neural Information Processing Systems"),
        ("Adv. Neural Inf. Process. Syst.", NEURIPS),
        ("Proceedings of the IEEE/CVF Conference on Computer Vision and Pattern Recognition", CVPR),
        ("Computer Vision and Pattern Recognition", CVPR),
        ("ECCV", "Computer Vision - {ECCV} 2018 - 15th European Conference, Munich, Germany, Part {IV}"),
        (
            "European Conference on Computer Vision",
            "Computer Vision - {ECCV} 2018 - 15th European Conference",
        ),
        ("AAAI", "Proceedings of the Thirty-First {AAAI} Conference on Artificial Intelligence, 2017"),
        ("ACL", ACL),
        ("NAACL", NAACL),
        ("NAACL-HLT", NAACL),
        (
            "SemEval",
            "Proceedings of the 11th International Workshop on Semantic Evaluation ({S}em{E}val-2017)",
        ),
        ("CoRR", "arXiv preprint arXiv:2101.00001"),
    ],
)
def test_one_venue(one, other):
    assert same_venue(one, other)
    assert same_venue(other, one)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Nature", "Nature Physics"),
        ("Gene", "Genetics"),
        ("JAMA", "JAMA Neurology"),
        ("Phys. Rev. A", "Physical Review B"),
        ("Phys. Rev. A", "Physical Review Applied"),
        ("Journal of Bogs", "International Journal of Bogs"),
        ("Journal of Bogs", "Journal of Bogs, Fens and Mires"),
        ("Journal of Physics: Condensed Matter", "Journal of Physics: Photonics"),
        ("Machine Learning", ICML),
        ("ICLR", ICML),
        ("Asian Conference on Machine Learning", ICML),
        ("CVPR Workshops", CVPR),
        (
            "CVPR",
            "{IEEE} Conference on Computer Vision and Pattern Recognition Workshops, {CVPR} Workshops 2018",
        ),
        ("ACL", NAACL),
        ("ACL", "Findings of the Association for Computational Linguistics: {ACL} 2022"),
        ("ACL", "Transactions of the Association for Computational Linguistics"),
        ("SIGMOD Record", "SIGMOD Conference"),
        ("", ""),
    ],
)
def test_two_venues(one, other):
    assert not same_venue(one, other)
    assert not same_venue(other, one)


@pytest.mark.parametrize(
    ("one", "other", "likeness"),
    [
        ("1523-9", "pp. 1523--1529", "same"),
        ("198-02", "198--202", "same"),
        ("c37–c42", "37", "same"),
        ("448+", "448--452", "same"),
        ("12:1--12:20", "12", "same"),
        ("iii--iv", "III-IV", "same"),
        ("2297--2108", "2097--2108", "one end"),
        ("943--945", "943--944", "one end"),
        ("10--20", "21--30", "different"),
        ("1--12", "345--360", "different"),
        ("e1001", "e1002", "different"),
        ("1--12", "e1001", "unknown"),
        ("1--12", "345--356", "unknown"),
        ("Oct-15", "10--15", "unknown"),
        ("N.PAG", "10--20", "unknown"),
    ],
)
def test_pages(one, other, likeness):
    one, other = read_pages(one), read_pages(other)
    assert pages_likeness(one, other) == pages_likeness(other, one) == likeness
