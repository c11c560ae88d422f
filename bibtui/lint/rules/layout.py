"""How values are written. These are matters of taste, so all are off unless selected."""

import re

from bibtui.core.model.datamodel import is_verbatim
from bibtui.core.text import Replacement
from bibtui.lint.rule import value_rule
from bibtui.lint.value import UNUSED, Fields, Value, ValueProblem, mended, substitutions

_NOT_VERBATIM = Fields(lambda name: name != UNUSED and not is_verbatim(name))


def _redelimited(value: Value, opener: str, closer: str) -> list[Replacement]:
    return [Replacement(-1, 0, opener), Replacement(len(value.text), len(value.text) + 1, closer)]


@value_rule(
    "quotes-to-braces",
    "hint",
    """A value stands between quotes
    Braces mean the same, and can hold a quote too.""",
    '@misc{a, title = "Tides"}',
    default=False,
    fields=Fields(bool),
)
def quotes_to_braces(value: Value) -> ValueProblem | None:
    if value.kind != "quoted":
        return None
    message = f"{value.field} is in quotes, not braces"
    return mended(message, "Use braces", _redelimited(value, "{", "}"), safe=True)


@value_rule(
    "quoted-integer",
    "hint",
    """A whole number stands between braces or quotes
    It needs neither.""",
    "@misc{a, title = {Tides}, year = {2001}}",
    default=False,
    fields=_NOT_VERBATIM,
    trigger=r"\A[1-9][0-9]*+\Z",
)
def quoted_integer(value: Value) -> ValueProblem | None:
    if value.kind not in ("braced", "quoted"):
        return None
    message = f"a number needs no {'braces' if value.kind == 'braced' else 'quotes'}"
    return mended(message, "Write it bare", _redelimited(value, "", ""), safe=True)


@value_rule(
    "extra-space",
    "hint",
    """A value has several spaces in a row, or spaces at its ends
    BibTeX reads them as one, or drops them. Line breaks, the indent after them and text in inner braces are
    left alone.""",
    "@misc{a, title = {Moss  and peat}}",
    default=False,
    fields=_NOT_VERBATIM,
    trigger=r"\t|  |\A | \Z",
)
def extra_space(value: Value) -> ValueProblem | None:
    text = value.unbraced
    runs = substitutions(r"(?<=[^ \t\r\n])(?:[ \t]{2,}+|\t)(?=[^\r\n])", text, " ")
    # In a @string or a concatenation, a space at the end may separate words.
    if value.kind and (words := re.search(r"[^ \t]", text)):
        end = len(text.rstrip(" \t"))
        if words.start():
            runs.insert(0, Replacement(0, words.start(), ""))
        if end < len(text) and text[end - 1] not in "\\\r\n":
            runs.append(Replacement(end, len(text), ""))
    return mended(f"{value.field} has spaces too many", "Remove them", runs, safe=True) if runs else None
