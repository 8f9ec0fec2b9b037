"""The best point for each model, and the one with least worst-case regret across them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from epiecon.analysis.evaluation import Stream
from epiecon.analysis.goal import Goal
from epiecon.analysis.minimise import Box, Scores, Tried, minimise
from epiecon.analysis.space import PolicySpace
from epiecon.arrays import Floats
from epiecon.models.protocol import Model
from epiecon.models.registry import is_stochastic

Judge = Callable[[Floats, Stream], Scores]

_RUNNERS_UP = 16
# A stochastic winner that only just meets a cap may miss it on other seeds: keep safer ones too.
_SAFETY_MARGINS = (0.003, 0.006, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)


def own_optimum(space: PolicySpace, goal: Goal, model: Model) -> Floats | None:
    """Search one model. Returns None if it can express no policy that was tried."""
    judge = partial(_own_scores, space, goal, model)
    tried = minimise(
        lambda points: judge(points, Stream.SEARCH),
        space.box,
        space.budget([model]),
        space.seed,
        label=f"Searching {model.name}",
    )
    return _winner(tried, space.box, judge, is_stochastic(model))


def best_of(space: PolicySpace, goal: Goal, model: Model, points: Floats) -> Floats:
    """Pick a model's best among a few points."""
    return _pick(points, partial(_own_scores, space, goal, model))


def robust_optimum(
    space: PolicySpace,
    goal: Goal,
    models: Sequence[Model],
    optima: Mapping[str, Floats],
) -> Floats | None:
    """Search for the least worst-case regret, keeping the caps in every model."""

    def judge(points: Floats, stream: Stream) -> Scores:
        regrets, excesses = [], []
        for model in models:
            cost, excess = _own_scores(space, goal, model, points, stream)
            least = _own_scores(space, goal, model, optima[model.name][np.newaxis], stream).cost
            regrets.append(cost - least)
            excesses.append(excess)
        return Scores(np.max(regrets, axis=0), np.max(excesses, axis=0))

    # Start from what the dearest model has already been run at, and from every model's optimum.
    dearest = max(models, key=is_stochastic)
    budget = space.budget(models)
    known = space.tried(dearest)
    winners = np.array(list(optima.values()))
    starts = np.vstack(
        [known[:: max(1, len(known) // budget)], winners, space.box.snap(winners.mean(axis=0))]
    )
    tried = minimise(
        lambda points: judge(points, Stream.SEARCH),
        space.box,
        budget,
        space.seed,
        starts,
        label="Searching for the robust policy",
    )
    return _winner(tried, space.box, judge, is_stochastic(dearest), also=winners)


def _own_scores(
    space: PolicySpace, goal: Goal, model: Model, points: Floats, stream: Stream
) -> Scores:
    return goal.scores(space.totals(model, points, stream))


def _winner(
    tried: Tried, box: Box, judge: Judge, stochastic: bool, also: Floats | None = None
) -> Floats | None:
    """Take the best point or, where it may have been lucky, the best of a shortlist run again."""
    points, (cost, excess) = tried
    if np.isnan(cost[0]):
        return None
    if not stochastic:
        return np.array(points[0])
    # Neighbours in the order are near copies, so the runners-up are taken ever further apart.
    ranks = np.unique(np.geomspace(1, max(1, len(points) // 3), _RUNNERS_UP).astype(int))
    chosen = {*(ranks - 1).tolist(), *(int(np.argmax(excess <= -m)) for m in _SAFETY_MARGINS)}
    # Luck moves each leader at random, so the middle of the leaders is often better than any.
    middles = box.snap(
        np.array([np.median(points[:rank], axis=0) for rank in ranks[ranks > 2]]).reshape(
            -1, points.shape[1]
        )
    )
    shortlist = np.vstack([points[sorted(chosen)], middles])
    if also is not None:
        shortlist = np.vstack([shortlist, also])
    return _pick(shortlist, judge)


def _pick(points: Floats, judge: Judge) -> Floats:
    """Choose on seeds that did not produce the points, leaving room under the caps for chance."""
    again, searched = judge(points, Stream.SHORTLIST), judge(points, Stream.SEARCH)
    # How much two sets of seeds disagree shows how much room a third needs. Without chance, none.
    gaps = np.abs(again.excess - searched.excess)
    room = 1.5 * np.nanmedian(gaps) if np.isfinite(gaps).any() else 0.0
    cautious = Scores(again.cost, again.excess + room)
    return np.array(points[cautious.order_key().argmin()])
