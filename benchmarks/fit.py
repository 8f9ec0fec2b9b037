"""Seconds to fit one place, from its table to its result, once compiled."""

import time

import numpy as np
import pandas as pd

import epiecon

LIMIT_SECONDS = 1.0
WORKLOADS = {
    "fit: one place, 14 months of daily deaths": (434, 1),
    "fit: one place, 4.7 years of weekly deaths": (1722, 7),
    "fit: one place, 4.7 years of daily deaths": (1722, 1),
}


def waves(days: int, step: int) -> pd.DataFrame:
    """Return noisy deaths with a wave every five months and a weekday rhythm."""
    day = np.arange(days)
    mean = 200 * np.exp(1.2 * np.sin(day / 24)) / (1 + np.exp(8 - day / 5))
    mean *= 1 + 0.3 * np.sin(2 * np.pi * day / 7)
    deaths = np.random.default_rng(0).negative_binomial(20, 20 / (20 + mean))
    dates = pd.date_range("2020-01-06", periods=days)[step - 1 :: step]
    return pd.DataFrame({"date": dates, "deaths": deaths.reshape(-1, step).sum(axis=1)})


def measure() -> list[dict]:
    rows = []
    for workload, shape in WORKLOADS.items():
        table, times = waves(*shape), []
        for _ in range(4):  # the first may compile
            start = time.perf_counter()
            result = epiecon.fit(table, population=300_000_000)
            times.append(time.perf_counter() - start)
        assert abs(result.fitted_deaths / table["deaths"].sum() - 1) < 0.02
        best = min(times)
        rows.append(
            {
                "workload": workload,
                "measured": f"{best:.2f} s",
                "value": best,
                "limit": LIMIT_SECONDS,
            }
        )
    return rows


if __name__ == "__main__":
    for row in measure():
        print(f"{row['workload']}: {row['measured']}")
