"""Reported cases beside deaths, and the line that says what was read."""

import numpy as np
import pandas as pd
import pytest

from data.samples import DAYS, NORTH, SOUTH, long, upload, wave
from epiecon.data.deaths import read_deaths
from epiecon.data.options import ReadOptions
from epiecon.errors import InputError

CASES = {"North": wave(9000, 5), "South": wave(4000, 6)}
BOTH = CASES["North"] + CASES["South"]


def table(deaths_as=np.asarray, cases_as=np.asarray):
    deaths = long({"North": deaths_as(NORTH), "South": deaths_as(SOUTH)})
    cases = long({name: cases_as(each) for name, each in CASES.items()}, counts="cases")
    return [[*row, other[-1]] for row, other in zip(deaths, cases, strict=True)]


def read(rows, place="all", column="cases", **more):
    return read_deaths(upload(rows), place=place, options=ReadOptions(cases_column=column), **more)


@pytest.mark.parametrize("deaths_as", [np.asarray, np.cumsum])
@pytest.mark.parametrize("cases_as", [np.asarray, np.cumsum])
def test_cases_are_new_and_added_up_as_the_deaths_are(deaths_as, cases_as):
    rows = table(deaths_as, cases_as)
    np.testing.assert_array_equal(read(rows).cases, BOTH)
    np.testing.assert_array_equal(read(rows, "South", until=DAYS[40]).cases, CASES["South"][:41])


def test_a_fall_stays_and_a_blank_is_unknown():
    rows = [row for row in table(np.cumsum, np.cumsum) if row[1] != "South"]
    rows[31][-1], rows[41][-1] = rows[30][-1] - 5, ""
    cases = read(rows).cases
    assert cases[30] == -5
    assert np.flatnonzero(np.isnan(cases)).tolist() == [40, 41]


def test_a_blank_column_is_unknown_and_an_absent_one_is_refused():
    rows = table()
    assert np.isnan(read([rows[0], *([*row[:-1], ""] for row in rows[1:])]).cases).all()
    with pytest.raises(InputError, match=r'--cases-column.*"cases"'):
        read(rows, column="positives")


def test_cases_are_only_pointed_out_unless_asked_for():
    series = read(table(), column=None)
    assert (series.cases, series.cases_hint) == (None, "cases")
    assert read(table()).cases_hint == read(long({"North": NORTH}), column=None).cases_hint == ""


def test_one_line_says_what_was_read():
    line = read(table()).what_was_read()
    facts = ['"deaths"', '"North", "South"', f"{NORTH.sum() + SOUTH.sum():,}", str(DAYS[-1])]
    assert all(fact in line for fact in facts)


def test_johns_hopkins_cases_are_the_differences_of_its_running_totals(reference):
    file = reference("reference/history/jhu_20_countries.csv")
    series = read_deaths(file, place="US", options=ReadOptions(cases_column="cumulative_cases"))
    running = pd.read_csv(file).query("country == 'US'").cumulative_cases
    np.testing.assert_array_equal(series.cases, np.diff(running, prepend=0))
