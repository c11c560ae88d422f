import asyncio
import gzip
from itertools import pairwise

import pytest

from bibtui.core.errors import BibError
from bibtui.exchange.importing.enriching import look_up_entry
from bibtui.exchange.lookup import arxiv, look_up_arxiv, look_up_doi, service
from bibtui.lint.engine import Linter
from bibtui.lint.selection import choose_rules
from tests.exchange.helpers import OFFLINE, added, library_of, works_of
from tests.services import (
    ARTICLE,
    DOI,
    ISBN,
    PMID,
    PREPRINT,
    PUBLISHED_DOI,
    PUBLISHED_PREPRINT,
    SLOW_DOI,
    UNKNOWN_DOI,
    Reply,
    feed,
)


def test_doi(services):
    [work] = works_of(DOI, services.settings(lookup_mailto="pia@example.org"))
    assert work.type == "article"
    assert work.fields == {
        "author": "Kühnel, Ilse and van Oolen, Jan",
        "title": r"{DNA} of \emph{Bryum} \& other mosses",
        "journaltitle": "Journal of Bogs",
        "volume": "12",
        "number": "3",
        "pages": "101--117",
        "date": "2019-09-04",
        "doi": DOI,
    }
    assert [each.headers["User-Agent"].partition(" ")[2] for each in services.requests] == [
        "(mailto:pia@example.org)"
    ] * 2


@pytest.mark.parametrize(
    ("doi", "path"),
    [
        ("10.5555/(a)<b>;c#d?e%f", "/10.5555/%28a%29%3Cb%3E%3Bc%23d%3Fe%25f"),
        ("10.5555/../x", "/10.5555%2F..%2Fx"),
    ],
)
def test_dois_are_percent_encoded(services, doi, path):
    services.dois[doi] = Reply(ARTICLE | {"DOI": doi})
    assert works_of(doi, services.settings())[0].fields["doi"] == doi
    assert services.requests[0].path == path


def test_preprint(services):
    [work] = works_of(PREPRINT, services.settings())
    assert work.fields == {
        "author": "Oru, Pia",
        "title": "Tides in {$O(n^2)$} time on a {GPU}",
        "date": "2023-01",
        "eprint": PREPRINT,
        "eprinttype": "arxiv",
        "eprintclass": "q-bio.PE",
        "url": f"https://arxiv.org/abs/{PREPRINT}",
    }
    assert work.notes == []


def test_published_preprint_says_so(services):
    assert PUBLISHED_DOI in works_of(PUBLISHED_PREPRINT, services.settings())[0].notes[0]


@pytest.mark.parametrize("reply", [Reply(status=429), Reply(status=406), Reply("<html>Are you human?")])
def test_arxiv_falls_back_to_its_doi(services, reply):
    services.preprints[PREPRINT] = reply
    record = {"type": "article", "title": "Tides in $O(n)$", "author": [{"family": "Oru", "given": "Pia"}]}
    services.dois[f"10.48550/arXiv.{PREPRINT}"] = Reply(record | {"issued": 2023, "publisher": "arXiv"})
    [work] = works_of(PREPRINT, services.settings())
    assert (work.type, "by its DOI" in work.notes[0]) == ("online", True)
    assert work.fields == {
        "author": "Oru, Pia",
        "title": "Tides in {$O(n)$}",
        "date": "2023",
        "eprint": PREPRINT,
        "eprinttype": "arxiv",
        "url": f"https://arxiv.org/abs/{PREPRINT}",
    }


def test_pubmed(services):
    assert works_of(f"PMID:{PMID}", services.settings())[0].fields == {
        "author": "Lind, Ugo K.",
        "title": "Peat baths for gout",
        "journaltitle": "The Journal of Bog Medicine",
        "volume": "104",
        "pages": "240--243",
        "date": "2016-07",
        "doi": "10.5555/gout",
        "pmid": PMID,
    }


async def test_an_entry_is_filled_in_by_its_pubmed_id(services):
    [entry] = library_of(f"@article{{a, title={{Peat baths for gout}}, pmid={{{PMID}}}}}").entries
    assert (await look_up_entry(entry, services.settings())).summary.startswith("Fill in author, journal")


def test_book(services):
    assert works_of(ISBN, services.settings())[0].fields == {
        "author": "ter Horn, Mila",
        "title": "Silt: A history",
        "publisher": r"Fen \& Marsh",
        "location": "Tromsø",
        "date": "1998",
        "isbn": ISBN,
    }


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_results_lint_clean(services, dialect):
    document = added("", "\n".join([DOI, PUBLISHED_DOI, PREPRINT, ISBN]), dialect, services.settings())
    linter = Linter(document.database, choose_rules((), ()))
    assert len(document.entries) == 4
    assert [finding.message for entry in document.entries for finding in linter.findings(entry)] == []


