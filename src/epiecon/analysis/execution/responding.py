"""People's response to deaths, in a model that knows nothing of it.

The model is run under the caution that its last run's deaths would have caused, until the two
agree. Deaths come after the contacts that lead to them, so each run settles some more days.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import SolverError, Unavailable
from epiecon.models._shared.consequences import Followed
from epiecon.models.protocol import Outcome
from epiecon.models.support import Gate
from epiecon.results.paths import COLUMN
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Period, Schedule

_MOST_RUNS = 400
_SETTLED = 1e-5  # in the share of contacts given up, on any day
_ORDERED = COLUMN["contact_reduction"]


def run_with_response(
    run: Callable[[Schedule], Outcome],
    follow: Callable[[Outcome], Followed],
    schedule: Schedule,
    gate: Gate,
    scenario: Scenario,
) -> Outcome:
    """Return the run in which people respond to that run's own deaths."""
    daily = [schedule.on(day) for day in range(schedule.days)]
    switched = np.array([False] + [bool(levers.on_off) for levers in daily])
    if switched.any() and scenario.economy.distancing_loss == "model":
        raise Unavailable("under an on-off rule, it cannot price people's own response")
    caution = np.zeros(schedule.days + 1)
    for _ in range(_MOST_RUNS):
        # An on-off rule would switch caution off with the order, so there it acts as masks do.
        periods = tuple(
            Period(day, levers._replace(masks=_with(levers.masks, chosen)))
            if levers.on_off
            else Period(
                day, levers._replace(contact_reduction=_with(levers.contact_reduction, chosen))
            )
            for day, (levers, chosen) in enumerate(zip(daily, caution[1:].tolist(), strict=True))
        )
        told = Schedule(schedule.horizon, schedule.days, periods, periods)
        try:
            gate.require(told)
        except Unavailable as error:
            raise Unavailable(f"{error}, and so no way for people to respond to deaths") from None
        outcome = run(told)
        before, caution = caution, follow(outcome).caution
        if np.abs(caution - before).max() < _SETTLED:
            return _with_orders_alone(outcome, before, switched)
    raise SolverError("people's response to its deaths did not settle")


def _with(cut: float, caution: float) -> float:
    return cut + (1 - cut) * caution


def _with_orders_alone(outcome: Outcome, caution: Floats, switched: Floats) -> Outcome:
    paths = outcome.paths.copy()
    ordered = np.clip((paths[:, _ORDERED] - caution) / (1 - caution), 0.0, None)
    paths[:, _ORDERED] = np.where(switched, paths[:, _ORDERED], ordered.round(12))
    return replace(outcome, paths=paths)
