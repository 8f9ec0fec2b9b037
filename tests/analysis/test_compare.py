import numpy as np
import pytest
import xarray as xr
from scipy import stats

import epiecon
from toys import Quadratic, toy_scenario


@pytest.fixture(scope="module")
def bundled():
    return epiecon.compare()


def test_the_bundled_scenario_runs_in_all_five_models(bundled):
    assert bundled.paths["dead"].sizes == {"model": 5, "policy": 8, "run": 8, "day": 541}
    unavailable = bundled.summary[bundled.summary["status"] == "unavailable"]
    assert set(zip(unavailable["model"], unavailable["policy"], strict=True)) == {
        ("macro_equilibrium", "On-off lockdown"),
        *(
            (model, policy)
            for model in ("sir_solow", "targeted_quarantine")
            for policy in ("Isolate and trace", "Masks, isolate and trace")
        ),
    }
    assert unavailable["reason"].str.len().min() > 10
    assert unavailable[["deaths", "total_cost", "rank"]].isna().all(axis=None)


def test_the_summary_is_the_ledger_applied_to_the_paths(bundled):
    economy = bundled.scenario.economy
    for row in bundled.summary.query("status == 'ok'").itertuples():
        paths = bundled.paths.sel(model=row.model, policy=row.policy).mean("run")
        assert row.deaths == pytest.approx(paths["dead"][-1].item())
        assert row.tests == pytest.approx(paths["tests"].sum().item())
        assert row.total_cost == pytest.approx(
            row.deaths * economy.value_of_life
            + row.output_loss_share * economy.gdp * 540 / 365
            + row.tests * economy.cost_per_test
            + row.quarantine_days * economy.cost_per_quarantine_day
            + economy.tracing_programme_cost * ("trace" in row.policy)
        )


def test_a_tax_far_outside_the_paper_is_flagged(bundled):
    warnings = bundled.summary.set_index(["model", "policy"])["warnings"]
    assert "9,900%" in " ".join(warnings["macro_equilibrium", "Short lockdown"])


def test_policies_share_their_history_until_they_differ(bundled):
    network = bundled.paths.sel(model="contact_network", drop=True)
    short, long = (network.sel(policy=p, drop=True) for p in ("Short lockdown", "Long distancing"))
    xr.testing.assert_equal(short.sel(day=slice(80)), long.sel(day=slice(80)))
    assert not short["infections"].sel(day=81).equals(long["infections"].sel(day=81))
    start = network.sel(day=slice(20)).drop_sel(policy="On-off lockdown")
    assert (start == start.sel(policy="No policy", drop=True)).to_dataarray().all()


def test_a_policy_that_only_postpones_deaths_is_seen_as_such():
    scenario = epiecon.Scenario.from_dict(
        {
            "days": 300,
            "policies": {"Hold": {"distancing": {"contact_reduction": 0.65}}},
            "models": {
                "macro_equilibrium": {"voluntary_caution": False},
                "contact_network": {"agents": 50_000},
            },
        }
    )
    summary = epiecon.compare(scenario, runs=2).summary.set_index(["policy", "model"])
    none, hold = summary.loc["No policy"], summary.loc["Hold"]
    assert (hold["deaths"] < 0.02 * none["deaths"]).all()
    np.testing.assert_allclose(
        hold["deaths"] + hold["deaths_after_horizon"], none["deaths"], rtol=0.02
    )
    assert all("after the horizon" in " ".join(warnings) for warnings in hold["warnings"])


def test_an_outbreak_that_ends_only_for_want_of_agents_is_flagged():
    hold = {"Hold": {"distancing": {"contact_reduction": 0.9}}}
    scenario = epiecon.Scenario.from_dict({"days": 200, "policies": hold})
    for imports, flagged in ((0, True), (470, False)):
        closed = scenario.replace({"population.imports_per_day": imports})
        none, held = epiecon.compare(closed, models="contact_network").summary["warnings"]
        assert any("dies out among the agents" in text for text in held) == flagged
        assert none == []


def test_a_policy_that_starts_after_the_outbreak_is_flagged():
    late = {"Late": {"masks": {"transmission_reduction": 0.5, "start": 40}}}
    scenario = epiecon.Scenario.from_dict({"disease": {"r0": 8}, "policies": late})
    assert (
        "too late" in epiecon.compare(scenario, models="augmented_seir").summary["warnings"][1][0]
    )


def test_the_interval_is_students_for_the_mean_of_the_runs():
    result = epiecon.compare(toy_scenario(), models=Quadratic(noise=0.1), runs=5)
    deaths = result.paths["dead"].sel(model="quadratic", policy="Light", day=365).to_numpy()
    expected = stats.t.interval(0.9, 4, deaths.mean(), stats.sem(deaths))
    assert result.summary.loc[1, ["deaths_low", "deaths_high"]].tolist() == pytest.approx(expected)


def test_a_gap_within_chance_is_marked():
    policies = {str(x): {"distancing": {"contact_reduction": x}} for x in (0.85, 0.851)}
    summary = epiecon.compare(toy_scenario(policies=policies), models=Quadratic(noise=0.3)).summary
    assert summary.sort_values("rank")["close_to_best"].tolist() == [False, True, False]


def test_a_model_that_gives_no_finite_numbers_is_unavailable():
    summary = epiecon.compare(toy_scenario(), models=Quadratic(price=np.nan)).summary
    assert (summary["reason"] == "the model gave values that are not finite").all()
