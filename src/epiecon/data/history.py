"""The United States in 2020, from the public files that Hornstein (2021) uses."""

from pathlib import Path

import numpy as np
import pandas as pd

from epiecon.data.activity import read_activity
from epiecon.data.dated_values import read_dated_values
from epiecon.data.deaths import read_deaths
from epiecon.data.inputs import History
from epiecon.errors import InputError
from epiecon.files import PathLike

_FILES = ("nyt_us.csv", "google_mobility_us.csv", "payems.csv", "work_from_home_us.csv", "gdp.csv")

WHERE_TO_GET = """\
Put these files in one folder, under these names. Their publishers' terms apply.
  nyt_us.csv              us.csv from https://github.com/nytimes/covid-19-data
  google_mobility_us.csv  "data/Google Mobility - National - Daily.csv" from
                          https://github.com/OpportunityInsights/EconomicTracker
  payems.csv              the CSV download of https://fred.stlouisfed.org/series/PAYEMS
  gdp.csv                 the CSV download of https://fred.stlouisfed.org/series/GDP
  work_from_home_us.csv   type it: the columns date and share_working_from_home, with the shares
                          in section 5.1 of Hornstein (2021). The dates are epiecon's choice:
                          0.08 on 2020-02-15, 0.30 on 2020-05-15, 0.20 on 2020-10-15 and 2020-12-15.
Publishers revise their series, so a fresh download can move the results a little."""

_DOLLARS_IN_FRED_UNIT = 1e9


def read_history(folder: PathLike) -> History:
    """Read the deaths, mobility, employment, work from home and GDP in a folder."""
    paths = [Path(folder, name) for name in _FILES]
    if missing := [path.name for path in paths if not path.exists()]:
        raise InputError(f"{folder} lacks {', '.join(missing)}. {WHERE_TO_GET}")
    deaths_file, mobility, employment, work_from_home, gdp = paths
    reports = read_deaths(deaths_file)
    if np.isnan(reports.deaths).any() or (reports.days_covered != 1).any():
        raise InputError(f"{deaths_file} does not give deaths for every day. {WHERE_TO_GET}")
    activity, _ = read_activity(mobility, employment, work_from_home)
    return History(
        daily_deaths=pd.Series(reports.deaths, pd.DatetimeIndex(reports.dates).as_unit("ns")),
        activity=activity,
        gdp=read_dated_values(gdp).values * _DOLLARS_IN_FRED_UNIT,
    )
