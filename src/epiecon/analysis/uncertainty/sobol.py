"""Sobol indices: the share of an output's variance that each input explains.

scipy's `sobol_indices` needs every row of a power-of-two design. Here impossible rows are left
out, so the same estimators (Saltelli et al. 2010, table 2, b and f) are applied directly.
"""

from typing import NamedTuple

import numpy as np

from epiecon.analysis.uncertainty.sampling import unit_points
from epiecon.arrays import Floats
from epiecon.results.comparison import INTERVAL

_RESAMPLES = 400


class Indices(NamedTuple):
    """A value per input, with the ends of a 90% bootstrap interval."""

    first_order: Floats  # the input alone
    first_order_low: Floats
    first_order_high: Floats
    total_order: Floats  # the input, and its interplay with the others
    total_order_low: Floats
    total_order_high: Floats


def saltelli_design(rows: int, inputs: int, seed: int) -> Floats:
    """Return row × variant × input in the unit cube: A, B, then A with each input from B."""
    first, second = np.hsplit(unit_points(rows, 2 * inputs, seed), 2)
    mixed = [np.where(swapped, second, first) for swapped in np.eye(inputs, dtype=bool)]
    return np.stack([first, second, *mixed], axis=1)


def sobol_indices(outputs: Floats, seed: int) -> Indices:
    """Estimate the indices from row × variant. An output that does not vary has none: NaN."""
    rng = np.random.default_rng(seed)
    resampled = [
        _estimate(outputs[rng.integers(len(outputs), size=len(outputs))]) for _ in range(_RESAMPLES)
    ]
    low, high = np.quantile(resampled, [(1 - INTERVAL) / 2, (1 + INTERVAL) / 2], axis=0)
    first_order, total_order = _estimate(outputs)
    return Indices(first_order, low[0], high[0], total_order, low[1], high[1])


def _estimate(outputs: Floats) -> Floats:
    mean, variance = outputs[:, :2].mean(), outputs[:, :2].var()
    if variance <= (1e-12 * mean) ** 2:
        return np.full((2, outputs.shape[1] - 2), np.nan)
    centred = outputs - mean
    change = centred[:, 2:] - centred[:, :1]
    alone = (centred[:, 1:2] * change).mean(axis=0)
    in_all = (change**2).mean(axis=0) / 2
    return np.asarray(np.array([alone, in_all]) / variance)
