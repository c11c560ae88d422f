"""Taking out of a line of names what is no name: degrees, addresses, identifiers and roles."""

import re

from bibtui.core.model.datamodel import word_set

_ASIDE = re.compile(
    r"(?<=[^\s;]) ?\[[^\[\]]*+\]"  # Ovid's [Author, Reprint Author; E-mail: …]
    r"|[(<]?(?:\b(?i:orcid(?: ?id)?|e-?mail|researcherid)\b:? ?)?"
    r"(?:https?://[^\s;,)>]++|(?<![\w.+-])[\w.+-]++@[\w.-]++|\b(?:[0-9]{4}-?){3}[0-9]{3}[0-9X]\b)[)>]?"
    r"| \([0-9]{8,}\)"  # Scopus's number for the author
    r"| \((?i:(?:corresponding |reprint )?author|eds?\.?|editors?)\)|[*†‡]"
)
_AFFILIATION = re.compile(r"(?<=[a-z]{2})[0-9](?:,[0-9])*+\Z|[¹²³⁴-⁹][,¹²³⁴-⁹]*+")
# Library catalogues add the years of a life, and a role.
_CATALOGUED = re.compile(
    r"(?:,? \(?(?:[bd]\. )?[0-9]{4}-(?:[0-9]{4})?\)?|, (?:author|editor|translator))+\.?\Z"
)
_HONORIFIC = re.compile(r"(?:^|(?<=, ))(?:(?:Dr|Prof|Professor)\.? )+(?=\w)")
_DEGREE = (
    r"(?:Ph\.? ?D|PHD|[BMD]\.?Sc|[MD]\.?Phil|Pharm\.?D|Psy\.?D|Ed\.?D|Sc\.?D|DrPH|[BM]Eng|MB ?ChB|MBBS"
    r"|[FM]RC[A-Z][A-Za-z]{0,4}|FAAN|FACP|FACS|FACC|APRN|CRNA|LCSW|Dr|Prof|Professor|Esq)\.?"
)
_AFTER_SPACE = re.compile(rf"(?<=[^\s,]) (?={_DEGREE}(?:,|\Z))")
# Degrees that may as well be initials.
_SHORT_DEGREES = word_set("md rn ms ma ba bs do jd np rd pt mph mba msn bsn msw dnp dds dmd dvm dpt fnp cns")
GENERATION = re.compile(r"[JS]r\.?|[JS]nr\.?|II|III|IV|2nd|3rd|[4-9]th")
_LETTERS = re.compile(r"[A-Z][A-Z./-]{1,9}")


def names_in(line: str) -> list[str]:
    """The parts of a line that hold names. Each may still be a list with commas."""
    parts = (" ".join(part.split()) for part in _ASIDE.sub(_gap, line).split(";"))
    bare = (_CATALOGUED.sub("", _AFFILIATION.sub("", part) if "," in part else part) for part in parts)
    return [_HONORIFIC.sub("", name) for part in bare for name in _between_degrees(part)]


def _gap(aside: re.Match[str]) -> str:
    """An address ends a name, and must not leave it with the final comma that marks a body."""
    return "\0" if len(aside[0]) > 1 else ""


def _between_degrees(text: str) -> list[str]:
    pieces = _AFTER_SPACE.sub(", ", re.sub(r",? ?\0[. ]*+", "", text)).split(", ")
    has_degree = any(re.fullmatch(_DEGREE, piece) for piece in pieces[1:])
    names = [pieces[:1]]
    for piece in pieces[1:]:
        name = names[-1]
        size = sum(not GENERATION.fullmatch(each) for each in name[:4])
        is_whole = size == 2 or (size == 1 and re.search(r"\b[A-Z]{1,2}\b", name[0]))
        may_end = is_whole or (has_degree and size == 1 and " " in name[0])
        is_short = piece.isupper() and piece.replace(".", "").lower() in _SHORT_DEGREES
        if re.fullmatch(_DEGREE, piece) or (is_short and may_end) or (not name and _LETTERS.fullmatch(piece)):
            names += [[]] * bool(name)
        else:
            name.append(piece)
    return [", ".join(name) for name in names if name]
