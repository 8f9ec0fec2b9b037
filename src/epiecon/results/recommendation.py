"""The rule that recommends one policy: least worst-case regret, over the models that can judge it.

Costs are total costs by … × model × policy, with NaN where a model cannot express a policy.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from epiecon.arrays import Floats, Ints


class Recommendation(NamedTuple):
    """The policy to follow, and how far the models bear it out."""

    policy: str
    worst_regret: float  # the most by which it costs more than a model's best
    judged_by: list[str]
    best_in: list[str]
    runner_up: str


def by_model_and_policy(
    table: pd.DataFrame, column: str, models: Sequence[str], policies: Sequence[str]
) -> Floats:
    """Lay a column out as model × policy."""
    found = dict(zip(zip(table["model"], table["policy"], strict=True), table[column], strict=True))
    values = [found.get((model, policy), np.nan) for model in models for policy in policies]
    return np.array(values, dtype=float).reshape(len(models), len(policies))


def regrets(costs: Floats) -> Floats:
    """Return each cost less the model's lowest. A model with one policy has judged nothing."""
    has_choice = np.isfinite(costs).sum(axis=-1, keepdims=True) > 1
    return np.where(has_choice, costs - np.fmin.reduce(costs, axis=-1, keepdims=True), np.nan)


def worst_regrets(costs: Floats) -> Floats:
    """Return each policy's greatest regret; NaN if no model can judge it."""
    return np.asarray(np.fmax.reduce(regrets(costs), axis=-2))


def safest_first(costs: Floats) -> Ints:
    """Order the policies. A tie goes to more judges, then less regret in all, then the earlier.

    Having few judges must not count in a policy's favour, so none comes before a rival that is
    cheaper in every model that can judge it.
    """
    regret, worst = regrets(costs), worst_regrets(costs)
    unjudged, standing = np.isnan(regret), worst.copy()
    for rival in range(costs.shape[-1]):
        beaten = (unjudged | (regret[..., [rival]] < regret)).all(axis=-2)
        standing = np.where(beaten, np.maximum(standing, worst[..., [rival]]), standing)
    keys = np.nansum(regret, axis=-2), -(~unjudged).sum(axis=-2), standing
    return np.lexsort(keys, axis=-1)  # NaN comes last


def recommend(
    costs: Floats, models: Sequence[str], policies: Sequence[str]
) -> Recommendation | None:
    """Apply the rule to model × policy. There is no answer if no model has two policies."""
    regret = regrets(costs)
    if np.isnan(regret).all():
        return None
    first, second = safest_first(costs)[:2]
    own = {m: r for m, r in zip(models, regret[:, first].tolist(), strict=True) if r >= 0}
    best_in = [model for model in own if own[model] == 0]
    return Recommendation(policies[first], max(own.values()), [*own], best_in, policies[second])
