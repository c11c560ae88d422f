"""Real exports and records, when they are there."""

import lzma
import re

import pytest

from tests.exchange.helpers import works_of
from tests.support import CORPUS

DATA = CORPUS.parent / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the shared data is not here")
REFERENCE = {"author", "title", "journaltitle", "date", "doi"}
HARMLESS = {
    "volume",
    "number",
    "pages",
    "publisher",
    "issn",
    "pmid",
    "langid",
    "keywords",
    "abstract",
    "annote",
}


@pytest.mark.parametrize("name", ["cinahl", "psychinfo_ovid", "scopus", "webofscience"])
def test_a_ris_export_has_its_references_and_nothing_else_that_prints(name):
    works = works_of(str(DATA / "ris" / f"{name}.ris"))
    assert len(works) >= 9
    for work in works:
        assert REFERENCE <= work.fields.keys() <= REFERENCE | HARMLESS
        assert not re.search(r"[A-Z]{2}\b|\.[A-Z]", work.fields["author"])


def test_crossrefs_records():
    lines = lzma.decompress((DATA / "replies" / "crossref-records.jsonl.xz").read_bytes()).decode().strip()
    works = works_of("[" + lines.replace("\n", ",") + "]")
    assert len(works) == 581
    assert [work for work in works if work.type == "article" and "editor" in work.fields] == []
    assert [work for work in works if re.search("<[a-z/]|&[a-z]+;", work.fields.get("title", ""))] == []
