"""A schedule as this model's kernel reads it, and the on-off rule of each lever that has one."""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.models._shared import daily
from epiecon.models._shared.tuples import read_row
from epiecon.models.age_sector.mixing import Orders
from epiecon.models.age_sector.native import inner
from epiecon.models.age_sector.sectors import EDUCATION, SECTOR_COUNT
from epiecon.models.age_sector.vaccines import Vaccine
from epiecon.scenario.groups import SECTORS
from epiecon.scenario.schedule import Levers, PaperLevers, Schedule


class _Rule(NamedTuple):
    on_off: float
    on_above: float
    off_below: float
    follows_hospital: float


class _Asked(NamedTuple):
    school_closure: float
    home_working: float
    shielding: float
    shielding_from: float


_SWITCHED = ("", "school_closure_", "sector_closure_", "home_working_", "shielding_")
SWITCHES = len(_SWITCHED)
DISTANCING, _SCHOOLS, _SECTORS, _HOME_WORKING, _SHIELDING = range(SWITCHES)
# The channels are picked out by name, so that a new lever moves none of them under the kernel.
_BLOCKS = (
    PaperLevers._fields,
    Vaccine._fields,
    _Asked._fields,
    [f"shut_{sector}" for sector in SECTORS if sector != "education"],
    [prefix + key for prefix in _SWITCHED for key in _Rule._fields],
)
_COLUMNS = np.array([0, *(1 + Levers._fields.index(name) for names in _BLOCKS for name in names)])
_VACCINE, _ASKED, _SHUT, _RULES, _ = (1 + np.cumsum([len(names) for names in _BLOCKS])).tolist()
_RULE_WIDTH = len(_Rule._fields)


def timetable(schedule: Schedule) -> Floats:
    """Return a row for each period, which starts as a row of `Schedule.table()` does."""
    return schedule.table().take(_COLUMNS, axis=1)


@inner
def vaccine_in(table: Floats, period: int) -> Vaccine:
    """Return a period's vaccination."""
    return read_row(Vaccine, table, period, _VACCINE)


@inner
def step_switches(table: Floats, period: int, known: float, load: float, switches: Floats) -> bool:
    """Step each rule, and say if one switched. `switches` has rows: is on; lever is in force."""
    changed = False
    for lever in range(SWITCHES):
        rule, was_on = (
            read_row(_Rule, table, period, _RULES + lever * _RULE_WIDTH),
            switches[0, lever],
        )
        watched = load if rule.follows_hospital else known
        is_on = daily.switched_on(rule, watched, was_on > 0)  # type: ignore[arg-type]
        switches[0, lever], switches[1, lever] = is_on, is_on or not rule.on_off
        changed |= is_on != was_on
    return changed


@inner
def orders_in(
    table: Floats, period: int, switches: Floats, lockdown: tuple[float, float], shut: Floats
) -> Orders:
    """Return the orders in force beside a lockdown's depth and squeeze, and fill `shut`."""
    asked = read_row(_Asked, table, period, _ASKED)
    for j in range(SECTOR_COUNT):
        if j != EDUCATION:
            shut[j] = switches[1, _SECTORS] * table[period, _SHUT + j - (j > EDUCATION)]
    return Orders(
        depth=lockdown[0],
        squeeze=lockdown[1],
        school_closure=switches[1, _SCHOOLS] * asked.school_closure,
        home_working=switches[1, _HOME_WORKING] * asked.home_working,
        shielding=switches[1, _SHIELDING] * asked.shielding,
        shielding_from=asked.shielding_from,
    )