ERROR_FEED = feed("<entry><title>Error</title><summary>incorrect id format</summary></entry>")


@pytest.mark.parametrize(
    ("identifier", "reply", "message"),
    [
        (UNKNOWN_DOI, None, "is not registered"),
        (DOI, Reply(status=204), "has no metadata"),
        (DOI, Reply(status=406), "does not offer metadata"),
        (DOI, Reply(status=429, headers={"Retry-After": "90"}), "too many requests: try again in 90 s"),
        (DOI, Reply("<!DOCTYPE html><p>Welcome"), "a web page instead of metadata"),
        (DOI, Reply('{"title": "Cut'), "cannot be read"),
        (DOI, Reply([1]), "cannot be read"),
        (DOI, Reply({}), "has no title or author"),
        (DOI, Reply(status=503), r"having trouble \(HTTP 503\)"),
        (DOI, Reply(status=403), r"refused the request \(HTTP 403\)"),
        (DOI, Reply("{", headers={"Content-Length": "99"}), "broke off"),
        (DOI, Reply(status=302, headers={"Location": f"/{DOI}"}), "kept redirecting"),
        (DOI, Reply(status=302, headers={"Location": "ftp://127.0.0.1/x"}), "not http or https"),
        (DOI, Reply(status=302, headers={"Location": "file:///no/such/file"}), "not http or https"),
        (DOI, Reply(status=302, headers={"Location": "http://127.0.0.1:99999/"}), "not valid"),
        (PREPRINT, Reply(ERROR_FEED), "arXiv rejected 2301.00001: incorrect id format"),
        (PREPRINT, Reply(ERROR_FEED, 400), "incorrect id format"),
        (PREPRINT, Reply(feed()), "arXiv has no preprint"),
        (PREPRINT, Reply(feed("<entry/>")), "arXiv has no preprint"),
        (PREPRINT, Reply(status=429), "arXiv has had too many requests"),
        (PREPRINT, Reply("<html>Down for repairs</html>"), "a web page"),
        (PREPRINT, Reply('<!DOCTYPE feed [<!ENTITY a "b">]><feed/>'), "cannot be read"),
        (ISBN, Reply({}), "has no book with ISBN"),
        ("PMID:7", None, "PubMed has no record with PMID 7"),
    ],
)
def test_failures_in_plain_words(services, identifier, reply, message):
    if reply:
        services.dois[identifier] = services.preprints[identifier] = services.books[identifier] = reply
    with pytest.raises(BibError, match=message):
        works_of(identifier, services.settings())


def test_no_connection():
    with pytest.raises(BibError, match=r"cannot reach the DOI service at http://127\.0\.0\.1:9"):
        works_of(DOI, OFFLINE)


def test_time_out(services):
    with pytest.raises(BibError, match=r"did not answer within 0\.2 s"):
        works_of(SLOW_DOI, services.settings(lookup_timeout=0.2))


def test_reply_size_is_bounded_after_unpacking(services):
    packed = gzip.compress(b" " * (service.MAX_REPLY_BYTES + 1), 1)
    services.dois[DOI] = Reply(packed, headers={"Content-Encoding": "gzip"})
    with pytest.raises(BibError, match="sent over 20 MB"):
        works_of(DOI, services.settings())


async def test_cancelling_frees_the_service(services):
    task = asyncio.create_task(look_up_doi(SLOW_DOI, services.settings()))
    while len(services.requests) < 2:
        await asyncio.sleep(0.01)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert (await look_up_doi(DOI, services.settings())).fields["doi"] == DOI


def test_the_rate_holds_across_tasks_and_event_loops(services, monkeypatch):
    assert arxiv.INTERVAL_SECONDS == 3
    monkeypatch.setattr(arxiv, "INTERVAL_SECONDS", 0.4)

    async def two_at_once():
        await asyncio.gather(*(look_up_arxiv(PREPRINT, services.settings()) for _ in range(2)))

    asyncio.run(two_at_once())
    works_of(PREPRINT, services.settings())
    assert [later.time - earlier.time >= 0.4 for earlier, later in pairwise(services.requests)] == [True] * 2


@pytest.mark.parametrize(
    "headers", [{"Retry-After": "90"}, {"X-Rate-Limit-Limit": "2", "X-Rate-Limit-Interval": "180s"}]
)
def test_a_service_that_asks_for_a_pause_is_left_alone(services, headers):
    services.dois[DOI].headers = headers
    works_of(DOI, services.settings())
    with pytest.raises(BibError, match="try again in"):
        works_of(DOI, services.settings())
    assert len(services.requests) == 2
