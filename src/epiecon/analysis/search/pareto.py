"""Trade-offs between two things that should both be low: lives lost and money."""

from collections.abc import Callable
from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from epiecon.arrays import Floats, Ints
from epiecon.progress import report_progress

if TYPE_CHECKING:  # reports use this module, and the minimiser is slow to import
    from epiecon.analysis.search.minimise import Box

_SCAN_SHARE = 0.2
_GENERATIONS = 40


def efficient(outcomes: Floats) -> Ints:
    """Return the rows of (deaths, cost) that no other beats on both, fewest deaths first."""
    known = np.flatnonzero(np.isfinite(outcomes).all(axis=1))
    order = known[np.lexsort((outcomes[known, 1], outcomes[known, 0]))]
    costs = outcomes[order, 1]
    return np.asarray(order[costs < np.minimum.accumulate(np.r_[inf, costs])[:-1]])


def preferred_ranges(outcomes: Floats) -> dict[int, tuple[float, float]]:
    """Return, by row, the values of a life for which cost + value × deaths is least there.

    These rows are the corners of the lower convex hull, and the values are its slopes.
    """

    def price(cheaper: int, safer: int) -> float:
        lives, extra_cost = outcomes[cheaper] - outcomes[safer]
        return float(-extra_cost / lives)

    hull: list[int] = []
    for row in efficient(outcomes)[::-1].tolist():
        while len(hull) > 1 and price(hull[-1], row) <= price(hull[-2], hull[-1]):
            hull.pop()
        hull.append(row)
    switches = [0.0, *(price(*pair) for pair in pairwise(hull)), inf]
    return dict(zip(hull, pairwise(switches), strict=False))


def evenly_spaced(front: Floats, levels: Floats) -> Ints:
    """Return the rows of a sorted front that lie nearest these shares of its length.

    Deaths are measured on both a linear and a log scale, so that neither end is neglected.
    """
    axes = np.column_stack([front, np.log1p(np.maximum(front[:, 0], 0))])
    spans = np.ptp(axes, axis=0)
    steps = np.abs(np.diff(axes, axis=0)) / np.where(spans > 0, spans, 1.0)
    along = np.r_[0.0, np.cumsum(steps.sum(axis=1))]
    positions = np.interp(levels * along[-1], along, np.arange(len(front)))
    return np.asarray(np.rint(positions), dtype=np.int64)


def trace_front(
    outcomes_at: Callable[[Floats], Floats], box: "Box", budget: int, seed: int, label: str
) -> Floats:
    """Return efficient points, fewest deaths first: a scan, then offspring of the front so far."""
    rng = np.random.default_rng(seed)
    points = box.scan(round(_SCAN_SHARE * budget), seed)
    outcomes = outcomes_at(points)
    brood = max(1, round((1 - _SCAN_SHARE) * budget / _GENERATIONS))
    for generation in range(_GENERATIONS):
        report_progress(label, generation, _GENERATIONS)
        front = efficient(outcomes)
        if not len(front):
            break
        points, outcomes = points[front], outcomes[front]
        shares, levels = box.shares(points), rng.uniform(-0.03, 1.03, brood)
        parents, near, other = (
            shares[evenly_spaced(outcomes, levels + spread * rng.standard_normal(brood))]
            for spread in (0.0, 0.1, 0.1)
        )
        # Steps between neighbours follow the front; jolts of every size lead off it.
        jolts = rng.standard_normal(parents.shape) * 10 ** rng.uniform(-2.5, -0.3, (brood, 1))
        jolts *= rng.random(parents.shape) < 0.5
        children = box.at(parents + rng.random((brood, 1)) * (near - other) + jolts)
        points, outcomes = (
            np.vstack([points, children]),
            np.vstack([outcomes, outcomes_at(children)]),
        )
    report_progress(label, _GENERATIONS, _GENERATIONS)
    return points[efficient(outcomes)]
