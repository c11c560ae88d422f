"""Whether a first page is that of a record's work, and not of one that cites, corrects or answers it."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

from rapidfuzz.distance import Indel

from bibtui.core.model.fields import creators_of
from bibtui.core.tex import escape_text, fold, to_unicode
from bibtui.core.tex.names import intended_names
from bibtui.exchange.formats.pdf import FirstPage, Line
from bibtui.exchange.work import Work
from bibtui.library.identifiers import Identifier
from bibtui.likeness.profile import kind_of
from bibtui.likeness.titles import main_titles, names_a_sequel, read_title, title_likeness

_Fit = Literal["exact", "near", "beside"]
"""`near` is but for a subtitle or a few letters. `beside` is with more lines in the same type."""

_LEAST_LIKENESS = 0.9
# A shorter title may be on the page by chance, so an author must be there too.
_DISTINCTIVE_LETTERS = 30
_MOST_TITLE_LINES = 8
_MOST_HEAD_LINES = 150
_MOST_NAMES = 20
# How many lines before and after the title the authors may stand.
_BEFORE, _AFTER = 6, 12
# Their names head the page of every work in them.
_CONTAINERS = ("periodical", "proceedings", "collection")
# What may stand before the title on its line.
_LABEL = re.compile(
    r"(?i)\A(?:(?:chapter |§ ?)?[0-9]{1,2}[.:]?|(?:article |paper )?title:?"
    r"|(?:(?:original|research|review|regular|full) )?(?:article|paper|research):|retracted(?: article)?:) "
)
# The heading of a work about the one that is named next. A bare "Comment" is a journal's section.
_ABOUT = re.compile(
    r"(?i)(?:\b(?:comment(?:s|ary)?|repl(?:y|ies)|response|rejoinder|discussion|review|remarks?|notes?"
    r"|correction|retraction|addendum|supplement|appendix|materials?|information) (?:on|to|of|for)(?: the)?"
    r"(?: paper| article)?|\A(?:errat(?:um|a)|corrigend(?:um|a)|(?:author |publisher )?correction|addendum"
    r"|retraction(?: note| notice)?|book reviews?|re:|(?:supplementary|supporting) \w+)(?: to| for)?)\W*\Z"
)
_BODY_STARTS = re.compile(r"(?i)(?:abstract|references|bibliography)\b(?:\W*\Z|[.:—–])")
_OPEN_END = re.compile(r"(?i)(?:\b(?:of|on|in|to|for|and|the|an?|with|from|beyond)|[“‘\"])\Z")
_GOES_ON = re.compile(r"(?:of|on|in|to|for|and|with|from|under|using|via|at|is|are|revisited)\b")
_MARKS = re.compile(r"(?<=[^\W\d]{2})[0-9]\Z")
_NAME_WORDS = re.compile(r"and|by|van|von|der|den|de|del|di|da|la|le|ter|of|for|the|on|behalf")
_CITED = r"(?![a-z]? (?:et al|and (?:colleagues|co ?workers))\b)"


def doubt_about(work: Work, identifier: Identifier, page: FirstPage) -> str:
    """What the page has that the work has not, as in "another title". Empty if it is the work's page.

    The less exactly the heading fits, the surer it must be that the identifier is the page's own.
    """
    title, lines = to_unicode(work.fields["title"]), page.lines
    names = [to_unicode(name.last) for name in intended_names(creators_of(work.fields))][:_MOST_NAMES]
    is_declared, is_book = identifier in page.declared, kind_of(work.type) in ("book", "thesis", "report")
    fits = ["exact", *["near"] * (is_declared or not _is_cited(identifier, lines)), *["beside"] * is_declared]
    may_be_unsigned = len(_letters(title)) >= _DISTINCTIVE_LETTERS and work.type not in _CONTAINERS
    doubt = "another title"
    for start, end, fit in _headings(title, lines, is_book):
        if fit not in fits:
            continue
        near = lines if is_book else [*lines[max(start - _BEFORE, 0) : start], *lines[end : end + _AFTER]]
        if any(_is_byline(line.text, names) for line in near):
            return ""
        if may_be_unsigned and fit == "exact" and (is_declared or not names):
            return ""
        doubt = "other authors" if names else doubt
    return doubt


def _letters(text: str) -> str:
    """A PDF's spaces, hyphens and accents cannot be relied on."""
    return re.sub(r"[\W_]+", "", fold(text))


