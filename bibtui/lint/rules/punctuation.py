"""Quotation marks, signs and spaces that print badly."""

import re
from collections.abc import Iterator

from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import DATE_FIELDS, NAME_FIELDS, word_set
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.latex.setup import T1
from bibtui.lint.rule import BlockProblem, Fix, Place, block_rule, excerpt, value_rule, values_where
from bibtui.lint.rules.markup import around, outside_html
from bibtui.lint.usage.english import ONLY_ENGLISH
from bibtui.lint.value import PRINTED, Value, ValueProblem, command_names, mended

_TITLES = ("title", "subtitle", "booktitle")
_OPENS = r"(?:(?<![^\s(\[~])|(?<=--)|(?<=\A\{)|(?<=\s\{))"
_CLOSES = r"(?=[\s.,:;?!)\]}~-]|\Z)"
_DOUBLE = r"""(?:\{"\}|(?<!\\)"|\{''\}|'')"""
# Babel's German shorthands, such as "a and "`, do not stand at both ends of a phrase.
_DOUBLE_PAIR = re.compile(
    rf"""{_OPENS}({_DOUBLE})(?![\s`'.,:;)])(?:(?!{_DOUBLE}|``).){{1,400}}+(?<![\s\\])({_DOUBLE}){_CLOSES}""",
    re.DOTALL,
)
# An apostrophe at the start of 'n', 't or '90s opens nothing.
_SINGLE_PAIR = re.compile(
    rf"{_OPENS}(')(?!(?:n|t|s|em|til|tis|twas)\b)[A-Za-z](?:[^'`\"\\]|\\.|'(?=\w)){{1,200}}+(?<!\s)(')(?:{_CLOSES}|(?=\"))",
    re.DOTALL,
)
_CODE = re.compile(r"\\(?:tt|texttt|verb|lstinline)\b")
_OT1 = {"<": "¡", ">": "¿", "|": "a dash"}
_SPELT = {"less": "<", "greater": ">", "bar": "|"}
# Many papers about TeX make |this| verbatim.
_SHORT_VERBATIM = re.compile(r"(?<!\w)\|[^\s|](?:[^|]{0,60}[^\s|])?\|(?!\w)")
_HAS_SIGN = re.compile(r"[<>|]|\\text(?:less|greater|bar)")
# With babel, "| is a shorthand.
_SIGNS = re.compile(r'(?s)\\text(?P<name>less|greater|bar)\b(?:\{\}| )?|\\.|"[<>|]|(?P<signs>[<>|]+)')
# Beside a space, a tie has no use; but after "Vol." or "Part" it is a slip.
_VISIBLE_TILDE = re.compile(
    r"(?P<path>~(?<=\w/~)(?=\w))|~(?<![^\s(\[=]~)(?<![.,:]\s~)(?<!\\.~)(?= ?[0-9])"
    + "".join(rf"(?<!\b(?i:{word})\s~)" for word in ("part", "volume", "chapter", "number", "version"))
)
_LOOSE_COLON = re.compile(r":(?<=[ ~\xa0]:)")
_SPACED_COLON = re.compile(r"(?<=[^\s\\:,;])(\s++|~|\xa0):(?=\s)")
_ELEMENT = "(?:[BCFHKNOPS]|Al|Ca|Fe|Mg|Mn|Na|Si|Sr|Zn)"
_FRENCH = word_set("le la les du des un une et pour sur dans au aux de en à par avec vers est entre")
_FRENCH_SPELLING = re.compile(r"(?i)[éèêàç]|\\['`^]\{?[ea]|\\c\b|\b[dl](?:['’]|\{'\})\w")


@value_rule(
    "straight-quotes",
    "warning",
    """Quotation marks are straight
    TeX prints a straight mark as a closing one at both ends, and with German it swallows the next letter.
    Write `` and '' instead. The fix is unsafe for single marks, and where the text may not be English.""",
    '@misc{a, title = {The "dead" moss of the bogs}}',
    fields={*_TITLES, "note", "howpublished", "series"},
    trigger=r"""["'](?<!\\.)(?:(?<=")|'|(?<!\w.)[A-Za-z])""",
)
def straight_quotes(value: Value) -> ValueProblem | None:
    text = value.prose
    if value.toolchain.backend in ("pandoc", "typst") or _CODE.search(text):
        return None  # Pandoc and Typst curl them
    if '"' not in text and text.count("'") < 2:
        return None
    doubles, singles = list(_DOUBLE_PAIR.finditer(text)), list(_SINGLE_PAIR.finditer(text))
    marks = [Replacement(*pair.span(1), _in_place_of(pair[1], "``")) for pair in doubles]
    marks += [Replacement(*pair.span(2), _closing_mark(pair)) for pair in doubles if '"' in pair[2]]
    marks += [Replacement(*pair.span(1), "`") for pair in singles]
    if not marks or value.odd_dollars:
        return None
    first = min(doubles + singles, key=re.Match.start)
    paired = len(re.findall(r'(?<!\\)"', text)) == sum(
        pair[0].count('"') - pair[0].count('\\"') for pair in doubles
    )
    safe = paired and not singles and not ONLY_ENGLISH.isdisjoint(text.lower().split())
    # With csquotes, a paper may have made the straight mark do the right thing.
    curled = "csquotes" in value.toolchain.packages and first[1] == '"'
    message = f"{excerpt(value.text[first.start() : first.end()])} opens with a closing quotation mark"
    problem = mended(
        message, "Write ``...''" if doubles else "Write `...'", sorted(marks), safe=safe and not curled
    )
    return problem._replace(severity="hint") if curled else problem


