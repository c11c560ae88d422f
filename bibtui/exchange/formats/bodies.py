"""The words that tell an organisation's name from a person's, where no braces do."""

import re

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import fold

BODY = re.compile(
    r"""(?ix)\b(?:organi[sz]ations?|consortium|collaborat(?:ion|ive|ors)|associa[tc]ion|committee|commission
    |institut(?:es?|ion|o)?|society|council|foundation|universit(?:y|ät|é|at|à)|universidade?|agency
    |department|ministry|corporation|laborator(?:y|ies)|team|group|administration|bureau|cent(?:er|re)s?
    |office|network|investigators|initiative|project|programm?e?|alliance|federation|union|nations|board|panel
    |services?|survey|study|trial|working|workgroup|task\ force|authority|government|coalition|college
    |hospital|academy|library|museum|company|associates|contributors|developers|gesellschaft|bundesamt
    |parliament|secretariat|directorate|inspectorate|observatory
    |inc|ltd|llc|gmbh|corp|national|international|world\ bank)\b
    | (?-i:\ (?:of|for|on|the|&)\ |^The\ )"""
)
LEGAL_FORM = re.compile(r"(?i)(?:inc|ltd|llc|llp|plc|gmbh|corp)\.?")
# These count only in a name without a comma or initials, as a few are surnames too.
_NOUNS = word_set(
    "research health healthcare statistics science sciences cancer diabetes arthritis energy environment "
    "transport trust fund forum institut labs associated publishing publishers media news systems solutions "
    "software analytics partners partnership consulting holdings industries pharma pharmaceuticals limited "
    "european american british canadian australian african nordic global federal public natural historic "
    "united states kingdom republic treasury senate congress assembly supreme reserve exchange conservancy "
    "heritage wildlife fisheries forestry agriculture medicine medical clinic school schools archives "
    "rights human women children aid relief action standards security safety policy affairs data digital "
    "community editors staff authors working cochrane google microsoft mozilla facebook meta amazon oxfam "
    "greenpeace medecins sans sante deutsche deutsches deutscher statistisches nationale nacional "
    "ministerio ministere ministerium agence agencia conseil consejo comision fundacion fondation societe "
    "sociedad sociedade stiftung verband verein banco banque bundesbank "
    "canada australia scotland ontario europe zealand norway sweden finland denmark "
    "netherlands switzerland"
)
_NOUN_ENDING = re.compile(r"[a-z]{4,}(?:[acsu]tions?|olog(?:y|ies|ical)|nomics?|[os]tics|sciences?|ments)")
# Surnames, unless an acronym stands before them: NHS England, NASA Goddard.
_PLACES = word_set("england wales ireland france india bank")
_ACRONYMS = word_set("nasa noaa oecd unesco unicef unhcr undp unep csiro cern ieee usda usgs nist")
# They look like initials, so it takes a noun beside them: Diabetes UK, but Lind UK.
_QUALIFIERS = word_set("uk gb us usa eu un nz ai ag ab sa bv nv")


def reads_as_body(name: str) -> bool:
    """Whether a name that has no comma is made of words that people are not called by."""
    written = name.replace(".", "").split()
    words = [fold(word) for word in written]
    if len(words) < 2:
        return False
    if LEGAL_FORM.fullmatch(words[-1]) or re.search(r"\([A-Z][\w-]*[A-Z]\)\Z", name):
        return True
    if words[0] in _ACRONYMS or (words[-1] in _PLACES and re.fullmatch("[A-Z]{3,}", written[0])):
        return True
    short = {word.lower() for word in written if word.isupper() and len(word) < 3}
    has_noun = any(word in _NOUNS or _NOUN_ENDING.fullmatch(word) for word in words)
    return has_noun and short <= _QUALIFIERS
