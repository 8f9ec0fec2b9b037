"""A Kalman smoother for a few streams, each with one disturbance and at most one observation a day.

    state[t + 1] = transition[t] · state[t] + shocks[t]
    observed[t] = the last places of state[t + 1] + noise[t]

With k streams, the last k places are observed, and the k before them take the shocks. Equations and
symbols are those of Durbin and Koopman, Time Series Analysis by State Space Methods (2012),
sections 4.3 to 4.6, with a day's observations taken in turn (6.4). Its time is linear in the days.
"""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.models._shared.compiling import kernel


class Gains(NamedTuple):
    """All that does not depend on the observed values. Arrays run by day, then by stream."""

    covariance: Floats  # P: of a day's state, given the observations before it
    information: Floats  # N: what later observations say of that state
    gain: Floats  # K: zero where there is no observation
    precision: Floats  # 1/F: of each observation, given those before it
    shock_information: Floats  # what later observations say of each shock
    noise_information: Floats  # D: what the other observations say of each one's noise


class Smoothed(NamedTuple):
    """Means, given every observation."""

    states: Floats
    shock_scores: Floats  # r: times its variance, each is the mean of a shock
    noise_scores: Floats  # u: likewise for the noise


class System(NamedTuple):
    """The equations above."""

    transition: Floats
    start: Floats  # a root of the first state's covariance
    shock: Floats  # variances, by day and stream
    noise: Floats  # likewise; infinite where there is no observation

    def gains(self, *, every_day: bool = False) -> Gains:
        """Filter the variances. P and N are kept for the first day, or for `every_day`."""
        (days, streams), size = self.shock.shape, len(self.start)
        matrices = (days if every_day else 1, size, size)
        shapes = [matrices, matrices, (days, streams, size), *[(days, streams)] * 3]
        found = Gains._make(map(np.zeros, shapes))
        first, work = self.start @ self.start.T, np.zeros((2, size, size))
        _variances(self.transition, first, self.shock, self.noise, found, work)
        return found

    def smooth(self, start: Floats, drift: Floats, observed: Floats, found: Gains) -> Smoothed:
        """Take the means of the first state and of each shock, and the observations."""
        days, size = len(drift), len(start)
        means = Smoothed(np.zeros((days + 1, size)), *np.zeros((2, *drift.shape)))
        means.states[0] = start
        _means(self.transition, self.shock, drift, observed, found, means, np.zeros((2, size)))
        return means._replace(states=means.states[:days])

    def smoothed_covariance(self) -> Floats:
        """Return the covariance of each day's state, given every observation: P − P N P."""
        found = self.gains(every_day=True)
        return found.covariance - found.covariance @ found.information @ found.covariance


@kernel(inline="always")
def _copy(source: Floats, target: Floats) -> None:
    """Copy a matrix, evening out the rounding that would make it asymmetric."""
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = (source[i, j] + source[j, i]) / 2


@kernel
def _variances(
    transition: Floats, covariance: Floats, shock: Floats, noise: Floats, out: Gains, work: Floats
) -> None:
    (days, streams), size = shock.shape, len(covariance)
    shocked, observed, half, whole = size - 2 * streams, size - streams, work[0], work[1]
    for day in range(days):
        if day < len(out.covariance):
            _copy(covariance, out.covariance[day])
        np.dot(transition[day], covariance, half)
        np.dot(half, transition[day].T, whole)
        _copy(whole, covariance)
        for k in range(streams):
            covariance[shocked + k, shocked + k] += shock[day, k]
        for k in range(streams):
            if noise[day, k] < np.inf:
                gain, spread = out.gain[day, k], covariance[observed + k, observed + k]
                spread += noise[day, k]
                out.precision[day, k] = 1 / spread
                for i in range(size):
                    gain[i] = covariance[i, observed + k] / spread
                for i in range(size):
                    for j in range(size):
                        covariance[i, j] -= gain[i] * gain[j] * spread

    information, weighted = covariance, half[0]  # their work is done, and their memory is reused
    information.fill(0.0)
    for day in range(days - 1, -1, -1):
        for k in range(streams - 1, -1, -1):
            if noise[day, k] < np.inf:
                gain, of_noise = out.gain[day, k], out.precision[day, k]
                for i in range(size):
                    weighted[i] = 0.0
                    for j in range(size):
                        weighted[i] += information[i, j] * gain[j]
                    of_noise += gain[i] * weighted[i]
                for i in range(size):
                    information[observed + k, i] -= weighted[i]
                    information[i, observed + k] -= weighted[i]
                information[observed + k, observed + k] += of_noise
                out.noise_information[day, k] = of_noise
        for k in range(streams):
            out.shock_information[day, k] = information[shocked + k, shocked + k]
        np.dot(information, transition[day], half)
        np.dot(half.T, transition[day], whole)
        _copy(whole, information)
        if day < len(out.information):
            _copy(information, out.information[day])


@kernel(inline="always")
def _add_product(matrix: Floats, vector: Floats, total: Floats) -> None:
    for i in range(len(total)):
        product = 0.0
        for j in range(len(vector)):
            product += matrix[i, j] * vector[j]
        total[i] += product


@kernel(fastmath={"reassoc"})
def _means(
    transition: Floats,
    shock: Floats,
    drift: Floats,
    seen: Floats,
    given: Gains,
    out: Smoothed,
    work: Floats,
) -> None:
    states, (days, streams), size = out.states, shock.shape, out.states.shape[1]
    shocked, observed = size - 2 * streams, size - streams
    for day in range(days):
        _add_product(transition[day], states[day], states[day + 1])
        for k in range(streams):
            states[day + 1, shocked + k] += drift[day, k]
        for k in range(streams):
            surprise = seen[day, k] - states[day + 1, observed + k]
            out.noise_scores[day, k] = surprise * given.precision[day, k]
            for i in range(size):
                states[day + 1, i] += given.gain[day, k, i] * surprise

    score, later = work[0], work[1]
    for day in range(days - 1, -1, -1):
        for k in range(streams - 1, -1, -1):
            for i in range(size):
                out.noise_scores[day, k] -= given.gain[day, k, i] * score[i]
            score[observed + k] += out.noise_scores[day, k]
        for k in range(streams):
            out.shock_scores[day, k] = score[shocked + k]
        for i in range(size):
            later[i], score[i] = score[i], 0.0
        for j in range(size):
            for i in range(size):
                score[i] += transition[day, j, i] * later[j]

    # The fast state smoother (4.6.2): forwards again, under the shocks now known.
    _add_product(given.covariance[0], score, states[0])
    for day in range(days):
        states[day + 1].fill(0.0)
        _add_product(transition[day], states[day], states[day + 1])
        for k in range(streams):
            states[day + 1, shocked + k] += drift[day, k] + shock[day, k] * out.shock_scores[day, k]
