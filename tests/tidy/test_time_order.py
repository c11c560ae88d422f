"""`format --sort` and the table put months and dates in the same order, that of time."""

import pytest

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.library.library import Library
from bibtui.library.search.columns import cells
from bibtui.library.view import View
from tests.tidy.test_format import formatted

IN_ORDER = {
    "month": [
        *("month = jan", 'month = jan # "~9"', "month = {15 January}", "month = 2", r"month = {M{\"a}rz}"),
        *("month = {April/May}", "date = {1990-05-02}", "month = {Summer}", "month = {juillet}"),
        *("month = {08}", "month = {Sept.}", "month = 10", "month = {Dezember}", "month = {someday}"),
    ],
    "year": [
        *("year = {1200 BC}", "date = {-0380~}", "year = {-100}", "date = {-0044-03-15}", "year = {8 B.C.}"),
        *("date = {0000}", "year = 79", "date = {0800-12-25}", "year = {c. 1600}", "year = {in press}"),
    ],
    "date": [
        *("date = {-0380/-0370}", "date = {-0044-03-15}", "date = {-0044-11}", "date = {-0001}"),
        *("date = {0079}", "year = 987", "date = {1999}", "date = {1999-2}", "year = 1999, month = may"),
        *("date = {1999-10-01T10:00}", "date = {soon}"),
    ],
    "origdate": ["origdate = {-0700}", "origdate = {-0020}", "origdate = {1605}", "note = {none}"],
}


@pytest.mark.parametrize("field", IN_ORDER)
def test_time_order(field):
    entries = [f"@misc{{k{number}, {text}}}\n" for number, text in enumerate(IN_ORDER[field])]
    keys, text = [f"k{number}" for number in range(len(entries))], "".join(reversed(entries))
    assert [entry.key for entry in parse(formatted(text, field)).entries] == keys
    view = View(Library([parse(text)]))
    view.sort(field)
    finish(view.completing())
    assert [entry.key for entry in view.rows] == keys


def test_the_table_shows_the_sign_of_an_early_year():
    assert cells(parse("@misc{a, date = {-0044-03-15}}").entries[0], ["year"]) == ["-44"]


@pytest.mark.parametrize(("date", "year"), [("03/04/2021", 2021), ("03/2021", 2021), ("800/850", 800)])
def test_a_day_or_month_before_a_slash_is_no_year(date, year):
    assert cells(parse(f"@misc{{a, date = {{{date}}}}}").entries[0], ["year"]) == [str(year)]
