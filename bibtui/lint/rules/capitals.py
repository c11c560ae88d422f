"""Capitals in titles that a style would put in lower case."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.evidence import Evidence
from bibtui.lint.rule import BlockProblem, Fix, Place, block_rule, excerpt, value_rule
from bibtui.lint.rules.characters import garbled
from bibtui.lint.rules.commands import lowered_commands
from bibtui.lint.rules.markup import has_html
from bibtui.lint.rules.shouting import has_shouted_words, is_in_capitals
from bibtui.lint.rules.title_words import MAY_OPEN, SCRIPT_SIGNS, Title, Word, is_plain_title
from bibtui.lint.table import Table
from bibtui.lint.usage import english
from bibtui.lint.usage.words import LOWER_WORD, sentence_case_clauses
from bibtui.lint.value import HIDDEN, Value, ValueProblem, command_names, mended

_TITLES = {"title", "booktitle"}
_INNER_CAPITAL = re.compile(r"[A-Z](?<=[^\s{][A-Z])")
_SHALLOW_GROUP = re.compile(r"\{(?!\\(?![a-zA-Z]{3,}+\}))(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}")
_MAY_BE_ACRONYM = re.compile(r"[A-Z](?<=[^\s(/\ue000-][A-Z])")
_MAY_HAVE_MATH = re.compile(rf"[$Α-ω{SCRIPT_SIGNS}]|\\(?:\(|ensuremath|textsu[bp])")
_ENGLISH = re.compile(r"(?i)english|american|british|canadian|australian|newzealand|\Aen\b")
_LONE = re.compile(r"[A-Z](?![A-Za-z])(?<=[^A-Za-z{\\][A-Z])(?<!:\s[A-Z])")
_CAPITAL_AFTER_MARK = re.compile(r"[^A-Za-z][A-Z]")
_CAPITALISED = re.compile(r"[A-Z](?<![{\w][A-Z])[a-z]{2,}+")
# A capitalised word with an accent, which `_CAPITALISED` cuts short, or a group such as {\it Bryum}.
_UNUSUAL_NAME = re.compile(
    r"[\s(`~-](?:[A-Z][a-z]*+(?:\{?\\(?:[^\w&%]|[a-z]{1,2}\b)|[À-ɏ])"
    r"|\{?\\(?:\W\{?[A-Z]|(?:AA|AE|OE|O|L)\b|(?:[a-z]{1,2}|emph|text\w\w)[\s{]++[A-Z]))"
)


# The rules for one value run in a row, and so read its words only once.
_title_of = lru_cache(maxsize=1)(Title)


def _roughly_exposed(text: str) -> str:
    """The text without most of what braces protect: a quick way to see that a title is in order."""
    if "{" not in text or "{\\text" in text or "{\\emph" in text:
        return text
    return _SHALLOW_GROUP.sub(HIDDEN, text)


def _apart_from_commands(value: Value, words: list[Word]) -> list[Word]:
    """Without those in which lower case destroys a command, which `lowercased-command` reports."""
    if value.field != "title" or value.dialect != "bibtex" or not any("\\" in word.text for word in words):
        return words
    spoilt = [use.start for use in lowered_commands(value)]
    return [word for word in words if not any(word.start <= at < word.end for at in spoilt)]


def _needs_lowering(word: Word, value: Value) -> bool:
    """Whether it has a command such as \\Beta, which builds only because the style makes it \\beta."""
    names = command_names(value.text[word.start : word.end])
    return any(name not in value.setup.commands and name.lower() in value.setup.commands for name in names)


def _protect(title: Title, words: Sequence[Word], trouble: str, *, safe: bool) -> ValueProblem | None:
    """The problem that braces around these parts mend, unless the title has a graver one."""
    value = title.value
    words = [word for word in words if not _needs_lowering(word, value)]
    if not words or is_in_capitals(value) or value.odd_dollars or garbled(value.text) or has_html(value):
        return None
    braced = title.braced(words)
    shown = ", ".join(list(dict.fromkeys(excerpt(value.text[word.start : word.end]) for word in words))[:4])
    return mended(trouble.format(shown), f"Write {excerpt(braced[0].text)}", braced, safe=safe)


@value_rule(
    "unprotected-capitals",
    "warning",
    """A word such as DNA, mRNA or 3D in a title is not in braces
    Many styles put titles in lower case, except for what stands in braces. A group that starts with a
    command, such as {\\em DNA}, needs a second pair. The fix is unsafe where ordinary words may be written in
    capitals, as in "INVITED TALK", and after an elision, as in l'Histoire.""",
    "@misc{a, title = {Decay of mRNA in moss}}",
    fields=_TITLES,
    trigger=_INNER_CAPITAL.pattern + r"|\{\\",
    about_case=True,
    passes=is_plain_title,
)
def unprotected_capitals(value: Value) -> ValueProblem | None:
    # Most titles that have inner capitals have them in braces, which this shows quickly.
    if not _MAY_BE_ACRONYM.search(_roughly_exposed(value.text)):
        return None
    title = _title_of(value)
    words = _apart_from_commands(value, title.acronyms())
    # TeX drops a space after a command, but not after a brace.
    safe = not any(word.text[0] == "\\" and value.text[word.end : word.end + 1].isspace() for word in words)
    safe = safe and all(word.sure for word in words) and not has_shouted_words(value)
    return _protect(title, words, "a style may put {} in lower case", safe=safe)


