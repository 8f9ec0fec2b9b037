"""Integrating a scenario: Dormand-Prince 5(4) steps of several days, read off daily.

A step never looks ahead to a change of policy. It is cut short on the day of the change, so two
policies share every digit of their history until they differ.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.models.compiling import kernel
from epiecon.models.daily import distancing_in_force, empty_paths, levers_on, record, switched_on
from epiecon.models.targeted_quarantine.dynamics import Disease
from epiecon.models.targeted_quarantine.tracked import Tracked, as_day, slope
from epiecon.scenario.schedule import Levers, Schedule

# Error allowed in a step, relative to the uninfected and to the infected: a suppressed outbreak
# comes back from whatever is left of it, however little.
_TOLERANCE = 1e-6
_SMALLEST_SCALE = 1e-200
_NOTHING = 1e-204
_SHORTEST_STEP = 1e-12

# Dormand and Prince (1980). Row i weighs the slopes that lead to stage i; the last is the result.
_STAGES = 7
_TABLEAU = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# The quartic term of Shampine's (1986) interpolant.
_BULGE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)

_WIDTH = len(Tracked._fields)
# Rows of the workspace, after one for the slope at each stage.
_START, _END, _MISS, _TODAY, _LINEAR, _QUADRATIC, _CUBIC, _QUARTIC, _ROWS = range(
    _STAGES, _STAGES + 9
)


class Start(NamedTuple):
    """Day 0, in shares of the population."""

    susceptible: float
    silent: float
    ill: float
    immune: float


def integrate(start: Start, disease: Disease, schedule: Schedule) -> Floats | None:
    """Return a row of `Day` for each day, or None if no step is short enough."""
    paths = empty_paths(schedule.days)
    converged = _run(paths, np.zeros((_ROWS, _WIDTH)), schedule.table(), start, disease)
    return paths if converged else None


@kernel
def _run(paths: Floats, work: Floats, table: Floats, start: Start, disease: Disease) -> bool:
    today = Tracked(
        start.susceptible, 0.0, start.silent, 0.0, start.ill, start.immune, 0.0, 0.0, 0.0, 0.0, 0.0
    )
    record(paths, 0, as_day(today, today, 0.0))
    day, last_day, period, is_on = 0, len(paths) - 1, 0, False
    while day < last_day:
        levers = levers_on(table, day)
        is_on = switched_on(levers, today.positive + today.ill, is_on)
        distancing = distancing_in_force(levers, is_on)
        while period < len(table) and table[period, 0] <= day:
            period += 1
        stop = min(int(table[period, 0]), last_day) if period < len(table) else last_day

        _write(work, _START, today)
        time, length, first_stage, unchanged = float(day), 1.0, 0, True
        while unchanged:
            error = _try_step(work, length, first_stage, disease, levers, distancing)
            first_stage = 1
            if error <= 1:
                _fit_curve(work, length)
                while unchanged and day + 1 <= time + length:
                    day += 1
                    yesterday, today = today, _on_curve(work, (day - time) / length)
                    record(paths, day, as_day(today, yesterday, distancing))
                    stays = switched_on(levers, today.positive + today.ill, is_on) == is_on
                    unchanged = stays and day < stop
                _accept(work)
                time += length
            elif length < _SHORTEST_STEP:
                return False
            length *= min(5.0, 0.85 / sqrt(sqrt(error))) if error < 300 else 0.2
    return True


@kernel
def _try_step(
    work: Floats, length: float, first: int, disease: Disease, levers: Levers, distancing: float
) -> float:
    """Fill in the slopes from stage `first` on, and return the error as a share of that allowed."""
    for stage in range(first, _STAGES):
        for column in range(_WIDTH):
            work[_END, column] = work[_START, column]
        for earlier in range(stage):
            weight = length * _TABLEAU[stage, earlier]
            for column in range(_WIDTH):
                work[_END, column] += weight * work[earlier, column]
        _write(work, stage, slope(_read(work, _END), disease, levers, distancing))

    for column in range(_WIDTH):
        total = 0.0
        for stage in range(_STAGES):
            total += _ERROR[stage] * work[stage, column]
        work[_MISS, column] = abs(length * total)
    start, end, miss = _read(work, _START), _read(work, _END), _read(work, _MISS)
    uninfected = max(start.susceptible + start.negative, _SMALLEST_SCALE)
    infected = max(
        start.silent + start.positive + start.ill,
        end.silent + end.positive + end.ill,
        _SMALLEST_SCALE,
    )
    return (
        (miss.susceptible + miss.negative) / uninfected
        + (miss.silent + miss.positive + miss.ill) / infected
    ) / _TOLERANCE


@kernel
def _fit_curve(work: Floats, length: float) -> None:
    """Find the quartic through the step, with the right slope at each end."""
    for column in range(_WIDTH):
        rise = work[_END, column] - work[_START, column]
        first, last = length * work[0, column], length * work[_STAGES - 1, column]
        bulge = 0.0
        for stage in range(_STAGES):
            bulge += length * _BULGE[stage] * work[stage, column]
        work[_LINEAR, column] = first
        work[_QUADRATIC, column] = 3 * rise - 2 * first - last + bulge
        work[_CUBIC, column] = first + last - 2 * rise - 2 * bulge
        work[_QUARTIC, column] = bulge


@kernel
def _on_curve(work: Floats, part: float) -> Tracked:
    for column in range(_WIDTH):
        rise = work[_CUBIC, column] + part * work[_QUARTIC, column]
        rise = work[_LINEAR, column] + part * (work[_QUADRATIC, column] + part * rise)
        work[_TODAY, column] = work[_START, column] + part * rise
    return _read(work, _TODAY)


@kernel
def _accept(work: Floats) -> None:
    """Start the next step where this one ends, with its last slope."""
    for column in range(_WIDTH):
        value = work[_END, column]
        work[_START, column] = value if abs(value) > _NOTHING else 0.0
        work[0, column] = work[_STAGES - 1, column]


@kernel
def _read(work: Floats, row: int) -> Tracked:
    return Tracked(
        work[row, 0], work[row, 1], work[row, 2], work[row, 3], work[row, 4], work[row, 5],
        work[row, 6], work[row, 7], work[row, 8], work[row, 9], work[row, 10],
    )  # fmt: skip


@kernel
def _write(work: Floats, row: int, values: Tracked) -> None:
    for column in range(_WIDTH):
        work[row, column] = values[column]
