"""The model in each analysis."""

import tomllib

import numpy as np
import pytest
from distributed import LocalCluster

import epiecon
from epiecon.analysis.execution.executor import Executor
from epiecon.analysis.search.policy_space import PolicySpace
from epiecon.models.age_sector import MODEL
from epiecon.models.registry import built_in, default_models
from epiecon.results.ledger import TOTAL
from epiecon.results.paths import Day
from models.translations import run_policy

ITALY = """
country = "Italy"
background.vaccination = { share_per_day = 0.01, efficacy = 0.8, uptake = 0.75, start = 300 }

[search]
isolation = { effectiveness = 0.6, start = 10 }
school_closure = { share = [0.0, 1.0], start = 10, days = [0, 530] }
sector_closure = { hospitality = [0.0, 1.0], start = 10, days = [0, 530] }
shielding = { contact_reduction = [0.0, 0.8], start = 10, days = [0, 530] }
mass_testing = { share_per_day = [0.0, 0.1], start = 10, days = [0, 530] }
"""
BEDS = 30_000


@pytest.fixture(scope="module")
def italy():
    return epiecon.Scenario.from_dict(tomllib.loads(ITALY))


def test_it_is_a_default_only_with_a_country_whose_policies_use_its_levers():
    assert {*default_models(has_country=True)} - {*default_models(has_country=False)} == {
        MODEL.name
    }
    policies = epiecon.load_scenario(country="Kenya").policies.values()
    used = set().union(*(policy.model_fields_set for policy in policies))
    assert {"school_closure", "sector_closure", "home_working", "shielding"} <= used


def test_the_search_for_italy_keeps_to_the_beds_and_beats_2000_random_policies(italy):
    """It gets as many tries as chance does: a sixth of its usual number."""
    result = epiecon.optimize(italy, models=MODEL, max_hospital=BEDS, evaluations=2000)
    best = result.summary.iloc[0]
    with Executor() as executor:
        space = PolicySpace(italy, 1, 0, None, False, executor)
        tried = space.totals(MODEL, space.box.at(np.random.default_rng(1).random((2000, 8))))
    allowed = tried[tried[:, TOTAL["peak_hospital"]] <= BEDS]
    assert 0 < len(allowed) < len(tried)
    assert best["peak_hospital"] <= BEDS
    assert best["total_cost"] < allowed[:, TOTAL["total_cost"]].min()
    deaths = result.breakdowns.query("quantity == 'deaths' and policy == @best['name']")
    assert deaths["value"].sum() == pytest.approx(best["deaths"])


def test_the_frontier_buys_lives_with_closures(italy):
    points = epiecon.frontier(italy, models=MODEL, evaluations=200).points.sort_values("deaths")
    assert points["deaths"].iloc[0] < points["deaths"].iloc[-1]
    assert points["economic_cost"].iloc[0] > points["economic_cost"].iloc[-1]


def test_a_sweep_of_a_closure_is_the_same_on_dask(italy):
    scenario = italy.replace({"days": 120, "policies.Pubs.sector_closure": {"hospitality": 1}})
    asked = {
        "models": MODEL.name,
        "sweep": {"policies.Pubs.sector_closure.hospitality": [0, 0.5, 1]},
    }
    here = epiecon.sensitivity(scenario, **asked).summary
    assert (np.diff(here.query("policy == 'Pubs'")["deaths"]) < 0).all()
    alone = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with LocalCluster(n_workers=1, **alone) as cluster:
        there = epiecon.sensitivity(scenario, scheduler=cluster.scheduler_address, **asked).summary
    assert there.equals(here)


@pytest.mark.parametrize("r0", [0.9, 1.1, 1.4])
def test_an_outbreak_under_way_goes_on_from_its_stated_deaths_as_in_the_other_models(r0):
    """As `fit` writes it: no jump on day 0, and no drift while the stages turn over."""
    people = {"infected_share": 0.002, "immune_share": 0.1, "deaths_per_day": 300}
    table = {"country": "Germany", "days": 28, "disease": {"r0": r0}, "population": people}
    scenario = epiecon.Scenario.from_dict(table)
    ours, theirs = (
        Day(*run_policy(model, scenario).outcome.paths.T)
        for model in (MODEL, built_in("augmented_seir"))
    )
    assert ours.dead[1] * scenario.population.size == pytest.approx(300, rel=0.03)
    assert np.diff(ours.dead) == pytest.approx(np.diff(theirs.dead), rel=0.01)
    assert ours.infections[1] == pytest.approx(theirs.infections[1], rel=0.002)
