import json
from itertools import combinations

import altair
import jsonschema
import numpy as np
import pytest
import vl_convert
from hypothesis import given
from hypothesis import strategies as st

from epiecon.report.blocks import Chart, Panel
from epiecon.report.output.chart_export import standalone
from epiecon.report.page import page_of
from epiecon.report.plots import Axis, Dot, heat_map, scatter
from epiecon.report.plots.axes import compact
from epiecon.report.plots.series import thinned
from epiecon.report.theme import policy_keys
from report.stand_ins import CASES, case

SCHEMA = jsonschema.Draft7Validator(altair.vegalite.v6.schema.core.load_schema())


@pytest.mark.parametrize("name", CASES)
def test_every_chart_is_valid_vega_lite(name):
    page = page_of(case(name))
    assert bool(page.charts()) == (name != "unavailable")
    for draw in page.charts().values():
        chart = draw()
        json.dumps(standalone(chart), allow_nan=False)
        last_only = Chart(chart.title, chart.panels[-1:], chart.caption, chart.legend)
        SCHEMA.validate(standalone(last_only))


def test_a_heat_map_colours_each_known_cell():
    values, x, y = [[0, 1], [1, np.nan], [1, 1]], Axis("R0"), Axis("Fatality", "percent", log=True)
    winners = heat_map([1, 2, 4], [0.001, 0.1], values, x, y, ["#111111", "#222222"])
    amounts = heat_map([1, 2, 4], [0.001, 0.1], values, x, y, Axis("Cost", "money"))
    first = winners["layer"][0]["data"]["values"][0]
    assert first == {"x": 0.5, "x2": 1.5, "y": 0.0001, "y2": 0.01, "colour": "#111111"}
    spec = standalone(Chart("Maps", [Panel(winners), Panel(amounts)], columns=2))
    SCHEMA.validate(spec)
    picture = vl_convert.vegalite_to_svg(spec)
    assert (picture.count('fill="#111111"'), picture.count('fill="#222222"')) == (1, 4)


@given(st.integers(1, 20_001), st.integers(0, 99))
def test_thinning_keeps_the_ends_and_the_extremes(size, seed):
    values = np.random.default_rng(seed).normal(size=size)
    kept = thinned(values)
    assert {0, size - 1, values.argmin(), values.argmax()} <= set(kept)
    assert len(kept) <= 202
    assert (np.diff(kept) > 0).all()


@given(st.floats(1e-15, 1e18))
def test_embedded_numbers_keep_four_figures(value):
    assert compact([value, -value]) == pytest.approx([value, -value], rel=5.1e-4)


def test_what_is_not_finite_is_embedded_as_null():
    assert compact([0.123456, np.nan, np.inf, 0]) == [0.1235, None, None, 0]


@given(
    st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1)), min_size=2, max_size=15),
    st.integers(200, 1000),
)
def test_labels_never_overlap_at_any_width(points, width):
    unit = Axis(domain=(0, 1))
    spec = scatter([Dot(x, y, "red", "A") for x, y in points], unit, unit, height=220)
    labels = spec["layer"][-1]["data"]["values"]
    places = [(row["x"] * width + row["dx"], row["y"] * 220 - row["dy"]) for row in labels]
    assert len(labels) >= min(len(points), 8)
    for (x, y), (other_x, other_y) in combinations(places, 2):
        assert abs(x - other_x) >= 11 or abs(y - other_y) >= 13


def test_thirty_policies_have_their_own_colours_and_letters():
    keys = policy_keys(["No policy", *map(str, range(30))]).values()
    assert len({key.colour for key in keys}) == len({key.tag for key in keys}) == 31
