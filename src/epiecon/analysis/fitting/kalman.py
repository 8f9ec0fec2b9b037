"""A Kalman smoother for one disturbance and at most one observation a day.

    state[t + 1] = transition[t] · state[t] + shock[t] in the place `shocked`
    observed[t] = the last place of state[t + 1] + noise[t]

Equations and symbols are those of Durbin and Koopman, Time Series Analysis by State Space Methods
(2012), sections 4.3 to 4.6. Its time grows in proportion to the days.
"""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.models._shared.compiling import kernel

SIZE = 5  # fixed, so that the compiler unrolls the loops
SHOCKED, OBSERVED = 3, 4


class Gains(NamedTuple):
    """All that does not depend on the observed values."""

    covariance: Floats  # P: of each day's state, given the observations before it
    gain: Floats  # K: zero on days with no observation
    precision: Floats  # 1/F: of each observation, given those before it
    information: Floats  # N: what later observations say of each day's state
    shock_information: Floats  # what they say of each day's shock
    noise_information: Floats  # D: what the other observations say of each one's noise


class Smoothed(NamedTuple):
    """Means, given every observation."""

    states: Floats
    shock_scores: Floats  # r: times its variance, each is the mean of a shock
    noise_scores: Floats  # u: likewise for the noise


def gains(transition: Floats, start: Floats, shock: Floats, noise: Floats) -> Gains:
    """Take a root of the first state's covariance, and the variance of each shock and each noise.

    The noise is infinite on a day with no observation.
    """
    days = len(transition)
    matrices = (days, SIZE, SIZE)
    found = Gains(
        np.zeros(matrices), np.zeros((days, SIZE)), np.zeros(days),
        np.zeros(matrices), np.zeros(days), np.zeros(days),
    )  # fmt: skip
    _variances(transition, start @ start.T, shock, noise, found, np.zeros((2, SIZE, SIZE)))
    return found


def smooth(
    transition: Floats, start: Floats, drift: Floats, observed: Floats, found: Gains
) -> Smoothed:
    """Take the means of the first state and of each shock, and the observations."""
    days = len(transition)
    means = Smoothed(np.zeros((days + 1, SIZE)), np.zeros(days), np.zeros(days))
    means.states[0] = start
    _means(transition, drift, observed, found, means, np.zeros((2, SIZE)))
    return means._replace(states=means.states[:days])


def smoothed_covariance(found: Gains) -> Floats:
    """Return the covariance of each day's state, given every observation: P − P N P."""
    return found.covariance - found.covariance @ found.information @ found.covariance


@kernel
def _sandwich(outer: Floats, inner: Floats, scratch: Floats) -> None:
    """Replace the symmetric `inner` by outer · inner · outer'."""
    for i in range(SIZE):
        for j in range(SIZE):
            total = 0.0
            for k in range(SIZE):
                total += outer[i, k] * inner[k, j]
            scratch[i, j] = total
    for i in range(SIZE):
        for j in range(i + 1):
            total = 0.0
            for k in range(SIZE):
                total += scratch[i, k] * outer[j, k]
            inner[i, j] = inner[j, i] = total


@kernel
def _variances(
    transition: Floats, covariance: Floats, shock: Floats, noise: Floats, out: Gains, work: Floats
) -> None:
    scratch, backward = work[0], work[1]
    for day in range(len(transition)):
        for i in range(SIZE):
            for j in range(SIZE):
                out.covariance[day, i, j] = covariance[i, j]
        _sandwich(transition[day], covariance, scratch)
        covariance[SHOCKED, SHOCKED] += shock[day]
        if noise[day] < np.inf:
            spread = covariance[OBSERVED, OBSERVED] + noise[day]
            out.precision[day] = 1 / spread
            for i in range(SIZE):
                out.gain[day, i] = covariance[i, OBSERVED] / spread
            for i in range(SIZE):
                for j in range(SIZE):
                    covariance[i, j] -= out.gain[day, i] * out.gain[day, j] * spread

    information = covariance  # its work is done, and its memory is reused
    for i in range(SIZE):
        for j in range(SIZE):
            information[i, j] = 0.0
    for day in range(len(transition) - 1, -1, -1):
        if noise[day] < np.inf:
            for i in range(SIZE):
                for j in range(SIZE):
                    backward[i, j] = (i == j) - (i == OBSERVED) * out.gain[day, j]
                    out.noise_information[day] += (
                        out.gain[day, i] * information[i, j] * out.gain[day, j]
                    )
            out.noise_information[day] += out.precision[day]
            _sandwich(backward, information, scratch)
            information[OBSERVED, OBSERVED] += out.precision[day]
        out.shock_information[day] = information[SHOCKED, SHOCKED]
        for i in range(SIZE):
            for j in range(SIZE):
                backward[i, j] = transition[day, j, i]
        _sandwich(backward, information, scratch)
        for i in range(SIZE):
            for j in range(SIZE):
                out.information[day, i, j] = information[i, j]


@kernel
def _means(
    transition: Floats, drift: Floats, observed: Floats, given: Gains, out: Smoothed, work: Floats
) -> None:
    states = out.states
    for day in range(len(transition)):
        for i in range(SIZE):
            for j in range(SIZE):
                states[day + 1, i] += transition[day, i, j] * states[day, j]
        states[day + 1, SHOCKED] += drift[day]
        surprise = observed[day] - states[day + 1, OBSERVED]
        out.noise_scores[day] = surprise * given.precision[day]
        for i in range(SIZE):
            states[day + 1, i] += given.gain[day, i] * surprise

    score, later = work[0], work[1]
    for day in range(len(transition) - 1, -1, -1):
        for i in range(SIZE):
            out.noise_scores[day] -= given.gain[day, i] * score[i]
            later[i] = score[i]
        later[OBSERVED] += out.noise_scores[day]
        out.shock_scores[day] = later[SHOCKED]
        for i in range(SIZE):
            score[i] = 0.0
            for j in range(SIZE):
                score[i] += transition[day, j, i] * later[j]
        for i in range(SIZE):
            for j in range(SIZE):
                states[day, i] += given.covariance[day, i, j] * score[j]
