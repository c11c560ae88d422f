import codecs

import pytest

from bibtui.core import BibError, load, parse
from bibtui.core.edit import editing

CLEAN = "@misc{gödel,\n  title = {Über Sätze},\n  year = 1931,\n}\n"
STRAY = CLEAN.encode().replace("ä".encode(), b"\xe4")
FORMS = {
    "UTF-8": lambda text: text.encode(),
    "UTF-8 BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16LE": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16LE (guessed)": lambda text: text.encode("utf-16-le"),
    "UTF-16BE (guessed)": lambda text: text.encode("utf-16-be"),
    "Latin-1 (guessed)": lambda text: text.encode("latin-1"),
    "Windows-1252 (guessed)": lambda text: f"% “quoted”\n{text}".encode("cp1252"),
    "Windows-1252": lambda text: f"% Encoding: Cp1252\n{text}".encode("cp1252"),
    "MAC-ROMAN": lambda text: f"% Encoding: x-MacRoman\n{text}".encode("mac-roman"),
    "UTF-8 stale": lambda text: f"% Encoding: ISO8859_1\n{text}".encode(),
    "Latin-1 (guessed) stale": lambda text: f"% Encoding: UTF-8\n{text}".encode("latin-1"),
    "UTF-8 with stray Windows-1252 bytes": lambda text: text.encode().replace("ä".encode(), b"\xe4"),
}
LINE_ENDS = {
    "LF": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
}


@pytest.mark.parametrize("line_ends", LINE_ENDS)
@pytest.mark.parametrize("form", FORMS)
def test_reads_like_the_clean_file_and_is_saved_as_it_came(tmp_path, form, line_ends):
    path = tmp_path / "my 文献.bib"
    path.write_bytes(FORMS[form](LINE_ENDS[line_ends](CLEAN)))
    document = load(path)
    assert document.encoding.label == form.removesuffix(" BOM").removesuffix(" stale")
    assert (document["gödel"].fields, document.problems) == ({"title": "Über Sätze", "year": "1931"}, [])
    document.set_field(document["gödel"], "title", "Über Sätze é")
    document.set_field(document["gödel"], "note", "ñ")
    document.save()
    expected = CLEAN.replace("Sätze", "Sätze é").replace("1931,", "1931,\n  note = {ñ},")
    assert path.read_bytes() == FORMS[form](LINE_ENDS[line_ends](expected))


def test_mixed_line_ends_stay_and_each_entry_keeps_its_own():
    document = parse(b"@misc{a,\r\n x=1\r\n}\n@misc{b,\n x=1\n}\r")
    for entry in document.entries:
        document.set_field(entry, "y", "2")
    assert document.to_bytes() == b"@misc{a,\r\n x=1,\r\n y=2\r\n}\n@misc{b,\n x=1,\n y=2\n}\r"


def test_the_encoding_can_be_overridden():
    data = "@misc{a, title={Привет}}".encode("koi8-r")
    assert parse(data, encoding="koi8-r")["a"].fields == {"title": "Привет"}
    for name in ("klingon", "base64", "utf-32"):
        with pytest.raises(BibError, match=f"{name} is not a known"):
            parse(data, encoding=name)


def test_what_an_encoding_lacks_is_refused_until_the_file_is_converted():
    document = parse(b"% Encoding: ISO8859_1\n@misc{a, title={\xe9}}\n")
    with pytest.raises(ValueError, match="Latin-1 cannot hold Ł"):
        document.set_field(document["a"], "note", "Ł")
    document.database.apply(editing.convert_to_utf8(document))
    document.set_field(document["a"], "note", "Ł")
    assert document.to_bytes().decode() == "% Encoding: UTF-8\n@misc{a, title={é}, note={Ł}}\n"


def test_converting_mends_stray_bytes():
    document = parse(STRAY)
    document.database.apply(editing.convert_to_utf8(document))
    assert document.to_bytes() == CLEAN.encode()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"%PDF-1.5\n", "a PDF"),
        (b"TY  - JOUR\r\nTI  - Moss\r\nER  - \r\n", "a RIS file"),
        ("TY  - JOUR\nER  - \n".encode("utf-16"), "a RIS file"),
        (b'[{"id": "a"}]', "a JSON file"),
        (b"\x7fELF\x02\x01\0\0\0\0\0\0", "binary data"),
    ],
)
def test_other_kinds_of_file_are_named(tmp_path, data, cause):
    (tmp_path / "x.bib").write_bytes(data)
    with pytest.raises(OSError, match=cause):
        load(tmp_path / "x.bib")


def test_folders_missing_and_huge_files_are_named(tmp_path):
    with pytest.raises(OSError, match="is a folder"):
        load(tmp_path)
    with pytest.raises(FileNotFoundError, match="no such file"):
        load(tmp_path / "none.bib")
    with (tmp_path / "huge.bib").open("wb") as sparse:
        sparse.truncate(600_000_000)
    with pytest.raises(OSError, match="over the limit of 500 MB"):
        load(tmp_path / "huge.bib")


def test_a_chance_utf8_sequence_does_not_outweigh_legacy_text():
    document = parse("@book{k, title={„Der Fuß“ und die Füße}}".encode("cp1252"))
    assert (document.encoding.name, document["k"].fields["title"]) == ("cp1252", "„Der Fuß“ und die Füße")


def test_odd_codecs():
    assert parse(b"% Encoding: idna\n@misc{a}").encoding.name == "utf-8"
    document = parse(b"@misc{a}", encoding="shift_jis")
    with pytest.raises(ValueError, match="cannot hold ¥"):
        document.set_field(document["a"], "note", "¥100")
