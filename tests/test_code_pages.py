import pytest

from bibtui.core.edit import editing
from bibtui.core.model.changes import Change
from bibtui.core.storage.sync import outside_change
from bibtui.library.library import Library, open_documents
from tests.support import run_bibtui

RUSSIAN = ("Колмогоров, Андрей", "Основные понятия теории вероятностей")
SAMPLES = [
    ("gbk", "GBK", "林, 小苔", "泥炭沼泽中苔藓的生长"),
    ("big5", "Big5", "許, 功蓋", "泥炭沼澤中苔蘚的生長"),  # each of the name's characters ends in a backslash
    ("shift_jis", "Shift JIS", "山本, 太郎", "苔の表面とソフトウェア"),  # and 本 ends in a brace
    ("euc_jp", "EUC-JP", "山田, 花子", "苔の成長について"),
    ("euc_kr", "EUC-KR", "김, 민수", "이끼의 성장에 관한 연구"),
    ("cp1251", "Windows-1251", *RUSSIAN),
    ("cp1251", "Windows-1251", "Иванов, И.", "Peat"),
    ("koi8-r", "KOI8-R", *RUSSIAN),
    ("cp866", "CP866", *RUSSIAN),
    ("cp1253", "Windows-1253", "Παπαδόπουλος, Νίκος", "Τα βρύα της Ελλάδας"),
    ("cp1250", "Windows-1250", "Dvořák, Jiří", "Růst mechů v rašeliništích"),
    ("cp1250", "Windows-1250", "Wałęsa, Józef", "Wzrost mchów"),
    ("cp1250", "Windows-1250", "Oru, Michał", "Łódź"),
    ("cp1250", "Windows-1250", "Erdős, Pál", "Tőzeg"),
    ("iso8859-2", "ISO8859-2", "Šťastný, Jiří", "Růst mechů v rašeliništích"),
    *(("cp1250", "Windows-1250", name, "Peat") for name in ("Oru, Rafał", "Bagiński, Jan", "Kučerová, Eva")),
    *(("cp1250", "Windows-1250", name, "Peat") for name in ("Oru, Oldřich", "Dębski, Jan", "Oru, Łucja")),
    *(("cp1254", "Windows-1254", name, "Peat") for name in ("Erdoğan, Can", "Aktaş, Ali", "Yıldırım, Ece")),
    *(("cp1257", "Windows-1257", name, "Peat") for name in ("Petraitienė, Ona", "Kalniņa, Ilze")),
    ("cp1254", "Windows-1254", "Yılmaz, Ayşe", "Yosunların büyüme hızı üzerine çalışma"),
]
WESTERN = [
    *(
        "é",
        "à",
        "Gödel",
        "Søren Kierkegård",
        "Muñoz",
        "João Gonçalves",
        "irmã",
        "Þórður Guðnýjarson",
        "Ångström",
    ),
    *(
        "ÉCOLE",
        "L'été à Besançon",
        "Größe",
        "Encyclopædia",
        "Principia Mathematicæ",
        "Antònia",
        "Niccolò",
        "naïve",
    ),
    *(
        "5 µm",
        "20 °C",
        "±3",
        "10 m³",
        "m²s",
        "nº 3",
        "1½",
        "O´Brien",
        "Teflon®",
        "§ 12",
        "£5",
        "3×3",
        "¿Qué?",
    ),
    *("Giguère", "Rêgo", "Özçelik", "Sigurður", "Høiland", "Brontë", "5 km³", "Benoît", "Veselý"),
    *("a\xa0b", "Oru–Lind", "“Peat”", "d’Aubin", "„Füße“", "«Été»", "Šimon Žák", "cœur", "10‰", "CuSO4·5H2O"),
]


def entry(author, title, key="a"):
    return f"@book{{{key},\n  author = {{{author}}},\n  title = {{{title}}},\n  year = 2001\n}}\n"


@pytest.mark.parametrize(("codec", "label", "author", "title"), SAMPLES)
def test_a_code_page_is_detected_and_kept(tmp_path, codec, label, author, title):
    path = tmp_path / "a.bib"
    path.write_bytes(entry(author, title).encode(codec))
    library = Library(open_documents([path]))
    [document] = library.documents
    assert document.encoding.label == f"{label} (guessed)"
    assert document["a"].fields == {"author": author, "title": title, "year": "2001"}
    library.apply(Change("", editing.set_field(document["a"], "title", author)))
    document.save()
    assert path.read_bytes() == entry(author, author).encode(codec)


@pytest.mark.parametrize("text", [*WESTERN, " ".join(WESTERN)])
def test_western_text_is_not_misread(tmp_path, text):
    (tmp_path / "a.bib").write_bytes(entry("Oru", text).encode("cp1252"))
    assert open_documents([tmp_path / "a.bib"])[0]["a"].fields["title"] == text


@pytest.mark.parametrize(
    ("first", "codec", "later"),
    [("Dvořák", "cp1250", "Novák"), ("Søren", "latin-1", "Dvoøák Jiøí"), ("Oru", "cp1251", RUSSIAN[0])],
)
def test_a_reload_keeps_the_guess_or_makes_the_first(tmp_path, first, codec, later):
    path = tmp_path / "a.bib"
    path.write_bytes(entry(first, "T").encode(codec))
    [document] = open_documents([path])
    path.write_bytes(entry(later, "T").encode(codec))
    texts, encoding = outside_change(document).merged()
    assert ("".join(texts), encoding.encode(first)) == (entry(later, "T"), first.encode(codec))


def test_the_guess_is_announced_also_on_import_and_for_standard_input(tmp_path):
    ris = f"TY  - BOOK\nAU  - {RUSSIAN[0]}\nTI  - {RUSSIAN[1]}\nER  - \n"
    (tmp_path / "in.ris").write_bytes(ris.encode("cp1251"))
    (tmp_path / "a.bib").write_text("")
    assert "read as Windows-1251 (guessed)" in run_bibtui("add", "a.bib", "in.ris", cwd=tmp_path).err
    assert RUSSIAN[1] in (tmp_path / "a.bib").read_text()
    listed = run_bibtui("list", "-", stdin=entry(*RUSSIAN).encode("koi8-r"))
    assert ("read as KOI8-R (guessed)" in listed.err, "Колмогоров" in listed.out) == (True, True)
