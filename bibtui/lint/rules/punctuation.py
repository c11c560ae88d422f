"""Quotation marks and spaces that print badly."""

import re
from collections.abc import Iterator

from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import word_set
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rule import BlockProblem, Fix, Place, block_rule, excerpt, value_rule
from bibtui.lint.usage.english import ONLY_ENGLISH
from bibtui.lint.value import Value, ValueProblem, mended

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
    rf"{_OPENS}(')(?!(?:n|t|s|em|til|tis|twas)\b)[A-Za-z](?:[^'`\"\\]|\\.|'(?=\w)){{1,200}}+(?<!\s)('){_CLOSES}",
    re.DOTALL,
)
_CODE = re.compile(r"\\(?:tt|texttt|verb|lstinline)\b")
_SPACED_COLON = re.compile(r"(?<=[^\s\\:,;])(\s++|~|\xa0):(?=\s)")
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
    trigger="[\"']",
)
def straight_quotes(value: Value) -> ValueProblem | None:
    text = value.prose
    if value.toolchain.backend in ("pandoc", "typst") or _CODE.search(text):
        return None  # Pandoc and Typst curl them
    doubles, singles = list(_DOUBLE_PAIR.finditer(text)), list(_SINGLE_PAIR.finditer(text))
    marks = [Replacement(*pair.span(1), _in_place_of(pair[1], "``")) for pair in doubles]
    marks += [Replacement(*pair.span(2), _in_place_of(pair[2], "''")) for pair in doubles if '"' in pair[2]]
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


def _in_place_of(old: str, new: str) -> str:
    return f"{{{new}}}" if old.startswith("{") else new


@block_rule(
    "space-before-colon",
    "hint",
    """A title has a space before a colon
    Library catalogues write "Moss : a history", and it prints so. French wants that space, so a title that
    is French, by its words or the entry's language, is left alone. The fix is safe for an English one.""",
    "@misc{a, title = {Moss : a history of the bogs}}",
)
def space_before_colon(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    for field in _TITLES:
        text = fields.get(field, "")
        if ":" not in text or not (" :" in text or "~:" in text or "\xa0:" in text):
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
    start, end = colon.span()
    return colon.string[start - 1].isdigit() and colon.string[end : end + 40].lstrip()[:1].isdigit()
