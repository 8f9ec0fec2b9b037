"""The paper's search: the package of least loss on a grid, under a cap on deaths."""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import refusal
from epiecon.models.sir_solow.daily_run import Package
from epiecon.models.sir_solow.packages import death_cap, evaluate_packages
from epiecon.models.sir_solow.parameters import Parameters


class Optimum(NamedTuple):
    """The best package, and how many it was chosen from."""

    package: Package
    death_cap: float
    tried: int
    under_cap: int
    negative: int  # left out, because they drive a stock below zero


def grid(parameters: Parameters) -> Floats:
    """Return every package of the grid, a row each, the mildest first."""
    restrictions, lengths, testing_rates = parameters.grid_axes()
    axes = np.meshgrid(restrictions, lengths, testing_rates, lengths, indexing="ij", copy=False)
    return np.stack(axes, axis=-1).reshape(-1, len(axes))


def search_grid(parameters: Parameters) -> Optimum:
    """Try every package. Of those that tie, the mildest wins."""
    packages, cap = grid(parameters), death_cap(parameters)
    deaths, loss = evaluate_packages(parameters, packages)
    negative = int(np.isnan(deaths).sum())
    if negative == len(packages):
        raise refusal(
            f"steps_per_day is {parameters.steps_per_day}, and every package drives a stock below "
            "zero.",
            f"Raise steps_per_day to {2 * parameters.steps_per_day} or more.",
        )
    allowed = np.flatnonzero(deaths <= cap)
    if not len(allowed):
        raise refusal(
            f"No package on the grid keeps deaths within {cap:.6g} of the population; the fewest "
            f"are {np.nanmin(deaths):.6g}.",
            "Raise death_cap, max_restriction, max_testing_rate or max_policy_days.",
        )
    best = packages[allowed[np.argmin(loss[allowed])]]
    return Optimum(Package(*best.tolist()), cap, len(packages), len(allowed), negative)
