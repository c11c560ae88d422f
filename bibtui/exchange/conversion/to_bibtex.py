"""From biblatex's types and fields to those that BibTeX's standard styles print."""

import re
from collections.abc import Iterator

from bibtui.core.model.datamodel import BIBTEX_FIELDS, ENTRY_TYPES, is_verbatim, word_set
from bibtui.core.model.entry_types import IMPLIED_TYPES, classic_type
from bibtui.core.tex import escape_text, to_unicode
from bibtui.core.text import capitalised, ordinal
from bibtui.exchange.conversion import dates, notes, portable
from bibtui.exchange.conversion.draft import NOT_PRINTED, Draft
from bibtui.exchange.conversion.target import MODERN_NAMES, Target
from bibtui.exchange.conversion.words import (
    in_words,
    is_english,
    items_of,
    listed,
    separator,
    with_commas,
)

_CITED_BY_DAY = ("online", "electronic", "www", "patent", "unpublished", "letter")
_PARTS = ("incollection", "inproceedings", "conference")
_WHOLES = ("book", "inbook", "proceedings")
_KEEPING_TITLE_CASE = (*_WHOLES, "manual", "phdthesis")
# What biblatex prints for a type, and BibTeX does not.
_STRAYS = {
    "misc": "type number journal booktitle series volume edition chapter pages organization institution "
    "publisher address",
    "booklet": "type chapter pages",
    "unpublished": "type howpublished address",
    "manual": "type series number chapter pages publisher",
    "proceedings": "chapter pages",
    "inproceedings": "chapter",
    "techreport": "chapter pages",
    "phdthesis": "chapter pages",
    "mastersthesis": "chapter pages",
}
_LABELS = {
    "volume": "vol.~{}",
    "number": "no.~{}",
    "chapter": "chap.~{}",
    "pages": "pp.~{}",
    "edition": "{} ed.",
}
_TYPESET = BIBTEX_FIELDS - {"annote"}
_FOR_SOME_STYLES = word_set(
    "doi url urldate eprint eid isbn issn isrn ismn shorthand pagination bookpagination editortype "
    "authortype related entryset origlanguage location"
)


def convert_classic(draft: Draft) -> None:
    """An entry that is BibTeX on the whole keeps its types and fields, which its style may know."""
    _rename(draft, keeps=("location",))  # in BibTeX from the ACM, it is where the conference met
    dates.to_year(draft, prints_day=False, keeps_date=True)
    _make_portable(draft)


def convert(draft: Draft, target: Target, find: notes.FindDraft, *, is_record: bool = False) -> None:
    """Convert a biblatex entry. A service's record was never printed, so its lesser facts stay data."""
    kind = draft.type
    by_day = kind in _CITED_BY_DAY or draft["entrysubtype"] in ("newspaper", "magazine")
    dates.to_year(draft, prints_day=by_day and not is_record, keeps_date=not is_record)
    _join_titles(draft)
    _retype(draft, target, is_record)
    _join_lists(draft)
    _rename(draft)
    if not draft["year"] and draft["pubstate"] and draft.rename("pubstate", "year"):
        draft.put("year", in_words(draft["year"]))
    _number(draft, is_record)
    prints_editor = draft.type in (*_PARTS, "proceedings") or (draft.type in _WHOLES and not draft["author"])
    if draft["bookauthor"] == draft["author"]:  # which biblatex does not repeat
        draft.take("bookauthor")
    notes.add_to_note(draft, _series(draft))
    notes.add_to_note(draft, notes.contributors(draft, prints_editor=prints_editor))
    notes.add_to_note(draft, notes.circumstances(draft))
    if is_record:
        if draft.type == "misc":
            draft.rename("organization", "howpublished")
    else:
        notes.add_to_note(draft, _strays(draft))
        notes.add_to_note(draft, _web_address(draft, target))
        notes.add_to_note(draft, notes.particulars(draft))
        notes.add_to_note(draft, notes.relations(draft, find))
        _give_key(draft)
        for name in [each.name for each in draft.fields if each.name in _FOR_SOME_STYLES and each.text]:
            draft.remark(NOT_PRINTED, name)
    # These would make the file look like biblatex.
    for name in ("ids", "sortname", "xdata", "journaltitle"):
        draft.leave_out(name)
    _make_portable(draft)
    _keep_title_case(draft)


def _join_titles(draft: Draft) -> None:
    if draft["journal"] == draft["journaltitle"]:
        draft.take("journaltitle")
    draft.rename("journaltitle", "journal")
    for prefix in ("", "book", "main", "journal", "issue", "event"):
        name = "journal" if prefix == "journal" else f"{prefix}title"
        for mark, part in ((":", f"{prefix}subtitle"), (".", f"{prefix}titleaddon")):
            if text := draft.take(part):
                draft.extend(name, separator(draft[name], mark) + text)


def _retype(draft: Draft, target: Target, is_record: bool) -> None:
    kind = draft.type
    if kind in _PARTS or kind in ("inbook", "bookinbook", "suppbook", "suppcollection", "inreference"):
        for name in ("maintitle", "eventtitle"):
            draft.rename(name, "booktitle")
    if kind == "inbook" and draft["booktitle"]:  # BibTeX's @inbook has no title of its own
        draft.type = "incollection"
    elif kind not in ENTRY_TYPES["bibtex"] and (is_record or kind in ENTRY_TYPES["biblatex"]):
        stays = kind in target.types and not is_record
        draft.type = classic_type(kind, draft.texts()) or (kind if stays else "misc")
    if draft.type == "book" and not is_record and (draft["chapter"] or draft["pages"]):
        draft.type = "inbook"
    said = draft["type"]
    if said in IMPLIED_TYPES and draft.type == IMPLIED_TYPES[said]:
        draft.take("type")
    elif said:
        text = capitalised(in_words(said))
        draft.put("type", text if draft.type == "misc" else portable.with_case_kept(text))
    elif kind in ("thesis", "patent") and draft.type != kind and not is_record:
        draft.put("type", kind.capitalize())  # or the style would call it a PhD thesis, or nothing


