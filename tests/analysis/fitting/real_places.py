"""The public files of deaths, and rough populations for their places. For docs/fit.md:

PYTHONPATH=tests python -m analysis.fitting.real_places FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

import epiecon

DEATH_FILES = (
    "nyt_us.csv",
    "nyt_us_states.csv",
    "jhu_deaths_global.csv",
    "owid_covid.csv",
    "who_daily.csv",
    "who_weekly.csv",
    "ecdc_dmy.csv",
    "ecdc_mdy.csv",
)
US = 329_500_000
MILLIONS = {
    "Brazil": 213,
    "California": 39.5,
    "Canada": 38,
    "Florida": 21.5,
    "Germany": 83,
    "Italy": 60,
    "Korea, South": 52,
    "Namibia": 2.5,
    "New Jersey": 8.9,
    "New York": 19.5,
    "New Zealand": 5,
    "Spain": 47,
    "Sweden": 10.3,
    "Texas": 29,
    "United Kingdom": 67,
    "United States of America": 329.5,
    "Vermont": 0.62,
    "Washington": 7.6,
    "World": 7_800,
}
POPULATIONS = pd.DataFrame(
    {"place": list(MILLIONS), "population": [round(1e6 * size) for size in MILLIONS.values()]}
)
SAME_PLACE = [
    (("nyt_us.csv", None), ("jhu_deaths_global.csv", "US"), US),
    (("who_daily.csv", "Italy"), ("who_weekly.csv", "Italy"), 60e6),
]


def fit_file(path, method="smooth"):
    sizes = {"population": US} if path.name == "nyt_us.csv" else {"populations": POPULATIONS}
    return epiecon.fit_places(path, method=method, workers=1, **sizes)


def side_by_side(folder, first, second, population, method="smooth"):
    """Two fits, as columns ending in _x and _y, on the days that both can tell of."""
    one, other = (
        epiecon.fit(folder / name, place=place, population=population, method=method).series
        for name, place in (first, second)
    )
    both = pd.merge(one, other, on="date")
    return both.query("informed_x and informed_y and not few_deaths_x and not few_deaths_y")


def main(folder):
    for method in ("smooth", "exact"):
        rows = []
        for result in (fit_file(folder / name, method) for name in DEATH_FILES):
            lowest = result.series.groupby("place")["infections"].min()
            large = result.summary.query("reported_deaths > 100")
            rows.append(large.assign(negative=large["place"].map(lowest) < 0))
        places = pd.concat(rows)
        gap = (places["fitted_deaths"] / places["reported_deaths"] - 1).abs().max()
        print(
            f"{method}: {places['negative'].sum()} of {len(places)} negative; total {gap:.1%} off"
        )
        for pair in SAME_PLACE:
            both = side_by_side(folder, *pair, method)
            print(f"  {pair[:2]}: R differs by {(both['r_x'] - both['r_y']).abs().median():.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
