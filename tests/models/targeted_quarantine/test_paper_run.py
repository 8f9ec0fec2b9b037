"""The model in its paper's own terms."""

from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from epiecon.errors import InputError, SolverError
from epiecon.models.targeted_quarantine import MODEL
from epiecon.models.targeted_quarantine.dynamics import ByStatus, Controls, Disease, State, flows
from epiecon.scenario.problems import validate
from models.targeted_quarantine.literal import table_3

COMMON = {"quarantine_rate": 0.01, "positive_quarantine_rate": 1}
TESTED = COMMON | {"testing_rate": 0.005}
TARGETED = TESTED | {"negative_quarantine_rate": 0.002}
NO_DISEASE = {"initial_asymptomatic": 0, "initial_symptomatic": 0, "vaccination_rate": 0}
GROUPS = ("", "negative_", "positive_", "recovered_")
RATES = [f"{group}{move}_rate" for move in ("quarantine", "release") for group in GROUPS]
SHARE = st.sampled_from([0.0, 1.0]) | st.floats(0.001, 1)


def run(**settings):
    return MODEL.run(validate(MODEL.parameters, settings), 0, None)


def deaths(**settings):
    return run(**settings).summary["deaths"]


@pytest.mark.parametrize(
    ("policy", "published"),
    [
        ({}, [21_452, 5_217_905, 6_084_170, 6_089_995]),
        (COMMON, [1_544, 52_365, 498_842, 1_792_128]),
        (TARGETED, [1_139, 22_461, 191_761, 1_778_940]),
    ],
)
def test_deaths_match_table_7(policy, published):
    """The table counts whole people, so the tolerance is two of them."""
    result = run(**policy)
    assert 340e6 * result.paths["dead"][[100, 200, 300, 600]] == pytest.approx(published, abs=2)
    assert 340e6 * result.summary["deaths_share"] == pytest.approx(published[-1], abs=2)


def shares(count):
    return st.lists(SHARE, min_size=count, max_size=count)


@given(shares(13), shares(9), shares(4), shares(4), shares(4))
def test_flows_match_a_literal_table_3(masses, rates, quarantine, release, others):
    disease, controls = (
        Disease(*rates),
        Controls(ByStatus(*quarantine), ByStatus(*release), *others),
    )
    expected = table_3(np.array(masses), disease, controls)
    assert flows(State(*masses), disease, controls).change == pytest.approx(expected, abs=1e-13)


@given(
    st.fixed_dictionaries(
        dict.fromkeys(
            [*RATES, "testing_rate", "vaccination_rate", "quarantine_meeting_ratio", "isolation"],
            SHARE,
        )
        | {
            "r0": st.floats(0, 30),
            "infection_fatality_rate": st.floats(0, 0.5),
            "vaccination_start_day": st.integers(0, 100),
            "imports_per_day": st.floats(0, 1e6),
            "tagging": st.booleans(),
            "rate_conversion": st.sampled_from(["compound", "divide"]),
        }
    )
)
def test_people_are_conserved_and_every_case_is_reported_once(settings):
    result = run(days=120, **settings)
    paths = result.paths
    assert np.sum([paths[name] for name in State._fields], axis=0) == pytest.approx(1, abs=1e-12)
    unknown = paths["silent_free"] + paths["silent_quarantined"]
    assert paths["reported_cases"] + unknown == pytest.approx(paths["ever_infected"], abs=1e-12)
    assert np.isfinite(list(result.summary.values())).all()
    assert result.labels.keys() == paths.keys()


@pytest.mark.parametrize("name", RATES)
def test_each_quarantine_and_release_rate_moves_its_own_group(name):
    group = {"negative": "negative", "positive": "ill", "recovered": "immune"}.get(
        name.split("_")[0], "susceptible"
    )
    settings = dict.fromkeys(RATES, 0.05) | {"testing_rate": 0.01, "days": 60}
    usual, raised = (run(**settings | change).paths for change in ({}, {name: 0.5}))

    def quarantined(paths):
        inside = paths[f"{group}_quarantined"][-1]
        return inside / (inside + paths[f"{group}_free"][-1])

    direction = 1 if "quarantine" in name else -1
    assert direction * (quarantined(raised) - quarantined(usual)) > 0.2


@pytest.mark.parametrize("structure", ["full", "seir", "sir"])
@pytest.mark.parametrize("r0", [1.8, 4.0])
def test_calibration_gives_the_final_size_of_its_r0(structure, r0):
    summary = run(
        structure=structure, r0=r0, infection_fatality_rate=0, vaccination_rate=0, days=1500
    ).summary
    assert summary["r0"] == pytest.approx(r0)
    final_size = brentq(lambda z: 1 - exp(-r0 * z) - z, 0.01, 1)
    assert summary["infected_share"] == pytest.approx(final_size, abs=1e-3)


def test_transmission_can_be_given_in_place_of_r0():
    summary = run(transmission=0.01, infection_fatality_rate=0).summary
    assert summary["r0"] == pytest.approx(0.01 * 14 * (6 + 14))
    assert summary["r0_in_quarantine"] == pytest.approx(summary["r0"] / 2)


