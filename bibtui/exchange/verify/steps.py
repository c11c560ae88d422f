"""What is asked of which service, in which order, and what becomes of each answer."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from bibtui.exchange.catalogues import crossref, datacite, dblp, resolver
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Answer, Route
from bibtui.exchange.catalogues.searching import title_routes
from bibtui.exchange.catalogues.trusted import TrustedFile
from bibtui.exchange.verify.comparing import is_meant, is_preprint
from bibtui.exchange.verify.findings import Inquiry
from bibtui.exchange.verify.reference import Reference, reference_in
from bibtui.exchange.verify.verdict import PUBLISHED
from bibtui.likeness.preprints import is_arxiv_doi
from bibtui.settings import Settings

# The services have many books, theses and chapters, but far from all. So it means nothing if they lack one.
_LISTED_TYPES = ("article", "inproceedings", "conference")
_OWN_NAMES = "its own names for proceedings"


class Step(NamedTuple):
    """One kind of question to one service."""

    route: Route
    sends: str
    """For the notice. `{dois}` and `{titles}` stand for how many."""
    questions: Callable[[Inquiry], Iterable[str]]
    keep: Callable[[Inquiry, str, Sequence[Record]], None]
    """Adds the records that answer a question to the evidence."""

    def pending(self, inquiry: Inquiry) -> list[str]:
        """What is left to ask for one entry."""
        questions = dict.fromkeys(self.questions(inquiry))
        return [each for each in questions if each and (self.route, each) not in inquiry.asked]

    def take(self, inquiry: Inquiry, answer: Answer) -> None:
        """Judge an entry anew, with this answer."""
        inquiry.asked.add((self.route, answer.question))
        if answer.trouble:
            inquiry.evidence.troubles.append(answer.trouble)
        else:
            self.keep(inquiry, answer.question, answer.records)
        inquiry.reconsider()


def steps_for(settings: Settings) -> list[Step]:
    """Identifiers first, as they go in batches, then titles, and last what the records have raised."""
    at_crossref = crossref.routes(settings)[0]
    return [
        Step(at_crossref, "{dois}", _dois_for_crossref, _keep_if_known),
        Step(datacite.routes(settings)[0], "{dois}", _open_dois, _keep_if_known),
        Step(resolver.route(settings), "{dois}", _dois_for_resolver, _keep_owners),
        *map(_search, title_routes(settings)),
        Step(dblp.proceedings_route(settings), _OWN_NAMES, _proceedings_in_doubt, _keep_proceedings),
        Step(at_crossref, "the DOIs of the works found", _learnt_dois, _keep_if_known),
    ]


def look_in(file: TrustedFile, inquiry: Inquiry) -> None:
    """Judge an entry anew, with what a trusted file has."""
    ours, evidence = inquiry.reference, inquiry.evidence
    for doi in ours.dois:
        if records := file.by_doi(doi):
            evidence.by_doi[doi] = [*evidence.by_doi.get(doi, ()), *records]
    if ours.field("title"):
        _keep_those_meant(inquiry, file.by_title(ours.tex("title"), ours.profile.year))
        # Papers are entered now as articles, now as parts of proceedings.
        types = _LISTED_TYPES if _is_listed(ours) else [ours.type] if ours.profile.kind else []
        if file.collects(types):
            evidence.searched.append(file.name)
    inquiry.reconsider()


def _is_listed(ours: Reference) -> bool:
    return ours.type in _LISTED_TYPES or ours.is_preprint


def _open_dois(inquiry: Inquiry) -> Iterator[str]:
    return (doi for doi in inquiry.reference.dois if doi not in inquiry.resolved)


def _dois_for_crossref(inquiry: Inquiry) -> Iterator[str]:
    return (doi for doi in _open_dois(inquiry) if not is_arxiv_doi(doi))


def _dois_for_resolver(inquiry: Inquiry) -> Iterable[str]:
    """None after a failure, as doi.org would pass the question on to the service that has just failed."""
    return () if inquiry.evidence.troubles else _open_dois(inquiry)


def _learnt_dois(inquiry: Inquiry) -> Iterator[str]:
    """Those of published versions, and of works found elsewhere, as only Crossref tells of retractions."""
    dois = [each.published_as for records in inquiry.evidence.by_doi.values() for each in records]
    if record := inquiry.result.record:
        dois.append(record.published_as)
        dois += [reference_in(record).profile.doi] if record.source != crossref.NAME else []
    return (doi for doi in dois if doi not in inquiry.resolved and doi not in inquiry.reference.dois)


def _keep_owners(inquiry: Inquiry, doi: str, records: Sequence[Record]) -> None:
    inquiry.resolved.add(doi)
    inquiry.evidence.by_doi[doi] = [*inquiry.evidence.by_doi.get(doi, ()), *records]


def _keep_if_known(inquiry: Inquiry, doi: str, records: Sequence[Record]) -> None:
    """A DOI that one agency lacks may be another's."""
    if records:
        _keep_owners(inquiry, doi, records)


def _search(route: Route) -> Step:
    name = route.service.name
    sends = "{titles} with first author and year" if name == crossref.NAME else "{titles}"
    return Step(route, sends, partial(_title_question, route), partial(_keep_search, name))


def _title_question(route: Route, inquiry: Inquiry) -> list[str]:
    ours, result, name = inquiry.reference, inquiry.result, route.service.name
    has_preprint = name == datacite.NAME and result.record and is_preprint(result.record)
    if result.is_settled or has_preprint or not (route.question and ours.field("title")):
        return []
    # The titles of web pages and unpublished work are not sent anywhere.
    may_be_published = ours.profile.kind or (
        ours.type == "misc" and "http" not in " ".join(ours.fields.values())
    )
    may_be_there = _is_listed(ours) or (may_be_published and name != dblp.NAME)
    return [route.question(ours.wanted)] if may_be_there and ours.wanted.title else []


def _keep_search(source: str, inquiry: Inquiry, _question: str, records: Sequence[Record]) -> None:
    _keep_those_meant(inquiry, records)
    if _is_listed(inquiry.reference):
        inquiry.evidence.searched.append(source)


def _keep_those_meant(inquiry: Inquiry, records: Sequence[Record]) -> None:
    inquiry.evidence.records += [each for each in records if is_meant(inquiry.reference, each, by_doi=False)]


def _proceedings_in_doubt(inquiry: Inquiry) -> list[str]:
    """The acronym is enough, unless the entry's venue is to be judged by it or taken from it."""
    result = inquiry.result
    in_doubt = "venue" in result.gaps or any(each.role in ("venue", PUBLISHED) for each in result.differences)
    return [result.record.proceedings] if in_doubt and result.record else []


def _keep_proceedings(inquiry: Inquiry, address: str, volumes: Sequence[Record]) -> None:
    inquiry.evidence.records = [
        dblp.in_proceedings(paper, volumes[0]) if volumes and paper.proceedings == address else paper
        for paper in inquiry.evidence.records
    ]
