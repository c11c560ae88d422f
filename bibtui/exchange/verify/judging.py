"""From all that the sources have said of an entry to one verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.verify.authors import how_authors_differ
from bibtui.exchange.verify.comparing import compare, is_meant, is_preprint
from bibtui.exchange.verify.identifiers import unchecked_identifiers, wrong_identifiers
from bibtui.exchange.verify.reference import ROLES, Reference, reference_in
from bibtui.exchange.verify.verdict import PUBLISHED, Difference, Evidence, Outcome, Verification

_YEARS_BEFORE_PREPRINT = 1


class _Match(NamedTuple):
    """A record of the work that the entry means."""

    record: Record
    by_doi: bool
    outcomes: dict[str, Outcome]

    def roles(self, outcome: Outcome) -> list[str]:
        return [role for role, each in self.outcomes.items() if each == outcome]


def judge(ours: Reference, evidence: Evidence) -> Verification:
    """The verdict on an entry."""
    matches = sorted(_matches(ours, evidence), key=lambda match: _rank(ours, match))
    # A record of the preprint does not show that the work appeared where the entry says.
    claims_venue = bool(ours.field("venue")) and not ours.is_preprint
    fitting = [each for each in matches if not (claims_venue and is_preprint(each.record))]
    if not fitting:
        return _without_record(ours, evidence, matches[0].record if matches else None)
    published = next((each for each in matches if _is_published_version(ours, each, matches)), None)
    result = _published(ours, published.record) if published else _beside(ours, evidence, fitting)
    return _with_notices(result, _same_publication(ours, (published or fitting[0]).record, evidence, matches))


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
        len(match.roles("differs")),
        match.outcomes.get("title") == "unchecked",
        not match.by_doi,
        is_preprint(match.record),
        -len(match.roles("agrees")),
        not reference_in(match.record).dois,
    )


def _same_publication(
    ours: Reference, record: Record, evidence: Evidence, matches: Sequence[_Match]
) -> list[Record]:
    """The record and other sources' records of it, any of which may carry a notice."""
    cited = [each.record for each in matches if each.by_doi and is_preprint(each.record) == ours.is_preprint]
    return [record, *evidence.by_doi.get(reference_in(record).profile.doi, ()), *cited]


def _with_notices(result: Verification, records: Sequence[Record]) -> Verification:
    if retracted := next((each for each in records if each.retraction), None):
        differences = [each for each in result.differences if each.role != PUBLISHED]
        return Verification(
            "retracted",
            retracted,
            differences,
            result.unchecked,
            remark=retracted.retraction,
            is_settled=True,
        )
    return replace(result, concern=next((each.concern for each in records if each.concern), ""))


def _is_published_version(ours: Reference, match: _Match, matches: Sequence[_Match]) -> bool:
    theirs = reference_in(match.record)
    if not ours.is_preprint or is_preprint(match.record) or not theirs.field("venue"):
        return False
    if any(each.record.published_as in theirs.dois for each in matches):
        return True
    in_time = (theirs.profile.year or 0) >= (ours.profile.year or 0) - _YEARS_BEFORE_PREPRINT
    has_title = match.by_doi or match.outcomes.get("title") == "agrees"
    return in_time and has_title and match.outcomes.get("author") != "differs"


def _published(ours: Reference, record: Record) -> Verification:
    theirs = reference_in(record)
    where = ", ".join(filter(None, (theirs.text("venue"), str(theirs.profile.year or ""))))
    name = ours.field("venue") or ("booktitle" if theirs.field("venue") == "booktitle" else "journal")
    difference = Difference(PUBLISHED, name, ours.text("venue"), where, "this preprint has been published")
    return Verification("differs", record, [difference], is_settled=True)


def _beside(ours: Reference, evidence: Evidence, matches: Sequence[_Match]) -> Verification:
    """The verdict by the first of the matches."""
    match = matches[0]
    record, theirs, wrong = match.record, reference_in(match.record), match.roles("differs")
    # The version that the entry means may be in the source that did not answer.
    if evidence.troubles and not match.by_doi and ("venue" in wrong or "title" in wrong):
        return _without_record(ours, evidence, None)
    differences = [_difference(ours, theirs, role) for role in wrong]
    differences += wrong_identifiers(ours, evidence, theirs).values()
    unchecked = [*map(ours.field, match.roles("unchecked")), *unchecked_identifiers(ours, evidence, theirs)]
    if differences:
        is_settled = match.by_doi and not ours.is_preprint
        return Verification("differs", record, differences, unchecked, is_settled=is_settled)
    # Sources lack many a true subtitle, and nothing tells those from invented ones.
    if match.outcomes.get("title") == "unchecked":
        remark = f"{record.source} has this work, but without the subtitle"
        return Verification("unchecked", record, unchecked=unchecked, remark=remark)
    if not _identifies(match):
        remark = f"the record in {record.source} has too little to tell that it is this work"
        return Verification("unchecked", record, unchecked=_compared_fields(ours), remark=remark)
    gaps = _gaps(ours, record) if _is_the_only_version(ours, match, matches) else []
    return Verification("confirmed", record, (), unchecked, gaps, is_settled=not is_preprint(record))


