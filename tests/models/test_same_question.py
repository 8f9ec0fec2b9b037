"""Every model answers the scenario's own question, or says how it does not."""

from math import log

import numpy as np
import pytest
from scipy.optimize import brentq

import epiecon
from epiecon.messages import kind_of

FIVE = [
    "augmented_seir",
    "sir_solow",
    "targeted_quarantine",
    "contact_network",
    "macro_equilibrium",
]
CARELESS = {"macro_equilibrium": {"voluntary_caution": False}}
ISOLATION = {"effectiveness": 0.6}


def compare(chosen=FIVE, runs=2, **tables):
    return epiecon.compare(epiecon.Scenario.from_dict(tables), models=chosen, runs=runs)


def kinds(rows):
    return set(map(kind_of, rows["warnings"].sum()))


def test_a_town_has_an_agent_for_each_person():
    lockdown = {"Lockdown": {"distancing": {"contact_reduction": 0.65, "start": 10, "days": 120}}}
    town = {"population": {"size": 5000, "imports_per_day": 0}, "policies": lockdown}
    default, stated, many = (
        compare("contact_network", runs, **town, models={"contact_network": options})
        for runs, options in ((40, {}), (40, {"agents": 5000}), (1, {"agents": 200_000}))
    )
    assert default.summary["deaths"].tolist() == stated.summary["deaths"].tolist()
    assert default.summary["deaths"][1] < 10  # with 200,000 agents, 45
    assert default.preferred == {"contact_network": "Lockdown"}
    assert kinds(many.calibration) == {"too_many_agents"}


@pytest.mark.parametrize(("r0", "immune"), [(0.86, 0.157), (2.0, 0.7), (1.1, 0.2)])
def test_a_decline_is_matched_as_growth_is(r0, immune):
    people = {"immune_share": immune, "infected_share": 0.0046, "imports_per_day": 0}
    options = CARELESS | {"contact_network": {"agents": 2_000_000}}
    tables = {"days": 60, "disease": {"r0": r0}, "population": people, "models": options}
    result = compare(**tables)
    infections = result.paths["infections"].sel(policy="No policy").mean("run")
    halving = 30 * log(2) / np.log(infections[:, 1:31].sum("day") / infections[:, 31:].sum("day"))
    assert halving.values == pytest.approx(halving.values[0], rel=0.08)
    assert "decline_not_matched" not in kinds(result.calibration)


def test_a_collapse_that_fixed_stages_cannot_match_is_named():
    assert "decline_not_matched" in kinds(
        compare("contact_network", disease={"r0": 0.1}).calibration
    )


EBOLA = {"r0": 1.8, "symptomatic_share": 1, "infection_fatality_rate": 0.5}


@pytest.mark.parametrize(("latent", "incubation"), [(10, 10), (14, 12), (10, 10.1)])
def test_a_disease_with_no_spread_before_symptoms_runs(latent, incubation):
    disease = EBOLA | {"latent_days": latent, "incubation_days": incubation}
    policies = {"Isolate": {"isolation": ISOLATION}}
    policies["Trace"] = policies["Isolate"] | {"tracing": {"coverage": 0.8}}
    tables = {"days": 1000, "disease": disease, "policies": policies, "models": CARELESS}
    tables["population"] = {"imports_per_day": 0}
    rows = compare(**tables).summary.set_index(["policy", "model"])
    final_size = brentq(lambda z: 1 - np.exp(-1.8 * z) - z, 0.1, 1)
    alone = rows.loc["No policy"]
    others = alone.drop("targeted_quarantine")
    assert others["infected_share"].to_numpy() == pytest.approx(final_size, abs=0.01)
    assert alone.loc["targeted_quarantine", "infected_share"] > final_size + 0.1
    assert "mixing_rule" in kinds(alone.loc[["targeted_quarantine"]]) - kinds(others)
    assert rows.loc["Isolate", "infected_share"].max() < 0.002  # R is 0.72
    assert "nothing_to_trace" in kinds(rows.loc[[("Trace", "augmented_seir")]])


def test_the_growth_of_such_a_disease_is_that_of_a_plain_seir():
    disease = EBOLA | {"latent_days": 14, "incubation_days": 12}
    growth = brentq(lambda r: (1 + 14 * r) * (1 + 8 * r) - 1.8, 0, 1)
    doubling = compare("augmented_seir", disease=disease).calibration["doubling_days"][0]
    assert doubling == pytest.approx(log(2) / growth, rel=2e-3)


def test_tracing_that_confines_nobody_adds_no_quarantine():
    idle = {"coverage": 0.8, "test_share_per_day": 0, "untested": "ignore"}
    policies = {
        "Isolate": {"isolation": ISOLATION},
        "Trace": {"isolation": ISOLATION, "tracing": idle},
    }
    rows = compare(days=200, policies=policies).summary.dropna(subset="deaths")
    costs = rows.pivot(index="model", columns="policy", values="quarantine_cost").dropna()
    assert len(costs) == 3
    assert costs["Trace"].to_numpy() == pytest.approx(costs["Isolate"].to_numpy(), rel=0.01)
