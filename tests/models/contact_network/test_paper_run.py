"""The paper's own run: its headline, closed forms, and a property of each option."""

import pickle
from math import exp

import numpy as np
import pytest
from scipy.optimize import brentq

from epiecon.data.inputs import ContactList, PaperInputs
from epiecon.errors import InputError
from epiecon.models.contact_network import MODEL
from epiecon.models.contact_network.networks import small_world_pairs
from epiecon.models.contact_network.parameters import ON_OFF_POLICIES, Parameters
from epiecon.scenario.problems import validate

SMALL = {"agents": 10_000, "days": 300}
TRACK_AND_TEST = SMALL | {"strategy": "track_and_test", "initial_exposed": 100}


def run(seed=0, contacts=None, **settings):
    return MODEL.run(validate(Parameters, settings), seed, PaperInputs(contacts=contacts))


def mean(quantity, runs=5, **settings):
    return np.mean([run(seed, **settings).summary[quantity] for seed in range(runs)])


def chain(people, **columns):
    return ContactList(people, np.arange(people - 1), np.arange(1, people), **columns)


def test_track_and_test_contains_an_open_system():
    """Fig. 6b: under 4% infected, give or take the 0.3 points allowed for a mean of runs."""
    settings = {"strategy": "track_and_test", "lockdown": 0, "imports_per_day": 0.143}
    assert 0.02 < mean("infected_share", runs=150, agents=100_000, **settings) < 0.043


@pytest.mark.parametrize("lockdown", [0, 0.3, 0.6])
def test_final_size_under_a_lockdown(lockdown):
    final_size = brentq(lambda z: z - 1 + exp(-3.6 * (1 - lockdown) * z), 0.01, 1)
    assert mean("infected_share", lockdown=lockdown) == pytest.approx(final_size, abs=0.006)


def test_stages_last_six_and_eight_days_and_quarantine_fourteen():
    paths = run(agents=20, r0=0, symptomatic_share=1, strategy="quarantine", days=25).paths
    assert paths["exposed"].tolist() == [1] * 6 + [0] * 20
    assert paths["infectious"].tolist() == [0] * 6 + [1] * 8 + [0] * 12
    assert paths["known_cases"].tolist() == [0] * 7 + [1] * 7 + [0] * 12
    assert paths["labour_lost"].tolist() == [0] * 8 + [1] * 14 + [0] * 4


@pytest.mark.parametrize("rate", [0, 0.2, 0.9, 1])
def test_the_symptom_rate_is_the_share_who_fall_ill(rate):
    summary = run(symptomatic_share=rate).summary
    assert summary["symptomatic_share"] / summary["infected_share"] == pytest.approx(rate, abs=5e-3)
    assert summary["deaths_share"] == pytest.approx(0.01 * summary["infected_share"])


def test_a_lockdown_ends_with_the_epidemic_only_in_a_closed_system():
    closed = run(lockdown=0.9).summary
    assert closed["output_loss_share"] == pytest.approx(0.9 * (closed["last_active_day"] + 1) / 540)
    assert run(lockdown=0.9, imports_per_day=0.01).summary["output_loss_share"] == pytest.approx(
        0.9
    )


def test_each_strategy_infects_fewer_than_the_last():
    strategies = ["none", "quarantine", "random_tests", "track_and_quarantine", "track_and_test"]
    infected = [mean("infected_share", **SMALL, strategy=name) for name in strategies]
    assert np.all(np.diff(infected) < 0)


@pytest.mark.parametrize(
    ("settings", "same_as"),
    [
        ({"test_capacity": 0}, {"strategy": "track_and_quarantine"}),
        ({"test_capacity": 1}, {}),
        ({"tracing_coverage": 0}, {"strategy": "quarantine"}),
        ({"strategy": "random_tests", "test_capacity": 0}, {"strategy": "quarantine"}),
        ({"strategy": "quarantine", "quarantine_effectiveness": 0}, {"strategy": "none"}),
        ({"infection_chance": 0.2}, {}),
    ],
)
def test_limiting_cases_give_the_very_same_run(settings, same_as):
    assert run(**TRACK_AND_TEST | settings).summary == run(**TRACK_AND_TEST | same_as).summary


@pytest.mark.parametrize("strategy", ["random_tests", "track_and_test"])
def test_capacity_bounds_the_tests(strategy):
    summary = run(**TRACK_AND_TEST | {"strategy": strategy, "test_capacity": 0.002}).summary
    assert summary["peak_daily_test_share"] == pytest.approx(0.002)


@pytest.mark.parametrize(
    "worse", [{"sensitivity": 0.5}, {"recovered_test_positive": False}, {"lookback_days": 3}]
)
def test_weaker_tracking_infects_more(worse):
    usual = mean("infected_share", **TRACK_AND_TEST)
    assert mean("infected_share", **TRACK_AND_TEST, **worse) > 2 * usual


def test_false_positives_confine_the_healthy_at_the_renewal_rate():
    """Each spell is 14 days in quarantine, then a geometric wait for the next false result."""
    settings = {"strategy": "random_tests", "test_capacity": 0.1, "specificity": 0.8}
    paths = run(**SMALL, **settings, initial_exposed=0).paths
    assert paths["quarantined"][100:].mean() == pytest.approx(14 / (14 + 1 / 0.02), rel=0.02)
    assert not paths["known_cases"].any()


