"""The cost ledger: the same sums and prices for every model."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.results.paths import COLUMN, Day
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Schedule

DAYS_A_YEAR = 365


class Totals(NamedTuple):
    """One run up to the horizon, in people and money. Only the costs are discounted."""

    deaths: float
    infected_share: float  # ever infected, from day 0's cases on
    output_loss_share: float
    tests: float
    quarantine_days: float
    total_cost: float
    deaths_after_horizon: float  # NaN if the run was not followed up
    economic_cost: float  # every cost but lives
    life_cost: float
    output_cost: float
    test_cost: float
    quarantine_cost: float
    tracing_cost: float
    discounted_deaths: float  # what the value of a life multiplies
    peak_ill: float
    peak_daily_tests: float


TOTAL = {name: index for index, name in enumerate(Totals._fields)}


def tally(paths: Floats, scenario: Scenario, schedule: Schedule) -> Totals:
    """Add up and price one run's paths."""
    size, economy, horizon = scenario.population.size, scenario.economy, schedule.horizon
    days = paths[1 : horizon + 1]
    summed = Day._make(np.einsum("dc->c", days).tolist())
    dead = paths[:, COLUMN["dead"]]
    deaths = float(dead[horizon]) * size
    priced, priced_deaths = summed, deaths
    if economy.discount_rate:
        weights = _discount_factors(economy.discount_rate, horizon)
        priced = Day._make(np.einsum("d,dc->c", weights, days).tolist())
        priced_deaths = float((weights * np.diff(dead[: horizon + 1])).sum()) * size

    life_cost = priced_deaths * economy.value_of_life
    output_cost = priced.output_loss * economy.gdp / DAYS_A_YEAR
    test_cost = priced.tests * size * economy.cost_per_test
    quarantine_cost = priced.confined * size * economy.cost_per_quarantine_day
    tracing_cost = economy.tracing_programme_cost * _tracing_weight(schedule, economy.discount_rate)
    economic_cost = output_cost + test_cost + quarantine_cost + tracing_cost
    followed_up = schedule.days > horizon
    return Totals(
        deaths=deaths,
        infected_share=float(paths[0, COLUMN["infected"]]) + summed.infections,
        output_loss_share=summed.output_loss / horizon,
        tests=summed.tests * size,
        quarantine_days=summed.confined * size,
        total_cost=life_cost + economic_cost,
        deaths_after_horizon=float(dead[-1] - dead[horizon]) * size if followed_up else np.nan,
        economic_cost=economic_cost,
        life_cost=life_cost,
        output_cost=output_cost,
        test_cost=test_cost,
        quarantine_cost=quarantine_cost,
        tracing_cost=tracing_cost,
        discounted_deaths=priced_deaths,
        peak_ill=_peak(paths[: horizon + 1, COLUMN["ill"]]) * size,
        peak_daily_tests=_peak(days[:, COLUMN["tests"]]) * size,
    )


def _peak(path: Floats) -> float:
    return float(path[path.argmax()])  # on a column, twice as fast as max


def _tracing_weight(schedule: Schedule, discount_rate: float) -> float:
    """The programme is paid for once, on the day that tracing begins."""
    for start, levers in schedule.periods:
        if levers.tracing_coverage > 0:
            return float((1 + discount_rate) ** (-start / DAYS_A_YEAR))
    return 0.0


@lru_cache(maxsize=8)
def _discount_factors(rate: float, days: int) -> Floats:
    return np.power(1 + rate, -np.arange(days) / DAYS_A_YEAR)
