"""A name that BibTeX misreads is still right in what bibtui writes."""

import pytest

from bibtui.core import parse, to_unicode
from bibtui.core.jobs import finish
from bibtui.exchange.export.items import csl_item
from bibtui.exchange.export.references import formatted_reference
from bibtui.exchange.export.ris import write_ris
from bibtui.tidy.cleaning import clean
from tests.exchange.helpers import library_of
from tests.lint.helpers import fixed

TEXT = "@misc{a, author={Ki-moon Ban and al-Hakim, Ali and 林 小苔}, year=2001}"


def test_clean_and_the_name_order_fix():
    results = [finish(clean(parse(TEXT))).text, fixed(TEXT, "name-order", unsafe=False)]
    assert {parse(text)["a"].fields["author"] for text in results} == {
        "Ban, Ki-moon and al-Hakim, Ali and 林 小苔"
    }


def test_exports_and_keys():
    library = library_of(TEXT)
    [entry] = library.entries
    names = [(each["family"], each["given"]) for each in csl_item(entry)["author"]]
    assert names == [("Ban", "Ki-moon"), ("al-Hakim", "Ali"), ("林", "小苔")]
    assert "AU  - Ban, Ki-moon\r\nAU  - al-Hakim, Ali\r\n" in "".join(write_ris([entry]))
    assert formatted_reference(entry) == "Ban, K.-m., al-Hakim, A., & 林 小苔 (2001)."
    assert library.key_maker().fresh(entry.fields) == "Ban2001"


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"Ko\ifmmode \check{s}\else \v{s}\fi{}ir", "Košir"),
        (r"$\ifmmode a\else b\fi$ \relax\ifmmode c\fi d", "a d"),
        (r"a\iffalse b\ifx cc d\else e\fi f\else g\iftrue h\else i\fi\fi j", "aghj"),
        (r"\ifmmode never closed", "ifmmode never closed"),
    ],
)
def test_conditionals(tex, text):
    assert to_unicode(tex) == text


def test_a_name_with_a_conditional_is_found():
    library = library_of(r"@misc{a, author={Ko\ifmmode \check{s}\else \v{s}\fi{}ir, Ana}}")
    assert library.search("kosir") == library.entries
