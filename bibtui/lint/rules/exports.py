"""What reference managers and catalogues leave in the fields."""

import re
from collections.abc import Iterator

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import symbols
from bibtui.core.tex.names import parse_names
from bibtui.core.text import ORDINAL_WORDS, Replacement, ordinal, ordinal_number
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rewriting import rewriting
from bibtui.lint.rule import BlockProblem, block_rule, excerpt, has_any, value_rule, values_where
from bibtui.lint.rules.types import is_chapter
from bibtui.lint.styles import MAKES_EDITION_ORDINAL, PRINTS_BOOK_EDITOR, has_style
from bibtui.lint.value import Value, ValueProblem, command_names, mended

_LABELS = {
    "edition": r"[\s,~]{1,80}+\(?(?:edition|edn?|auflage|aufl)\b\.?\)?\s*+\Z",
    "volume": r"\A\s*+(?:volume|vol\b\.?)[\s~]*+(?=[0-9]|[IVXL]+\b)",
    "number": r"\A\s*+(?:issue|iss\.)[\s~]*+(?=[0-9])",
    "pages": r"\A\s*+(?:pages?|pp\b\.?|p\.)[\s~]*+(?=[0-9])",
    "chapter": r"\A\s*+(?:chapter|chap\.|ch\.)[\s~]*+(?=[0-9]+\s*\Z)",
    "booktitle": r"\A\s*+in(?::\s*+|\s++(?=proc(?:eedings)?\b))",
    "editor": r"(?:,?\s{0,80}+\((?:eds?\.?|editors?|hrsg\.)\)|,\s*+(?:eds\.|editors?))\.?\s*+\Z",
}
_BACKSLASH = r"(?:\{\\textbackslash\}|\\textbackslash(?:\{\}| )|\$\\backslash\$)"
_DOLLAR = r"(?:\{\\\$\}|\\\$)"
_ESCAPED_TEX = (
    rf"(?:{_DOLLAR}|{_BACKSLASH}\()(?P<math>(?:{_BACKSLASH}|[A-Za-z0-9 =+,.-]){{1,60}}?)"
    rf"(?:{_DOLLAR}|{_BACKSLASH}\))"
    rf"|{_BACKSLASH}(?P<font>emph|text(?:it|bf|sc|tt))(?:\$\\\{{\$|\{{\\\{{\}}|\\\{{)"
    r"(?P<text>[\w .-]{1,80})(?:\$\\\}\$|\{\\\}\}|\\\})"
)
_FOR_BIBTEX = ", if the paper uses BibTeX and not biblatex"
_WITH_EDITION = ("book", "inbook", "incollection", "manual")
# A description of an edition that cannot end with this word.
_LACKS_EDITION = (
    rf"(?i)(?:(?<![\w.])[0-9]+(?:st|nd|rd|th|d)|\b(?:{'|'.join(ORDINAL_WORDS)}|new|rev|revised|enl|enlarged|expanded"
    r"|updated|corrected|abridged|international|anniversary))\.?\Z"
)
_BLANKS = ("n/a", "N/A", "n/a-n/a", "n/a--n/a", "N/A-N/A", "N/A--N/A", "-", "--", "No Pagination Specified")
_PLACEHOLDERS = frozenset(_BLANKS) | word_set("null NULL undefined None none NaN nan N.PAG N.PAG-N.PAG")
_DETAILS = word_set(
    "address booktitle doi edition isbn issn journal journaltitle location number pages "
    "publisher series url volume"
)


@value_rule(
    "doubled-word",
    "warning",
    """A field holds a word that the style adds itself
    It prints as "2nd ed. edition", "pages pp. 3--7" or "In In Proceedings". biblatex prints an edition in
    words as it stands, so that fix is safe only if the paper is known to use BibTeX; should it use biblatex,
    `edition-ordinal` puts the word back.""",
    "@book{a, author = {Oru, Pia}, title = {Tides}, volume = {Vol. 2}, publisher = {Fen}, year = 2001}",
    fields=_LABELS,
    trigger=r"\A\s*+[VvIiPpCc][OoSsPpAaHhNn.]|[EeA][dDu]|Hrsg",
    whole=True,
)
def doubled_word(value: Value) -> ValueProblem | None:
    label = re.search(_LABELS[value.field], value.unbraced, re.IGNORECASE)
    if label is None or not label[0].strip() or (value.field, value.dialect) == ("edition", "biblatex"):
        return None
    word = label[0].strip(" \t\r\n,~")
    safe = value.field != "edition" or value.toolchain.backend == "bibtex"
    message = f'the style labels the {value.field} itself, so "{word}" is one word too many'
    return mended(
        message,
        f'Remove "{word}"' + ("" if safe else _FOR_BIBTEX),
        [Replacement(*label.span(), "")],
        safe=safe,
    )


