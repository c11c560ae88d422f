"""What the detail pane says about an entry, before it is laid out."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Literal, NamedTuple

from rich.style import Style
from rich.text import Text

from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import ENTRY_TYPES, NAME_FIELDS, is_verbatim, word_set
from bibtui.core.model.fields import creators_of, year_of
from bibtui.core.syntax.spans import Field
from bibtui.core.tex import TexMacros, to_spans
from bibtui.core.tex.names import display_names, split_names
from bibtui.core.text import plural, printable
from bibtui.library.library import Library
from bibtui.library.search.query import Query
from bibtui.ui.text import highlight, plain
from bibtui.ui.theme import SEVERITY_SIGNS, ThemeStyles
from bibtui.ui.verdict_text import verdict_line, verification_of

if TYPE_CHECKING:
    from bibtui.lint.rule import Finding

_MOST_CHARACTERS = 3000
_MOST_NAMES = 40
_MOST_FIELDS = 300
_MOST_NOTES = 5
_USUALLY_PRINTED = word_set(
    "editor journal journaltitle booktitle series edition volume number chapter pages publisher organization "
    "school institution address location howpublished month date"
)
# Links come last in a reference, if at all, so they take no room from these.
_SUBTITLES = {"subtitle": "title", "booksubtitle": "booktitle"}
_PRINTED = _USUALLY_PRINTED | {*_SUBTITLES, "author", "title", "year", "note"}
_LONG = ("author", "editor", "title")
_CARD_ORDER = (
    "key type author editor title subtitle journal journaltitle booktitle series edition volume number "
    "chapter pages publisher school institution address location month year date note crossref xdata "
    "inherits doi url eprint keywords groups * annote annotation comment abstract"
)
"""`*` stands for all other fields."""
_CARD_RANK = {name: rank for rank, name in enumerate(_CARD_ORDER.split())}
_AROUND_A_FIELD = 5  # the like of "In ", "pages " and ", "

Kind = Literal["key", "type", "field", "inherited"]


class DetailRow(NamedTuple):
    """One thing that the cursor can rest on."""

    kind: Kind
    name: str
    value: Text
    field: Field | None = None
    notes: Sequence[Text] = ()
    origin: str = ""
    """The macro or the parent that the value comes from, with its sign."""


def styled_value(name: str, value: str, macros: TexMacros, most_names: int = _MOST_NAMES) -> Text:
    """A value in Unicode, italic and bold where its TeX says so, and cut short if it is huge."""
    if name in NAME_FIELDS:
        people = split_names(value)
        more = f" … {len(people) - most_names:,} more" if len(people) > most_names else ""
        shown = display_names(value[: people[most_names - 1][1]] if more else value, macros)
        return plain(shown[:_MOST_CHARACTERS] + more)
    more = f" … {len(value) - _MOST_CHARACTERS:,} more characters" if len(value) > _MOST_CHARACTERS else ""
    if is_verbatim(name):
        return plain(value[:_MOST_CHARACTERS] + more)
    text = Text(end="")
    for span in to_spans(value[:_MOST_CHARACTERS], macros):
        styled = span.italic or span.bold
        text.append(printable(span.text), Style(italic=span.italic, bold=span.bold) if styled else None)
    return text.append(more)


def problem_note(finding: "Finding", theme: ThemeStyles) -> Text:
    """A problem as one line."""
    return plain(
        f"{SEVERITY_SIGNS[finding.severity]} {finding.message[:300]}", theme.severity[finding.severity]
    )


def heading(entry: Entry, library: Library, query: Query, theme: ThemeStyles) -> list[Text]:
    """The title, and who wrote it and when. It stands until the printed reference arrives."""
    fields, macros = library.database.resolved(entry), library.database.tex_macros
    title = styled_value("title", fields.get("title", ""), macros)[:1000] or Text("(no title)", theme.muted)
    title.stylize_before("bold")
    people = styled_value("author", creators_of(fields), macros, most_names=6)
    if people and not fields.get("author"):
        people.append(" (ed.)")
    year = year_of(fields)
    byline = Text(" · ").join(
        filter(None, (people, plain("" if year is None else str(year)), plain(entry.type)))
    )
    byline.stylize_before(theme.muted)
    return [
        highlight(title, query.highlights("title"), theme),
        highlight(byline, query.highlights("author"), theme),
    ]


def reference_length(items: Sequence[DetailRow]) -> tuple[int, int]:
    """About how long the printed reference is: up to the end of its title, and in all."""
    lengths = {
        item.name: item.value.cell_len - len(item.origin) + _AROUND_A_FIELD
        for item in items
        if item.name in _PRINTED
    }
    opening = lengths.get("author", lengths.get("editor", 0)) + lengths.get("title", 0)
    return opening, sum(lengths.values())


def said_already(entry: Entry, *, opening: bool, whole: bool) -> set[str]:
    """The fields that styles print, if the reference has room for its `opening` or the `whole`."""
    has_author = "author" in entry.document.resolved(entry)
    said = {"year"} | ({"title", "author" if has_author else "editor"} if opening else set())
    if whole and (known := ENTRY_TYPES[entry.document.dialect].get(entry.type)):
        said |= _USUALLY_PRINTED.intersection([*chain(*known.required), *known.optional])
        if entry.document.dialect == "biblatex":
            said |= {subtitle for subtitle, title in _SUBTITLES.items() if title in said}
    return said


def as_card(rows: Sequence[DetailRow], said: Collection[str], theme: ThemeStyles) -> list[DetailRow]:
    """In the order of a reference, then the other fields as the file has them, and the long texts last.

    Of the fields that are `said` already, only what a reference cannot show is left: problems and origins.
    """
    card, inherited = list[DetailRow](), dict[str, list[str]]()
    for row in sorted(rows, key=_rank):
        if row.name not in said or (row.notes and row.name not in _LONG):
            card.append(row)
        elif row.kind == "inherited":
            inherited.setdefault(row.origin, []).append(row.name)
        else:
            shows_origin = row.origin and row.name != "month"
            if lines := [plain(row.origin, theme.macro), *row.notes] if shows_origin else row.notes:
                card.append(row._replace(value=lines[0], notes=lines[1:]))
    for origin, names in inherited.items():
        value = plain(f"{origin}: ", theme.macro) + plain(", ".join(names), theme.muted)
        card.append(DetailRow("inherited", "inherits", value))
    return sorted(card, key=_rank)


def _rank(row: DetailRow) -> int:
    return _CARD_RANK.get(row.name, _CARD_RANK["*"])


def citations(entry: Entry, library: Library, theme: ThemeStyles) -> list[Text]:
    """Where the manuscript cites the entry."""
    if library.manuscript is None:
        return []
    found = library.usage.citations_of(entry)
    if not found:
        how = "Cited by \\nocite{*}" if library.manuscript.cites_all else "Cited in another entry"
        return [Text(how if library.usage.is_cited(entry) else "Not cited", theme.muted)]
    places = [
        plain(f"{each.path.name}:{each.line}  ", theme.name) + plain(each.context.strip()[:160], theme.muted)
        for each in found[:20]
    ]
    return [Text(f"Cited {plural(len(found), 'time')}", "bold"), *places]


def items(
    entry: Entry, library: Library, findings: Sequence["Finding"], query: Query, theme: ThemeStyles
) -> tuple[list[DetailRow], list[Text]]:
    """The entry's key, type and fields with their problems, and the problems that belong to none."""
    macros = library.database.tex_macros
    unplaced = list(findings[:200])

    def notes(kind: Kind, field: Field | None = None) -> list[Text]:
        mine = [
            each
            for each in unplaced
            if (field.start <= each.start <= field.end if field else each.part == kind)
        ]
        for each in mine:
            unplaced.remove(each)
        return [problem_note(each, theme) for each in mine[:_MOST_NOTES]]

    def with_origin(value: Text, origin: str) -> Text:
        return value.append(printable("  " * bool(value and origin) + origin), theme.macro)

    key = highlight(plain(entry.key[:200], theme.key), query.highlights("key"), theme) or Text(
        "(none)", theme.muted
    )
    found = [
        DetailRow("key", "key", key, notes=notes("key")),
        DetailRow("type", "type", plain(entry.type), notes=notes("type")),
    ]
    inherited = library.database.inherited(entry)
    for field in entry.syntax.fields[:_MOST_FIELDS]:
        value = highlight(
            styled_value(field.name, entry.value(field), macros), query.highlights(field.name), theme
        )
        used = dict.fromkeys(piece.text for piece in field.pieces[:20] if piece.kind == "macro")
        names = (name if entry.scope.get(name) is not None else f"{name} (undefined)" for name in used)
        origin = f"← {', '.join(names)}" if used else ""
        value = with_origin(value, origin) or Text("(empty)", theme.muted)
        found.append(DetailRow("field", field.name, value, field, notes("field", field), origin))
    for name, (text, source, written_as) in inherited.items():
        value = highlight(styled_value(name, text, macros), query.highlights(name), theme)
        origin = f"↑ from {source.key}"
        value = with_origin(value, origin if written_as == name else f"{origin}'s {written_as}")
        found.append(DetailRow("inherited", name, value, origin=origin))
    general = [problem_note(each, theme) for each in unplaced[:_MOST_NOTES]]
    # The other verdicts are among the problems.
    if (result := verification_of(entry)) and not result.is_alarm:
        general.insert(0, verdict_line(result, theme))
    if entry.commented:
        general.insert(0, Text("% Commented out: BibTeX still reads it, Biber does not.", theme.warning))
    return found, general
