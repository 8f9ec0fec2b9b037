import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epiecon
from epiecon.analysis.search.pareto import efficient, preferred_ranges
from toys import Quadratic, toy_scenario

outcomes = st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=12)


@given(outcomes)
def test_efficient_rows_are_those_that_nothing_beats(rows):
    unbeaten = {a for a in rows if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in rows)}
    assert [rows[i] for i in efficient(np.array(rows, dtype=float))] == sorted(unbeaten)


@given(outcomes, st.floats(0, 20))
def test_the_row_preferred_at_a_value_of_life_has_the_least_total_there(rows, value):
    ranges = preferred_ranges(np.array(rows, dtype=float))
    [chosen] = [row for row, (low, high) in ranges.items() if low <= value < high]
    totals = [cost + value * deaths for deaths, cost in rows]
    assert totals[chosen] == pytest.approx(min(totals))


@pytest.fixture(scope="module")
def result():
    testing = {"isolation": {"effectiveness": 1}, "mass_testing": {"share_per_day": 0.001}}
    scenario = toy_scenario().replace(
        {
            "policies.Wasteful": {"distancing": {"contact_reduction": 0.2}} | testing,
            "search.isolation": {"effectiveness": 1},
            "search.mass_testing": {"share_per_day": [0, 0.1]},
        }
    )
    return epiecon.frontier(scenario, models=Quadratic())


def test_the_frontier_is_the_known_curve_from_end_to_end(result):
    points = result.points
    x = 1 - np.sqrt(points["deaths"] / 2000)
    np.testing.assert_allclose(points["economic_cost"], 3e9 * x, atol=0.005 * 3e9)
    assert (x.max(), x.min()) == pytest.approx((1, 0))
    assert np.diff(x).min() > -0.06


def test_policies_are_placed_against_it(result):
    placed = result.summary.set_index("policy")
    assert placed["efficient"].to_dict() == {
        "No policy": True,
        "Light": True,
        "Heavy": True,
        "Wasteful": False,
    }
    assert placed.loc["Wasteful", "excess_cost"] == pytest.approx(365 * 1000 * 100)
    assert np.isnan(placed.loc["Wasteful", "preferred_from"])


def test_the_preferred_policy_changes_where_extra_cost_over_lives_saved_says(result):
    assert result.switches[["below", "above"]].to_numpy().tolist() == [
        ["No policy", "Light"],
        ["Light", "Heavy"],
    ]
    assert result.switches["value_of_life"].tolist() == pytest.approx([0.6e9 / 720, 1.8e9 / 1200])


def test_compare_changes_its_mind_at_a_switch_with_discounting_too():
    scenario = toy_scenario(search={}).replace({"economy.discount_rate": 0.3})
    switch = epiecon.frontier(scenario, models=Quadratic()).switches.iloc[-1]
    for side, factor in (("below", 0.999), ("above", 1.001)):
        priced = scenario.replace({"economy.value_of_life": factor * switch["value_of_life"]})
        assert epiecon.compare(priced, models=Quadratic()).preferred == {"quadratic": switch[side]}
