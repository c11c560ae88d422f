"""Requests, pace, cache and failures, over real HTTP."""

import asyncio
import json
import os
import socket
import time
from dataclasses import replace
from itertools import pairwise

import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.exchange.catalogues import cache, crossref
from bibtui.exchange.verify.run import preparing
from bibtui.settings import cache_folder
from tests.exchange.verify.works import DOI, FERNS, MOSS, PREPRINT, SILT, entry, moss, peat
from tests.services import Reply
from tests.support import CORPUS

FERN = entry("article", "ferns", title=FERNS["title"], author="Oru, Pia", journal="Marsh Notes", year="1987")
LOST = entry("article", "lost", title="Lost pages of a herbarium", author="Oru, Pia")


def verdicts(found):
    return [each.result.verdict for each in found]


def many(catalogues, count):
    dois = [f"10.5555/n({number});<a>#" for number in range(count)]
    catalogues.crossref += [SILT | {"DOI": doi} for doi in dois]
    return "".join(entry("article", f"k{at}", title=SILT["title"][0], doi=doi) for at, doi in enumerate(dois))


async def test_dois_go_first_in_batches_and_pages(verify, catalogues):
    catalogues.page_size = 15
    catalogues.crossref.append(MOSS | {"DOI": "10.5555/a,b"})
    assert verdicts(await verify(many(catalogues, 25) + moss(doi="10.5555/a,b"))) == ["confirmed"] * 26
    asked = [
        (each.get("filter", "").count("doi:"), each.get("offset")) for each in catalogues.asked("crossref")
    ]
    assert asked == [(20, "0"), (20, "15"), (5, "0"), (0, None)]
    assert len(catalogues.requests) == 4


async def test_datacite_is_paged_and_doi_org_has_the_last_word(verify, catalogues):
    catalogues.page_size = 1
    data = {"types": {"resourceTypeGeneral": "Dataset"}}
    catalogues.datacite = [PREPRINT | data | {"doi": f"10.5281/zenodo.{number}"} for number in (1, 2)]
    catalogues.dois |= {"10.1400/moss": Reply(MOSS), "10.1400/bare": Reply(status=204)}
    text = "".join(
        peat(f"k{n}", "misc", booktitle="", year="2021", doi=f"10.5281/zenodo.{n}") for n in (1, 2)
    )
    found = await verify(text + moss("a", doi="10.1400/moss") + moss("b", doi="10.1400/bare"))
    assert [(each.result.verdict, each.result.record.source) for each in found] == [
        ("confirmed", source) for source in ("DataCite", "DataCite", "doi.org", "Crossref")
    ]


async def test_each_source_gets_only_what_is_left(verify, catalogues):
    titles = [
        f"Wetland {word * 30} {word * 20}ography of {' '.join(word * n for n in range(9, 18))}"
        for word in "abcdefgh"
    ]
    text = "".join(entry("article", f"k{at}", title=title) for at, title in enumerate(titles))
    found = await verify(moss() + peat() + FERN + text, lookup_openalex_key=catalogues.key)
    assert [each.result.record.source for each in found[:3]] == ["Crossref", "dblp", "OpenAlex"]
    assert verdicts(found) == ["confirmed"] * 3 + ["not-found"] * 8
    assert [len(catalogues.asked(name)) for name in ("crossref", "datacite", "dblp", "openalex")] == [
        11,
        10,
        2,
        9,
    ]


async def test_signs_in_a_title_are_never_part_of_a_query(verify, catalogues):
    title = r'A "quoted", \{odd\} title | NOT (x:y) \& <https://x> ?work'
    assert verdicts(await verify(entry("article", "a", title=title), lookup_openalex_key=catalogues.key)) == [
        "not-found"
    ]


async def test_the_key_goes_to_openalex_alone_and_is_not_kept(verify, catalogues):
    await verify(FERN)
    assert catalogues.asked("openalex") == []
    await verify(FERN, lookup_openalex_key=catalogues.key)
    assert [each.path[:10] for each in catalogues.requests if catalogues.key in str(each)] == ["/openalex/"]
    kept = [f"{path} {path.read_text()}" for path in cache_folder().rglob("*.json")]
    assert len(kept) == 4
    assert catalogues.key not in f"{kept} {catalogues.settings(lookup_openalex_key=catalogues.key)}"


BOT_PAGE = Reply("<!DOCTYPE html><title>Making sure you are not a bot</title>")
FAILURES = {
    "too many requests": [Reply(status=429)] * 3,
    "try again in 3600 s": [Reply(status=429, headers={"Retry-After": "3600"})],
    "HTTP 503": [Reply(status=503)] * 3,
    "HTTP 403": [Reply(BOT_PAGE.body, 403)],
    "HTTP 404": [Reply("No such route", 404)],
    "a web page": [BOT_PAGE],
    "cannot be read": [Reply({"status": "failed"})],
    "broke off": [Reply("{", headers={"Content-Length": "99"})] * 3,
}


@pytest.mark.parametrize("service", ["crossref", "datacite", "dblp", "openalex"])
@pytest.mark.parametrize("says", FAILURES)
async def test_a_failure_is_unchecked_and_is_not_cached(verify, catalogues, service, says):
    catalogues.failures[service] += FAILURES[says]
    [found] = await verify(LOST, lookup_openalex_key=catalogues.key)
    assert (found.result.verdict, says in found.result.remark) == ("unchecked", True)
    assert len(catalogues.asked(service)) == len(FAILURES[says])
    assert len(list(cache_folder().rglob("*.json"))) == 3


