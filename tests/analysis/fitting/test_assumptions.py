"""The disease, the country, and what deaths alone cannot tell."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

import epiecon
from analysis.fitting.accuracy import AS_WRITTEN
from epiecon.errors import InputError
from epiecon.messages import kind_of
from epiecon.scenario.scenario import Scenario

DAYS = np.arange(200)
INFECTIONS = 30_000 * np.exp(-(((DAYS - 90) / 30) ** 2)) + 3000 * (1 + np.tanh((DAYS - 170) / 12))
DATES = pd.date_range("2020-03-02", periods=len(DAYS))
WITH_CASES = replace(AS_WRITTEN, cases_column="cases")


def after(mean, stages):
    return np.convolve(INFECTIONS, nbinom.pmf(DAYS, stages, 1 / (1 + mean / stages)))[: len(DAYS)]


FOUND = np.linspace(0.2, 0.4, len(DAYS))
TABLE = pd.DataFrame(
    {"date": DATES, "deaths": np.round(after(21, 7) / 100), "cases": np.round(FOUND * after(8, 3))}
)


def fit(table=TABLE, **arguments):
    return epiecon.fit(table, **{"population": 2e7, "reading": AS_WRITTEN} | arguments)


def kinds(result):
    return {kind_of(text) for text in result.warnings}


@pytest.fixture(scope="module")
def plain():
    return fit()


def test_deaths_come_21_days_after_infection_whatever_the_generation(plain):
    slow = Scenario.from_dict({"disease": {"preset": "covid19_observed", "infectious_days": 12}})
    for result in (plain, fit(scenario=slow)):
        infections = result.series.set_index("date")["infections"]
        np.testing.assert_allclose(infections[DATES[60:120]], INFECTIONS[60:120], rtol=0.05)
    # 2.5 days latent and 2 silent; then 5/3 ill, for the 1 in 2.2 of R that is from the ill.
    assert plain.generation_days == pytest.approx(2.5 + 2 + 5 / 3 / 2.2, abs=0.02)
    assert "generation time of 5.3 days" in plain.headline()[0]


def test_the_exact_method_keeps_the_papers_disease():
    exact = fit(method="exact")
    assert (exact.disease["infectious_days"], "days_to_death" in exact.disease) == (8, False)
    pd.testing.assert_frame_equal(exact.series, fit(method="exact", scenario=Scenario()).series)


def test_what_was_assumed_and_what_would_help_are_said(plain):
    assert kinds(plain) >= {"assumed_disease", "cases_hint"}
    assert "long_series" not in kinds(plain)
    assert not any("cases" in note for note in plain.scenario.notes)
    stated = Scenario.from_dict({"disease": {"infection_fatality_rate": 0.02}})
    long = pd.DataFrame({"date": pd.date_range("2020-03-02", periods=400), "deaths": 20})
    assert kinds(fit(long, scenario=stated)) & {"assumed_disease", "long_series"} == {"long_series"}
    assert "papers_scale" in kinds(fit(scenario=stated)) - kinds(plain)
    assert "country_hint" in kinds(fit(TABLE.assign(place="Chile"), place="Chile"))


def test_a_country_gives_its_population_fatality_rate_and_prices(plain):
    both = pd.concat([TABLE.assign(place="Japan"), TABLE.assign(place="Chile")])
    result, japan = fit(both, population=None, country="JP"), epiecon.load_scenario(country="JP")
    assert (result.place, result.population) == ("Japan", japan.population.size)
    assert result.scenario.economy.value_of_life == japan.economy.value_of_life
    ratio = 0.01 / japan.disease.infection_fatality_rate
    assert ratio < 0.7
    np.testing.assert_allclose(
        result.series["infections"], ratio * plain.series["infections"], rtol=1e-3
    )


def test_unreported_deaths_raise_infections_and_the_deaths_ahead(plain):
    result = fit(deaths_reported=0.25)
    for name, times in (("deaths", 1), ("r", 1), ("infections", 4), ("infected_share", 4)):
        np.testing.assert_allclose(result.series[name], times * plain.series[name], rtol=5e-3)
    deaths = result.scenario.population.deaths_per_day
    assert deaths == pytest.approx(4 * plain.series["deaths"].iloc[-1], rel=1e-3)


@pytest.mark.parametrize("times", [0.5, 3])
def test_a_survey_sets_the_share_reported_or_else_the_fatality_rate(times):
    share = times * INFECTIONS[:121].sum() / 2e7
    result = fit(survey=f"{DATES[120]:%Y-%m-%d}={share}")
    found = result.series.set_index("date").loc[DATES[120], "infected_share"]
    assert found == pytest.approx(share, rel=1e-3)
    assert result.deaths_reported == pytest.approx(min(1, 1 / times), rel=0.02)
    assert result.disease["infection_fatality_rate"] == pytest.approx(0.01 / min(1, times), 0.02)
    assert "survey" in kinds(result)


def test_the_share_immune_changes_the_scenario_and_not_its_r(plain):
    one, other = plain.scenario, fit(immune_share="60%").scenario
    assert other.population.immune_share == 0.6
    assert other.disease.r0 * other.population.susceptible_share == pytest.approx(
        one.disease.r0 * one.population.susceptible_share, rel=1e-4
    )


def test_waning_lets_more_be_infected_than_there_are_people():
    waning = Scenario.from_dict({"disease": {"preset": "covid19_observed", "immunity_days": 30}})
    with pytest.raises(InputError, match="immunity_days"):
        fit(population=1.5e6)
    result = fit(population=1.5e6, scenario=waning)
    assert result.fitted_deaths == pytest.approx(TABLE["deaths"].sum(), rel=0.005)
    assert result.scenario.disease.immunity_days == 30
    assert result.scenario.population.immune_share < 0.3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"survey": "2020-06-01=0.1", "deaths_reported": 0.5}, "Give one of them"),
        ({"survey": "2021-06-01=0.1"}, "outside the data"),
        ({"survey": "2020-03-03=0.1"}, "no reported death"),
        ({"survey": "2020-05-01=0.9"}, "--survey and --until"),
        ({"survey": "2020-08-01=0.0001"}, "more than have symptoms"),
        ({"survey": "0.3"}, "one date and one share"),
        ({"survey": "2020-06-01=62"}, "0.4 or 40%"),
        ({"deaths_reported": 0}, "above 0"),
        ({"deaths_reported": float("nan")}, "above 0"),
        ({"deaths_reported": 0.01}, "impossible"),
        ({"immune_share": 1}, "too few susceptible"),
        ({"immune_share": 0.5, "method": "exact"}, "--immune-share"),
        ({"reading": WITH_CASES, "method": "exact"}, "--cases-column"),
        ({"country": "Italy", "scenario": Scenario.from_dict({"country": "Peru"})}, "is Peru"),
        ({"country": "Italy", "place": "Peru", "population": None}, "those of Peru"),
        ({"country": "Italy", "place": "Lazio", "population": None}, "--population N"),
        ({"place": "Peru", "population": None}, '--country "Peru"'),
    ],
)
def test_what_cannot_be_so_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fit(**arguments)


def test_cases_show_a_turn_before_deaths_do_and_the_share_found_drifts():
    early = TABLE[:172]
    alone, helped = (fit(early, reading=reading).series for reading in (AS_WRITTEN, WITH_CASES))
    errors = [abs(np.log(s["infections"].iloc[-10] / INFECTIONS[162])) for s in (alone, helped)]
    assert errors[1] < min(0.15, errors[0] / 2)
    assert helped["informed"].sum() > alone["informed"].sum()
    found = helped.set_index("date")["share_found"]
    np.testing.assert_allclose(found[DATES[60:130]], FOUND[60:130], rtol=0.08)


@pytest.mark.parametrize(
    ("days", "value", "kind"),
    [
        (slice(None), np.nan, "cases_set_aside"),
        (slice(None), 0, "cases_set_aside"),
        (slice(0, 190), np.nan, "cases_set_aside"),
        (slice(120, None), np.nan, "cases_stop"),
        (slice(120, None), 0, "cases_stop"),
        (slice(80, 120), 0, "cases_repaired"),
        (slice(80, 120), np.nan, "cases_repaired"),
        (slice(100, 101), -20_000, "cases_repaired"),
    ],
)
def test_damaged_cases_get_a_notice_and_do_not_mislead(plain, days, value, kind):
    cases = TABLE["cases"].to_numpy().copy()
    cases[days] = value
    result = fit(TABLE.assign(cases=cases), reading=WITH_CASES)
    assert kind in kinds(result)
    told = plain.series["date"].between(DATES[50], DATES[150])
    np.testing.assert_allclose(result.series["r"][told], plain.series["r"][told], atol=0.12)
