"""How `clean` rewrites the text of one field."""

import re

from bibtui.core.model.datamodel import NAME_FIELDS, Dialect, is_verbatim
from bibtui.core.model.xdata import xdata_references
from bibtui.core.tex.casing import change_case, group_end
from bibtui.core.tex.names import split_names, turned_round
from bibtui.core.text import Replacement, end_in_full, replace
from bibtui.lint.rule import Rule
from bibtui.lint.rules.capitals import unprotected_capitals
from bibtui.lint.rules.commands import lowercased_command
from bibtui.lint.rules.name_lists import et_al
from bibtui.lint.rules.pages import page_dash
from bibtui.lint.rules.shouting import is_in_capitals
from bibtui.lint.rules.title_words import Title
from bibtui.lint.rules.titles import journal_capitals
from bibtui.lint.value import HIDDEN, Value

JOURNAL_FIELDS = ("journal", "journaltitle")

_TITLE_FIELDS = ("title", "booktitle")
_PAGE_RANGE = re.compile(r"([1-9][0-9]{0,4})--([0-9]{1,4})")
_FINAL_PERIOD = re.compile(r"[a-z]\.\Z")
_FINAL_ABBREVIATION = re.compile(
    r"""(?x)(?<![\w'’}])(?:
        (?i:etc|inc|co|corp|bros|esq|dept|univ|eds?|vols?|suppl?|rev|cent|usw|ff|resp|approx|ca)
      | (?i:nov|var|subsp|gen|fam|comb|auct|emend|linn|thunb)  # in the names of species
      | [B-DF-HJ-NP-TV-XZ]?[b-df-hj-np-tv-xz]++  # no vowel: Jr., Ltd., spp.
      | (?:[A-Z]\S*+|\S*[}])\ et\ al  # after a name
      | (?:[A-Za-z]{1,2}\.)++[a-z]  # e.g.
      | [A-Z][a-z]++\.\ [A-Z][a-z]++  # Bot. Gaz.
    )\.\Z"""
)
_CAPITALISED = re.compile(r"(?<!:) [(`]{0,3}[A-Z][a-z]*+(?![A-Z0-9])")
_LONG_LOWER_WORD = re.compile(r" (?!with|from|into|over|upon)[a-z]{4}")
_LONE_CAPITAL = re.compile(r"(?<!:) (?:[B-Z]\b|A(?![\w ]))")
_CAPITAL_IN_COMMAND = re.compile(r"\\[a-z]*+[A-Z]")


def clean_text(name: str, text: str, dialect: Dialect) -> str:
    """A field's text, whose white space is already folded, as `clean` writes it."""
    if is_verbatim(name) or any(xdata_references(text)):
        return text
    if name == "author":
        return _last_names_first(_fixed(et_al, Value(name, text, "braced", dialect)), dialect)
    if text.startswith("{") and name not in NAME_FIELDS:
        text = _unwrapped(Value(name, text, "braced", dialect))
    if name == "title" and _FINAL_PERIOD.search(text[-2:]) and not _FINAL_ABBREVIATION.search(text[-60:]):
        text = text[:-1]
    if name in _TITLE_FIELDS:
        text = _words_braced(Value(name, text, "braced", dialect))
        if name == "title":
            text = _fixed(lowercased_command, Value(name, text, "braced", dialect))
        return _fixed(unprotected_capitals, Value(name, text, "braced", dialect))
    if name in JOURNAL_FIELDS:
        return _fixed(journal_capitals, Value(name, text, "braced", dialect))
    return _full_range(text, dialect) if name == "pages" else text


def _full_range(text: str, dialect: Dialect) -> str:
    """`1234-56` as `1234--1256`. `198-02` is left alone: it may end at 202, or be one page's number."""
    dashed = _fixed(page_dash, Value("pages", text, "braced", dialect))
    pages = _PAGE_RANGE.fullmatch(dashed)
    if pages is None or len(pages[2]) >= len(pages[1]):
        return dashed
    first, last = pages[1], end_in_full(pages[1], pages[2])
    backwards = int(first) - int(last)
    # A range that ends just before its start is a slip however it is read. It gets biblint's spelling,
    # and `check` goes on reporting it.
    is_slip = len(pages[2]) > 1 and 0 < backwards < 10
    return f"{first}--{last}" if backwards < 0 or is_slip else text


def _fixed(rule: Rule, value: Value) -> str:
    problem = rule.check_value(value) if rule.check_value else None
    if problem is None or problem.repair is None:
        return value.text
    # TeX drops the space after a command, and would keep it after a brace.
    harmless = (
        each
        for each in problem.repair.replacements
        if not (each.text.startswith("{\\") and value.text.startswith(" ", each.end))
    )
    return replace(value.text, harmless)


def _unwrapped(value: Value) -> str:
    """The text without braces around all of it, unless they do a job that nothing else would."""
    text = value.text
    if group_end(text, 0) < len(text) or text.startswith("{\\") or text.endswith("\\}"):
        return text
    inner = Value(value.field, text[1:-1].strip(" "), value.kind, value.dialect)
    if value.dialect == "biblatex" and " and " in inner.unbraced and "title" not in value.field:
        return text  # they keep a publisher from being read as two
    if value.field in _TITLE_FIELDS and _case_matters(inner.text):
        return text
    if value.field == "title" and _has_names(inner):
        return text
    if value.field == "title" and not is_in_capitals(inner):
        title = Title(inner)
        return replace(inner.text, title.braced(title.all_that_matter()))
    if value.field in ("type", "edition") and change_case(inner.text, "t") != inner.text:
        return text  # the standard styles lower these too
    return inner.text


def _has_names(title: Value) -> bool:
    """Whether a title has capitals that are not just those of Title Case, and that a style would lower."""
    if not _CAPITALISED.search(title.unbraced):
        return False
    return any(pattern.search(title.unbraced) for pattern in (_LONG_LOWER_WORD, _LONE_CAPITAL))


def _case_matters(text: str) -> bool:
    """Whether a style that lowers the text would turn a command or formula into another."""
    if "\\" not in text and "$" not in text:
        return False
    outside, position = [], 0
    while (start := text.find("{", position)) >= 0:
        outside.append(text[position:start])
        position = group_end(text, start)
    bare = HIDDEN.join([*outside, text[position:]])
    return bool(_CAPITAL_IN_COMMAND.search(bare)) or any(
        part != part.lower() for part in bare.split("$")[1::2]
    )


def _words_braced(value: Value) -> str:
    """Braces around each word that holds a quote, or is made of several groups."""
    text = value.text
    if '"' not in text and "}{" not in text:
        return text
    braced, follows_command = [], False
    for found in re.finditer(r"\S+", value.unbraced):
        word, bare = text[found.start() : found.end()], found[0]
        several_groups = not bare.strip(HIDDEN) and word[0] == "{" and group_end(word, 0) < len(word)
        fragile = follows_command or "$" in word or re.search(r"\A\{?\\|\\[a-zA-Z]|\\\"?\Z", word)
        if ('"' in bare or several_groups) and not fragile:
            braced.append(Replacement(*found.span(), f"{{{word}}}"))
        follows_command = "\\" in bare and re.search(r"\\(?:[a-zA-Z]++|\W)\Z", bare) is not None
    return replace(text, braced)


def _last_names_first(text: str, dialect: Dialect) -> str:
    turned = (
        Replacement(start, end, turned_round(text[start:end], for_bibtex=dialect == "bibtex"))
        for start, end in split_names(text)
    )
    return replace(text, turned)