def _closing_mark(pair: re.Match[str]) -> str:
    """Of three marks in a row, TeX would join the first two."""
    return "{''}" if pair.string[pair.start(2) - 1] == "'" else _in_place_of(pair[2], "''")


def _in_place_of(old: str, new: str) -> str:
    return f"{{{new}}}" if old.startswith("{") else new


@value_rule(
    "misprinted-sign",
    "warning",
    """One of < > | prints as another sign
    In pdfLaTeX's default font encoding they print as ¡, ¿ and a dash. It is
    not reported if the paper loads fontenc with T1 or uses another engine, and is a hint for a
    biblatex file without its paper. The fix sets the sign as math, as Biber turns \\textless back into <.""",
    "@misc{a, title = {Moss at pH < 4}}",
    fields=PRINTED - DATE_FIELDS,
    trigger=r"[<>|\\]",
)
def misprinted_sign(value: Value) -> ValueProblem | None:
    if not _HAS_SIGN.search(value.text):
        return None
    setup = value.setup
    if not setup.may_be_pdflatex or T1 in setup.files or value.odd_dollars or value.is_program:
        return None
    # An unknown command may take its argument verbatim, and TUGboat's macros do that between bars.
    if _CODE.search(value.text) or not setup.commands.issuperset(command_names(value.text)):
        return None
    found = [
        (each, each["signs"] or _SPELT[each["name"]])
        for each in _SIGNS.finditer(outside_html(value))
        if (each["signs"] and "tugboat.def" not in setup.files) or (each["name"] and setup.is_biber)
    ]
    if not found:
        return None
    signs = [Replacement(*each.span(), f"{{${text}$}}") for each, text in found]
    sign, words = found[0][1][0], around(value.text, signs[0].start)
    message = f'without T1 fonts, the {sign} in "{words}" prints as {_OT1[sign]}'
    safe = not any("<<" in text or ">>" in text for _, text in found)  # T1 makes guillemets of these
    safe = safe and not _SHORT_VERBATIM.search(value.prose)
    problem = mended(message, f"Write {signs[0].text}", signs, safe=safe)
    return problem._replace(severity=None if setup.is_pdflatex and not setup.unknown else "hint")


@value_rule(
    "lost-tilde",
    "warning",
    """A ~ that is meant to be seen prints as a space
    To TeX it is a space at which no line breaks, so "~5 K" loses its "about", and an address its tilde. The
    fix is safe in an address.""",
    "@misc{a, title = {Moss grows ~5 mm a year}}",
    fields=PRINTED - DATE_FIELDS - NAME_FIELDS,
    trigger="~",
)
def lost_tilde(value: Value) -> ValueProblem | None:
    found = list(_VISIBLE_TILDE.finditer(value.prose))
    if not found or value.is_program or value.odd_dollars or value.toolchain.backend == "typst":
        return None
    if not value.setup.commands.issuperset(command_names(value.text)):
        return None
    tildes = [
        Replacement(each.start(), each.start() + 1, r"{\textasciitilde}" if each["path"] else r"{$\sim$}")
        for each in found
    ]
    message = f'the ~ in "{around(value.text, tildes[0].start)}" prints as a space'
    return mended(message, f"Write {tildes[0].text}", tildes, safe=all(each["path"] for each in found))


@block_rule(
    "space-before-colon",
    "hint",
    """A title has a space before a colon
    Library catalogues write "Moss : a history", and it prints so. French wants that space, so a title that
    is French, by its words or the entry's language, is left alone. The fix is safe for an English one.""",
    "@misc{a, title = {Moss : a history of the bogs}}",
    sieve=values_where(_TITLES, _LOOSE_COLON.search),
)
def space_before_colon(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    for field in _TITLES:
        text = fields.get(field, "")
        if not _LOOSE_COLON.search(text):
            continue
        language = " ".join(fields.get(name, "") for name in ("langid", "language", "hyphenation")).lower()
        words = text.lower().split()
        english = len(ONLY_ENGLISH.intersection(words))
        french = len(_FRENCH.intersection(words)) + bool(_FRENCH_SPELLING.search(text))
        if re.search(r"\bfr|acadian|canadien", language) or french > min(english, 1):
            continue
        if (literal := checked.literal(field)) is None:
            continue
        value, shift = literal
        spaces = [found.span(1) for found in _SPACED_COLON.finditer(value.prose) if not _is_ratio(found)]
        if spaces:
            edits = [Edit(checked.block, start + shift, end + shift, "") for start, end in spaces]
            fix = Fix("Remove the space", bool(english) and not french, edits)
            yield BlockProblem(
                Place(edits[0].start, edits[0].end + 1, field), "a space stands before the colon", fix
            )


def _is_ratio(colon: re.Match[str]) -> bool:
    """As in 1 : 2, C : N and "root : shoot ratio"."""
    start, end = colon.span()
    before, after = (
        re.sub("[{}]", "", part) for part in (colon.string[:start][-9:], colon.string[end:][:60])
    )
    return bool(
        (before[-1:].isdigit() and after.lstrip()[:1].isdigit())
        or (re.search(rf"\b{_ELEMENT}\Z", before) and re.match(rf"\s+{_ELEMENT}\b(?!-)", after))
        or re.match(r"\s+(?:\w+\s+:\s+)?\w+\s+[Rr]atios?\b", after)
    )
