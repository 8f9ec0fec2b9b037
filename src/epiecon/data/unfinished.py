"""Telling the last reports that are still filling up from those that show a real decline."""

import numpy as np

from epiecon.arrays import Floats, Ints
from epiecon.data.death_series import WEEK

_LOW_REPORT, _LOW_WEEK, _LOW_DAY = 0.5, 0.6, 0.75  # shares of what was due
_HIGH_WEEK = 1.5  # times the week before
_LONGEST_DAILY_RUN, _LONGEST_WEEKLY_RUN = 14, 42  # days


def count_finished(daily: Floats, days: Ints) -> int:
    """Count the reports to keep, given deaths a day (NaN if unknown) and each report's days."""
    days = days[: _first_low_report(daily, days)]
    return _first_of_low_week(daily[: days.sum()], days)


def _decline(weeks: Floats) -> float:
    earlier, later = np.nansum(weeks[-2:], axis=1)
    return float(min(1.0, later / earlier)) if earlier else 1.0


def _first_low_report(daily: Floats, days: Ints) -> int:
    """Find the longest last run of reports that each hold under half of what was due."""
    first_day = np.cumsum(days) - days
    longest = _LONGEST_WEEKLY_RUN if days[-1] >= WEEK else _LONGEST_DAILY_RUN
    for first in np.flatnonzero((len(daily) - first_day <= longest) & (first_day >= 3 * WEEK)):
        start = first_day[first]
        weeks, ahead = (
            daily[start - 3 * WEEK : start].reshape(3, WEEK),
            np.arange(len(daily) - start),
        )
        # Each weekday's lowest of three weeks, with any decline carried on.
        decline = _decline(weeks)
        if first > 1 and days[first - 1] > WEEK:  # the weeks of one long report are all alike
            earlier, later = daily[first_day[first - 2 : first]]
            decline = (later / earlier) ** (WEEK / days[first - 1]) if later < earlier else 1.0
        lowest = np.nan_to_num(np.fmin.reduce(weeks * decline ** np.arange(3, 0, -1)[:, None]))
        due, seen = (
            np.add.reduceat(by_day, first_day[first:] - start)
            for by_day in (lowest[ahead % WEEK] * decline ** (ahead // WEEK), daily[start:])
        )
        due, seen = due[~np.isnan(seen)], seen[~np.isnan(seen)]
        if (
            len(seen)
            and ((seen < _LOW_REPORT * due) | (seen == 0)).all()
            and _short_by(2, seen[0], due[0])
            and _short_by(3, seen.sum(), due.sum())
        ):
            return int(first)
    return len(days)


def _first_of_low_week(daily: Floats, days: Ints) -> int:
    """Deaths counted by the day of death fill up over weeks: find where a low last week sags."""
    if len(daily) < 4 * WEEK or days[-1] > WEEK:
        return len(days)
    weeks = daily[-4 * WEEK :].reshape(4, WEEK)
    due, seen = weeks[2] * _decline(weeks[:3]), weeks[3]
    # A week that broke off a decline may hold old deaths, and is then no measure of the next.
    if _decline(weeks[:2]) < 1 and weeks[2].sum() > _HIGH_WEEK * weeks[1].sum():
        due = weeks[1] * _decline(weeks[:2]) ** 2
    if not (seen.sum() < _LOW_WEEK * due.sum() and _short_by(4, seen.sum(), due.sum())):
        return len(days)
    if np.median(seen) > _LOW_DAY * np.median(due):  # low only against a few high days
        return len(days)
    first_low = len(daily) - WEEK + np.argmax(seen < _LOW_WEEK * due)
    return int(np.searchsorted(np.cumsum(days), first_low, "right"))


def _short_by(deviations: float, seen: float, due: float) -> bool:
    return bool(seen < due - deviations * np.sqrt(due))
