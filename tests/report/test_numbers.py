import re
from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiecon.report.text.numbers import count, money, number, percent, spread, stated


@pytest.mark.parametrize(
    ("value", "long", "short"),
    [
        (0.4, "0", "0"),
        (0.5, "1", "1"),
        (312.4, "312", "312"),
        (1_234, "1,200", "1,200"),
        (48_321, "48,000", "48k"),
        (999_999, "1 million", "1M"),
        (1_234_000, "1.2 million", "1.2M"),
        (-5e9, "−5 billion", "−5B"),
        (nan, "n/a", "n/a"),
        (None, "n/a", "n/a"),
    ],
)
def test_counts(value, long, short):
    assert (count(value), count(value, short=True)) == (long, short)


def test_money():
    assert money(3.44e12, "$") == "$3.4 trillion"
    assert money(-3.44e12, "€", short=True) == "−€3.4T"
    assert money(2.5, "CHF") == "CHF\N{NO-BREAK SPACE}2.50"
    assert money(-0.001, "$") == "$0"


def test_a_share_never_rounds_to_all_or_nothing():
    assert [percent(x) for x in (0, 0.00003, 0.034, 0.9999, 1)] == [
        "0%",
        "0.003%",
        "3.4%",
        "99.9%",
        "100%",
    ]
    assert percent(0.00003, short=True) == "<0.01%"


def test_assumptions_keep_their_figures():
    assert [stated(x) for x in (21.4e12, 329.5e6, 143, 0.0002)] == [
        "21.4 trillion",
        "329.5 million",
        "143",
        "0.0002",
    ]
    assert [number(x) for x in (123456.7, -0.012345, inf)] == ["123,457", "−0.0123", "∞"]


def test_a_range_shares_its_unit_only_where_that_cannot_mislead():
    assert spread([2.9e6, 2.3e6, nan]) == "2.3 to 2.9 million"
    assert spread([2.91e6, 2.92e6]) == "2.9 million"
    assert spread([700, 2e6]) == "700 to 2 million"
    assert spread([-1e12, 2e12], money) == "−$1 trillion to $2 trillion"


@given(st.floats(10, 9e17), st.booleans())
def test_a_count_reads_back_within_its_rounding(value, short):
    figure, unit = re.fullmatch(r"([\d,.]+) ?(\D*)", count(value, short=short)).groups()
    power = {"": 0, "k": 3, "m": 6, "b": 9, "t": 12, "q": 15}[unit[:1].lower()]
    assert float(figure.replace(",", "")) * 10**power == pytest.approx(value, rel=0.05)
