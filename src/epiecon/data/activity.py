"""Mobility, employment and work from home, from a user's tables."""

from __future__ import annotations

import pandas as pd

from epiecon.data.inputs import Activity
from epiecon.data.options import ReadOptions, Source


def read_activity(
    mobility: Source,
    employment: Source,
    work_from_home: Source | None = None,
    *,
    place: str | None = None,
    options: ReadOptions | None = None,
) -> tuple[Activity, tuple[str, ...]]:
    """Read how much people mixed and worked, and say what was guessed."""
    frame = pd.read_csv(str(mobility))
    frame.index = pd.DatetimeIndex(pd.to_datetime(frame[["year", "month", "day"]]))
    visits = frame.filter(regex="retail|grocery|transit").mean(axis=1)
    at_home = None if work_from_home is None else read_levels(work_from_home)
    return Activity(visits, read_levels(employment), at_home), ()


def read_levels(source: Source) -> pd.Series[float]:
    """Read a file of dates and one value."""
    return pd.read_csv(str(source), index_col=0, parse_dates=True).iloc[:, 0].astype(float)
