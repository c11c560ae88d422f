"""From all that the sources have said of an entry to one verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args

from bibtui.core.tex.names import display_names
from bibtui.core.text import some_of
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.verify.comparing import Outcome, compare, is_meant, is_preprint
from bibtui.exchange.verify.reference import ROLES, Reference, is_preprint_doi, reference_in
from bibtui.likeness.names import is_cut_short

Verdict = Literal["confirmed", "differs", "retracted", "not-found", "unchecked"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
PUBLISHED = "published"
"""The role of the difference that says that a preprint has been published."""
_YEARS_BEFORE_PREPRINT = 1
_FEW_NAMES = 3


@dataclass
class Evidence:
    """What the sources have said about one entry."""

    records: list[Record] = field(default_factory=list)
    """Those found by title."""
    by_doi: dict[str, Sequence[Record]] = field(default_factory=dict)
    """What has each DOI that is known. Nothing has one that is not registered."""
    searched: list[str] = field(default_factory=list)
    """The sources that answered a search by title, and that hold such works."""
    troubles: list[str] = field(default_factory=list)


class Difference(NamedTuple):
    """One field, as it prints on both sides. `why` is there if the two values do not tell."""

    role: str
    field: str
    ours: str
    theirs: str
    why: str = ""


@dataclass(frozen=True)
class Verification:
    """A verdict with its grounds."""

    verdict: Verdict
    record: Record | None = None
    differences: Sequence[Difference] = ()
    unchecked: Sequence[str] = ()
    """The entry's fields that nothing could be held against."""
    gaps: Sequence[str] = ()
    """The roles that only the record fills, if it is beyond doubt the right one."""
    remark: str = ""
    """Why there is no record, or the notice of retraction."""
    concern: str = ""
    is_settled: bool = False
    """Whether searching further sources could not change it."""

    @property
    def is_alarm(self) -> bool:
        """Whether someone should look at the entry."""
        return self.verdict not in ("confirmed", "unchecked")

    @property
    def grounds(self) -> str:
        """The source, the remark and what is left open, in a few words."""
        if self.record is None or self.verdict in ("not-found", "unchecked"):
            return self.remark
        left_open = f"unchecked: {', '.join(self.unchecked)}" if self.unchecked else ""
        return "; ".join(filter(None, (self.record.source, self.remark, left_open)))


class _Match(NamedTuple):
    record: Record
    by_doi: bool
    outcomes: dict[str, Outcome]

    def how_many(self, outcome: Outcome) -> int:
        return sum(each == outcome for each in self.outcomes.values())


def judge(ours: Reference, evidence: Evidence) -> Verification:
    """The verdict on an entry."""
    matches = sorted(_matches(ours, evidence), key=lambda match: _rank(ours, match))
    # A record of the preprint does not show that the work appeared where the entry says.
    claims_venue = bool(ours.field("venue")) and not ours.is_preprint
    fitting = [each for each in matches if not (claims_venue and is_preprint(each.record))]
    if not fitting:
        return _without_record(ours, evidence, matches[0].record if matches else None)
    published = [each for each in fitting if ours.is_preprint and _is_published_version(ours, each, matches)]
    best = fitting[0]
    verification = (
        _published(ours, published[0].record) if published else _beside(ours, best, evidence, fitting)
    )
    # The notice may be in another source's record of the same DOI.
    record = verification.record or best.record
    twins = [record, *evidence.by_doi.get(reference_in(record).profile.doi, ())]
    twins += [each.record for each in matches if each.by_doi and is_preprint(each.record) == ours.is_preprint]
    if retracted := next((each for each in twins if each.retraction), None):
        differences = [each for each in verification.differences if each.role != PUBLISHED]
        return Verification(
            "retracted",
            retracted,
            differences,
            verification.unchecked,
            remark=retracted.retraction,
            is_settled=True,
        )
    return replace(verification, concern=next((each.concern for each in twins if each.concern), ""))


