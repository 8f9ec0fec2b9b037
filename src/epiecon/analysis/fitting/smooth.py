"""The default method: a smooth, positive path of R, fitted to the counts through the model.

The unknowns are the logarithms of daily infections, so nothing can be negative. Deaths and R
follow from them through the disease's stages. Totals of deaths have overdispersed noise, and log R
is a random walk whose steps may be large in some weeks (a lockdown) and small in others. Gauss-
Newton steps, each one pass of a Kalman smoother, alternate with updates of the variances towards
their most likely values. Intervals come from the curvature at the best path.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import xlogy

from epiecon.analysis.fitting import kalman
from epiecon.analysis.fitting.kalman import OBSERVED, SHOCKED, SIZE
from epiecon.analysis.fitting.stages import STOCKS, Stages
from epiecon.analysis.fitting.weekly_totals import Totals
from epiecon.arrays import Floats
from epiecon.errors import SolverError

# Prior beliefs. docs/fit.md says how they were chosen.
FIRST_LOG_R = (0.4, 0.7)  # mean and standard deviation
STEP_WINDOW_DAYS = 8.0  # standard deviation of the window in which steps are of like size
# Where the data asks for nothing else, a day's change in log R has this share of the series'
# typical variance, and at least this standard deviation.
QUIET_SHARE, QUIET_STEP = 0.8, 0.015
QUIET_WEIGHT = 0.4  # the strength of that belief, in observations
USUAL_SCATTER = 0.05  # of a week's total about its mean, beyond counting noise
SCATTER_WEIGHT = 1.0
NOISE_TAILS = 4.0  # degrees of freedom: now and then a week is far out, as around a holiday
LAST_SCATTER = (
    0.1  # further scatter of the last total, whose shortfall or surplus nothing evens out
)

_FEWEST_IN_ODD_WEEK = 10.0  # smaller counts are skewed by chance alone
_LARGEST_STEP = 0.25
_MOST_ROUNDS = 400
_ADAPTING_ROUNDS = 80
_SETTLED = 1e-3  # in log R and log infections
_LOG_RANGE = (-150.0, 60.0)  # the model takes much smaller stocks for none


class Noise(NamedTuple):
    """A total with mean m has variance oddness · (clumping · m + (scatter · m)²)."""

    clumping: float
    scatter: float
    oddness: Floats  # for each total: 1, or more if it is far from its neighbours

    def variance(self, mean: Floats) -> Floats:
        """Return the variance of the totals, if these are their means."""
        return self.oddness * (self.clumping * mean + self._scatters() * mean**2)

    def misfit(self, seen: Floats, mean: Floats) -> float:
        """Return half the negative binomial deviance, scaled to those variances."""
        size = self.clumping / self._scatters()
        each = xlogy(seen, seen / mean) - (seen + size) * np.log1p((seen - mean) / (mean + size))
        return float(np.sum(each / self.oddness)) / self.clumping

    def _scatters(self) -> Floats:
        squares = np.full(len(self.oddness), self.scatter**2)
        squares[-1] += LAST_SCATTER**2
        return squares


class Path(NamedTuple):
    """A history of infections and all that follows from it."""

    log_infections: Floats  # first the steady level before the path begins, then each day's
    inputs: Floats  # a row a day: the stocks as it begins, then its infections
    log_r: Floats
    means: Floats  # of the totals


class Linear(NamedTuple):
    """The model near a path. Its state: changes in log stocks, log R and the span's log total."""

    transition: Floats
    infections: Floats  # each day's change in log infections, per unit of each state

    def change(self, states: Floats) -> Floats:
        """Return the change in a path's `log_infections` that goes with these states."""
        return np.append(states[0, 0], np.einsum("ti,ti->t", self.infections, states))