def test_the_nested_seir_is_the_textbook_model():
    exposed, infectious = 301 / 340e6, 1 / 340e6
    susceptible = 1 - exposed - infectious
    for _ in range(200 * 14 - 1):
        infections = 2.5 / 196 * susceptible * infectious
        onsets, recoveries = exposed / 84, infectious / 196
        susceptible -= infections
        exposed += infections - onsets
        infectious += onsets - recoveries
    ill = run(structure="seir", infection_fatality_rate=0, days=200).paths["symptomatic"]
    assert ill[-1] == pytest.approx(infectious, rel=1e-10)


def test_the_nested_sir_approaches_the_closed_form_peak():
    ill = run(structure="sir", infection_fatality_rate=0, steps_per_day=280).paths["symptomatic"]
    assert ill.max() == pytest.approx(1 - (1 + np.log(2.5)) / 2.5, rel=1e-3)


def test_output_and_well_being_follow_the_share_in_quarantine():
    paths = run(**NO_DISEASE, **COMMON, quarantine_productivity=0.7, meeting_rate=2).paths
    free = (2 - 1.01 ** (1 / 14)) ** np.maximum(0, 14 * np.arange(601) - 239)
    assert paths["output"] == pytest.approx(free + 0.7 * (1 - free))
    assert paths["social_well_being"] == pytest.approx(2 * free**2 / (free + 0.5 * (1 - free)))


def test_hospital_load_is_a_share_of_the_ill():
    summary = run(hospital_share=0.05).summary
    assert summary["peak_hospital_load"] == pytest.approx(0.05 * summary["peak_symptomatic"])


def test_reported_cases_pass_100_two_weeks_before_quarantine_begins():
    assert np.argmax(340e6 * run().paths["reported_cases"] > 100) + 14 == 17


def test_with_tagging_each_person_is_tested_once():
    settings = NO_DISEASE | {"testing_rate": 0.1, "rate_conversion": "divide"}
    assert run(**settings).paths["tests"][-1] == pytest.approx(1)
    assert run(**settings, tagging=False).paths["tests"][-1] == pytest.approx(0.1 * (600 - 1 / 14))


def test_the_survival_conversion_moves_the_daily_share_in_a_day():
    paths = run(**NO_DISEASE, quarantine_rate=0.3, rate_conversion="survival").paths
    assert paths["susceptible_free"][20] / paths["susceptible_free"][19] == pytest.approx(0.7)


def test_the_vaccine_empties_every_uninfected_state():
    settings = TARGETED | NO_DISEASE | {"vaccination_rate": 0.014}
    immune = run(**settings).paths["immune_free"]
    assert immune[503] == 0
    assert immune[600] == pytest.approx(1 - 0.999 ** (97 * 14))


def test_isolation_and_imports_act():
    assert deaths(isolation=1) < 1_000
    assert run(**NO_DISEASE, r0=0, imports_per_day=100).summary["infected_share"] == pytest.approx(
        100 * 600 / 340e6, rel=1e-3
    )


def test_the_solved_delta_gives_the_deaths_of_common_quarantine():
    summary = run(**TESTED, equal_deaths=True).summary
    assert summary["deaths"] == pytest.approx(deaths(**COMMON), abs=0.01)
    rate = 0.01 * summary["equal_deaths_delta"]
    assert deaths(**TESTED, negative_quarantine_rate=rate) == pytest.approx(summary["deaths"])


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"rate_conversion": "survival"}, "fewer die"), ({"days": 10}, "do not depend")],
)
def test_no_delta_is_given_where_none_exists(change, reason):
    with pytest.raises(SolverError, match=reason):
        run(**TESTED | change, equal_deaths=True)


def test_warns_of_a_rate_for_negatives_when_there_are_none():
    assert "do nothing" in run(negative_quarantine_rate=0.1).warnings[0]
    assert not run(**TARGETED).warnings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"structure": "seir", "testing_rate": 0.1}, "testing_rate has no place"),
        ({"structure": "sir", "incubation_days": 3}, "incubation_days has no place"),
        ({"r0": 3, "transmission": 0.01}, "transmission sets R0"),
        ({"population": 100}, "population is 100"),
        ({"imports_per_day": 1e9}, "more than the population"),
        ({"equal_deaths": True}, "testing_rate is 0"),
        (TARGETED | {"equal_deaths": True}, "negative_quarantine_rate is what"),
        (TESTED | {"equal_deaths": True, "tagging": False}, "tagging is false"),
        ({"meeting_rate": 0.001}, "meeting_rate is 0.001"),
        ({"incubation_days": 0.05}, "steps_per_day is 14, too few"),
    ],
)
def test_settings_that_cannot_hold_together_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_shorter_steps_admit_faster_rates():
    assert run(incubation_days=0.05, steps_per_day=31).summary["r0"] == pytest.approx(2.5)
