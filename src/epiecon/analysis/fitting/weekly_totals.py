"""Repaired reports as what is fitted: totals over a week or more."""

from dataclasses import dataclass

import numpy as np

from epiecon.arrays import Floats, Ints
from epiecon.data.death_series import WEEK
from epiecon.data.repair import Reports, weekdays


@dataclass(frozen=True, eq=False)
class Totals:
    """Deaths, or cases, over consecutive spans of days.

    Weekdays cancel in a week's total even when their rhythm changes, and little is lost: the time
    from infection to death blurs deaths over more than a week anyway.
    """

    counts: Floats  # one for each span
    span: Ints  # for each day, the span that it belongs to
    counted: Floats  # for each day, the share of its count that the span's total holds

    @property
    def last_days(self) -> Ints:
        """The last counted day of each span."""
        days = np.flatnonzero(self.counted)
        return np.asarray(days[np.diff(self.span[days], append=-1) != 0])

    def of(self, daily: Floats) -> Floats:
        """Add up a model's daily counts as the reports were."""
        return np.asarray(np.bincount(self.span, daily * self.counted), dtype=np.float64)

    def through(self, days: int) -> "Totals":
        """Lengthen the calendar to so many days, with no report on those added."""
        more = (0, days - len(self.span))
        return Totals(self.counts, np.pad(self.span, more, "edge"), np.pad(self.counted, more))


def weekly_totals(reports: Reports, first_day: int) -> Totals:
    """Group reports into weeks, back from the last. Days count from `first_day` of the calendar,
    which is negative for a model that starts before the reports do.
    """
    known = ~np.isnan(reports.deaths) & (np.cumsum(reports.days) - reports.days >= first_day)
    from_end = np.zeros(len(known), dtype=np.int64)
    span, covered = -1, WEEK
    for report in range(len(known) - 1, -1, -1):
        if known[report] and covered >= WEEK:
            span, covered = span + 1, 0
        covered += reports.days[report]
        from_end[report] = max(span, 0)
    spans = span - from_end
    if span > 1 and covered < WEEK:  # days left over at the start join the first whole week
        spans = np.maximum(spans - 1, 0)

    gapped = np.bincount(spans, np.isnan(reports.deaths))[spans] > 0
    factors = reports.weekday_factors[weekdays(reports.dates)]
    rhythm = np.where(gapped & (reports.days == 1), factors, 1)
    before, kept = (max(0, -first_day), 0), slice(max(0, first_day), None)
    return Totals(
        counts=np.bincount(spans, np.where(known, reports.deaths, 0)).astype(np.float64),
        span=np.pad(np.repeat(spans, reports.days)[kept], before),
        counted=np.pad(np.repeat(rhythm * known, reports.days)[kept], before),
    )
