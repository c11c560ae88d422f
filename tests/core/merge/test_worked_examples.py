import doctest

import pytest

from bibtui.core.merge import alignment, branches, comparing, three_way


@pytest.mark.parametrize("module", [alignment, branches, comparing, three_way])
def test_the_example_in_the_docstring_is_true(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)
