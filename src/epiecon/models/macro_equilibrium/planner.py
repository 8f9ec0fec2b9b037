"""The paper's searches over the distancing tax: the optimal path and the collapse threshold."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import SolverError
from epiecon.models.macro_equilibrium.equilibrium import Equilibrium
from epiecon.models.macro_equilibrium.records import NEGLIGIBLE
from epiecon.models.macro_equilibrium.weekly import WeeklyEconomy

Answer = TypeVar("Answer")

_HIGHEST_TAX = 100.0
_COLLAPSE = 1.1  # infections over those with unlimited tests; in the paper they jump to 1.7
_THRESHOLD_PRECISION = 1e-4
_NUDGE = 1e-5  # of one week's tax, for forward differences
_BASIS_POINTS = 1e4  # welfare is flat in the tax, and SLSQP first assumes unit curvature
_MARGIN = 1e-6  # of log capacity, so that rounding cannot tip the optimum into a shortage
_ROUNDING = 1e-12
# A search that ends on the brink of collapse gives a ragged path. It must gain this share of
# consumption to be preferred.
_WORTH_THE_BRINK = 1e-5
_MOST_ITERATIONS = 200


def collapse_threshold(weekly: WeeklyEconomy, guess: float | None) -> float:
    """Return the least constant tax under which tracing does not collapse (Appendix H)."""
    unlimited = replace(weekly, never_short=True)

    def collapses(tax: float) -> bool:
        taxes = weekly.constant_tax(tax)
        infected = weekly.solve(taxes, guess).infections.sum()
        return bool(infected > _COLLAPSE * unlimited.solve(taxes, guess).infections.sum())

    if not collapses(0.0):
        return 0.0
    low, high = 0.0, 0.05
    while collapses(high):
        low, high = high, 1.5 * high
        if high > _HIGHEST_TAX:
            raise SolverError(
                f"no constant tax up to {_HIGHEST_TAX:,.0%} averts the collapse of tracing; "
                "raise tax_weeks or the test capacity"
            )
    while high - low > _THRESHOLD_PRECISION:
        middle = (low + high) / 2
        low, high = (middle, high) if collapses(middle) else (low, middle)
    return high


def optimal_taxes(weekly: WeeklyEconomy, weeks: int, guess: float | None) -> Floats:
    """Solve the Ramsey problem (eq. F.5) for a tax in each of the first weeks.

    Welfare jumps where tracing collapses, so no gradient leads across. One search therefore keeps
    demand for tests within capacity, in a smooth economy that never runs short; another takes
    shortages as they come. Each result is judged by the true equilibrium.
    """
    untaxed = weekly.solve(np.zeros(weeks), guess)
    searches: list[tuple[WeeklyEconomy, Floats | None]] = [(weekly, None)]
    if weekly.capacity.all() and (untaxed.chances.exposed > weekly.capacity).any():
        searches.insert(0, (replace(weekly, never_short=True), weekly.capacity))
    best, to_beat = None, weekly.consumption_equivalent(untaxed) - _ROUNDING
    for economy, limit in searches:
        try:
            taxes = _maximise(economy, weeks, limit, guess)
            welfare = weekly.consumption_equivalent(weekly.solve(taxes, guess))
        except SolverError:
            continue  # the limit may be out of reach, and the search without it may meet the jump
        if welfare > to_beat:
            best, to_beat = taxes, welfare + _WORTH_THE_BRINK
    if best is None:
        raise SolverError("the search for the optimal tax did not converge")
    return best


def _maximise(
    weekly: WeeklyEconomy, weeks: int, limit: Floats | None, guess: float | None
) -> Floats:
    """Maximise welfare by SLSQP, keeping the exposed within `limit` if there is one."""

    def score(equilibrium: Equilibrium) -> Floats:
        """The welfare cost, then each week's log headroom."""
        cost = -_BASIS_POINTS * weekly.consumption_equivalent(equilibrium)
        if limit is None:
            return np.array([cost])
        headroom = np.log(limit / (equilibrium.chances.exposed + NEGLIGIBLE)) - _MARGIN
        return np.append(cost, headroom)

    solved = _remembering(lambda taxes: weekly.solve(taxes, guess))

    def differences(taxes: Floats) -> Floats:
        base = solved(taxes)
        nudged = [score(weekly.solve(taxes + step, base.losses)) for step in _NUDGE * np.eye(weeks)]
        return np.ascontiguousarray((np.array(nudged) - score(base)).T / _NUDGE)

    slopes = _remembering(differences)
    within_limit = {
        "type": "ineq",
        "fun": lambda taxes: score(solved(taxes))[1:],
        "jac": lambda taxes: slopes(taxes)[1:],
    }
    from scipy.optimize import minimize  # slow to import, and a scenario has no planner

    result = minimize(  # type: ignore[call-overload]
        lambda taxes: score(solved(taxes))[0],
        np.zeros(weeks),
        jac=lambda taxes: slopes(taxes)[0],
        bounds=[(0.0, _HIGHEST_TAX)] * weeks,
        constraints=[] if limit is None else [within_limit],
        method="SLSQP",
        options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-5},
    )
    if not result.success:
        raise SolverError(str(result.message))
    return np.asarray(result.x.clip(min=0.0))


def _remembering(function: Callable[[Floats], Answer]) -> Callable[[Floats], Answer]:
    """Keep the last answer, since SLSQP asks for the objective and the constraints apart."""
    last: dict[bytes, Answer] = {}

    def remembered(taxes: Floats) -> Answer:
        if (key := taxes.tobytes()) not in last:
            last.clear()
            last[key] = function(taxes)
        return last[key]

    return remembered
