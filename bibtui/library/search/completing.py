"""Ways to finish a half-typed query: field names, states, types, and the library's own values."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.model.fields import field_text
from bibtui.core.tex import to_unicode
from bibtui.core.tex.names import parse_name, split_names
from bibtui.library.file_names import short_name
from bibtui.library.search.facets import split_list
from bibtui.library.search.grammar import BUILT_IN, SYNONYMS
from bibtui.library.search.index import SearchIndex, contains, flatten
from bibtui.library.search.query import STATES

_TOKEN = re.compile(r'[-(]*+(?:([A-Za-z][\w-]*+):)?(?:"([^"]*+)("?)|(\S*+))')
_USUAL_FIELDS = ("author", "title", "year", "venue", "journal", "keywords", "type", "has", "is")
_LISTS = ("keyword", "keywords", "group", "groups")
# Prose and numbers, of which one entry's value says nothing about what is wanted.
_NOT_COMPLETED = ("title", "subtitle", "abstract", "note", "year", "date", "pages", "volume", "number")
_MOST = 9
# Values are ranked by how often they stand in the first entries that have them.
_SAMPLE = 300
_MOST_NAMES = 100
_LONGEST = 200


class Completion(NamedTuple):
    """`query` is the whole text once it is taken; `rest` is what `label` adds to the typed text."""

    query: str
    label: str
    rest: str


def complete(text: str, index: SearchIndex, earlier: Sequence[str] = ()) -> Job[list[Completion]]:
    """Ways to go on from the end of `text`, the likeliest first. `earlier` are searches, the latest first."""
    found = [
        Completion(each, "", each[len(text) :]) for each in earlier if each.startswith(text) and each != text
    ][: len(text) > 1]
    token = next((each for each in _TOKEN.finditer(text) if each.end() == len(text)), None)
    if token is None or token[3]:
        return found
    field, quoted = (token[1] or "").lower(), token[2] is not None
    typed = token[2] if quoted else token[4]
    start = text[: len(text) - len(typed) - quoted]
    labels: Iterable[str] = ()
    if not field and not quoted and len(typed) > 1:
        return found + [
            Completion(start + label, "", label[len(typed) :])
            for name in _field_names(index)
            if (label := f"{name}:").startswith(typed.lower())
        ]
    if field == "is":
        labels = STATES
    elif field == "in":
        labels = map(short_name, index.database.documents)
    elif field == "has":
        yield from index.finding_names()
        labels = index.field_names()
    elif field and field not in _NOT_COMPLETED:
        labels = yield from _values(field, flatten(typed), index, full_names=quoted)
    return [*list(_starting_with(typed, labels, start, quoted=quoted))[:_MOST], *found]


def _field_names(index: SearchIndex) -> Iterable[str]:
    used = dict.fromkeys([*BUILT_IN, "venue", *index.field_names()])
    return dict.fromkeys([*(name for name in _USUAL_FIELDS if name in used), *used])


def _starting_with(typed: str, labels: Iterable[str], start: str, *, quoted: bool) -> Iterator[Completion]:
    wanted = flatten(typed)
    for label in labels:
        if (folded := flatten(label)).startswith(wanted) and folded != wanted:
            cut = next(at for at in range(len(label) + 1) if len(flatten(label[:at])) >= len(wanted))
            value = f'"{label}"' if quoted or re.search(r"[\s()*<>]", label) else label
            yield Completion(start + value, label, label[cut:])


def _values(field: str, wanted: str, index: SearchIndex, *, full_names: bool) -> Job[list[str]]:
    """The values that start with `wanted`, the commonest first."""
    counts: Counter[str] = Counter()
    labels: dict[str, str] = {}
    names = SYNONYMS.get(field, (field,))
    starts_word = re.compile(rf"(?<!\w){re.escape(wanted)}").search
    sampled = 0
    for progress, entries in index.in_steps():
        named = field in ("type", "key")
        for entry in entries if named else index.holding(entries, [wanted], contains([wanted]), names):
            if named:
                value = entry.type if field == "type" else entry.key
                items = [value] if value.lower().startswith(wanted) else []
            else:
                # An item that the index spells otherwise would be offered and then not found.
                items = [
                    item
                    for name in names
                    if (folded := index.folded(entry, name)) and starts_word(folded)
                    for item in _items(entry, name, full_names=full_names)
                    if flatten(item) in folded
                ]
            for item in items:
                if (key := flatten(item)).startswith(wanted) and '"' not in key and len(item) < _LONGEST:
                    labels.setdefault(key, item)
                    counts[key] += 1
                    sampled += 1
            if items:
                yield progress
        if sampled >= _SAMPLE:
            break
        yield progress
    return [labels[key] for key, _ in counts.most_common(_MOST + 1)]


def _items(entry: Entry, name: str, *, full_names: bool) -> list[str]:
    database = entry.document.database
    value, macros = database.resolved(entry).get(name, ""), database.tex_macros
    if name not in NAME_FIELDS:
        text = field_text(name, value, macros)
        return split_list(text) if name in _LISTS else [text]
    people = [parse_name(value[start:end]) for start, end in split_names(value)[:_MOST_NAMES]]
    forms = [form for each in people for form in (each.last, f"{each.von} {each.last}" * bool(each.von))]
    if full_names:
        forms += [" ".join(filter(None, (each.first, each.von, each.last))) for each in people]
    return [to_unicode(form, macros) for form in forms if form and form != "others"]
