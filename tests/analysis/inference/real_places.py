"""The public files of deaths, and rough populations for their places."""

import pandas as pd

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
