"""The paper's own run: Table 2's headline rows, and properties of what has no published number."""

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from epiecon.errors import InputError, SolverError
from epiecon.models.macro_equilibrium import equilibrium
from epiecon.models.macro_equilibrium.parameters import Parameters
from epiecon.models.macro_equilibrium.weekly import WeeklyEconomy
from models.macro_equilibrium.running import run

UNLIMITED = {"strategy": "tracing", "weekly_test_share": 1}
STOCKS = (
    "susceptible",
    "silent",
    "positive",
    "ill",
    "recovered_unobserved",
    "recovered_observed",
    "quarantined_untested",
    "dead",
)


@pytest.mark.parametrize(
    ("settings", "row"),
    [
        ({"strategy": "tracing"}, (-2.07, -3.22, 0.30, 39, 9.67)),
        (UNLIMITED | {"false_negative_rate": 0}, (-1.05, -1.89, 0.17, 22, 4.91)),
        ({}, (-2.93, -4.25, 0.41, 54, 13.64)),
    ],
)
def test_table_2(settings, row):
    welfare, consumption, mortality, recovered, cost = row
    summary = run(**settings).summary
    assert 100 * summary["welfare"] == pytest.approx(welfare, abs=0.015)
    assert -100 * summary["output_loss_share"] == pytest.approx(consumption, abs=0.03)
    assert 100 * summary["deaths_share"] == pytest.approx(mortality, abs=0.01)
    assert 100 * summary["recovered_share"] == pytest.approx(recovered, abs=0.7)
    assert summary["social_cost"] / 1e12 == pytest.approx(cost, abs=0.06)


def test_false_negatives_undo_testing():
    deaths = [run(**UNLIMITED, false_negative_rate=f).summary["deaths_share"] for f in (0, 0.3, 1)]
    assert deaths[0] < deaths[1] < deaths[2] == pytest.approx(run().summary["deaths_share"])


def test_with_enough_tests_nobody_is_quarantined_untested():
    tighter = run(strategy="tighter_quarantine", weekly_test_share=1)
    assert tighter.summary == run(**UNLIMITED).summary


def test_with_no_tests_tighter_quarantine_holds_every_contact():
    tighter = run(strategy="tighter_quarantine", weekly_test_share=0)
    assert tighter.summary == run(strategy="all_exposed_quarantined").summary


def test_random_tests_use_up_what_tracing_leaves():
    paths = run(strategy="tracing_and_random").paths
    assert paths["tests"] == pytest.approx(paths["capacity"])


def test_effective_r_starts_at_r0_and_accounts_for_every_infection():
    careless = run(voluntary_caution=False, infected_share=1e-12, weeks=10)
    assert careless.paths["r"][0] == pytest.approx(careless.summary["r0"], rel=1e-6)
    for strategy in ("none", "comprehensive", "all_exposed_quarantined"):
        paths = run(strategy=strategy).paths
        cohorts = np.append(paths["silent"][0], paths["infections"][:-1])
        assert cohorts @ paths["r"] == pytest.approx(paths["infections"].sum(), rel=1e-4)


def test_both_equilibria_are_reported_and_either_can_be_followed():
    containment = run(strategy="tracing", tax=0.2)
    collapse = run(strategy="tracing", tax=0.2, equilibrium="collapse")
    assert containment.summary["equilibria"] == 2
    assert containment.summary["other_deaths_share"] == collapse.summary["deaths_share"]
    assert collapse.summary["other_welfare"] == containment.summary["welfare"]
    assert collapse.summary["deaths_share"] > 1.5 * containment.summary["deaths_share"]
    assert np.array_equal(containment.paths["other_dead"], collapse.paths["dead"])
    assert "equilibrium=collapse" in containment.warnings[0]
    for tax in (0.1, 0.3):
        single = run(strategy="tracing", tax=tax)
        assert (single.summary["equilibria"], single.warnings) == (1, ())


def test_an_unforeseen_mask_mandate_leaves_the_past_alone_and_raises_demand_for_tests():
    plain = run(strategy="tracing").paths
    masked = run(strategy="tracing", mask_reduction=0.5).paths
    foreseen = run(strategy="tracing", mask_reduction=0.5, masks_foreseen=True).paths
    assert masked["activity"][:41] == pytest.approx(plain["activity"][:41], rel=1e-8)
    assert foreseen["activity"][0] < plain["activity"][0]  # safer times are worth waiting for
    assert masked["exposed"][41] > plain["exposed"][41]  # Appendix G.1
    assert masked["dead"][-1] < plain["dead"][-1]


def test_furlough_matters_most_when_every_contact_is_quarantined():
    def gain(**settings):
        full, eased = (run(**settings, quarantine_tax=tax).summary for tax in (1, 0.2))
        return full["output_loss_share"] - eased["output_loss_share"]

    assert gain(strategy="all_exposed_quarantined") > 2 * gain(**UNLIMITED) > 0


def test_distancing_reaches_quarantine_only_through_alpha():
    losses = [
        run(tax=0.5, tax_weeks=60, distancing_in_quarantine=alpha).summary["output_loss_share"]
        for alpha in (0, 1)
    ]
    assert losses[0] < losses[1]


