"""DOIs and URLs."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit, Outcome
from bibtui.core.model.database import Database
from bibtui.core.model.document import Document
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.ignoring import IGNORE
from bibtui.lint.rewriting import rewriting
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt, has_any, value_rule, values_where
from bibtui.lint.styles import NATBIB, PRINTS_URL_WITHOUT_DOI, has_style
from bibtui.lint.value import Value, ValueProblem, mended

_DOI = re.compile(r"10(?:\.[0-9]{4,9}(?:\.[0-9]+)*+)?/\S+")
_WRAPPED_DOI = re.compile(
    r"(?i)(\\url\{)?(?:doi:?\s*+)?(?P<host>(?:https?://)?(?:(?:dx|www)\.)?doi\.(?:acm\.|ieeecomputersociety\.)?org/)?"
    r"(?:doi:\s*+)?(?P<doi>10[./][^\s{}]+)(?(1)\})"
)
_RESOLVER = re.compile(r"(?:https?://)?(?:dx\.|www\.)?")
_LINK_FIELDS = ("url", "urldate")
_HABIT = 200
_ESCAPE = r"\{\\([_&%#])\}|\\([_&%#])"
_QUERY = r"\?\w+=.*"
_PAGE_OF_WORK = r"(?:/(?:abstract|full|e?pdf|meta|html)|\.(?:full|abstract|pdf))"
_PROXY = r"(?:proxy|ezp|idm\.oclc\.org|remotexs|libaccess|eaccess|ezaccess|openathens)"
_NAMES_PROXY = rf"(?=[\w.-]{{0,100}}{_PROXY})"
# The publisher's host stands in front of the library's.
_PROXIED = rf"""(?ix) (?P<scheme>https?://) (?:0-)?
    (?P<host>[\w.-]{{1,100}}?[.-](?:com|org|net|gov|edu|io|info|int|co[.-]uk|ac[.-]uk|de|fr)) \.
    (?:{_NAMES_PROXY} | (?<=doi-org\.) | (?<=-(?:com|org|gov)\.)(?=[\w.-]{{1,100}}\.(?:edu|ac)\b))
    (?P<library>[\w-]++\.[\w.-]++) (?::[0-9]+)?"""
_PROXY_LOGIN = (
    rf"(?i)https?://{_NAMES_PROXY}(?P<library>[\w.-]++)[^?\s]*+\?(?:\S*?&)?q?url=(?P<target>http\S+)"
)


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
    alone = re.sub(_QUERY, "", doi) if wrapped["host"] else doi
    # A style that typesets the field would stumble over what \url or the encoding has shielded.
    exposes = re.search("[_&#%]", doi) if wrapped[1] else re.search("%(?:2[356]|5[Ff])", wrapped["doi"])
    message = f"a DOI starts with 10., not with {prefix}"
    return value.problem(message, alone, "Keep the DOI alone", safe=alone == doi and not exposes)


@value_rule(
    "doi-malformed",
    "warning",
    """A doi field holds no valid DOI
    A DOI is 10., the registrant's number, a slash and a suffix without spaces. biblatex takes the field
    verbatim, so there a backslash before _ breaks the link.""",
    "@misc{a, title = {Tides}, doi = {10.1000/ 182}}",
    fields={"doi"},
    whole=True,
    passes=re.compile(r"10\.[0-9]{4,9}/[\w./()-]++(?<!\.)", re.ASCII).fullmatch,
)
def doi_malformed(value: Value) -> ValueProblem | None:
    text = value.text.strip()
    wrapped = _WRAPPED_DOI.fullmatch(text)
    if not text or (wrapped and wrapped.start("doi")):
        return None
    if _DOI.fullmatch(text):
        if re.search(_ESCAPE, text) and (printer := _takes_doi_verbatim(value)):
            message = f"{printer} prints this DOI with its backslash, and the link breaks"
            return value.problem(message, re.sub(_ESCAPE, r"\1\2", text), safe=True)
        if text[-1] in ".,;" and _DOI.fullmatch(text.rstrip(".,;")):
            return value.problem(f"the DOI ends in a stray {text[-1]}", text.rstrip(".,;"))
        return None
    if re.fullmatch(r"\{[^{}\"]++\}", text) and _DOI.fullmatch(text[1:-1]):
        return value.problem("the braces around the DOI become part of its link", text[1:-1], safe=True)
    message = f'"{excerpt(text)}" is not a DOI, which looks like 10.1000/xyz'
    # A line break falls next to punctuation. After any other space comes something that is not the DOI.
    joined = re.sub(r" ?\[doi\]\Z|(?<=[/._-]) (?=\S++\Z)| (?=[/._-])", "", " ".join(text.strip("{}").split()))
    inside = _DOI.search(joined)
    if (
        inside
        and inside.end() == len(joined)
        and len(_DOI.findall(text)) <= 1
        and not re.search(r'[{}"]', inside[0])
    ):
        is_link = "://" in joined[: inside.start()]
        return value.problem(
            message, re.sub(f"{_PAGE_OF_WORK}?(?:{_QUERY})?\\Z", "", inside[0]) if is_link else inside[0]
        )
    return value.problem(message)


def _takes_doi_verbatim(value: Value) -> str | None:
    """What is known to. natbib's styles do once the url package is loaded, and need the backslash without."""
    if value.dialect == "biblatex":
        return "biblatex"
    has_url = has_style(value.toolchain, NATBIB) and value.setup.has_paper and "url.sty" in value.setup.files
    return value.toolchain.style if has_url else None


@value_rule(
    "escaped-url",
    "warning",
    """A url has a backslash before _ & % or #
    biblatex takes the field verbatim, so the backslash is printed and the link leads nowhere. Like any
    change to an address, the fix is unsafe.""",
    r"@online{a, author = {Oru, Pia}, title = {Tides}, date = 2001, url = {https://example.org/a\_b}}",
    dialects=("biblatex",),
    fields={"url"},
    trigger=r"\\",
)
def escaped_url(value: Value) -> ValueProblem | None:
    signs = [Replacement(*each.span(), each[1] or each[2]) for each in re.finditer(_ESCAPE, value.text)]
    if not signs or not value.setup.is_biblatex:
        return None
    return mended("the backslash becomes part of the link", f"Write {signs[0].text}", signs, safe=False)


@block_rule(
    "url-repeats-doi",
    "hint",
    """A url is only the link of the entry's DOI
    Styles that print both give the same link twice. Some, such as IEEEtran, print only the url, so the fix is
    unsafe, and nothing is said if the paper is known to use one. Without a paper, a file with hundreds of
    them gets one finding for all.""",
    "@misc{a, title = {Tides}, doi = {10.1000/182}, url = {https://doi.org/10.1000/182}}",
    only_if=has_any("doi"),
    sieve=values_where({"url"}, re.compile(r"doi\.org/").search),
)
def url_repeats_doi(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if not _repeats_doi(checked.fields) or has_style(checked.toolchain, PRINTS_URL_WITHOUT_DOI):
        return
    document, message = checked.block.document, "the url says no more than the doi"
    first = None if checked.toolchain.folder else checked.database.table(_Habits).first(document)
    if first is None:
        doomed = [name for name in _LINK_FIELDS if name in checked.fields]
        fix = rewriting(checked, f"Remove the {' and '.join(doomed)}", dict.fromkeys(doomed))
    elif first is checked.entry:
        message += f", here and in over {_HABIT} other entries"
        fix = Fix("Remove all such urls from the file", False, _without_links, document)
    else:
        return
    yield BlockProblem(checked.value_place(checked.indexes["url"][0]), message, fix)


def _repeats_doi(fields: Mapping[str, str]) -> bool:
    if not (doi := fields.get("doi")):
        return False
    host, found, linked = fields.get("url", "").partition("doi.org/")
    return bool(found and _RESOLVER.fullmatch(host)) and (linked == doi or _bare(linked) == _bare(doi))


def _repeaters(document: Document) -> Iterator[Entry]:
    entries = (entry for entry in document.entries if "doi.org/" in entry.text and not entry.commented)
    return (entry for entry in entries if not entry.syntax_problems and _repeats_doi(entry.fields))


class _Habits:
    """The files in which many urls repeat the DOI, as in all that comes from dblp."""

    def __init__(self, _database: Database) -> None:
        self._firsts: dict[Document, Entry | None] = {}

    def follow(self, outcome: Outcome) -> None:
        touched = {*outcome.changed, *outcome.removed}
        self._firsts = {document: first for document, first in self._firsts.items() if first not in touched}

    def first(self, document: Document) -> Entry | None:
        """The entry that stands for all the others, if there are that many."""
        if document not in self._firsts:
            found = list(islice(_repeaters(document), _HABIT + 2))
            self._firsts[document] = found[0] if len(found) > _HABIT + 1 else None
        return self._firsts[document]


def _without_links(document: Document) -> list[Edit]:
    return [
        edit
        for entry in _repeaters(document)
        if url_repeats_doi.name not in entry.fields.get(IGNORE, "")
        for edit in editing.remove_fields(
            entry, [each for each in entry.syntax.fields if each.name in _LINK_FIELDS]
        )
    ]


def _bare(doi: str) -> str:
    return re.sub(r"[\\{}]", "", doi).lower().replace("%2f", "/")


@value_rule(
    "proxy-url",
    "warning",
    """A url goes through a library's proxy
    It opens only for the members of that library. The fix writes the publisher's own address.""",
    "@misc{a, title = {Tides}, url = {https://www-example-org.ezproxy.example.edu/tides}}",
    fields={"url"},
    trigger=rf"\A\s*+https?://[^/]*?(?:{_PROXY}|-(?:com|org|gov)\.)",
    whole=True,
)
def proxy_url(value: Value) -> ValueProblem | None:
    text = value.text.strip()
    if found := re.fullmatch(_PROXY_LOGIN, text):
        from urllib.parse import unquote

        direct = found["target"] if "://" in found["target"][:8] else unquote(found["target"])
    elif found := re.match(_PROXIED, text):
        # Over HTTPS, the proxy writes the host's dots as hyphens, and doubles its hyphens.
        host = found["host"]
        host = host if "." in host else "-".join(part.replace("-", ".") for part in host.split("--"))
        direct = found["scheme"] + host + text[found.end() :]
    else:
        return None
    message = f"only members can open a link through {excerpt(found['library'])}"
    return value.problem(message, None if re.search(r'[{}"\s]', direct) else direct)
