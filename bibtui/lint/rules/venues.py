"""Journals and conferences, as search engines and catalogues write them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from bibtui.core.model.datamodel import word_set
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rewriting import rewriting
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt, has_any, value_rule, values_where
from bibtui.lint.rules.shouting import FOREIGN_MINOR_WORDS, MINOR_WORDS, VENUE_SPELLINGS
from bibtui.lint.styles import PRINTS_EPRINT, has_style
from bibtui.lint.usage.english import SMALL_WORDS
from bibtui.lint.value import HIDDEN, Value, ValueProblem, mended

_ID = r"(?P<id>[0-9]{4}\.[0-9]{4,5}(?:v[0-9]+)?|[a-z-]{2,10}(?:\.[a-z]{2})?/[0-9]{7}(?:v[0-9]+)?)"
_ARXIV = r"(?:(?:arxiv(?:\.org)?|corr|pre-?prints?|e-?prints?|abs/)[ :,~]*+)"
_PREPRINT = rf"(?i){_ARXIV}*+{_ID}?(?: ?\[(?P<subject>[\w., -]+)\])?\.?"
_LINKED = rf"(?i)(?:arxiv\.org/(?:abs|pdf)/|10\.48550/arxiv\.){_ID}"

_EVENT = r"(?:conference|conf\.|workshops?|symposium|symp\.|congress)"
_CONFERENCE = rf"""(?ix)
    ^(?:in\ )?(?:proceedings|proc\b)\b.*\b(?:{_EVENT}|annual\ meeting)(?!\w)
    | \b(?:international|int\.|annual|european|asian|joint|national|world|ieee|acm|[0-9]+(?:st|nd|rd|th))
      \ (?:\S+\ ){{0,3}}{_EVENT}(?!\w)
    | \b{_EVENT}\ on\b
    | ^advances\ in\ neural\ information\ processing\ systems
    | ^(?:in\ )?(?:proc(?:\.|eedings)?\ (?:of\ )?(?:the\ )?)?
      (?:aaai|acl|aistats|coling|colt|cvpr|eacl|eccv|emnlp|focs|icassp|iccv|iclr|icml|icra|ijcai|interspeech|iros
      |kdd|lrec|miccai|naacl|neurips|nips|stoc|uai|wacv)(?:[\ ']*+[0-9]{{2,4}})?$
"""
# Serials, though they print what was said at conferences.
_SERIAL = (
    r"(?i)\b(?:journal|transactions|series|letters|bulletin|newsletter|notices|review)\b|\. ?conference:"
)

_SMALL_WORDS = MINOR_WORDS | SMALL_WORDS | word_set("as beyond other per using versus vs")
_FOREIGN_WORDS = FOREIGN_MINOR_WORDS | word_set(
    "da dan dei della do el en fur i och revista revue sur u van voor za zhi"
)
_ENGLISH = (
    r"(?i)\b(?:of|and|the|for|on|journal|letters|reviews?|research|reports|sciences?|studies|systems?|nature|"
    r"cell|brain|plos|record|networks|methods|communications|bulletin|proceedings|quarterly|"
    r"\w{3,}(?:ing|ics|ogy|ery|try|ity|ury|phy|omy|apy|ical|ural|ional|ental))\b"
)
_JOURNALS = ("journal", "journaltitle")


def _journal(checked: CheckedBlock) -> tuple[str, str]:
    """The name and text of an @article's journal field."""
    name = "journal" if "journal" in checked.fields else "journaltitle"
    return name, checked.fields.get(name, "") if checked.entry.type == "article" else ""


@lru_cache(maxsize=1024)
def _preprint(text: str) -> re.Match[str] | None:
    return re.fullmatch(_PREPRINT, text.replace("{", "").replace("}", ""))


@block_rule(
    "arxiv-as-journal",
    "hint",
    """A preprint is given as an article in a journal called arXiv
    Styles print the identifier like a journal's name or volume. The fix makes the entry a @misc or @online.
    For biblatex, or a paper whose style is known to print and link it, the identifier goes to eprint. The
    standard BibTeX styles do not read that field, so otherwise it goes to howpublished.""",
    "@article{a, author = {Oru, Pia}, title = {Tides}, year = 2021,\n"
    "  journal = {arXiv preprint arXiv:2101.01234}}",
    only_if=has_any(*_JOURNALS),
    sieve=values_where(_JOURNALS, _preprint),
)
def arxiv_as_journal(checked: CheckedBlock) -> Iterator[BlockProblem]:
    name, journal = _journal(checked)
    if not ("arxiv" in (lower := journal.lower()) or "corr" in lower) or not (said := _preprint(journal)):
        return
    place = checked.value_place(checked.indexes[name][0])
    yield BlockProblem(place, "arXiv is not a journal", _as_preprint(checked, name, said["subject"]))


def _as_preprint(checked: CheckedBlock, journal: str, subject: str | None) -> Fix | None:
    fields = checked.fields
    holders = {
        name: found["id"]
        for name in (journal, "volume", "number", "pages", "eid", "eprint")
        if (found := _preprint(fields.get(name, ""))) and found["id"]
    }
    linked = [found["id"] for name in ("url", "doi") if (found := re.search(_LINKED, fields.get(name, "")))]
    identifiers = [*holders.values()] or linked
    if len({re.sub(r"v[0-9]+$", "", each) for each in identifiers}) != 1:
        return None
    if re.fullmatch("arXiv-+[0-9]{4}", fields.get("pages", "")):
        holders["pages"] = ""  # Google Scholar has cut the identifier short
    identifier, is_biblatex = max(identifiers, key=len), checked.dialect == "biblatex"
    texts: dict[str, str | None] = {name: None for name in (journal, *holders) if name != "eprint"}
    # Written in both fields, it would print twice in the styles that read both.
    if is_biblatex or has_style(checked.toolchain, PRINTS_EPRINT):
        home, texts["eprint"] = "eprint", identifier
        if fields.keys().isdisjoint({"eprinttype", "archiveprefix"}):
            texts |= {"eprinttype": "arxiv"} if is_biblatex else {"archiveprefix": "arXiv"}
        if subject and fields.keys().isdisjoint({"eprintclass", "primaryclass"}):
            texts["eprintclass" if is_biblatex else "primaryclass"] = subject
    else:
        home = "howpublished"
        texts[home] = f"arXiv:{identifier}" + (f" [{subject}]" if subject else "")
    # What else these fields hold would be overwritten, or no longer printed.
    if any(fields.get(name) for name in (home, "volume", "number", "pages") if name not in holders):
        return None
    entry_type = "online" if is_biblatex else "misc"
    return rewriting(checked, f"Use @{entry_type}, with {identifier} in {home}", texts, None, entry_type)


@lru_cache(maxsize=1024)
def names_conference(text: str) -> bool:
    """Whether a venue is surely a conference."""
    text = re.sub("[{}]", "", text[:300])
    return bool(re.search(_CONFERENCE, text)) and not re.search(_SERIAL, text)


@block_rule(
    "conference-as-journal",
    "warning",
    """An @article's journal is a conference
    It prints like a journal, without "In", editors or publisher. With a volume, the proceedings can pass for
    a serial, so it is only a hint; with a volume and a number, nothing is said.""",
    "@article{a, author = {Oru, Pia}, title = {Tides}, year = 2001,\n"
    "  journal = {Proceedings of the 3rd Conference on Bogs}}",
    only_if=has_any(*_JOURNALS),
    sieve=values_where(_JOURNALS, names_conference),
)
def conference_as_journal(checked: CheckedBlock) -> Iterator[BlockProblem]:
    name, journal = _journal(checked)
    fields = checked.fields
    if not journal or not names_conference(journal) or (fields.get("volume") and fields.get("number")):
        return
    fix = None
    if "booktitle" not in fields:
        fix = rewriting(
            checked, "Use @inproceedings and booktitle", None, {name: "booktitle"}, "inproceedings"
        )
    message = f'"{excerpt(journal)}" is a conference, not a journal'
    place = checked.value_place(checked.indexes[name][0])
    yield BlockProblem(place, message, fix, severity="hint" if fields.get("volume") else None)


@value_rule(
    "lower-case-venue",
    "hint",
    """The English name of a journal or conference is in lower case
    Google Scholar and PubMed write names so, and styles print them as they are. Subtitles, remarks in
    brackets and other languages are left alone. It is a warning if even the first word is in lower case.""",
    "@misc{a, title = {Tides}, journal = {Journal of applied bryology}}",
    fields={"journal", "journaltitle", "booktitle"},
    trigger=r"(?:^| )(?!(?:and|the|for|with|from)\b)[a-z]{3}",
    whole=True,
)
def lower_case_venue(value: Value) -> ValueProblem | None:
    name = re.split(r"[:;(\[=,]| [-/–—]", value.unbraced[:500], maxsplit=1)[0]
    if value.field == "booktitle" and not re.search(
        r"\b(?:conference|symposium|workshop|meeting) o[nf]\b|^Advances in neural", name
    ):
        return None  # the title of a book may well be in sentence case
    tokens = name.lower().split()
    if not name.replace(HIDDEN, "").isascii() or re.search(r"\\[^&]|/\S*/|\w['.]\w|xiv", name.lower()):
        return None
    if not _FOREIGN_WORDS.isdisjoint(tokens) or not re.search(_ENGLISH, name):
        return None
    if re.search(rf"[a-z]{HIDDEN}|{HIDDEN}[a-z]", name):
        return None  # an accent, so another language
    words = [
        Replacement(*word.span(), VENUE_SPELLINGS.get(word[0]) or word[0].capitalize())
        for word in re.finditer(r"(?<![^\s/-])[a-z]{2,}+(?![\w'])", name)
        if word[0] not in _SMALL_WORDS or not name[: word.start()].strip()
    ]
    words = [word for word in words if word.text != name[word.start : word.end]]
    # Editors differ on what follows a hyphen.
    first = next((word for word in words if name[word.start - 1 : word.start] != "-"), None)
    if first is None:
        return None
    message = f'"{name[first.start : first.end]}" is in lower case in the name "{excerpt(value.text)}"'
    problem = mended(message, "Capitalise the name", words, safe=False)
    return problem if name[: first.start].strip() else problem._replace(severity="warning")
