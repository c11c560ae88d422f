import pytest

from tests.services import Services


@pytest.fixture
def services():
    with Services() as running:
        yield running