def _difference(ours: Reference, theirs: Reference, role: str) -> Difference:
    why = how_authors_differ(ours, theirs) if role == "author" else ""
    return Difference(role, ours.field(role), ours.text(role), theirs.shown(role), why)


def _identifies(match: _Match) -> bool:
    """Whether enough agrees to confirm the entry."""
    agreed = set(match.roles("agrees"))
    if match.by_doi or {"author", "title"} <= agreed:
        return True
    # Both name someone, but perhaps a team and its members: it takes the pages to make up for that.
    names_in_doubt = "author" in match.roles("unchecked") and reference_in(match.record).people
    return len(agreed) > 2 and (not names_in_doubt or "pages" in agreed)


def _is_the_only_version(ours: Reference, match: _Match, matches: Sequence[_Match]) -> bool:
    """Whether the entry can mean no other printing, edition or version than the record's."""
    if ours.is_preprint and not is_preprint(match.record):
        return False
    if match.by_doi:
        return True
    if ours.profile.kind == "book" and "year" not in match.roles("agrees"):
        return False
    return not any(_are_versions(each.record, match.record) for each in matches if not each.roles("differs"))


def _are_versions(one: Record, other: Record) -> bool:
    """Whether two records that both fit an entry are of different publications."""
    a, b = reference_in(one), reference_in(other)
    if is_preprint(one) != is_preprint(other):
        return False
    if a.profile.doi and b.profile.doi:
        return a.profile.doi != b.profile.doi
    return "differs" in compare(a, other, by_doi=True).values()


def _gaps(ours: Reference, record: Record) -> list[str]:
    """The roles that only the record fills, and that such an entry has use for."""
    theirs, roles = reference_in(record), {"title", "author", "year", "doi"}
    kind = ours.profile.kind if ours.profile.kind == theirs.profile.kind and not is_preprint(record) else ""
    # Elsewhere a volume and number are those of a series, and a book's pages are a count.
    if kind == "article":
        roles |= {"venue", "volume", "pages"}
        if "." not in ours.written_volume and theirs.profile.number not in ("", "0"):
            roles.add("number")
    elif kind == "part" and ours.type != "inbook":
        roles |= {"venue", "pages"}
    if not theirs.profile.pages.first:
        roles.discard("pages")
    if not theirs.doi:
        roles.discard("doi")
    return [role for role in ROLES if role in roles and theirs.field(role) and not ours.field(role)]


def _compared_fields(ours: Reference) -> list[str]:
    return [name for role in ROLES if role != "number" and (name := ours.field(role))]


def _without_record(ours: Reference, evidence: Evidence, preprint: Record | None) -> Verification:
    wrong = wrong_identifiers(ours, evidence, None)
    differences = list(wrong.values())
    unchecked = [name for name in _compared_fields(ours) if all(name != each.field for each in differences)]
    result = Verification("unchecked", preprint, differences, unchecked)
    if owner := next((each for doi in wrong for each in evidence.by_doi[doi]), None):
        is_missing = evidence.searched and not (evidence.troubles or preprint)
        remark = f"the work itself is not in {_either(evidence.searched)}" if is_missing else ""
        return replace(result, verdict="differs", record=owner, remark=remark, is_other_work=True)
    if evidence.troubles:
        return replace(result, remark=evidence.troubles[0])
    if evidence.searched and preprint and preprint.retraction:
        return replace(result, verdict="retracted", remark=preprint.retraction)
    if evidence.searched:
        remark = f"not in {_either(evidence.searched)}"
        remark += f"; {preprint.source} has it only as a preprint" if preprint else ""
        return replace(result, verdict="not-found", remark=remark)
    if differences:
        return replace(result, verdict="not-found", record=None, remark="nothing has its identifier")
    if not ours.field("title"):
        return replace(result, remark="it has no title")
    return replace(result, remark=f"no source that was asked lists every @{ours.type}")


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