def test_table_1():
    assert len(ON_OFF_POLICIES) == 24
    assert list(ON_OFF_POLICIES["A"].values()) == ["track_and_test", 0.005, 0.8, 0, 2e-4, 1e-4]
    assert list(ON_OFF_POLICIES["K"].values()) == ["track_and_test", 0.005, 0.8, 0.5, 5e-3, 1e-3]
    assert list(ON_OFF_POLICIES["O"].values()) == ["random_tests", 0.005, 0.8, 0, 1e-3, 1e-4]
    assert list(ON_OFF_POLICIES["X"].values()) == ["random_tests", 0.005, 0.8, 0.5, 1e-2, 1e-3]


def test_a_trembling_hand_policy_moves_between_its_two_levels():
    result = run(on_off_policy="T", imports_per_day=0.143)
    levels = result.paths["lockdown"][1:]
    assert set(levels) == {0.5, 0.8}
    assert result.summary["switched_on_share"] == np.mean(levels == 0.8)
    assert result.summary["times_switched_on"] == np.sum(np.diff(levels) > 0)


@pytest.mark.parametrize(
    ("sweep", "value", "settings"),
    [
        ("lockdown", 0.3, {"sweep_values": [0.3, 0.35]}),
        ("symptomatic_share", 0.95, {"strategy": "quarantine"}),
        ("test_capacity", 0.03, {"strategy": "random_tests"}),
        ("on_off_policy", "Q", {}),
    ],
)
def test_a_sweep_holds_the_single_runs(sweep, value, settings):
    swept = run(**SMALL, sweep=sweep, **settings).summary
    single = run(**SMALL | settings | {"sweep_values": [], sweep: value}).summary
    for name in ("infected_share", "output_loss_share"):
        assert swept[f"{name}[{sweep}={value}]"] == single[name]


def test_small_world_has_grid_neighbours_and_links_that_thin_with_distance_squared():
    first, second = small_world_pairs(40_000, radius=2, long_links=0, exponent=2, seed=0)
    assert set(np.bincount(np.r_[first, second])) == {12}
    offsets = {1, 2, 199, 200, 201, 400}
    assert set(second[first == 1_000] - 1_000) == offsets

    first, second = small_world_pairs(40_000, radius=1, long_links=2, exponent=2, seed=0)
    apart = np.abs([first // 200 - second // 200, first % 200 - second % 200])
    distance = np.minimum(apart, 200 - apart).sum(axis=0)
    # There are 4d people at distance d, so each doubling of distance holds as many links.
    near, far = (np.sum((distance >= d) & (distance < 2 * d)) for d in (16, 32))
    assert near / far == pytest.approx(1, abs=0.06)


def test_a_small_world_slows_the_epidemic_and_long_links_speed_it():
    peaks = [
        mean("peak_active_share", runs=2, **SMALL, **network)
        for network in (
            {"network": "small_world", "long_links": 0},
            {"network": "small_world", "long_links": 2},
            {"network": "uniform"},
        )
    ]
    assert peaks[0] < peaks[1] < peaks[2]


def test_infection_walks_along_a_chain_of_contacts_one_generation_at_a_time():
    result = run(contacts=chain(12), initial_exposed=1, infection_chance=1, days=100)
    infected_on = np.flatnonzero(np.diff(result.paths["ever_infected"]))
    assert infected_on.tolist() == list(range(6, 6 + 7 * len(infected_on), 7))
    assert result.summary["infected_share"] == 1
    assert "die out by luck" in result.warnings[0]
    assert not run().warnings


def test_a_dated_list_repeats_or_ends_and_says_which():
    contacts = chain(4, day=np.array([0, 1, 2]))
    settings = {"contacts": contacts, "initial_exposed": 1, "infection_chance": 1}
    repeated, once = run(**settings), run(**settings, repeat_contacts=False)
    assert (repeated.summary["infected_share"], once.summary["infected_share"]) == (1, 0.25)
    assert "repeated" in repeated.warnings[0]
    assert "nobody meets" in once.warnings[0]


def test_a_list_sets_the_chance_of_infection_from_its_own_contacts():
    ring = ContactList(100, np.arange(100), (np.arange(100) + 1) % 100, None, np.full(100, 0.5))
    assert run(contacts=ring, r0=4).summary == run(contacts=ring, infection_chance=0.5).summary


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"r0": 19}, "meets only 18"),
        ({"r0": 2, "infection_chance": 0.1}, "both say"),
        ({"agents": 10}, "initial_exposed"),
        ({"agents": 3, "initial_exposed": 1}, "only 2 others"),
        ({"on_above": 0.1}, "off_below"),
        ({"on_above": 0.1, "off_below": 0.2}, "above on_above"),
        ({"low_lockdown": 0.1}, "only under an on-off rule"),
        ({"test_capacity": 0.1}, "uses no tests"),
        ({"on_off_policy": "A", "lockdown": 0.5}, "Table 1"),
        ({"on_off_policy": "A", "sweep": "lockdown"}, "on_off_policy sets"),
        ({"sweep_values": 0.5}, "needs a sweep"),
        (SMALL | {"network": "small_world", "contacts_per_day": 50}, "links"),
        ({"contacts": chain(30), "network": "small_world"}, "list of contacts decides"),
        ({"contacts": chain(30, probability=np.zeros(29))}, "Nobody"),
    ],
)
def test_settings_that_cannot_hold_together_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        run(**settings)


def test_the_model_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(MODEL)).name == "contact_network"
