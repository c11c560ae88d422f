import json
import signal
import subprocess
import sys
import time

import pytest

from tests.exchange.verify.works import DOI, MOSS, entry, moss, notice, peat
from tests.services import Reply
from tests.support import ROOT, run_bibtui

LOST = entry("article", "lost", title="Lost pages of a herbarium", author="Oru, Pia")
PAGE = entry("online", "page", title="A page", url="https://example.org")


@pytest.fixture
def verify(tmp_path, catalogues):
    catalogues.install()
    (tmp_path / "trusted.bib").write_text(moss(doi=DOI, number="3") + peat(pages="7--19"))

    def run(text, *options, path="refs.bib"):
        (tmp_path / "refs.bib").write_text(text)
        return run_bibtui("verify", path, *options, cwd=tmp_path)

    return run


OFFLINE = ("--against", "trusted.bib", "--offline")


def test_json_has_one_object_for_every_entry(verify, catalogues):
    done = verify(moss(year="2021") + peat(doi="10.5555/x") + LOST + PAGE, *OFFLINE, "--format", "json")
    first, *others = json.loads(done.out)
    assert first == {
        "file": "refs.bib",
        "line": 1,
        "key": "moss",
        "verdict": "differs",
        "source": "trusted.bib",
        "differences": [{"field": "year", "ours": "2021", "theirs": "2019"}],
        "unchecked": [],
    }
    assert [(each["verdict"], each["source"], each["unchecked"]) for each in others] == [
        ("confirmed", "trusted.bib", ["doi"]),
        ("not-found", None, ["title", "author"]),
        ("unchecked", None, ["title"]),
    ]
    assert (done.returncode, catalogues.requests) == (1, [])


def test_fix_fills_the_gaps_of_confirmed_entries_and_nothing_else(verify, tmp_path):
    text = (
        moss() + peat(year="2020") + moss("macro", volume="").replace("year", "volume = undefined,\n  year")
    )
    assert f"+  doi = {{{DOI}}},\n" in verify(text, *OFFLINE, "--diff").out
    assert (tmp_path / "refs.bib").read_text() == text
    done = verify(text, *OFFLINE, "--fix")
    added = f"117}},\n  number = {{3}},\n  doi = {{{DOI}}},\n"
    assert (tmp_path / "refs.bib").read_text() == text.replace("117},\n", added)
    assert (done.returncode, done.err) == (1, "added 4 fields; 3 entries: 2 confirmed, 1 differs\n")


def test_a_paper_has_its_cited_entries_verified_and_the_notice_comes_first(verify, tmp_path, catalogues):
    catalogues.crossref[0] = MOSS | {"updated-by": [notice("retraction")]}
    (tmp_path / "p.tex").write_text("\\cite{moss}\\bibliography{refs}")
    done = verify(moss(doi=DOI) + LOST, path="p.tex")
    assert done.out.startswith("refs.bib:1: moss: retracted (Crossref; retraction of 2021-05-02, DOI ")
    assert "\n    record: Kühnel et al. Nitrogen uptake of Bryum" in done.out
    assert done.err.startswith("bibtui: about to send at most this")
    assert (done.returncode, len(catalogues.requests)) == (1, 1)


def test_a_service_that_fails_is_named_and_does_not_fail_the_command(verify, catalogues):
    catalogues.install(f'openalex-key = "{catalogues.key}"\n')
    catalogues.failures["openalex"].append(Reply(f"bad key {catalogues.key}", 401))
    done = verify(LOST)
    assert (done.returncode, "lost: unchecked (OpenAlex refused the request (HTTP 401))" in done.out) == (
        0,
        True,
    )
    assert catalogues.key not in done.out + done.err


def test_ignores_queries_and_the_setting(verify, tmp_path):
    (tmp_path / ".bibtui.toml").write_text('trusted-files = ["trusted.bib"]')
    text = moss(year="2021", **{"bibtui-ignore": "differs-from-record:year"}) + peat(year="1999")
    text += LOST.replace("title", "bibtui-ignore = {not-found}, title")
    done = verify(text, "--offline", "--query", "-key:peat", "--format", "json")
    assert [(each["verdict"], each["unchecked"][:1]) for each in json.loads(done.out)] == [
        ("confirmed", ["year"]),
        ("unchecked", ["title"]),
    ]
    assert done.returncode == 0


