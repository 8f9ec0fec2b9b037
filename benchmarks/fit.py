"""Seconds to fit or to backtest one place, from its table to its result, once compiled."""

import time

import numpy as np
import pandas as pd

import epiecon

FIT_SECONDS, BACKTEST_SECONDS = 1.0, 15.0
# Each has its days, the days in a report, and whether cases are used.
FITS = {
    "fit: one place, 14 months of daily deaths": (434, 1, False),
    "fit: one place, 4.7 years of weekly deaths": (1722, 7, False),
    "fit: one place, 4.7 years of daily deaths": (1722, 1, False),
    "fit: one place, 3 years of daily deaths and cases": (1099, 1, True),
}
BACKTEST = "backtest: 20 dates in 3 years of daily deaths and cases"
WITH_CASES = epiecon.ReadOptions(cases_column="cases")


def waves(days: int, step: int) -> pd.DataFrame:
    """Return noisy deaths and cases with a wave every five months and a weekday rhythm."""
    day, random = np.arange(days), np.random.default_rng(0)
    table = {"date": pd.date_range("2020-01-06", periods=days)[step - 1 :: step]}
    for name, level, lead in (("deaths", 200, 0), ("cases", 6000, 13)):
        mean = level * np.exp(1.2 * np.sin((day + lead) / 24)) / (1 + np.exp(8 - (day + lead) / 5))
        mean *= 1 + 0.3 * np.sin(2 * np.pi * day / 7)
        table[name] = random.negative_binomial(20, 20 / (20 + mean)).reshape(-1, step).sum(axis=1)
    return pd.DataFrame(table)


def timed(workload: str, limit: float, repeats: int, call, table, **arguments) -> tuple:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call(table, population=300_000_000, **arguments)
        times.append(time.perf_counter() - start)
    best = min(times)
    return result, {
        "workload": workload,
        "measured": f"{best:.2f} s",
        "value": best,
        "limit": limit,
    }


def measure() -> list[dict]:
    rows = []
    for workload, (days, step, cases) in FITS.items():
        table, reading = waves(days, step), WITH_CASES if cases else None
        # The first of the four may compile.
        result, row = timed(workload, FIT_SECONDS, 4, epiecon.fit, table, reading=reading)
        assert abs(result.fitted_deaths / table["deaths"].sum() - 1) < 0.02
        rows.append(row)
    dates = pd.date_range("2020-05-02", periods=20, freq="49D").date.tolist()
    arguments = {"reading": WITH_CASES, "dates": dates}
    result, row = timed(BACKTEST, BACKTEST_SECONDS, 2, epiecon.backtest, table, **arguments)
    assert result.scores["dates"].tolist() == [20] * 4
    return [*rows, row]


if __name__ == "__main__":
    for row in measure():
        print(f"{row['workload']}: {row['measured']}")
