"""CSL's words for entry types and languages."""

import re
from collections.abc import Mapping

from bibtui.core.text import by_word
from bibtui.exchange.work import first_of

_TYPES = by_word(
    {
        "article-journal": "article periodical suppperiodical",
        "book": "book mvbook collection mvcollection reference mvreference proceedings mvproceedings manual "
        "commentary",
        "chapter": "incollection inbook bookinbook suppbook suppcollection",
        "entry-encyclopedia": "inreference",
        "paper-conference": "inproceedings conference",
        "thesis": "thesis phdthesis mastersthesis",
        "report": "report techreport",
        "webpage": "online electronic www",
        "manuscript": "unpublished",
        "pamphlet": "booklet",
        "dataset": "dataset data",
        "software": "software",
        "patent": "patent",
        "review": "review",
        "graphic": "artwork image",
        "song": "audio music",
        "motion_picture": "movie video",
        "speech": "performance",
        "legal_case": "jurisdiction",
        "legislation": "legislation standard",
        "treaty": "legal",
        "personal_communication": "letter",
    }
)
# babel's and polyglossia's names.
_TAGS_AND_NAMES = """
    en-US english american usenglish, en-GB british ukenglish, en-CA canadian, en-AU australian,
    en-NZ newzealand, af-ZA afrikaans, ar arabic, eu basque, bg-BG bulgarian, ca-AD catalan,
    zh-CN chinese, hr-HR croatian, cs-CZ czech, da-DK danish, nl-NL dutch, et-EE estonian, fi-FI finnish,
    fr-FR french francais, fr-CA canadien acadian, de-DE german ngerman germanb ngermanb,
    de-AT austrian naustrian, de-CH swissgerman nswissgerman, el-GR greek polutonikogreek, he-IL hebrew,
    hu-HU hungarian magyar, is-IS icelandic, it-IT italian, ja-JP japanese, ko-KR korean, la latin,
    lv-LV latvian, lt-LT lithuanian, mn-MN mongolian, nb-NO norsk norwegian, nn-NO nynorsk,
    fa-IR farsi persian, pl-PL polish, pt-BR brazil brazilian, pt-PT portuguese portuges, ro-RO romanian,
    ru-RU russian, sr-RS serbian serbianc, sk-SK slovak, sl-SI slovene slovenian, es-ES spanish,
    sv-SE swedish, th-TH thai, tr-TR turkish, uk-UA ukrainian, vi-VN vietnamese
"""
_LANGUAGES = {name: tag for tag, *names in map(str.split, _TAGS_AND_NAMES.split(",")) for name in names} | {
    "eng": "en"
}
_VARIANTS = {"uk": "british", "us": "american", "usmax": "american"}


def csl_type(entry_type: str, fields: Mapping[str, str]) -> str:
    """The kind of work."""
    kind = _TYPES.get(entry_type, "document")
    if kind == "article-journal" and fields.get("entrysubtype") in ("magazine", "newspaper"):
        return f"article-{fields['entrysubtype']}"
    return "speech" if kind == "manuscript" and first_of(fields, "eventtitle", "eventdate", "venue") else kind


def language_tag(fields: Mapping[str, str]) -> str:
    """The language of the titles, as a tag if it is a known one."""
    written = first_of(fields, "langid", "hyphenation", "language")
    name = written.lower().removeprefix("lang")
    if name == "english" and (variant := re.search(r"variant ?= ?(\w+)", fields.get("langidopts", ""))):
        return _LANGUAGES.get(_VARIANTS.get(variant[1], variant[1]), "en")
    return _LANGUAGES.get(name, written)