@dataclass(frozen=True, eq=False)
class SmoothFit:
    """The best path, with the normal approximation around it."""

    path: Path
    noise: Noise
    steps: Floats  # variance of each day's change in log R
    linear: Linear
    gains: kalman.Gains
    noise_variances: Floats

    def spreads(self) -> tuple[Floats, Floats]:
        """Return the standard deviations of log infections and of log R."""
        covariance, weights = kalman.smoothed_covariance(self.gains), self.linear.infections
        infections = np.einsum("ti,tij,tj->t", weights, covariance, weights)
        return np.sqrt(np.abs(infections)), np.sqrt(np.abs(covariance[:, SHOCKED, SHOCKED]))

    def draw(self, random: np.random.Generator) -> Floats:
        """Return log infections in another history that the data allows.

        The best fit to randomly shifted data and priors is a draw from the approximation.
        """
        days = len(self.steps)
        start = _FIRST_SPREAD @ random.standard_normal(2)
        drift = np.sqrt(self.steps) * random.standard_normal(days)
        observed = np.sqrt(np.nan_to_num(self.noise_variances, posinf=0))
        observed *= random.standard_normal(days)
        shift = kalman.smooth(self.linear.transition, start, drift, observed, self.gains).states
        return _moved(self.path, self.linear.change(shift))


# The first state has two unknowns: log R, and the level of all three stocks. The level is left to
# the data, so its prior is wide and centred on the path in hand.
_FIRST_SPREAD = np.array([[10.0, 0], [10.0, 0], [10.0, 0], [0, FIRST_LOG_R[1]], [0, 0]])


def fit_smooth(totals: Totals, stages: Stages) -> SmoothFit:
    """Fit a path of infections to totals of deaths."""
    days, last_days = len(totals.span), totals.last_days
    path = _follow(_first_guess(totals, stages), totals, stages)
    steps, noise = np.full(days, 0.05**2), Noise(1.0, 0.2, np.ones(len(last_days)))
    for done in range(_MOST_ROUNDS):
        linear = _linearise(path, totals, stages)
        variances, observed = np.full(days, np.inf), np.zeros(days)
        variances[last_days] = noise.variance(path.means) / path.means**2
        observed[last_days] = totals.deaths / path.means - 1
        start = np.zeros(SIZE)
        start[SHOCKED] = FIRST_LOG_R[0] - path.log_r[0]
        drift = -np.diff(path.log_r, append=path.log_r[-1])
        gains = kalman.gains(linear.transition, _FIRST_SPREAD, steps, variances)
        smoothed = kalman.smooth(linear.transition, start, drift, observed, gains)

        better = _descend(path, linear.change(smoothed.states), totals, stages, steps, noise)
        moved = (
            np.abs(better.log_r - path.log_r).max()
            + np.abs((better.means - path.means) / (path.means + 1)).max()
        )
        if moved < _SETTLED and done > 10:
            # An odd week's deaths are misdated, not false. This restores them, and leaves R alone.
            level = np.log(totals.deaths.sum() / path.means.sum())
            path = _follow(path.log_infections + level, totals, stages)
            return SmoothFit(path, noise, steps, linear, gains, variances)
        if 2 <= done < _ADAPTING_ROUNDS:
            steps = _likelier_steps(steps, smoothed.shock_scores, gains.shock_information)
            scores, information = smoothed.noise_scores, gains.noise_information
            noise = _likelier_noise(noise, path.means, scores[last_days], information[last_days])
        path = better
    raise SolverError(f"the fit to the deaths did not settle in {_MOST_ROUNDS} rounds")


def _first_guess(totals: Totals, stages: Stages) -> Floats:
    """Move the smoothed deaths back by the usual time to death."""
    days = np.arange(len(totals.span))
    covered = totals.of(np.ones(len(days)))
    middles = totals.of(days.astype(float)) / covered
    log_deaths = np.interp(
        days + stages.median_delay, middles, np.log((totals.deaths + 0.3) / covered)
    )
    smoothed = gaussian_filter1d(log_deaths, stages.generation_days / 2 + 3, mode="nearest")
    return np.asarray(np.append(smoothed[0], smoothed) - np.log(stages.fatality_rate))


def _follow(log_infections: Floats, totals: Totals, stages: Stages) -> Path:
    infections = np.exp(log_infections)
    inputs = stages.follow(infections[0] * stages.steady, infections[1:])
    log_r = log_infections[1:] - np.log(inputs @ stages.pressure)
    return Path(log_infections, inputs, log_r, totals.of(inputs @ stages.deaths))