def _matches(ours: Reference, evidence: Evidence) -> Iterator[_Match]:
    own = [record for doi in ours.dois for record in evidence.by_doi.get(doi, ())]
    others = [record for records in evidence.by_doi.values() for record in records]
    linked = {record.published_as for record in own if is_meant(ours, record, by_doi=True)}
    for record in dict.fromkeys([*own, *evidence.records, *others]):
        dois = reference_in(record).dois.keys()
        if not reference_in(record).field("title"):  # it shows only that the DOI is registered
            continue
        by_doi = record in own or not dois.isdisjoint(ours.dois)
        if not linked.isdisjoint(dois) or is_meant(ours, record, by_doi=by_doi):
            yield _Match(record, by_doi, compare(ours, record, by_doi=by_doi))


def _rank(ours: Reference, match: _Match) -> tuple[object, ...]:
    """The record that fits best comes first: a work may be in several versions, and in several sources."""
    return (
        ours.is_preprint and not is_preprint(match.record),
        match.outcomes.get("title") == "differs" and not match.by_doi,
        match.how_many("differs"),
        not match.by_doi,
        is_preprint(match.record),
        -match.how_many("agrees"),
        not reference_in(match.record).dois,
    )


def _is_published_version(ours: Reference, match: _Match, matches: Sequence[_Match]) -> bool:
    theirs = reference_in(match.record)
    if is_preprint(match.record) or not theirs.field("venue"):
        return False
    if any(each.record.published_as in theirs.dois for each in matches):
        return True
    in_time = (theirs.profile.year or 0) >= (ours.profile.year or 0) - _YEARS_BEFORE_PREPRINT
    return (
        in_time
        and (match.by_doi or match.outcomes.get("title") == "agrees")
        and match.outcomes.get("author") != "differs"
    )


def _published(ours: Reference, record: Record) -> Verification:
    theirs = reference_in(record)
    where = ", ".join(filter(None, (theirs.text("venue"), str(theirs.profile.year or ""))))
    name = ours.field("venue") or ("booktitle" if theirs.field("venue") == "booktitle" else "journal")
    difference = Difference(PUBLISHED, name, ours.text("venue"), where, "this preprint has been published")
    return Verification("differs", record, [difference], is_settled=True)


def _beside(ours: Reference, match: _Match, evidence: Evidence, matches: Sequence[_Match]) -> Verification:
    record, outcomes = match.record, match.outcomes
    theirs = reference_in(record)
    differences = [
        Difference(role, ours.field(role), ours.text(role), theirs.shown(role), _how(ours, theirs, role))
        for role, outcome in outcomes.items()
        if outcome == "differs"
    ]
    unchecked = [ours.field(role) for role, outcome in outcomes.items() if outcome == "unchecked"]
    for doi, name in ours.dois.items():
        if difference := _wrong_identifier(ours, doi, evidence, theirs):
            differences.append(difference)
        elif doi not in theirs.dois and doi not in evidence.by_doi and name in ("doi", "eprint"):
            unchecked.append(name)
    if (
        ours.field("doi") and "doi" not in ours.dois.values() and not ours.dois
    ):  # it is not even shaped like one
        differences.append(Difference("doi", "doi", ours.text("doi"), theirs.text("doi"), "this is no DOI"))
    if differences:
        # The version that the entry means may be in the source that did not answer.
        if (
            evidence.troubles
            and not match.by_doi
            and "differs" in (outcomes.get("venue"), outcomes.get("title"))
        ):
            return _without_record(ours, evidence, None)
        is_settled = match.by_doi and not ours.is_preprint
        return Verification("differs", record, differences, unchecked, is_settled=is_settled)
    agreed = {role for role, outcome in outcomes.items() if outcome == "agrees"}
    if not (match.by_doi or len(agreed) > 2 or {"author", "title"} <= agreed):
        remark = f"the record in {record.source} has too little to tell that it is this work"
        return Verification("unchecked", record, unchecked=_compared_fields(ours), remark=remark)
    rivals = [each for each in matches if not each.how_many("differs") and _are_versions(each.record, record)]
    is_certain = (match.by_doi or not rivals) and ours.is_preprint <= is_preprint(record)
    is_certain &= match.by_doi or not (ours.profile.kind == "book" and "year" not in agreed)
    gaps = [role for role in ROLES if is_certain and theirs.field(role) and not ours.field(role)]
    if is_preprint(record):
        gaps = [role for role in gaps if role in ("title", "author", "year", "doi")]
    return Verification("confirmed", record, (), unchecked, gaps, is_settled=not is_preprint(record))


