"""What every kernel does each day: read the levers, apply the on-off rule, record the state."""

import numpy as np

from epiecon.arrays import Floats
from epiecon.models._shared.compiling import kernel
from epiecon.results.paths import Day
from epiecon.scenario.schedule import Levers

_COLUMNS = len(Day._fields)


def empty_paths(days: int) -> Floats:
    """Return zeroed paths for days 0 to `days`, a row of `Day` each."""
    return np.zeros((days + 1, _COLUMNS))


@kernel
def record(paths: Floats, day: int, values: Day) -> None:
    """Write one day's row. Every field of `values` must be a float."""
    for column in range(_COLUMNS):
        paths[day, column] = values[column]


@kernel
def levers_on(table: Floats, day: int) -> Levers:
    """Return the levers in force on a day, from `Schedule.table()`."""
    row, after = 0, len(table)
    while after - row > 1:
        middle = (row + after) // 2
        if table[middle, 0] <= day:
            row = middle
        else:
            after = middle
    return Levers(
        contact_reduction=table[row, 1],
        on_off=table[row, 2],
        on_above=table[row, 3],
        off_below=table[row, 4],
        masks=table[row, 5],
        isolation=table[row, 6],
        mass_testing=table[row, 7],
        tracing_coverage=table[row, 8],
        lookback_days=table[row, 9],
        tracing_capacity=table[row, 10],
        quarantine_untested=table[row, 11],
        quarantine_days=table[row, 12],
        vaccination=table[row, 13],
    )


@kernel
def switched_on(levers: Levers, known_cases: float, was_on: bool) -> bool:
    """Step the on-off rule, once a day. It starts off, and is off whenever no such rule applies."""
    if levers.on_off == 0:
        return False
    return known_cases > levers.on_above or (was_on and known_cases >= levers.off_below)


@kernel
def distancing_in_force(levers: Levers, is_on: bool) -> float:
    """Return today's contact reduction, given the state of the on-off rule."""
    return levers.contact_reduction if is_on or levers.on_off == 0 else 0.0
