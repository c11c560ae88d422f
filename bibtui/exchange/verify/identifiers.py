"""Whether an entry's DOI and arXiv id are those of its work."""

from bibtui.exchange.verify.comparing import is_meant
from bibtui.exchange.verify.reference import Reference, reference_in
from bibtui.exchange.verify.verdict import Difference, Evidence
from bibtui.likeness.preprints import is_arxiv_doi, is_preprint_doi


def wrong_identifiers(ours: Reference, evidence: Evidence, theirs: Reference | None) -> dict[str, Difference]:
    """The wrong ones, by DOI. `theirs` is the record of the work, if it has been found."""
    if theirs and ours.field("doi") and not ours.dois:
        return {"": Difference("doi", "doi", ours.text("doi"), theirs.doi, "this is no DOI")}
    wrong = {}
    for doi, name in ours.dois.items():
        if theirs and doi in theirs.dois:
            continue
        right = _counterpart(theirs, doi, name) if theirs else ""
        why = _fault(ours, doi, evidence)
        # A work may have two DOIs, but that is not assumed of one that no source knows.
        if why or (right and doi not in evidence.by_doi):
            wrong[doi] = Difference("doi", name, _as_written(ours, doi, name), right, why)
    return wrong


def unchecked_identifiers(ours: Reference, evidence: Evidence, theirs: Reference) -> list[str]:
    """The fields with an identifier that no source has spoken of, and that the record has nothing for."""
    return [
        name
        for doi, name in ours.dois.items()
        if name in ("doi", "eprint") and doi not in evidence.by_doi and not _counterpart(theirs, doi, name)
    ]


def _fault(ours: Reference, doi: str, evidence: Evidence) -> str:
    owners, what = evidence.by_doi.get(doi), "arXiv id" if is_arxiv_doi(doi) else "DOI"
    if owners is None or any(is_meant(ours, owner, by_doi=True) for owner in owners):
        return ""
    if not owners:
        return f"this {what} is not registered"
    return f"this {what} belongs to “{reference_in(owners[0]).text('title')}”"


def _counterpart(theirs: Reference, doi: str, name: str) -> str:
    """The record's identifier of the same sort: a preprint's is not to replace the published version's."""
    alike = (each for each in theirs.dois if is_preprint_doi(each) == is_preprint_doi(doi))
    found = next((each for each in alike if name == "doi" or is_arxiv_doi(each) == is_arxiv_doi(doi)), "")
    return found and _as_written(theirs, found, name)


def _as_written(reference: Reference, doi: str, name: str) -> str:
    if is_arxiv_doi(doi) and name != "doi":
        return reference.profile.arxiv_id
    return reference.doi if reference.doi.lower() == doi else doi