async def test_a_timeout_is_unchecked_and_other_sources_still_confirm(verify, catalogues, monkeypatch):
    monkeypatch.setattr("bibtui.exchange.catalogues.route.BACK_OFF_SECONDS", ())
    catalogues.failures["crossref"] += [Reply(slow=True)] * 2
    lost, found, _ = await verify(LOST + peat() + FERN, lookup_timeout=1)
    assert verdicts([lost, found]) == ["unchecked", "confirmed"]
    assert "did not answer" in lost.result.remark
    assert len(catalogues.asked("crossref")) == 2


async def test_a_doi_that_could_not_be_resolved_is_not_called_unregistered(verify, catalogues):
    catalogues.failures["doi"].append(BOT_PAGE)
    [found] = await verify(peat(doi="10.5555/unknown"))
    assert (found.result.verdict, found.result.unchecked) == ("confirmed", ["doi"])


async def test_the_pace_is_kept_whatever_the_headers_offer_and_a_limit_is_waited_out(
    verify, catalogues, monkeypatch
):
    monkeypatch.setattr(crossref, "INTERVAL_SECONDS", 0.2)
    catalogues.failures["crossref"] += [None, Reply(status=429, headers={"Retry-After": "1"})]
    assert set(verdicts(await verify(many(catalogues, 25)))) == {"confirmed"}
    gaps = [later.time - earlier.time for earlier, later in pairwise(catalogues.requests)]
    assert [gap >= least for gap, least in zip(gaps, (0.2, 1), strict=True)] == [True, True]


async def test_a_run_that_is_cancelled_goes_on_where_it_was(verify, catalogues):
    text = many(catalogues, 45)
    catalogues.failures["crossref"] += [None, Reply(slow=True)]
    task = asyncio.create_task(verify(text))
    async with asyncio.timeout(30):
        while len(catalogues.requests) < 2:
            await asyncio.sleep(0.01)
    task.cancel()
    await asyncio.wait([task])
    assert set(verdicts(await verify(text))) == {"confirmed"}
    assert [each["filter"].count("doi:") for each in catalogues.asked("crossref")] == [20, 20, 20, 5]


async def test_replies_expire_and_a_damaged_cache_does_no_harm(verify, catalogues):
    async def requests_after(seconds):
        for path in cache_folder().rglob("*.json"):
            os.utime(path, (time.time() - seconds,) * 2)
        catalogues.requests.clear()
        assert verdicts(await verify(moss(doi=DOI) + LOST)) == ["confirmed", "not-found"]
        return len(catalogues.requests)

    ages = (0, 60, cache.EMPTY_SECONDS + 1, cache.FOUND_SECONDS + 1)
    assert [await requests_after(seconds) for seconds in ages] == [4, 0, 2, 4]
    for path in cache_folder().rglob("*.json"):
        path.write_text('[{"DOI": ')
    assert await requests_after(0) == 4


async def test_the_notice_names_all_that_is_sent_and_is_silent_once_all_is_cached(verify, catalogues):
    text = moss(doi=DOI) + LOST
    assert finish(finish(preparing(parse(text).entries, catalogues.settings())).planning()) == [
        "Crossref (127.0.0.1): 1 DOI; 2 titles with first author and year; the DOIs of the works found",
        "DataCite (127.0.0.1): 1 DOI; 2 titles",
        "doi.org (127.0.0.1): 1 DOI",
        "dblp (127.0.0.1): 2 titles",
        "That takes about 5 seconds, or less if works are found early.",
    ]
    assert catalogues.requests == []
    await verify(text)
    run = finish(preparing(parse(text).entries, catalogues.settings()))
    assert (finish(run.planning()), verdicts(run.inquiries)) == ([], ["confirmed", "not-found"])


@pytest.mark.parametrize("odd", [None, 7, "text", [], [None], {"a": []}, [[{}]]])
async def test_no_shape_of_a_value_stops_a_run(verify, catalogues, odd):
    names = [*MOSS, "updated-by", "relation", "event"]
    catalogues.failures["crossref"].append(
        Reply({"message": {"items": [MOSS | {name: odd} for name in names]}})
    )
    catalogues.failures["datacite"].append(
        Reply({"data": [{"attributes": PREPRINT | {name: odd}} for name in PREPRINT]})
    )
    catalogues.failures["dblp"].append(
        Reply({"results": {"bindings": [{"question": {"value": "0"}, "title": odd}]}})
    )
    catalogues.failures["openalex"].append(Reply({"results": [FERNS | {name: odd} for name in FERNS]}))
    assert verdicts(await verify(LOST, lookup_openalex_key=catalogues.key)) == ["not-found"]


async def test_a_recorded_reply_of_crossref(verify, catalogues):
    path = CORPUS.parent / "data" / "replies" / "crossref-works_field_queries.json"
    if not path.exists():
        pytest.skip("the recorded replies are not beside the project")
    recorded = json.loads(path.read_text())
    body = (recorded[0] if isinstance(recorded, list) else recorded)["body"]
    catalogues.failures["crossref"].append(Reply(body))
    work = next(each for each in body["message"]["items"] if each["type"] == "journal-article")
    names = " and ".join(f"{each['family']}, {each['given'][0]}." for each in work["author"])
    [found] = await verify(entry("article", "a", title=work["title"][0], author=names, year="1999"))
    assert [each.field for each in found.result.differences] == ["year"]


async def test_a_password_in_an_address_is_not_shown(catalogues):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://pia:hunter2@127.0.0.1:{closed.getsockname()[1]}"
        run = finish(preparing(parse(LOST).entries, replace(catalogues.settings(), lookup_crossref_url=url)))
        said = finish(run.planning())
        await run.ask(lambda *_: None)
    assert "cannot reach Crossref at http://127.0.0.1:" in run.inquiries[0].result.remark
    assert "hunter2" not in str([said, run.troubles])
