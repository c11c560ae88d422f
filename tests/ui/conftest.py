import pytest

from tests.support import EXAMPLE
from tests.ui.driver import SAMPLE


@pytest.fixture
def bib(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text(SAMPLE)
    return path


@pytest.fixture
def example(tmp_path):
    path = tmp_path / "classics.bib"
    path.write_bytes(EXAMPLE.read_bytes())
    return path