def test_a_comment_above_an_entry_ignores_as_its_field_does(verify):
    text = f"% bibtui-ignore: differs-from-record:year\n{moss(year='2021')}% bibtui-ignore: not-found\n{LOST}"
    done = verify(text, *OFFLINE, "--format", "json")
    assert [each["verdict"] for each in json.loads(done.out)] == ["confirmed", "unchecked"]
    assert done.returncode == 0


def test_a_file_is_no_evidence_for_itself(verify):
    done = verify(LOST, "--against", "./refs.bib", "--offline")
    assert (done.returncode, done.out) == (2, "")
    assert "refs.bib is being verified, so it is no evidence" in done.err


def test_what_cannot_run_says_why(verify, tmp_path):
    (tmp_path / "empty.bib").write_text("% nothing")
    for options, says in (
        (["--offline"], "needs a file to verify against"),
        (["--against", "none.bib"], "none.bib"),
        (["--against", "empty.bib"], "it has no entries"),
    ):
        done = verify(LOST, *options)
        assert (done.returncode, says in done.err) == (2, True)
    (tmp_path / ".bibtui.toml").write_text('[lookup]\ncrossref-url = "http://127.0.0.1:9"')
    assert "may be set only in" in verify(LOST).err


def test_fix_writes_only_what_builds_and_suits_the_entry(verify, tmp_path):
    book = {"title": "Handbook of bogs and other wet places", "editor": "Oru, Pia", "year": "2001"}
    silt = {"title": "Silt transport under tidal ice", "author": "Horn, Mila", "year": "2004"}
    (tmp_path / "trusted.bib").write_text(
        moss(journal="Fen & Moss", number="3", pages="101-117", doi=r"https://doi.org/10.5555/a\_b")
        + peat(volume="4", pages="n/a-n/a")
        + entry("book", "book", **book, volume="2", pages="400")
        + entry("article", "silt", **silt, journal=r"\ourjournal", number="0")
    )
    rest = peat(number="7") + entry("book", "book", **book) + entry("article", "silt", **silt)
    done = verify(moss(journal="", volume="12(3)", pages="") + rest, *OFFLINE, "--fix")
    added = "  journal = {Fen \\& Moss},\n  pages = {101--117},\n  doi = {10.5555/a_b},\n}\n"
    expected = moss(journal="", volume="12(3)", pages="").removesuffix("}\n") + added + rest
    assert ((tmp_path / "refs.bib").read_text(), done.returncode) == (expected, 0)


def test_a_trusted_file_in_the_settings_does_not_confirm_itself(verify, tmp_path):
    (tmp_path / ".bibtui.toml").write_text('trusted-files = ["refs.bib", "trusted.bib"]')
    assert "lost: not found (not in trusted.bib)" in verify(LOST, "--offline").out


def test_ignoring_a_doi_of_another_work_does_not_confirm_the_entry(verify):
    text = LOST.replace("title", f"doi = {{{DOI}}}, bibtui-ignore = {{differs-from-record}}, title")
    assert "lost: unchecked" in verify(text, *OFFLINE).out


def test_ctrl_c_writes_nothing_and_the_next_run_goes_on(verify, tmp_path, catalogues):
    catalogues.failures["crossref"] += [None, Reply("Late", 500, slow=True)]
    (refs := tmp_path / "refs.bib").write_text(text := moss(doi=DOI) + LOST)
    with subprocess.Popen(
        [sys.executable, "-m", "bibtui", "verify", refs, "--fix"],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A background job of a shell inherits SIGINT as ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while catalogues.failures["crossref"] and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=30)
    assert (process.returncode, out, refs.read_text()) == (2, "", text)
    assert err.endswith(
        "bibtui: stopped; the replies so far are kept, so the same command goes on from here\n"
    )
    assert "moss: confirmed" in verify(text).out
    assert sum("filter" in each for each in catalogues.asked("crossref")) == 1