@value_rule(
    "math-capitals",
    "warning",
    """Math in a title has capitals and is not in braces
    BibTeX lowers math like any text, so $\\Delta$ prints as a small delta, and $T_c$ with a small t. The same
    goes for the letters that are joined to a formula or a script, as in H$\\alpha$ and Ga₂O₃.""",
    "@misc{a, title = {On $\\Delta$ and $T_c$}}",
    dialects=("bibtex",),
    fields=_TITLES,
    trigger=rf"[$\\Α-ω{SCRIPT_SIGNS}]",
    about_case=True,
)
def math_capitals(value: Value) -> ValueProblem | None:
    if not _MAY_HAVE_MATH.search(value.text) or not _roughly_exposed(value.text).strip(HIDDEN):
        return None
    title = _title_of(value)
    parts = _apart_from_commands(value, sorted(title.formulas() + title.symbols()))
    return _protect(title, parts, "a style may put {} in lower case", safe=True)


@value_rule(
    "lone-capital",
    "warning",
    """A single capital, as in "vitamin D", is not in braces
    A style that puts titles in lower case prints "vitamin d" and "37 °c". The fix is unsafe because the
    capital may be there only for title case. In a word such as X-ray that is likelier, so it is a hint.""",
    "@misc{a, title = {Moss as a source of vitamin D}}",
    dialects=("bibtex",),
    fields=_TITLES,
    trigger=_LONE.pattern,
    about_case=True,
    passes=is_plain_title,
)
def lone_capital(value: Value) -> ValueProblem | None:
    if not _LONE.search(_roughly_exposed(value.text)):
        return None
    title = _title_of(value)
    letters = title.lone_capitals()
    sure = [letter for letter in letters if letter.sure]
    problem = _protect(title, sure or letters, "a style may put the {} in lower case", safe=False)
    return problem if sure or not problem else problem._replace(severity="hint")


@value_rule(
    "sentence-capital",
    "warning",
    """A sentence starts inside a title, and its capital is not in braces
    BibTeX keeps only a capital that is the first character or follows a colon. One after ? ! . or an opening
    quote is lowered. The fix is unsafe after ! and a period, which need not end a sentence.""",
    "@misc{a, title = {Is moss thirsty? A survey}}",
    dialects=("bibtex",),
    fields=_TITLES,
    # The end of a sentence, or an opening mark that does not follow a word.
    trigger=r"""[?!.`'"“‘«(\[¿¡](?:(?<=[?!.])\s++(?!\{[A-Z])|(?<![?!.])(?<![\w}].)(?<![\w}][\s{].))""",
    about_case=True,
    passes=is_plain_title,
)
def sentence_capital(value: Value) -> ValueProblem | None:
    if not MAY_OPEN.search(value.text) or not _CAPITAL_AFTER_MARK.search(_roughly_exposed(value.text)):
        return None
    title = _title_of(value)
    words = title.sentence_starts()
    trouble = "a style may put {} in lower case, though it starts a sentence"
    return _protect(title, words, trouble, safe=all(word.sure for word in words))


