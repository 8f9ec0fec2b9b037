"""The perfect-foresight equilibrium: a path of losses from infection that reproduces itself."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import SolverError
from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.tuples import read_row
from epiecon.models.macro_equilibrium.dynamics import run_forward
from epiecon.models.macro_equilibrium.records import Chances, Economy, Measures, State, columns
from epiecon.models.macro_equilibrium.values import final_values, run_backward

TOLERANCE = 1e-10  # on the change in log activity, in any period, that another sweep would bring
MOST_SWEEPS = 2000
_LEAST_STEP = 0.02


@dataclass(frozen=True)
class Equilibrium:
    """Tables with a row for each period. `policy` and `states` have one more, for what follows."""

    economy: Economy
    policy: Floats  # of `Measures`
    states: Floats  # of `State`
    outlook: Floats  # of `Chances`
    losses: Floats  # L: the lifetime utility that infection in each period costs
    welfare: float  # eq. F.2, less U*
    sweeps: int

    @property
    def people(self) -> Any:
        """A `State` of paths."""
        return columns(State, self.states)

    @property
    def chances(self) -> Any:
        """A `Chances` of paths."""
        return columns(Chances, self.outlook)

    @property
    def measures(self) -> Any:
        """A `Measures` of paths."""
        return columns(Measures, self.policy[:-1])

    @property
    def infections(self) -> Floats:
        """T: the share of the population that is infected in each period."""
        people, at_large = self.people, 1 - self.measures.isolation
        at_risk = people.susceptible[:-1] + at_large * people.quarantined_susceptible[:-1]
        return np.asarray(self.chances.infection * at_risk)


def solve(
    economy: Economy,
    policy: Floats,
    start: State,
    guess: Floats | float | None = None,
    *,
    settled: int = 0,
    tolerance: float = TOLERANCE,
) -> Equilibrium:
    """Find the equilibrium that a first guess of the losses leads to.

    With no guess, people start by expecting to escape infection, which finds containment where
    there are two equilibria; a guess of zero finds collapse. The first `settled` periods keep the
    guess, as they do when the rest of the policy comes as a surprise.
    """
    periods = len(policy) - 1
    if guess is None:
        guess = max(-final_values(economy, read_row(Measures, policy, periods, 0)).silent, 0.0)
    losses = np.full(periods, guess)
    states = np.empty((periods + 1, len(State._fields)))
    states[0] = start
    outlook = np.empty((periods, len(Chances._fields)))
    columns(Chances, outlook).activity[:] = columns(Measures, policy).free_activity[:-1]
    implied, errors = np.empty(periods), np.zeros(periods)
    sweeps, gap, welfare = _iterate(
        economy, policy, states, outlook, losses, implied, errors, settled, tolerance, MOST_SWEEPS
    )
    if not gap <= tolerance:
        raise SolverError(
            f"no equilibrium was found in {sweeps:,} sweeps: "
            f"people's choices were still changing by {gap:.1e} a sweep"
        )
    return Equilibrium(economy, policy, states, outlook, losses, welfare, sweeps)


@kernel
def _iterate(
    economy: Economy,
    policy: Floats,
    states: Floats,
    outlook: Floats,
    losses: Floats,
    implied: Floats,
    errors: Floats,
    settled: int,
    tolerance: float,
    most_sweeps: int,
) -> tuple[int, float, float]:
    """Move the losses towards those they imply. Return the sweeps, the last gap and welfare."""
    step, gap, welfare = 1.0, 0.0, 0.0
    for sweep in range(1, most_sweeps + 1):
        run_forward(economy, policy, losses, states, outlook)
        welfare = run_backward(economy, policy, states, outlook, implied, settled)
        gap = overlap = change = 0.0
        for t in range(settled, len(losses)):
            chances = read_row(Chances, outlook, t, 0)
            sensitivity = chances.deterrence / (
                2 * chances.activity + chances.deterrence * losses[t]
            )
            error = sensitivity * (implied[t] - losses[t])
            gap = max(gap, abs(error))
            overlap += errors[t] * (errors[t] - error)
            change += (errors[t] - error) ** 2
            errors[t] = error
        if not change < np.inf:  # NaN, which max() would hide
            return sweep, np.inf, welfare
        # Aitken's step damps oscillation. It never exceeds 1, so an unstable equilibrium repels.
        step = min(max(step * overlap / change, _LEAST_STEP), 1.0) if overlap > 0 else 1.0
        for t in range(settled, len(losses)):
            losses[t] += step * (implied[t] - losses[t])
        if gap <= tolerance:
            return sweep, gap, welfare
    return most_sweeps, gap, welfare
