"""The index of contacts at home, at work and elsewhere (the paper's sections 5.1 and 5.2)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from epiecon.arrays import Floats
from epiecon.errors import refusal

if TYPE_CHECKING:
    from epiecon.data.inputs import Activity


class Weights(NamedTuple):
    """Normal contacts by setting, in any unit: the paper's, from Mossong et al. (2008)."""

    home: float = 25.0
    work: float = 20.0
    social: float = 35.0


@dataclass(frozen=True)
class Contacts:
    """Activity on each of `dates`, relative to a normal day."""

    dates: pd.DatetimeIndex
    employment: Floats
    away_from_home: Floats  # the share of the employed who do not work from home
    social: Floats
    weights: Weights

    @property
    def work(self) -> Floats:
        """Contacts at work."""
        return self.employment * self.away_from_home

    @property
    def index(self) -> Floats:
        """All contacts: c of eq. 29."""
        home, work, social = self.weights
        return (home + work * self.work + social * self.social) / (home + work + social)

    def bridged(self, first: date, last: date) -> Contacts:
        """Return the path on which employment and social contacts glide from one date to another.

        Both dates keep their values, and so does work from home throughout.
        """
        start, end = pd.Timestamp(first), pd.Timestamp(last)
        if not self.dates[0] <= start < end <= self.dates[-1]:
            raise refusal(
                f"The alternative path runs from {start:%Y-%m-%d} to {end:%Y-%m-%d}.",
                f"Give two dates, in order, from {self.dates[0]:%Y-%m-%d} to "
                f"{self.dates[-1]:%Y-%m-%d}.",
            )
        days, kept = _day_numbers(self.dates), (self.dates <= start) | (self.dates >= end)

        def bridge(values: Floats) -> Floats:
            return np.where(kept, values, _interpolate(days[kept], values[kept], days))

        return replace(self, employment=bridge(self.employment), social=bridge(self.social))

    def transmission_ratio(self, actual: Contacts) -> Floats:
        """Return α on this path over α on the actual one, with the residual ψ fixed (eq. 17)."""
        return (self.index / actual.index) ** 2


def measure_contacts(
    activity: Activity,
    dates: pd.DatetimeIndex,
    normal: date,
    *,
    mobility_lag_days: int = 0,
    mobility_mean_days: int = 1,
    weights: Weights | None = None,
) -> Contacts:
    """Put each series on `dates` and divide it by its value on the `normal` date.

    Series are interpolated by monotone cubics and held flat outside their own dates. Employment
    dated on the first of each month or quarter is moved to the middle of it. For mobility that is
    already a trailing 7-day mean, `mobility_lag_days=3` centres it; for raw daily mobility,
    `mobility_mean_days=7` takes the centred mean.
    """
    wanted = np.append(_day_numbers(dates), _day_numbers(pd.DatetimeIndex([normal])))

    def relative(name: str, series: pd.Series[float], earlier_by: int = 0) -> Floats:
        days = _day_numbers(pd.DatetimeIndex(series.index)) - earlier_by
        values = _interpolate(days, np.asarray(series, dtype=np.float64), wanted)
        if values[-1] <= 0 or values.min() < 0:
            raise refusal(
                f"The {name} series implies no activity on {normal:%Y-%m-%d}, or less than none "
                "on some day.",
                "Check its unit: mobility and work from home are fractions.",
            )
        return np.asarray(values[:-1] / values[-1])

    social = (1 + activity.mobility).rolling(mobility_mean_days, center=True, min_periods=1).mean()
    at_home, employment = activity.work_from_home, activity.employment
    return Contacts(
        dates=dates,
        employment=relative("employment", employment, -_days_to_midpoint(employment)),
        away_from_home=(
            np.ones(len(dates)) if at_home is None else relative("work from home", 1 - at_home)
        ),
        social=relative("mobility", social, mobility_lag_days),
        weights=weights or Weights(),
    )


def _day_numbers(dates: pd.DatetimeIndex) -> Floats:
    return dates.to_numpy().astype("datetime64[D]").astype(np.float64)


def _days_to_midpoint(series: pd.Series[float]) -> int:
    """Statistical offices date a month or a quarter on its first day."""
    dates = pd.DatetimeIndex(series.index)
    if len(dates) < 2 or not dates.is_month_start.all():
        return 0
    months = int(np.diff(12 * dates.year + dates.month).min())
    return 15 * months - 1


def _interpolate(days: Floats, values: Floats, wanted: Floats) -> Floats:
    if len(days) == 1:
        return np.full(len(wanted), values[0])
    return np.asarray(PchipInterpolator(days, values)(np.clip(wanted, days[0], days[-1])))