def _with_likely_names(table: Table) -> Iterator[Entry]:
    evidence = table.setting.evidence
    for field in table.setting.case.fields:
        yield from (entry for entry, text in table.column(field) if _may_have_name(evidence, entry, text))


@block_rule(
    "proper-noun",
    "warning",
    """A proper noun in a title is not in braces
    A style that puts titles in lower case prints "markov" and "peru". A word counts as a name if it is a
    well-known one, if the library capitalises it in braces, abstracts and titles in sentence case, or if it
    has a capital in a title that is otherwise in lower case. So does a German noun. The fix is safe for the
    well-known names.""",
    "@misc{a, title = {A Markov Model of the Bogs of Peru}}",
    sieve=_with_likely_names,
)
def proper_noun(checked: CheckedBlock) -> Iterator[BlockProblem]:
    # biblatex changes the case of English titles only.
    language = checked.fields.get("langid", "") if checked.dialect == "biblatex" else ""
    if language and not _ENGLISH.search(language):
        return
    for field in checked.case.fields:
        text = checked.fields.get(field)
        if not text or not _may_have_name(checked.evidence, checked.entry, text):
            continue
        severity = checked.case.severity("warning", field, checked.entry.type)
        if severity is None or (literal := checked.literal(field)) is None:
            continue
        title, shift = Title(literal[0]), literal[1]
        words = _CAPITALISED.findall(_roughly_exposed(text), 1)
        names = title.names(checked.evidence.words.ask(words, checked.entry))
        problem = _protect(
            title, names, "a style may put {} in lower case", safe=all(each.sure for each in names)
        )
        if problem and problem.repair:
            description, replacements, safe = problem.repair
            edits = [Edit(checked.block, start + shift, end + shift, new) for start, end, new in replacements]
            place = Place(problem.start + shift, problem.end + shift, field)
            yield BlockProblem(place, problem.message, Fix(description, safe, edits), (), severity)


def _may_have_name(evidence: Evidence, entry: Entry, title: str) -> bool:
    """A quick test that most titles fail."""
    words = _CAPITALISED.findall(text := _roughly_exposed(title), 1)
    if evidence.has_name(words, entry) or not english.PHRASE_WORDS.isdisjoint(words):
        return True
    if ("\\" in text or not text.isascii()) and _UNUSUAL_NAME.search(text):
        return True
    lower = len(LOWER_WORD.findall(text)) if words else 0
    if not lower or not (english.is_german(text) or (lower > 1 and sentence_case_clauses(text))):
        return False
    return len(evidence.words.ask(words, entry)) < len(words)


@value_rule(
    "lowercase-name",
    "warning",
    """A well-known name in an English title has no capital
    Google Scholar gives titles such as "hidden markov models", and no style puts the capital back.""",
    "@misc{a, title = {A markov model of moss}}",
    fields={"title"},
    trigger=r"\A(?:[a-z]|(?s:.*)[ -](?!with|from)[a-z]{4})",
)
def lowercase_name(value: Value) -> ValueProblem | None:
    words = value.text.replace("-", " ").replace(",", " ").replace(":", " ").split()
    if english.ALWAYS_CAPITALISED.isdisjoint(words) or english.ONLY_ENGLISH.isdisjoint(words):
        return None
    if not english.ROMANCE.isdisjoint(words):
        return None  # these languages give no capital to "hindi"
    title = _title_of(value)
    names = [
        Replacement(word.start, word.end, f"{{{word.text.capitalize()}}}")
        for word in title.words
        if value.text[word.start : word.end] in english.ALWAYS_CAPITALISED
        and re.fullmatch(r"[\s(-]?\w+[\s,:?)-]?", title.exposed[max(word.start - 1, 0) : word.end + 1])
    ]
    if not names:
        return None
    message = f'"{value.text[names[0].start : names[0].end]}" is a name, and has no capital'
    return mended(message, f"Write {names[0].text}", names, safe=False)
