"""The baseline and R against what happened in 20 countries. For docs/trust.md:

PYTHONPATH=tests python -m analysis.fitting.history_scores FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import epiecon

# Alternate countries in alphabetical order. Settings were chosen on the first ten alone.
TUNING = (
    *("Brazil", "France", "Greece", "Ireland", "Italy"),
    *("Peru", "Romania", "South Korea", "Sweden", "US"),
)
HELD_OUT = (
    *("Czechia", "Germany", "India", "Israel", "Netherlands"),
    *("Poland", "South Africa", "Spain", "Turkey", "United Kingdom"),
)
DATES = pd.date_range("2020-05-02", "2021-11-30", freq="49D").date.tolist()
FIRST_WAVE = "2020-04-04"
READING = {"deaths": None, "cases": epiecon.ReadOptions(cases_column="cumulative_cases")}
OFFICIAL = {"Germany": "Germany", "England": "United Kingdom"}


def countries(folder, names):
    table = pd.read_csv(folder / "jhu_20_countries.csv")
    return table[table["country"].isin(names)]


def scored(folder, names, data, dates=DATES, **arguments):
    table = countries(folder, names)
    return epiecon.backtest(table, all_places=True, reading=READING[data], dates=dates, **arguments)


def overshoots(folder, names, data):
    """Week 4's expected deaths over the actual, from the middle of the first wave."""
    rows = scored(folder, names, data, FIRST_WAVE, draws=20).summary.set_index("place")
    return (rows["expected"] / rows["actual"])[rows["week"] == 4]


def beside_official_r(folder, place, data="deaths"):
    """The fit's columns on the days of an official series, whose R is `official`."""
    official = pd.read_csv(folder / "official_r.csv", parse_dates=["date"])
    official = official[official["place"] == place].rename(columns={"r": "official"})
    series = epiecon.fit(countries(folder, [OFFICIAL[place]]), reading=READING[data]).series
    return series.merge(official.astype({"date": series["date"].dtype}), on="date")


def report(folder, names):
    for data in READING:
        result, first = scored(folder, names, data, weeks=26), overshoots(folder, names, data)
        rows = result.summary.query("week == 26")
        factor = np.exp(np.log(rows["total_expected"] / rows["total_actual"]).abs().median())
        places = result.scores_by_place.query("week == 4").set_index("place")["relative_error"]
        print(
            f"{data}\n{result.scores.iloc[[0, 1, 3, 25]].round(2).to_string(index=False)}\n"
            f"week 4: {places.round(2).to_dict()}\n26 weeks: typically out by {factor:.1f} times\n"
            f"from {FIRST_WAVE}: {first.round(1).to_dict()}\nnot scored: {len(result.skipped)}\n"
        )


def report_r(folder):
    for place in OFFICIAL:
        for data in READING:
            both = beside_official_r(folder, place, data)
            gap = (both["r"] - both["official"]).abs().median()
            spread = np.log(both["r"]).std() / np.log(both["official"]).std()
            print(f"{place}, {data}: median gap in R {gap:.3f}, spread {spread:.2f} times")


if __name__ == "__main__":
    for chosen in (TUNING, HELD_OUT):
        report(Path(sys.argv[1]), chosen)
    report_r(Path(sys.argv[1]))