def test_with_no_disease_only_the_tax_costs_anything():
    summary = run(infected_share=0, strategy="comprehensive").summary
    assert summary["output_loss_share"] == summary["welfare"] == summary["deaths_share"] == 0
    paths = run(infected_share=0, tax=3, tax_start_week=2, tax_weeks=2).paths
    assert paths["consumption"][:4].tolist() == [1, 0.5, 0.5, 1]


def test_the_collapse_threshold_is_where_welfare_jumps():
    found = run(strategy="tracing", find_collapse_threshold=True).summary
    below = run(strategy="tracing", tax=found["collapse_threshold"] - 2e-4).summary
    assert found["welfare"] - below["welfare"] > 0.005
    assert run(**UNLIMITED, find_collapse_threshold=True).summary["collapse_threshold"] == 0


def test_spare_tests_at_random_lower_the_collapse_threshold():
    plain, helped = (
        run(strategy=strategy, find_collapse_threshold=True).summary["collapse_threshold"]
        for strategy in ("tracing", "tracing_and_random")
    )
    assert 0 < helped < plain


def test_with_no_disease_the_best_tax_is_none():
    assert run(infected_share=0, optimal_tax_weeks=5).summary["peak_tax"] < 1e-4


def test_a_sweep_follows_its_best_tax():
    summary = run(strategy="tracing", tax_sweep=[0, 0.2, 2]).summary
    assert summary["best_tax"] == 0.2
    assert summary["welfare_at_tax_0"] == run(strategy="tracing").summary["welfare"]
    assert summary["welfare"] == summary["welfare_at_tax_0.2"] > summary["welfare_at_tax_2"]


@pytest.mark.parametrize("settings", [{}, {"strategy": "tracing"}])
def test_no_nearby_tax_path_beats_the_optimum(settings):
    best = run(**settings, optimal_tax_weeks=30)
    taxes = best.paths["tax"][:30]
    for other in (0 * taxes, 0.85 * taxes, 1.15 * taxes, taxes + 0.02, taxes[::-1]):
        assert run(**settings, tax_path=other.tolist()).summary["welfare"] < best.summary["welfare"]


def test_the_planner_accepts_a_collapse_that_cannot_be_averted():
    settings = {"strategy": "tracing", "infected_share": 0.01}
    best = run(**settings, optimal_tax_weeks=8).summary
    assert best["welfare"] > run(**settings).summary["welfare"]


def test_warns_if_the_epidemic_outlasts_the_horizon():
    assert "not over by week 20" in run(weeks=20).warnings[0]


def test_nobody_seeks_infection_even_where_it_would_pay():
    result = run(strategy="all_exposed_quarantined", death_rate=0, quarantine_tax=100)
    assert result.paths["activity"].max() == 1
    assert "infection would pay" in result.warnings[0]


def test_a_solver_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(equilibrium, "MOST_SWEEPS", 2)
    with pytest.raises(SolverError, match="2 sweeps"):
        run(strategy="tracing")


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"symptom_rate": 0.7}, "symptom_rate"),
        ({"death_rate": 0.7}, "death_rate"),
        ({"tax": 0.1, "optimal_tax_weeks": 30}, "optimal_tax_weeks"),
        ({"weeks": 20, "optimal_tax_weeks": 30}, "optimal_tax_weeks"),
        ({"weeks": 20, "mask_reduction": 0.1}, "mask_start_week"),
        ({"weekly_test_share": 0.1}, "weekly_test_share"),
        ({"find_collapse_threshold": True}, "find_collapse_threshold"),
    ],
)
def test_settings_that_conflict_are_refused_by_name(settings, key):
    with pytest.raises(InputError, match=f"^{key} "):
        run(**settings)


@given(
    st.sampled_from(
        ["random", "tracing", "comprehensive", "tighter_quarantine", "tracing_and_random"]
    ),
    st.fixed_dictionaries(
        {},
        optional={
            "weeks": st.integers(42, 400),
            "weekly_test_share": st.floats(0, 1),
            "infection_chance": st.floats(0, 0.99),
            "work_meetings": st.floats(0, 100),
            "other_meetings": st.floats(0, 100),
            "symptom_rate": st.floats(0, 0.5),
            "recovery_rate": st.floats(0.001, 0.5),
            "death_rate": st.floats(0, 0.1),
            "infected_share": st.floats(0, 1),
            "initial_ill_share": st.floats(0, 1),
            "false_negative_rate": st.floats(0, 1),
            "release_rate": st.floats(0, 1),
            "quarantine_tax": st.floats(0, 10),
            "ill_in_meeting_pool": st.booleans(),
            "tax": st.floats(0, 10),
            "mask_reduction": st.floats(0, 1),
        },
    ),
)
def test_people_are_conserved_and_no_stock_is_negative(strategy, settings):
    try:
        result = run(strategy=strategy, **settings)
    except SolverError:
        # Where the linear chance of infection is held at 1 there may be no equilibrium.
        if WeeklyEconomy.of(Parameters(strategy=strategy, **settings)).r0 > 10:
            reject()
        raise
    stocks = np.array([result.paths[name] for name in STOCKS])
    assert (stocks >= 0).all()
    assert stocks.sum(axis=0) == pytest.approx(1, abs=1e-12)
    assert (result.paths["tests"] <= result.paths["capacity"] + 1e-15).all()
    assert np.isfinite(list(result.paths.values())).all()
    assert np.isfinite(list(result.summary.values())).all()
    assert result.labels.keys() == result.paths.keys()
