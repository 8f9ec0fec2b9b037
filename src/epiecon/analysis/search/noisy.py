"""Closing in on the least mean cost, where every evaluation has luck in it.

This is an evolution strategy with the rank-mu update of Hansen's CMA-ES (arXiv:1604.00772). Each
generation meets new luck and only the average of its better half carries on, so luck cancels out
where a search on fixed seeds would chase it.
"""

from collections.abc import Callable

import numpy as np

from epiecon.analysis.search.minimise import OVERHANG, Box, Scores, Tried
from epiecon.arrays import Floats
from epiecon.progress import report_progress

_SIZE = 16  # points a generation
_LEAST_SPREAD = 0.05  # of a range, at the start
_LEARNING = 0.25  # the weight of one generation in the spread


def settle(
    objective: Callable[[Floats, int], Scores],
    box: Box,
    tried: Tried,
    generations: int,
    seed: int,
    label: str = "",
) -> Floats:
    """Move on from the best of `tried`, and return some finalists.

    The objective takes points and the number of their generation, which stands for its luck.
    """
    rng, variables = np.random.default_rng(seed), len(box.low)
    answered = tried.points[~np.isnan(tried.scores.cost)]
    leaders = box.shares(answered[: max(_SIZE, len(answered) // 8)])
    centres = [leaders.mean(axis=0)]
    covariance = np.cov(leaders.T, ddof=0) + _LEAST_SPREAD**2 * np.eye(variables)
    weights = np.log((_SIZE + 1) / 2) - np.log(np.arange(1, _SIZE // 2 + 1))
    weights /= weights.sum()
    for generation in range(generations):
        steps = rng.standard_normal((_SIZE // 2, variables)) @ np.linalg.cholesky(covariance).T
        shares = np.clip(centres[-1] + np.vstack([steps, -steps]), -OVERHANG, 1 + OVERHANG)
        order = objective(box.at(shares), generation).order_key().argsort(kind="stable")
        better = shares[order[: len(weights)]] - centres[-1]
        centres.append(centres[-1] + weights @ better)
        covariance += _LEARNING * ((weights * better.T) @ better - covariance)
        covariance += 1e-12 * np.eye(variables)  # a variable may come to rest at an end
        report_progress(label, generation + 1, generations)
    spans = (1, generations // 4 + 1, generations // 2 + 1)
    return box.at(np.array([np.mean(centres[-span:], axis=0) for span in spans]))