@block_rule(
    "edition-number",
    "warning",
    """An edition is a bare number
    Most BibTeX styles add their word to what they are given, so 2 prints as "2 edition". biblatex wants the
    number, and no spelling suits both. So while the backend is unknown, the app offers the ordinal, but
    fixing everything leaves the number. The fix is unsafe because the style may not be in English.""",
    "@book{a, author = {Oru, Pia}, title = {Tides}, edition = {2}, publisher = {Fen}, year = 2001}",
    dialects=("bibtex",),
    instead="@book{a, author = {Oru, Pia}, title = {Tides}, edition = {2nd}, publisher = {Fen}, year = 2001}",
    only_if=has_any("edition"),
)
def edition_number(checked: CheckedBlock) -> Iterator[BlockProblem]:
    text = checked.fields.get("edition")
    if not text or not re.fullmatch("[1-9][0-9]?", text) or checked.entry.type not in _WITH_EDITION:
        return
    backend = checked.toolchain.backend
    if backend in ("pandoc", "typst") or has_style(checked.toolchain, MAKES_EDITION_ORDINAL):
        return
    word = ordinal(text)
    fix = rewriting(checked, f"Write {word}" + ("" if backend else _FOR_BIBTEX), {"edition": word})
    place = checked.value_place(checked.indexes["edition"][0])
    problem = BlockProblem(place, f'this prints as "{text} edition"')
    yield problem._replace(fix=fix) if backend or not fix else problem._replace(choices=[fix])


@value_rule(
    "edition-ordinal",
    "warning",
    """An edition lacks the word that BibTeX's styles add
    biblatex makes "2nd ed." of the number 2, and prints any other text, such as "Second" or "Revised", as it
    stands. The fix writes the number, which is safe if the backend is known, or else adds "ed.".""",
    "@book{a, author = {Oru, Pia}, title = {Tides}, edition = {Second}, publisher = {Fen}, year = 2001}",
    dialects=("biblatex",),
    fields={"edition"},
    whole=True,
)
def edition_ordinal(value: Value) -> ValueProblem | None:
    text = value.text.strip()
    if not re.search(_LACKS_EDITION, text) or re.search(r"(?i),|\b(?:ed|edn|edition|aufl|auflage)\b", text):
        return None
    message = f'this prints as "{excerpt(text)}", without the word for edition'
    if number := ordinal_number(text):
        return value.problem(message, number, safe=bool(value.toolchain.backend))
    return value.problem(message, f"{text} ed.")


@value_rule(
    "escaped-tex",
    "warning",
    """A reference manager has escaped a formula or a font command
    Mendeley and Zotero take TeX for plain text, so it prints as it was typed. The fix undoes that, and is
    unsafe because a title about TeX may mean it so.""",
    r"@misc{a, title = {The {\$}{\textbackslash}alpha{\$} phase}}",
    fields={"title", "booktitle"},
    trigger="backslash",
)
def escaped_tex(value: Value) -> ValueProblem | None:
    meant = []
    for found in re.finditer(_ESCAPED_TEX, value.text):
        if found["font"]:
            meant.append(Replacement(*found.span(), f"\\{found['font']}{{{found['text']}}}"))
            continue
        formula = re.sub(_BACKSLASH, r"\\", found["math"])
        if "\\" in formula and all("\\" + name in symbols.PORTABLE_MATH for name in command_names(formula)):
            meant.append(Replacement(*found.span(), f"{{${formula}$}}"))
    if not meant:
        return None
    return mended(
        f"{excerpt(meant[0].text)} is escaped, and prints as it was typed",
        f"Write {excerpt(meant[0].text)}",
        meant,
        safe=False,
    )


@block_rule(
    "placeholder",
    "warning",
    """A field holds a stand-in for nothing, such as n/a
    Databases export these for what they lack, and styles print them.""",
    "@article{a, author = {Oru, Pia}, title = {Tides}, journal = {Bogs}, year = 2001, pages = {n/a--n/a}}",
    sieve=values_where(_DETAILS, _PLACEHOLDERS.__contains__),
)
def placeholder(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if _PLACEHOLDERS.isdisjoint(checked.fields.values()):
        return
    for index, (name, text, _, _) in enumerate(checked.readings):
        if text in _PLACEHOLDERS and name in _DETAILS:
            fix = rewriting(checked, f"Remove the {name}", {name: None})
            yield BlockProblem(checked.value_place(index), f'"{text}" prints as the {name}', fix)


@block_rule(
    "author-and-editor",
    "warning",
    """A book has both an author and an editor
    BibTeX's standard styles warn, and leave the editor out. The fix names the editor in the note, or removes
    the field if it repeats the author.""",
    "@book{a, author = {Oru, Pia}, editor = {Lind, Ugo}, title = {Tides}, publisher = {Fen}, year = 2001}",
    dialects=("bibtex",),
    only_if=lambda shape: shape.type in ("book", "inbook") and {"author", "editor"} <= shape.fields,
)
def author_and_editor(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    if checked.entry.type not in ("book", "inbook") or not (fields.get("editor") and fields.get("author")):
        return
    if is_chapter(checked) or has_style(checked.toolchain, PRINTS_BOOK_EDITOR):
        return
    index, editors = checked.indexes["editor"][0], parse_names(fields["editor"])
    if editors == parse_names(fields["author"]):
        fix = rewriting(checked, "Remove the editor, who is the author too", {"editor": None})
    else:
        names = [
            " ".join(filter(None, (name.first, name.von, name.last))) + (f", {name.jr}" if name.jr else "")
            for name in editors
        ]
        listed = " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
        note = ". ".join(filter(None, (fields.get("note", "").rstrip("."), f"Edited by {listed}")))
        fix = rewriting(
            checked, f'Write "Edited by {excerpt(listed)}" as a note', {"editor": None, "note": note}
        )
    message = f"the standard styles print no editor for a @{checked.entry.type} that has an author"
    # Its chapters may inherit the editor, and in a note no rule would find a badly written name.
    miswritten = any(rule.startswith(("name-", "et-al")) for rule in checked.rules_against("editor"))
    is_needed = "booktitle" in fields or miswritten
    yield BlockProblem(checked.name_place(index), message, None if is_needed else fix)