def _how(ours: Reference, theirs: Reference, role: str) -> str:
    """Two long lists of names do not show at a glance how they differ."""
    if role != "author" or len(ours.names) + len(theirs.names) <= _FEW_NAMES:
        return ""

    def only_in(one: Reference, other: Reference) -> str:
        names = [name for person, name in one.names if not other.name_of(person)]
        return some_of([display_names(name, one.macros) for name in names], _FEW_NAMES) if names else ""

    missing = "" if is_cut_short(ours.tex(role)) else only_in(theirs, ours)
    extra = only_in(ours, theirs)
    facts = [missing and f"lacks {missing}", extra and f"adds {extra}"]
    return f"the list of names {', and '.join(filter(None, facts)) or 'is in another order than the record'}"


def _are_versions(one: Record, other: Record) -> bool:
    """Whether two records that both fit an entry are of different publications."""
    a, b = reference_in(one), reference_in(other)
    if is_preprint(one) != is_preprint(other):
        return False
    if a.profile.doi and b.profile.doi:
        return a.profile.doi != b.profile.doi
    return "differs" in compare(a, other, by_doi=True).values()


def _wrong_identifier(
    ours: Reference, doi: str, evidence: Evidence, theirs: Reference | None
) -> Difference | None:
    """What is wrong with one of the entry's identifiers, given the record of its work, if there is one."""
    name, known = ours.dois[doi], theirs.dois if theirs else {}
    if doi in known:
        return None
    is_arxiv = doi.startswith("10.48550/")
    alike = [each for each in known if is_preprint_doi(each) == is_preprint_doi(doi)]
    right = (
        ""
        if not (theirs and alike)
        else theirs.profile.arxiv_id
        if is_arxiv and name != "doi"
        else theirs.text("doi") or alike[0]
    )
    what, why = "arXiv id" if is_arxiv else "DOI", ""
    if (owners := evidence.by_doi.get(doi)) is None:
        if not alike:
            return None
    elif not owners:
        why = f"this {what} is not registered"
    elif any(is_meant(ours, owner, by_doi=True) for owner in owners):
        return None
    else:
        why = f"this {what} belongs to “{reference_in(owners[0]).text('title')}”"
    return Difference(
        "doi",
        name,
        ours.profile.arxiv_id if is_arxiv and name != "doi" else ours.text("doi") or doi,
        right,
        why,
    )


def _compared_fields(ours: Reference) -> list[str]:
    return [name for role in ROLES if role != "number" and (name := ours.field(role))]


def _without_record(ours: Reference, evidence: Evidence, preprint: Record | None) -> Verification:
    wrong = {doi: found for doi in ours.dois if (found := _wrong_identifier(ours, doi, evidence, None))}
    differences = list(wrong.values())
    unchecked = [name for name in _compared_fields(ours) if all(name != each.field for each in differences)]
    if owner := next((evidence.by_doi[doi][0] for doi in wrong if evidence.by_doi[doi]), None):
        return Verification("differs", owner, differences, unchecked)
    if evidence.troubles:
        return Verification("unchecked", preprint, differences, unchecked, remark=evidence.troubles[0])
    if preprint and evidence.searched and (notice := preprint.retraction):
        return Verification("retracted", preprint, differences, unchecked, remark=notice)
    if evidence.searched:
        remark = f"not in {_either(evidence.searched)}"
        remark += f"; {preprint.source} has it only as a preprint" if preprint else ""
        return Verification("not-found", preprint, differences, unchecked, remark=remark)
    if differences:
        return Verification("not-found", None, differences, unchecked, remark="nothing has its identifier")
    remark = (
        f"no source that was asked lists every @{ours.type}" if ours.field("title") else "it has no title"
    )
    return Verification("unchecked", preprint, (), unchecked, remark=remark)


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
