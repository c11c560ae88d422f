"""DOIs, ISBNs and ISSNs."""

import re
from collections.abc import Iterator

from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.value import Value, ValueProblem

_DOI = re.compile(r"10(?:\.[0-9]{4,9}(?:\.[0-9]+)*+)?/\S+")
_WRAPPED_DOI = re.compile(
    r"(?i)(\\url\{)?(?:doi:?\s*+)?(?P<host>(?:https?://)?(?:(?:dx|www)\.)?doi\.(?:acm\.|ieeecomputersociety\.)?org/)?"
    r"(?:doi:\s*+)?(?P<doi>10[./][^\s{}]+)(?(1)\})"
)
_ESCAPE = r"\{\\([_&%#])\}|\\([_&%#])"


@value_rule(
    "doi-url",
    "warning",
    """A DOI is written as a URL, or with doi: in front
    Styles put https://doi.org/ or doi: before the field, so the link leads nowhere.""",
    "@misc{a, title = {Tides}, doi = {https://doi.org/10.1000/182}}",
    fields={"doi"},
    trigger="^(?!10)",
    whole=True,
)
def doi_url(value: Value) -> ValueProblem | None:
    wrapped = _WRAPPED_DOI.fullmatch(value.text.strip())
    if wrapped is None or wrapped.start("doi") == 0:
        return None
    doi = wrapped["doi"]
    if wrapped["host"] and "%" in doi:
        from urllib.parse import unquote

        decoded = unquote(doi.replace("\\%", "%"))
        doi = doi if re.search(r'[^!-~]|[{}"]', decoded) else decoded
    prefix = excerpt(wrapped[0][: wrapped.start("doi")])
    return value.problem(f"a DOI starts with 10., not with {prefix}", doi, "Keep the DOI alone", safe=True)


@value_rule(
    "doi-malformed",
    "warning",
    """A doi field holds no valid DOI
    A DOI is 10., the registrant's number, a slash and a suffix without spaces. biblatex takes the field
    verbatim, so there a backslash before _ breaks the link.""",
    "@misc{a, title = {Tides}, doi = {10.1000/ 182}}",
    fields={"doi"},
    whole=True,
)
def doi_malformed(value: Value) -> ValueProblem | None:
    text = value.text.strip()
    wrapped = _WRAPPED_DOI.fullmatch(text)
    if not text or (wrapped and wrapped.start("doi")):
        return None
    if _DOI.fullmatch(text):
        if value.dialect == "biblatex" and re.search(_ESCAPE, text):
            plain = re.sub(_ESCAPE, r"\1\2", text)
            return value.problem(
                "biblatex prints this DOI with its backslash, and the link breaks", plain, safe=True
            )
        if text[-1] in ".,;" and _DOI.fullmatch(text.rstrip(".,;")):
            return value.problem(f"the DOI ends in a stray {text[-1]}", text.rstrip(".,;"))
        return None
    if re.fullmatch(r"\{[^{}\"]++\}", text) and _DOI.fullmatch(text[1:-1]):
        return value.problem("the braces around the DOI become part of its link", text[1:-1], safe=True)
    message = f'"{excerpt(text)}" is not a DOI, which looks like 10.1000/xyz'
    inside = _DOI.search(re.sub(r"\s+", "", text.strip("{}")))
    if inside and len(_DOI.findall(text)) <= 1 and not re.search(r'[{}"]', inside[0]):
        return value.problem(message, inside[0])
    return value.problem(message)


def _numbers(text: str, lengths: tuple[int, ...]) -> Iterator[tuple[int, int, str]]:
    """The span and digits of each number in a list, which may have remarks such as (paperback)."""
    for run in re.finditer(r"(?<![\w-])[0-9](?:[0-9]|[-‐‑–]|[Xx](?![a-zA-Z])|\s++(?=[0-9Xx]))*+", text):
        # Spaces stand within one number, or between two.
        spaced = len(_digits(run[0])) in lengths
        for number in re.finditer(r"(?s).+" if spaced else r"\S+", run[0]):
            digits = _digits(number[0])
            if len(digits) >= lengths[0] - 2:
                yield run.start() + number.start(), run.start() + number.end(), digits


def _digits(number: str) -> str:
    return re.sub(r"[^0-9X]", "", number.upper())


def _check_digit(digits: str) -> str:
    """What the last character of an ISBN or ISSN must be."""
    body = [int(digit) for digit in digits[:-1]]
    if len(digits) == 13:
        return str(-(sum(body) + 2 * sum(body[1::2])) % 10)
    return "0123456789X"[-sum(digit * weight for weight, digit in enumerate(reversed(body), 2)) % 11]


def _check_numbers(value: Value, kind: str, lengths: tuple[int, ...]) -> ValueProblem | None:
    # Catalogues list a number that was misprinted in the book, and say so.
    if "invalid" in value.text.lower():
        return None
    for start, end, digits in _numbers(value.text, lengths):
        number = excerpt(value.text[start:end])
        if len(digits) not in lengths or "X" in digits[:-1]:
            wanted = " or ".join(map(str, lengths))
            return ValueProblem(start, end, f"{number} is not an {kind}, which has {wanted} digits")
        if digits[-1] != (check := _check_digit(digits)):
            return ValueProblem(
                start, end, f"{kind} {number} has a wrong digit: with the others, it would end in {check}"
            )
    return None


@value_rule(
    "invalid-isbn",
    "warning",
    """An ISBN has the wrong length or check digit
    Any of its digits may be the mistyped one, so look the number up again.""",
    "@misc{a, title = {Tides}, isbn = {0-201-13447-1}}",
    instead="@misc{a, title = {Tides}, isbn = {0-201-13447-0}}",
    fields={"isbn", "isbn-13"},
    whole=True,
)
def invalid_isbn(value: Value) -> ValueProblem | None:
    return _check_numbers(value, "ISBN", (10, 13))


@value_rule(
    "invalid-issn",
    "warning",
    """An ISSN has the wrong length or check digit
    Any of its digits may be the mistyped one, so look the number up again.""",
    "@misc{a, title = {Tides}, issn = {0896-3208}}",
    instead="@misc{a, title = {Tides}, issn = {0896-3207}}",
    fields={"issn", "issn-l", "eissn"},
    whole=True,
)
def invalid_issn(value: Value) -> ValueProblem | None:
    return _check_numbers(value, "ISSN", (8,))
