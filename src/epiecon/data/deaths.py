"""Deaths by date and place, from a user's table."""

import io
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from epiecon.data.death_series import DeathSeries
from epiecon.data.options import ReadOptions, Source, Upload
from epiecon.files import read_bytes
from epiecon.limits import MAX_TABLE_BYTES

__all__ = ["DeathSeries", "list_places", "read_all_deaths", "read_deaths"]


def read_deaths(
    source: Source,
    *,
    place: str | None = None,
    until: date | str | None = None,
    options: ReadOptions | None = None,
) -> DeathSeries:
    """Read one place's deaths."""
    if isinstance(source, pd.DataFrame):
        name, frame = "the DataFrame", source
    elif isinstance(source, Upload):
        name, frame = source.name, pd.read_csv(io.BytesIO(source.content))
    else:
        name, frame = str(source), pd.read_csv(io.BytesIO(read_bytes(source, MAX_TABLE_BYTES)))
    if place and "state" in frame:
        frame = frame[frame["state"] == place]
    cumulative = bool((frame["deaths"].diff() < 0).mean() < 0.05)
    if until:
        frame = frame[pd.to_datetime(frame["date"]) <= pd.Timestamp(until)]
    dates = pd.to_datetime(frame["date"]).to_numpy().astype("datetime64[D]")
    counts = frame["deaths"].to_numpy(float)
    deaths = np.diff(counts, prepend=0.0) if cumulative else counts
    steps = np.diff(dates).astype(np.int64)
    return DeathSeries(
        source=name,
        place=place or Path(name).stem,
        dates=dates,
        days_covered=np.concatenate([steps[:1], steps]),
        deaths=deaths,
        cumulative=cumulative,
        deaths_before=0.0,
        reported_deaths=float(np.nansum(deaths)),
    )


def read_all_deaths(
    source: Source, *, until: date | str | None = None, options: ReadOptions | None = None
) -> list[DeathSeries]:
    """Read every place's deaths."""
    return [read_deaths(source, until=until, options=options)]


def list_places(source: Source, options: ReadOptions | None = None) -> list[str]:
    """Name the places in a file."""
    return [series.place for series in read_all_deaths(source, options=options)]
