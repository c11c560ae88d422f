"""What biblatex prints from fields that BibTeX's styles lack, as sentences for `note`."""

import re
from collections.abc import Callable, Iterator

from bibtui.core.model.key_index import split_keys
from bibtui.core.tex import escape_text
from bibtui.core.tex.names import short_names
from bibtui.core.text import capitalised
from bibtui.exchange.conversion import words
from bibtui.exchange.conversion.dates import date_in_words
from bibtui.exchange.conversion.draft import IN_NOTE, Draft
from bibtui.exchange.conversion.portable import without_biblatex_commands
from bibtui.exchange.conversion.words import (
    in_words,
    items_of,
    joined,
    listed,
    people,
    with_commas,
)

FindDraft = Callable[[str], Draft | None]
"""Gives the entry that has a key, already converted."""

_EDITORS = {
    "": "edited by",
    "editor": "edited by",
    "compiler": "compiled by",
    "founder": "founded by",
    "continuator": "continued by",
    "redactor": "redacted by",
    "reviser": "revised by",
    "collaborator": "in collaboration with",
    "organizer": "organized by",
    "director": "directed by",
}
_HELPERS = {
    "commentator": "with a commentary by",
    "annotator": "with annotations by",
    "introduction": "with an introduction by",
    "foreword": "with a foreword by",
    "afterword": "with an afterword by",
    "bookauthor": "in a book by",
    "holder": "held by",
}
_RELATIONS = {
    "reprintof": "reprint of",
    "reprintas": "reprinted as",
    "reprintfrom": "reprinted from",
    "reviewof": "review of",
    "translationof": "translation of",
    "translationas": "translated as",
    "translationfrom": "translated from",
    "bytranslator": "translated as",
    "origpubas": "originally published as",
    "origpubin": "originally published as",
}
_ARCHIVES = {"jstor": "JSTOR", "pubmed": "PMID", "hdl": "HDL", "googlebooks": "Google Books"}
_DESCRIBING = ("journal", "booktitle", "howpublished", "school", "institution", "publisher", "address")


def add_to_note(draft: Draft, sentences: Iterator[str]) -> None:
    """End the note with these sentences, which take their fields from the draft as they are made."""
    before = [each.name for each in draft.fields if each.text]
    text = joined(".", *(capitalised(without_biblatex_commands(each)) for each in sentences))
    draft.extend("note", text and words.separator(draft["note"], ".") + text)
    for name in before if text else ():
        if name not in draft and name not in ("relatedtype", "relatedoptions"):
            draft.remark(IN_NOTE, name)


def contributors(draft: Draft, *, prints_editor: bool) -> Iterator[str]:
    """Editors that the type has no place for, translators and the like."""
    for name in ("editor", "editora", "editorb", "editorc"):
        role = draft[f"{name}type"]
        if name == "editor" and prints_editor and (role in ("", "editor") or not draft["author"]):
            continue
        if draft[name]:
            draft.take(f"{name}type")
            yield f"{_EDITORS.get(role, f'{role}:')} {people(draft.take(name))}"
    if draft["translator"]:
        source = _languages(draft.take("origlanguage"))
        yield f"translated {source and f'from the {source} '}by {people(draft.take('translator'))}"
    yield from (f"{lead} {people(draft.take(name))}" for name, lead in _HELPERS.items() if draft[name])


def _languages(value: str) -> str:
    return listed([capitalised(in_words(each)) for each in items_of(value)])


def circumstances(draft: Draft) -> Iterator[str]:
    """The event, the special issue, the original and the state of publication."""
    take = draft.take
    yield take("nameaddon")
    yield take("issuetitle")
    lead = "" if draft["eventtitle"] else "held at " if draft["venue"] else "held "
    if event := with_commas(take("eventtitle"), take("venue"), date_in_words(take("eventdate"))):
        yield lead + event
    yield f"{take('volumes')}~vols." if draft["volumes"] else ""
    original = with_commas(
        listed(items_of(take("origpublisher"))),
        listed(items_of(take("origlocation"))),
        date_in_words(take("origdate")) or take("origyear"),
    )
    if title := take("origtitle"):
        yield with_commas(f"originally published as \\emph{{{title}}}", original)
    elif original:
        yield f"originally published: {original}"
    yield take("addendum")
    yield in_words(take("pubstate"))


def particulars(draft: Draft) -> Iterator[str]:
    """What biblatex prints beyond that, and a look-up gives only for the record."""
    languages = [each.removeprefix("lang") for each in items_of(draft["language"])]
    if words.LANGUAGES.issuperset(languages) and not all(map(words.is_english, languages)):
        yield f"in {_languages(draft.take('language'))}"
    yield f"version {draft.take('version')}" if draft["version"] else ""
    if total := draft.take("pagetotal"):
        yield f"{total}~pp." if total.isdigit() else total
    if draft["eprint"] and draft["archiveprefix"].lower() not in ("", "arxiv"):
        archive = draft.take("archiveprefix")
        yield f"{_ARCHIVES.get(archive.lower(), archive)}: {escape_text(draft.take('eprint'))}"


def relations(draft: Draft, find: FindDraft) -> Iterator[str]:
    """The members of a set, and related works. They are written out, as a `\\cite` needs another run."""
    for name in ("entryset", "related"):
        others = [find(key) for key in split_keys(draft[name])]
        if others and all(others):
            draft.take(name)
            if name == "entryset" and (first := others[0]):  # by which a style labels and sorts the set
                draft.put("year", draft["year"] or first["year"])
                draft.put("key", draft["key"] or escape_text(short_names(first["author"] or first["editor"])))
            lead = draft.take("relatedstring") or _RELATIONS.get(draft["relatedtype"], "")
            draft.take("relatedtype")
            draft.take("relatedoptions")
            yield f"{lead} {'; '.join(_described(other, draft) for other in others if other)}".lstrip()


def _described(other: Draft, beside: Draft) -> str:
    names = other["author"] or other["editor"]
    volume, number, pages = other["volume"], other["number"], re.sub("-+", "--", other["pages"])
    return with_commas(
        "" if names == beside["author"] else people(names),
        other["title"] and f"\\emph{{{other['title']}}}",
        *(other[name] for name in _DESCRIBING),
        volume and f"vol.~{volume}",
        number and f"no.~{number}",
        pages and f"pp.~{pages}",
        other["year"],
        other["note"].removesuffix("."),
    )