def _moved(path: Path, change: Floats) -> Floats:
    return np.clip(path.log_infections + change, *_LOG_RANGE)


def _linearise(path: Path, totals: Totals, stages: Stages) -> Linear:
    """Differentiate a day's step. In logarithms, each derivative is a source's share of a sum."""
    days, inputs = len(path.log_r), path.inputs
    pressure = inputs * stages.pressure
    from_stocks = pressure[:, :STOCKS].sum(axis=1)
    infections = np.zeros((days, SIZE))
    infections[:, :STOCKS] = pressure[:, :STOCKS] / from_stocks[:, None]
    infections[:, SHOCKED] = pressure.sum(axis=1) / from_stocks

    sources = np.zeros((days, SIZE, STOCKS + 1))
    carried = stages.carry * inputs[:, None, :]
    sources[:, :STOCKS] = carried / carried.sum(axis=2, keepdims=True)
    sources[:, OBSERVED] = (
        inputs * stages.deaths * (totals.counted / path.means[totals.span])[:, None]
    )
    transition = sources[:, :, STOCKS, None] * infections[:, None, :]
    transition[:, :, :STOCKS] += sources[:, :, :STOCKS]
    transition[:, SHOCKED, SHOCKED] = 1
    transition[1:, OBSERVED, OBSERVED] = np.diff(totals.span) == 0
    return Linear(transition, infections)


def _descend(
    path: Path, change: Floats, totals: Totals, stages: Stages, steps: Floats, noise: Noise
) -> Path:
    """Go as far along a step as improves the fit."""

    def penalty(tried: Path) -> float:
        first = ((tried.log_r[0] - FIRST_LOG_R[0]) / FIRST_LOG_R[1]) ** 2
        rough = float(np.sum(np.diff(tried.log_r) ** 2 / steps[:-1]))
        return noise.misfit(totals.deaths, tried.means) + float(first + rough) / 2

    now, length = penalty(path), min(1.0, 3 / max(np.abs(change).max(), 1e-9))
    for _ in range(12):
        tried = _follow(_moved(path, length * change), totals, stages)
        if penalty(tried) < now:
            return tried
        length /= 2
    return path


def _likelier_steps(steps: Floats, scores: Floats, information: Floats) -> Floats:
    """Scale each variance by the squared steps fitted nearby, over the freedom that they used.

    This is MacKay's (1992) fixed point for the marginal likelihood, pooled over a window.
    """
    window = np.sqrt(2 * np.pi) * STEP_WINDOW_DAYS
    fitted, freedom = window * gaussian_filter1d(
        steps * np.stack([scores**2, information]), STEP_WINDOW_DAYS, mode="constant"
    )
    quiet = max(QUIET_STEP**2, QUIET_SHARE * float(np.exp(np.log(steps).mean())))
    scaled = (steps * fitted + QUIET_WEIGHT * quiet) / (freedom + QUIET_WEIGHT)
    return np.asarray(np.minimum(scaled, _LARGEST_STEP**2))


def _likelier_noise(noise: Noise, means: Floats, scores: Floats, information: Floats) -> Noise:
    """The same fixed point for each part of the noise. Counting noise is the least allowed."""

    def scaled(value: float, per_unit: Floats, usual: float, weight: float) -> float:
        fitted, freedom = (value * np.sum(per_unit * part) for part in (scores**2, information))
        return float((value * fitted + weight * usual) / (freedom + weight))

    # A total whose mean is under one says little of the noise, and that little is far from normal.
    telling, variances = means >= 1, noise.variance(means) / means**2
    misfit, freedom = variances * scores**2, variances * information
    oddness = (noise.oddness * misfit + NOISE_TAILS) / (freedom + NOISE_TAILS)
    return Noise(
        clumping=max(1.0, scaled(noise.clumping, telling * noise.oddness / means, 1.0, 4.0)),
        scatter=scaled(noise.scatter**2, noise.oddness, USUAL_SCATTER**2, SCATTER_WEIGHT) ** 0.5,
        oddness=np.where(means >= _FEWEST_IN_ODD_WEEK, np.maximum(oddness, 1.0), 1.0),
    )
