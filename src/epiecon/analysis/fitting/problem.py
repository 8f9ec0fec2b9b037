"""What the default method fits: infections, all that follows from them, and what is usual of R.

The unknowns are the logarithms of daily infections, so nothing can be negative. Deaths, cases and R
follow from them through the disease's stages. Log R is a random walk while the reports can tell of
it, and then fades towards zero. The log of the share of infections found as cases is a random walk.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from epiecon.analysis.fitting.stages import STOCKS, Stages
from epiecon.analysis.fitting.weekly_totals import Totals
from epiecon.arrays import Floats

# Prior beliefs. docs/fit.md says how they were chosen.
FIRST_LOG_R = (0.4, 0.7)  # mean and standard deviation
# Each day R^-POWER closes this share of its gap to 1. So slow growth fades at that rate, and fast
# growth, which people and governments act on, sooner. A decline lasts longer.
FADING, FADING_POWER = 0.06, 10.0
_UNKNOWN = 10.0  # the standard deviation of a logarithm that is left to the data


class Path(NamedTuple):
    """A history of infections and all that follows from it. Its streams are deaths, then cases."""

    log_infections: Floats  # first the steady level before the path begins, then each day's
    inputs: Floats  # a row a day: the stocks as it begins, then its infections
    wandering: Floats  # a row a day: log R and, with cases, the log of the share found
    daily: list[Floats]  # each stream's counts
    means: list[Floats]  # of each stream's totals

    @property
    def log_r(self) -> Floats:
        """Each day's."""
        return self.wandering[:, 0]


@dataclass(frozen=True, eq=False)
class Problem:
    """The totals of deaths and perhaps of cases, on one calendar, and the stages behind them."""

    totals: tuple[Totals, ...]
    stages: Stages

    @property
    def days(self) -> int:
        """The calendar's length."""
        return len(self.totals[0].span)

    @cached_property
    def outcomes(self) -> list[Floats]:
        """What a day's inputs bring in each stream."""
        return [row for row in (self.stages.deaths, self.stages.cases) if row is not None]

    @cached_property
    def told_days(self) -> int:
        """The days most of whose outcomes come by the last report; with cases, a mean of two."""
        streams = zip(self.totals, self.outcomes, strict=True)
        last = [totals.last_days[-1] - self.stages.median_days_to(row) for totals, row in streams]
        return int(max(0, last[0], np.mean(last))) + 1

    def expected(self, path: Path) -> tuple[Floats, Floats]:
        """Return where each day's wandering logarithms go without a shock, and the derivatives."""
        following, slopes = path.wandering.copy(), np.ones(path.wandering.shape)
        untold = slice(self.told_days, None)
        lasting = np.log(1 - FADING) - FADING_POWER * path.log_r[untold]
        whole = np.logaddexp(np.log(FADING), lasting)
        following[untold, 0], slopes[untold, 0] = -whole / FADING_POWER, np.exp(lasting - whole)
        return following, slopes

    def follow(self, log_infections: Floats, log_found: Floats) -> Path:
        """Work out a path. `log_found` has a column if there are cases, and none otherwise."""
        infections = np.exp(log_infections)
        inputs = self.stages.follow(infections[0] * self.stages.steady, infections[1:])
        log_r = log_infections[1:] - np.log(inputs @ self.stages.pressure)
        shares = [1.0, *np.exp(log_found.T)]
        daily = [inputs @ row * share for row, share in zip(self.outcomes, shares, strict=True)]
        means = [totals.of(counts) for totals, counts in zip(self.totals, daily, strict=True)]
        return Path(log_infections, inputs, np.column_stack([log_r, log_found]), daily, means)

    def first_guess(self) -> Path:
        """Move the smoothed deaths back by the usual time to death, and set cases against that."""
        days, stages = np.arange(self.days), self.stages

        def log_rates(totals: Totals, later: int) -> Floats:
            covered = totals.of(np.ones(self.days))
            middles = totals.of(days.astype(float)) / covered
            rates = np.interp(days + later, middles, np.log((totals.counts + 0.3) / covered))
            width = stages.generation_days / 2 + 3
            return np.asarray(gaussian_filter1d(rates, width, mode="nearest"))

        level = log_rates(self.totals[0], stages.median_delay) - np.log(stages.fatality_rate)
        level, log_found = np.append(level[0], level), np.zeros((self.days, len(self.totals) - 1))
        for column, cases in enumerate(self.totals[1:]):
            if_all_found = self.follow(level, log_found).daily[1]
            log_found[:, column] = log_rates(cases, 0) - np.log(if_all_found)
        return self.follow(level, log_found)

    def linearise(self, path: Path) -> tuple[Floats, Floats]:
        """Differentiate a day's step. In logarithms, a derivative is a source's share of a sum.

        The state holds changes in the logarithms of the stocks, of what wanders, and of each
        stream's total so far. Return its transitions, and the change in log infections per unit.
        """
        inputs, stocks, streams = path.inputs, self.stages.size, len(self.totals)
        size, pressure = stocks + 2 * streams, inputs * self.stages.pressure
        from_stocks = pressure[:, :STOCKS].sum(axis=1)
        infections = np.zeros((self.days, size))
        infections[:, :STOCKS] = pressure[:, :STOCKS] / from_stocks[:, None]
        infections[:, stocks] = pressure.sum(axis=1) / from_stocks

        # Each day's inputs, as far as each place of the state moves them.
        moved = np.zeros((self.days, stocks + 1, size))
        moved[:, range(stocks), range(stocks)] = inputs[:, :-1]
        moved[:, stocks] = inputs[:, -1:] * infections
        rows = np.vstack([self.stages.carry, np.zeros((streams, stocks + 1)), self.outcomes])
        transition, scale = rows @ moved, np.ones((self.days, size))
        scale[:, :stocks] = 1 / (inputs @ self.stages.carry.T)
        weights = [
            totals.counted / means[totals.span]
            for totals, means in zip(self.totals, path.means, strict=True)
        ]
        scale[:, -streams:] = np.column_stack(weights)
        scale[:, size - streams + 1 :] *= np.exp(path.wandering[:, 1:])
        transition *= scale[:, :, None]
        _, slopes = self.expected(path)
        for k, totals in enumerate(self.totals):
            wanders, total = stocks + k, stocks + streams + k
            transition[:, wanders, wanders] = slopes[:, k]
            transition[1:, total, total] = np.diff(totals.span) == 0
            if k:
                transition[:, total, wanders] = weights[k] * path.daily[k]
        return transition, infections

    @cached_property
    def first_spread(self) -> Floats:
        """The first state's unknowns: one level for all stocks, log R, and the share found.

        Levels are left to the data, so their priors are wide and centred on the path in hand.
        """
        stocks, streams = self.stages.size, len(self.totals)
        root = np.zeros((stocks + 2 * streams, 1 + streams))
        root[:stocks, 0] = _UNKNOWN
        root[stocks : stocks + streams, 1:] = np.diag([FIRST_LOG_R[1], _UNKNOWN][:streams])
        return root

    def surprises(self, path: Path) -> Floats:
        """Return each total's excess over the path's, as a share, on the day that it ends."""
        excess = np.zeros(path.wandering.shape)
        for k, (totals, means) in enumerate(zip(self.totals, path.means, strict=True)):
            excess[totals.last_days, k] = totals.counts / means - 1
        return excess

    def steps(self, path: Path) -> Floats:
        """Return the shocks that a path needs. None follows the last day."""
        steps = np.zeros(path.wandering.shape)
        steps[:-1] = path.wandering[1:] - self.expected(path)[0][:-1]
        return steps
