"""Intervals for a mean over runs."""

import numpy as np
from scipy.special import stdtrit

from epiecon.arrays import Floats
from epiecon.results.comparison import INTERVAL


def margin(runs: Floats) -> Floats:
    """Return half the width of Student's interval for the mean over axis 0; NaN for one run."""
    count = len(runs)
    if count < 2:
        return np.full(runs.shape[1:], np.nan)
    standard_error = runs.std(axis=0, ddof=1) / np.sqrt(count)
    return np.asarray(stdtrit(count - 1, (1 + INTERVAL) / 2) * standard_error)


def mean_interval(runs: Floats) -> tuple[Floats, Floats]:
    """Return the interval's ends, kept from crossing zero where no run does."""
    mean, half = runs.mean(axis=0), margin(runs)
    floor = np.where((runs >= 0).all(axis=0), 0.0, -np.inf)
    return np.maximum(mean - half, floor), mean + half
