"""The transmission path under which the model has given infections: `replay`, the other way."""

from math import log

import numpy as np

from epiecon.arrays import Floats
from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.daily import distancing_in_force, levers_on, switched_on
from epiecon.models.augmented_seir.dynamics import Rates, State, advance, known_cases
from epiecon.models.augmented_seir.measures import Conventions, measures_for
from epiecon.scenario.schedule import Schedule

_MOST_TRIES = 30
_CLOSE_ENOUGH = 1e-10


def transmission_for(
    start: State,
    rates: Rates,
    infections: Floats,
    schedule: Schedule,
    conventions: Conventions,
    most: float,
) -> Floats:
    """Return each day's α, before levers, with which `replay` gives that day's `infections`.

    α stops at `most`, so a replay falls short where the levers or immunity leave too few to infect.
    """
    transmission = np.zeros(len(infections))
    start, rates = State._make(map(float, start)), Rates._make(map(float, rates))
    wanted = np.ascontiguousarray(infections, dtype=np.float64)
    _match(start, rates, wanted, schedule.table(), conventions, float(most), transmission)
    return transmission


@kernel
def _match(
    now: State,
    rates: Rates,
    infections: Floats,
    table: Floats,
    conventions: Conventions,
    most: float,
    transmission: Floats,
) -> None:
    """Solve each day by secants in logarithms, where infections are almost linear in α."""
    is_on, release, guess = False, 0.0, min(most, 0.1)
    for day in range(len(infections)):
        levers = levers_on(table, day)
        is_on = switched_on(levers, known_cases(now), is_on)
        distancing = distancing_in_force(levers, is_on)
        measures = measures_for(levers, distancing, release, now, rates, conventions)
        release, kept = measures.release, (1 - distancing) * (1 - levers.masks)
        after, last_guess, last_gap = now, 0.0, 0.0
        for tried in range(_MOST_TRIES):
            transmission[day] = guess
            after = advance(now, rates, guess * kept, measures, conventions.euler)
            if after.infections <= 0 or infections[day] <= 0:
                break
            gap = log(infections[day] / after.infections)
            if abs(gap) < _CLOSE_ENOUGH or (gap > 0 and guess == most) or guess == last_guess:
                break
            slope = (last_gap - gap) / log(guess / last_guess) if tried else 1.0
            last_guess, last_gap = guess, gap
            guess = min(most, guess * np.exp(gap / max(slope, 0.1)))
        now = after
