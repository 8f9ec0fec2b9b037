"""The bulk splitter gives what the csv module does, and leaves anything unusual to it."""

import csv
import io
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.samples import DAYS, text, upload
from epiecon.data.deaths import read_deaths
from epiecon.data.tables import regular_rows
from epiecon.errors import InputError

PADDING = "x,y,z\n" * 40


def split(content):
    with patch.object(regular_rows, "BLOCK_BYTES", 16):
        read = regular_rows.read_regular_rows(content.encode(), 0, ",", 3, [0, 1, 2])
    columns = [[cells[code].strip() for code in codes] for codes, cells in read.columns]
    return [list(row) for row in zip(*columns, strict=True)], read.end


def by_csv(content):
    rows = csv.reader(io.StringIO(content, newline=""), skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


@given(
    st.lists(st.lists(st.text('ab ,"é', max_size=20), min_size=3, max_size=3), max_size=20),
    st.sampled_from(["\n", "\r\n"]),
)
def test_regular_rows_are_all_read(rows, ending):
    content = text(rows).replace("\n", ending)
    assert split(content + PADDING)[0][: len(rows)] == by_csv(content)


@given(st.lists(st.sampled_from(["a,b,c\n", "a,b,c\n", '"a,b",c,d\n', *'",\r\n a']), max_size=30))
def test_whatever_is_read_agrees_with_the_csv_module(pieces):
    content = PADDING[:24] + "".join(pieces) + PADDING
    rows, end = split(content)
    assert rows + by_csv(content[end:]) == by_csv(content)


def test_a_fault_far_down_a_large_file_is_found_by_its_row():
    rows = [[day, f"Place {place}", at % 5] for place in range(500) for at, day in enumerate(DAYS)]
    rows[30_000].append(234)
    with pytest.raises(InputError, match="row 30003: this row has more cells"):
        read_deaths(upload([["Title"], ["date", "place", "deaths"], *rows]), place="Place 1")
