import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiecon.errors import InputError
from epiecon.models.sir_solow import MODEL, Parameters
from epiecon.models.sir_solow.daily_run import NegativeStock
from epiecon.models.sir_solow.dynamics import Stocks
from epiecon.scenario.problems import validate
from models.sir_solow.as_printed import run_as_printed

TABLE_1 = {"restriction": 0.3, "restriction_days": 90, "testing_rate": 1, "testing_days": 360}
NOBODY_INFECTED = {
    "initial_exposed_share": 0,
    "initial_symptomatic_share": 0,
    "initial_asymptomatic_share": 0,
}


def run(**values):
    return MODEL.run(validate(Parameters, values), 0, None)


def test_table_1_package():
    """Every printed loss is 0.15 to 0.18 points above what the equations give; see the docs."""
    summary = run(**TABLE_1, test_cost=0.1).summary
    assert 100 * summary["deaths_share"] == pytest.approx(0.2732, abs=0.0001)
    assert 100 * summary["output_loss_share"] == pytest.approx(7.25, abs=0.25)


@pytest.mark.parametrize(
    "values",
    [
        {},
        TABLE_1,
        TABLE_1 | {"steps_per_day": 3, "saving_net_of_tests": False, "test_cost": 0.3},
        TABLE_1 | {"reinfection_rate": 1 / 180, "isolation_days": 14},
        TABLE_1 | {"exposed_infectiousness": 1, "policy_start_day": 10},
        {
            "restriction": 1,
            "policy_start_day": 1,
            "restriction_days": 5,
            "productivity_growth": -0.1,
        },
        {"relative_infectiousness": 0.6, "saving_rate": 0.4, "participation_rate": 0.7},
        {"capital_share": 0.5, "depreciation_rate": 0.2, "congestion_strength": 0, "r0": 3},
    ],
)
def test_paths_match_the_printed_equations(values):
    paths, printed = run(**values).paths, run_as_printed(Parameters(**values))
    people = {"S": "susceptible", "E": "exposed", "I": "symptomatic", "X": "asymptomatic"}
    people |= {"H": "hospitalised", "R": "recovered", "D": "dead", "N": "labour"}
    ours = {symbol: 100 * paths[name] for symbol, name in people.items()}
    ours |= {
        "K": paths["capital"],
        "Y": paths["output"],
        "T": paths["output"] - paths["net_output"],
    }
    for symbol, path in ours.items():
        expected = [getattr(day, symbol) for day in printed]
        np.testing.assert_allclose(path, expected, rtol=1e-8, atol=1e-12, err_msg=symbol)


def test_a_healthy_economy_stays_in_its_steady_state():
    result = run(**NOBODY_INFECTED, productivity_growth=0)
    assert result.summary["output_loss_share"] == 0
    np.testing.assert_allclose(result.paths["output"], 100)
    np.testing.assert_allclose(result.paths["consumption"], 79)


def test_lost_saving_lowers_output_after_the_restriction_ends():
    paths = run(**NOBODY_INFECTED, restriction=0.5, restriction_days=100).paths
    relative = paths["output"] / paths["normal_output"]
    assert relative[28] == 1
    assert relative[29] == pytest.approx(0.5**0.64)
    assert 0.99 < relative[129] < relative[-1] < 1


def test_contact_reduction_is_another_way_to_state_the_restriction():
    assert run(contact_reduction=0.75).summary == run(restriction=0.5).summary


def test_congestion_kills_more_but_infects_the_same():
    crowded, empty = run().summary, run(congestion_strength=0).summary
    assert crowded["infected_share"] == empty["infected_share"]
    assert crowded["deaths_share"] > 2 * empty["deaths_share"]
    fatality = 1 / 8 * (1 / 7) / (1 / 7 + 1 / 2.3) * 0.02 / (0.02 + 1 / 17.5)
    assert empty["deaths_share"] / empty["infected_share"] == pytest.approx(fatality, rel=1e-4)


def test_many_substeps_reach_the_final_size_of_continuous_time():
    attack = run(steps_per_day=200).summary["infected_share"]
    r0 = 7 / 8 * 2.3 + 1 / 8 / (1 / 2.3 + 1 / 7)
    # Day 1's infectious cases have their whole spell ahead of them, as the exposed do.
    assert 1 - attack == pytest.approx((1 - 0.00209) * np.exp(-r0 * attack), rel=2e-3)


def test_reinfections_do_not_count_a_person_twice():
    summary = run(reinfection_rate=1 / 180).summary
    assert run().summary["infected_share"] < summary["infected_share"] < 1
    assert summary["infections_per_person"] > 2


def test_a_negative_stock_is_refused_and_the_advice_works():
    late_testing = {"testing_rate": 1, "policy_start_day": 55}
    assert min(day.I for day in run_as_printed(Parameters(**late_testing))) < 0
    with pytest.raises(InputError, match=r"day 55 .* symptomatic .* steps_per_day to 2"):
        run(**late_testing)
    assert run(**late_testing, steps_per_day=2).paths["symptomatic"].min() >= 0


def test_tests_that_use_up_all_capital_are_refused():
    with pytest.raises(InputError, match="used up all the capital"):
        run(testing_rate=1, test_cost=10, depreciation_rate=0.9)


def test_postponed_deaths_are_pointed_out():
    assert "after the last day" in run(**TABLE_1).warnings[0]
    assert not run().warnings


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"restriction": 0.3, "contact_reduction": 0.5}, "only one"),
        ({"initial_exposed_share": 0.9, "initial_asymptomatic_share": 0.2}, "exceed 1"),
        ({"search": True, "testing_rate": 0.5}, "max_testing_rate"),
        ({"search": True, "policy_days_step": 1}, "would try 17,202,372 packages"),
        ({"search": True, "death_cap": 0}, "No package"),
        ({"testing_rte": 1}, "Did you mean testing_rate"),
    ],
)
def test_bad_parameters_are_refused_by_name(values, message):
    with pytest.raises(InputError, match=message):
        run(**values)


def test_the_model_pickles_and_labels_every_path():
    result = pickle.loads(pickle.dumps(MODEL)).run(Parameters(days=1), 0, None)
    assert set(result.labels) == set(result.paths)


shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


@given(
    st.fixed_dictionaries(
        {"days": st.integers(1, 400), "steps_per_day": st.sampled_from([1, 4, 30])},
        optional={
            **dict.fromkeys(["restriction", "testing_rate", "symptomatic_share"], shares),
            **dict.fromkeys(["reinfection_rate", "exposed_infectiousness"], shares),
            **dict.fromkeys(["latent_days", "infectious_days"], st.floats(0.05, 365)),
            "r0": st.floats(0, 50),
            "policy_start_day": st.integers(1, 100),
            "initial_exposed_share": st.floats(0, 0.999),
        },
    )
)
def test_a_run_conserves_people_and_is_never_negative(values):
    with suppress(NegativeStock):
        result = run(**values)
        stocks = np.array([result.paths[name] for name in Stocks._fields])
        assert stocks.min() >= 0
        np.testing.assert_allclose(stocks.sum(axis=0), 1, atol=1e-11)
        assert np.isfinite(list(result.summary.values())).all()
