"""Made-up files in the layouts of published ones that were once misread, or met bad advice."""

import sys
from pathlib import Path

import pytest

from data.advice import offers, outcomes, read_with
from epiecon.data.contacts import read_contacts
from epiecon.data.options import ReadOptions
from epiecon.errors import InputError

TABLES = Path(__file__).parents[1] / "fixtures" / "tables"
BY_WEEK = {("--where", "Group=By Week"): 4295}
FEVER = "Indicator=Cumulative number of confirmed{} fever deaths"


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        ("two_totals.csv", {"--place": "all"}, 2323),
        ("wide_region_block.csv", {"--place": "Southmark"}, 1518),
        ("partial_last_total.csv", {"--place": "ALL"}, 6316),
        ("admissions_as_place.csv", {"--place": "Northmark", "--counts": "cumulative"}, 953),
        ("admissions_as_place.csv", {"--place": "Northmark"}, 953),
        ("the_header.csv", {"--place": "all", "--where": "the header=TT"}, 1767),
        ("swedish_year_week.csv", {}, 4304),
        ("year_time_unit.csv", {}, 4304),
        ("joined_headings.csv", {}, 1512),
        ("cases_without_deaths.csv", {}, 1512),
        ("place_in_heading.csv", {"--place": "Southmark"}, 690),
        ("records.json", {}, 1512),
        ("one_csv.zip", {}, 1512),
        ("shift_jis.csv", {"--place": "北野県"}, 1512),
        ("thousands_point.csv", {}, 1787),
    ],
)
def test_read(name, options, total):
    assert read_with(TABLES / name, options.items()).reported_deaths == total


@pytest.mark.parametrize(
    ("name", "options", "totals"),
    [
        ("the_header.csv", {"--place": "all"}, {("--place", "TT"): 1767}),
        ("weeks_and_months.csv", {}, BY_WEEK),
        ("weeks_and_months.csv", {"--date-order": "mdy"}, BY_WEEK),
        ("weeks_and_months.csv", {"--date-column": "Week Ending Date"}, BY_WEEK),
        ("line_list.csv", {}, {("--counts", "rows"): 130}),
        (
            "long_label.csv",
            {},
            {
                ("--where", FEVER.format(", probable and suspected")): 1512,
                ("--where", FEVER.format("")): 756,
            },
        ),
    ],
)
def test_asked(name, options, totals):
    with pytest.raises(InputError) as refusal:
        read_with(TABLES / name, options.items())
    assert offers(refusal.value) == [[option] for option in totals]
    ends = outcomes(TABLES / name, options.items())
    assert {typed[-1]: series.reported_deaths for typed, series in ends} == totals


def test_parquet(arrow):
    assert read_with(TABLES / "table.parquet", []).reported_deaths == 1512


def test_parquet_without_its_reader(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read_with(TABLES / "table.parquet", [])


@pytest.mark.parametrize("options", [{}, {"contact_columns": "2,3", "date_column": "1"}])
def test_seconds_and_two_people_without_headings(options):
    contacts, _ = read_contacts(TABLES / "tij_no_headings.dat", ReadOptions(**options))
    assert (contacts.people, set(contacts.day.tolist())) == (30, {0, 1, 2})
