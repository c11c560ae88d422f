"""The standard entry type that is nearest to one from biblatex or a reference manager."""

import re
from collections.abc import Mapping

from bibtui.core.model.datamodel import ENTRY_TYPES, Dialect
from bibtui.core.text import by_word

_CLASSIC = by_word(
    {
        "book": "collection mvbook mvcollection reference mvreference",
        "incollection": "inreference suppcollection suppbook bookinbook",
        "proceedings": "mvproceedings",
        "techreport": "report",
        "article": "review suppperiodical",
    }
)
# As reference managers and web sites write them, less any hyphen or underscore.
_LOOSE = by_word(
    {
        "article": "journal journalarticle paper newspaper newspaperarticle magazine magazinearticle "
        "articlejournal articlenewspaper articlemagazine",
        "phdthesis": "phd dissertation doctoralthesis",
        "mastersthesis": "masters masterthesis mscthesis mathesis",
        "incollection": "chapter bookchapter booksection",
        "inreference": "encyclopediaarticle dictionaryentry",
        "inproceedings": "conferencepaper inconference conferenceproceedings paperconference",
        "collection": "editedbook",
        "techreport": "technicalreport workingpaper",
        "unpublished": "manuscript",
        "online": "webpage website",
        "software": "computerprogram",
        "misc": "generic document other",
    }
)
IMPLIED_TYPES = {"phdthesis": "phdthesis", "mathesis": "mastersthesis", "techreport": "techreport"}
"""biblatex's words in the field `type`, each with the BibTeX type that says as much."""


def classic_type(entry_type: str, fields: Mapping[str, str]) -> str | None:
    """BibTeX's counterpart of a type that only biblatex has. None if only @misc comes near."""
    if entry_type == "thesis":
        is_masters = re.search(
            r"(?i)^(?:ma?|ba)thesis|master|bachelor|\b[mb]\.? ?(?:sc|a)\b", fields.get("type", "")
        )
        return "mastersthesis" if is_masters else "phdthesis"
    return _CLASSIC.get(entry_type)


def nearest_type(entry_type: str, fields: Mapping[str, str], dialect: Dialect) -> str | None:
    """The dialect's type for this kind of work, if the word is a known one."""
    name = entry_type.replace("-", "").replace("_", "")
    name = _LOOSE.get(name, name)
    if name in ENTRY_TYPES[dialect]:
        return name
    return classic_type(name, fields) or "misc" if name in ENTRY_TYPES["biblatex"] else None