def _keep_title_case(draft: Draft) -> None:
    """BibTeX lowers the capitals of most titles, where biblatex prints them as written."""
    if draft.type not in _KEEPING_TITLE_CASE:
        is_foreign = not is_english(draft["langid"] or draft["hyphenation"])
        draft.put("title", portable.with_case_kept(draft["title"], every_word=is_foreign))


def _join_lists(draft: Draft) -> None:
    for index, field in enumerate(draft.fields):
        if field.name in ("location", "address", "publisher", "institution", "school", "organization"):
            draft.rewrite(index, lambda text: listed([in_words(each) for each in items_of(text)]))


def _rename(draft: Draft, keeps: tuple[str, ...] = ()) -> None:
    for old, new in MODERN_NAMES.items():
        if new not in keeps and (old != "school" or "thesis" in draft.type):
            draft.rename(new, old)
    if draft["archiveprefix"] == "arxiv":
        draft.put("archiveprefix", "arXiv")


def _number(draft: Draft, is_record: bool) -> None:
    if part := draft.take("part"):
        draft.extend("volume", f".{part}" if draft["volume"] else part)
    draft.rename("eid", "pages")
    if draft["issue"] and not draft.rename("issue", "number" if draft["issue"][0].isdigit() else "month"):
        draft.extend("number", f"{separator(draft['number'], ',')}{draft.take('issue')}")
    if (edition := draft["edition"]) and not is_record:
        # The style adds the word.
        bare = re.sub(r"(?i)[ ~](?:edition|edn?\.?)\Z", "", edition)
        draft.put("edition", ordinal(edition) if edition.isdigit() else bare)


def _series(draft: Draft) -> Iterator[str]:
    """BibTeX prints "volume 2 of" the series, and has no place for a numbered series beside that."""
    if draft.type == "article":
        if draft["journal"] and (series := draft.take("series")):
            draft.extend(
                "journal", f", {f'{ordinal(series)} series' if series.isdigit() else in_words(series)}"
            )
    elif draft.type in (*_PARTS, *_WHOLES):
        if draft["maintitle"] or (draft["volume"] and draft["number"]):
            series, number = draft.take("series"), draft.take("number")
            yield f"{series} {number}".strip() if series or not number else f"no.~{number}"
        draft.rename("maintitle", "series")
    yield draft.take("maintitle")


def _strays(draft: Draft) -> Iterator[str]:
    """They go into `howpublished` where that is printed, and else into the note."""
    if draft.type == "manual":
        draft.rename("publisher", "organization")
    names = [name for name in _STRAYS.get(draft.type, "").split() if draft[name]]
    if "type" in names and "number" in names:
        draft.extend("type", f" {draft.take('number')}")
    elif "volume" in names and "number" in names:
        draft.extend("volume", f"({draft.take('number')})")
    text = with_commas(*(_LABELS.get(name, "{}").format(draft.take(name)) for name in names if name in draft))
    if draft.type != "misc":
        yield text
    elif text:
        draft.extend("howpublished", f", {text}" if draft["howpublished"] else capitalised(text))


def _web_address(draft: Draft, target: Target) -> Iterator[str]:
    """A work that is only on the web must print its address in any style."""
    if draft.type != "misc":
        return
    if not draft["howpublished"] and draft["eprint"] and draft["archiveprefix"] == "arXiv":
        subject = draft["primaryclass"] and f" [{draft['primaryclass']}]"
        draft.put("howpublished", escape_text(f"arXiv:{draft['eprint']}{subject}"))
    elif target.sets_urls and draft["url"] and not re.search(r"[{}\s]", draft["url"]):
        address = _typeset_address(draft["url"])
        if not draft.rename("url", "howpublished"):
            address = f"{draft['howpublished']}, {address}"
            draft.take("url")
        draft.put("howpublished", address)
    if draft["urldate"]:
        yield f"visited on {dates.date_in_words(draft.take('urldate'))}"


def _typeset_address(url: str) -> str:
    """The stand-in for `\\url` in a paper without url.sty cannot take a `%` or `#`."""
    if "%" not in url and "#" not in url:
        return f"\\url{{{url}}}"
    text = escape_text(re.sub(r"\\(?=[%#_&])", "", url))
    return "\\texttt{" + re.sub(r"(?<=/)(?=[^/])|(?=\\[%#&])", r"\\allowbreak{}", text) + "}"


def _give_key(draft: Draft) -> None:
    """BibTeX sorts and labels a work without names by `key`."""
    has_editor = draft["editor"] and draft.type in _WHOLES
    if not (draft["author"] or has_editor or draft["key"]) and not any(
        draft.rename(name, "key") for name in ("label", "sortkey", "sortname") if draft[name]
    ):
        text = draft["shorthand"] or draft["shorttitle"] or draft["title"] or draft["note"]
        first_words = " ".join(to_unicode(text, draft.macros).split()[:3]).rstrip(",.:")
        draft.put("key", escape_text(first_words))


def _make_portable(draft: Draft) -> None:
    for index, field in enumerate(draft.fields):
        if "\\" in field.text and not is_verbatim(field.name) and field.name in _TYPESET:
            draft.rewrite(index, portable.without_biblatex_commands)
        if field.name in ("author", "editor"):
            draft.rewrite(index, portable.bibtex_names)
