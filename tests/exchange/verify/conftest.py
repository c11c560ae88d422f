import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.exchange.verify.run import preparing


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
