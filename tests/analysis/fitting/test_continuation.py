"""The scenario that a fit writes carries on from the fitted deaths."""

import numpy as np
import pytest

import epiecon
from analysis.fitting.accuracy import fitted
from analysis.fitting.outbreaks import observe, true_path, truth_of
from epiecon.scenario.scenario import Scenario

HISTORIES = {
    "rising": [(50, 2.0), (60, 0.85), (70, 1.4)],
    "falling": [(70, 1.8), (50, 0.75)],
}


@pytest.fixture(scope="module", params=HISTORIES)
def case(request):
    """A fit to all but an outbreak's last 21 days, and the true deaths on those."""
    whole = observe(truth_of(*true_path(HISTORIES[request.param], 1)), 2000, 200, False, 0)
    result = fitted(whole._replace(table=whole.table[:-21], population=20 * 10**7))
    return result, whole.truth["deaths"].to_numpy()[-21:]


def deaths_ahead(result, model):
    scenario = result.scenario.replace({"days": 21, "policies": {}, "search": {}})
    dead = epiecon.compare(scenario, models=model, runs=32).paths["dead"]
    return np.diff(dead.sel(model=model, policy="No policy").mean("run"))


def trend(result):
    before, last = result.series["deaths"].iloc[-2:]
    return last * (last / before) ** np.arange(1, 22)


def test_augmented_seir_continues_the_fit_and_so_the_outbreak(case):
    result, truth = case
    ahead = deaths_ahead(result, "augmented_seir")
    assert ahead[0] == pytest.approx(trend(result)[0], rel=0.002)
    assert ahead.sum() == pytest.approx(truth.sum(), rel=0.15)


@pytest.mark.parametrize("model", ["targeted_quarantine", "contact_network", "macro_equilibrium"])
def test_three_more_models_continue_it_closely(case, model):
    result, _ = case
    assert deaths_ahead(result, model)[:7].sum() == pytest.approx(trend(result)[:7].sum(), rel=0.05)


def test_sir_solow_starts_at_the_fitted_deaths_and_then_lags_by_its_stay_in_hospital(case):
    result, _ = case
    ahead, wanted = deaths_ahead(result, "sir_solow"), trend(result)
    assert ahead[0] == pytest.approx(wanted[0], rel=0.03)
    growth = np.log(wanted[1] / wanted[0])
    assert 0 < np.log(wanted[-1] / ahead[-1]) / growth < 14  # days


def test_it_starts_where_the_data_ends_and_counts_nothing_twice(case):
    result, _ = case
    scenario, last = result.scenario, result.series.iloc[-1]
    assert scenario.start_date == last["date"].date()
    susceptible = scenario.population.susceptible_share
    assert susceptible == pytest.approx(1 - last["infected_share"], abs=1e-5)
    assert scenario.disease.r0 * susceptible == pytest.approx(last["r"], rel=0.002)
    assert scenario.population.imports_per_day == 0
    assert scenario.models["macro_equilibrium"]["voluntary_caution"] is False
    assert len(scenario.policies) >= 3
    assert scenario.search
    assert "economy.gdp" in scenario.defaults


def test_a_given_scenario_keeps_its_prices_and_options():
    outbreak = observe(truth_of(*true_path(HISTORIES["falling"], 1)), 100, 50, True, 0)
    given = {
        "economy": {"gdp": 3e12, "currency": "€"},
        "population": {"contacts_per_day": 9},
        "models": {"contact_network": {"agents": 50_000}},
    }
    scenario = fitted(outbreak, scenario=Scenario.from_dict(given)).scenario
    assert (scenario.economy.gdp, scenario.economy.currency) == (3e12, "€")
    assert scenario.population.contacts_per_day == 9
    assert scenario.models["contact_network"] == {"agents": 50_000}
