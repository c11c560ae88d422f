import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.exchange.catalogues import crossref, datacite, dblp, openalex, resolver, route
from bibtui.exchange.verify.run import preparing
from tests.catalogues import Catalogues
from tests.exchange.verify import works


@pytest.fixture
def catalogues(private_home, monkeypatch):
    """The loopback server with a few works, asked without pauses."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(private_home / "cache"))
    for module in (crossref, datacite, dblp, openalex, resolver):
        monkeypatch.setattr(module, "INTERVAL_SECONDS", 0)
    monkeypatch.setattr(route, "BACK_OFF_SECONDS", (0, 0))
    with Catalogues() as server:
        server.crossref, server.datacite = [works.MOSS, works.SILT], [works.PREPRINT]
        server.dblp, server.books_in_dblp = [works.PUBLISHED], {works.BOOK: works.BOOKTITLE}
        server.openalex = [works.FERNS]
        yield server


@pytest.fixture
def verify(catalogues):
    """Verifies BibTeX text at the loopback server, and gives the inquiries."""

    async def run(text, against=(), *, offline=False, **settings):
        run = finish(preparing(parse(text).entries, catalogues.settings(**settings)))
        await run.consult(against, lambda *_: None)
        if not offline:
            await run.ask(lambda *_: None)
        return run.inquiries

    return run