def _headings(title: str, lines: Sequence[Line], is_book: bool) -> Iterator[tuple[int, int, _Fit]]:
    """Each run of whole lines in the head of the page that reads as the title."""
    longest = 2 * len(title) + 200
    for start, first in enumerate(lines[:_MOST_HEAD_LINES]):
        if not first.in_head or _is_introduced(lines, start):
            continue
        for end in range(start + 1, min(start + _MOST_TITLE_LINES, len(lines)) + 1):
            text = " ".join(line.text for line in lines[start:end])
            if len(text) > longest:
                break
            fit = _fit(title, text) or _fit(title, _LABEL.sub("", text))
            if fit and not (rest := _rest_of_heading(lines, start, end)):
                yield start, end, fit
            elif fit and not names_a_sequel(read_title(escape_text(rest)).words):
                yield start, end, "near" if is_book else "beside"


def _is_introduced(lines: Sequence[Line], start: int) -> bool:
    """Whether what stands above makes this line a mention of a work."""
    above = lines[:start]
    if any(_ABOUT.search(line.text) for line in above[-1:]):
        return True
    return any(_BODY_STARTS.match(line.text) and line.size * 1.1 >= lines[start].size for line in above)


def _fit(title: str, heading: str) -> _Fit | None:
    wanted, found = _letters(title), _letters(heading)
    if wanted and wanted in (found, _letters(_MARKS.sub("", heading))):
        return "exact"
    # Either side may leave the subtitle out.
    is_cut = found in map(_letters, main_titles(title)) or wanted in map(_letters, main_titles(heading))
    # A formula or a footnote's mark changes a few letters. Whole words at either end make another title.
    is_alike = abs(len(wanted) - len(found)) <= 3 or (wanted[:4], wanted[-4:]) == (found[:4], found[-4:])
    if not (
        found and (is_cut or (is_alike and Indel.normalized_similarity(wanted, found) >= _LEAST_LIKENESS))
    ):
        return None
    ours, theirs = (read_title(escape_text(text)) for text in (title, heading))
    if names_a_sequel([word for word in theirs.words if word not in ours.words]):
        return None
    has_formula = not is_cut and re.search(r"[^\x00-\u017f‐-‟]|[\^_=]", title)
    return (
        "near" if has_formula or title_likeness(ours, theirs) in ("same", "misspelt", "shortened") else None
    )


def _rest_of_heading(lines: Sequence[Line], start: int, end: int) -> str:
    """The lines on either side that go with these: by their large type, or else by their words."""
    rest = []
    for own, beside in ((start, start - 1), (end - 1, end)):
        if 0 <= beside < len(lines) and abs(lines[beside].size - lines[own].size) < 0.02 * lines[own].size:
            text, size = lines[beside].text, lines[own].size
            larger = sum(len(line.text) for line in lines if line.size > 0.98 * size)
            stands_out = 2 * larger < sum(len(line.text) for line in lines) or size > 14
            runs_on = (
                _OPEN_END.search(text)
                if beside < own
                else _GOES_ON.match(text.lower() if text.isupper() else text)
            )
            is_label = _LABEL.fullmatch(f"{text} ")
            if (
                runs_on
                or (stands_out and not is_label and not _is_names(text))
                or (beside > own and lines[own].text.endswith(":"))
            ):
                rest.append(text)
    return " ".join(rest)


def _is_names(text: str) -> bool:
    """Whether it reads as a list of names rather than as a title's words."""
    return re.search(r"\b[A-Z]\. ?[A-Z]|[a-z], [A-Z]\w+ [A-Z]|\A(?i:by) ", text) is not None


def _is_byline(text: str, surnames: Sequence[str]) -> bool:
    """Whether a line gives one of them as an author. A sentence about them has few capitals."""
    words = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not _NAME_WORDS.fullmatch(word)]
    if 2 * sum(word[0].islower() for word in words) > len(words) and "@" not in text:
        return False
    # TeX sets an accent as a character of its own, and an affiliation's letter right after the name.
    bare = re.sub(r"[\W\d_]+", " ", fold(re.sub("[¨´`ˆ˜ˇ˘˙˚˝¸¯'’]", "", text)))
    for surname in filter(None, map(_letters, surnames)):
        spelt = " ?".join(map(re.escape, surname))
        if re.search(rf"\b{spelt}{_CITED}[a-z]?\b" if surname.isascii() else spelt, bare):
            return True
    return False


def _is_cited(identifier: Identifier, lines: Sequence[Line]) -> bool:
    """Whether it stands only in brackets or inside sentences."""
    value = identifier.value.lower()
    places = [line.text.lower().partition(value) for line in lines if value in line.text.lower()]
    return bool(places) and all(
        re.search(r"[(\[][^)\]]*\Z", before) or re.match(r"[)\]]|[.,;]? [a-z]+ [a-z]+ ", after)
        for before, _, after in places
    )
