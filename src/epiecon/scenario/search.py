"""The `[search]` table: a policy in which a pair of numbers is a range to choose from."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple, get_args, get_origin

from epiecon.messages import voice
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.phases import Phase, as_phases, read_date
from epiecon.scenario.policy import Policy
from epiecon.scenario.problems import InvalidSettings, validate
from epiecon.scenario.settings import Conflict, FrozenDict, Problem

SearchTable = Mapping[str, tuple[Mapping[str, Any], ...]]

SUGGESTED_SEARCH = """\
[search]
isolation = { effectiveness = 0.6, start = 20 }
distancing = { contact_reduction = [0.0, 0.6], start = 20, days = [0, 500] }
mass_testing = { share_per_day = [0.0, 0.1], start = 20, days = [0, 500] }
"""


class Range(NamedTuple):
    """One value to choose. A range of dates is given in days from the scenario's start."""

    lever: str
    phase: int
    key: str
    low: float
    high: float
    whole: bool


def read_search(table: object) -> SearchTable:
    """Freeze the table, having checked that each range is ordered and valid at both ends."""
    if not isinstance(table, Mapping):
        raise ValueError("It must be a table of levers.")
    problems: list[Problem] = []
    for end in (0, -1):
        try:
            validate(Policy, {lever: _at_end(phases, end) for lever, phases in table.items()})
        except InvalidSettings as error:
            problems += error.problems
    if problems:
        raise Conflict(problems)
    frozen: dict[str, Any] = {}
    for lever, phases in table.items():
        listed: Any = as_phases(phases) or ()
        frozen[lever] = tuple(
            FrozenDict({key: _freeze(value) for key, value in dict(phase).items()})
            for phase in listed
        )
        for number, phase in enumerate(frozen[lever]):
            where = (lever, number) if len(listed) > 1 else (lever,)
            fix = voice().either("Write [low, high],", "Put") + " the lower number first."
            problems += [
                Problem((*where, key), "is not a range.", fix)
                for key, value in phase.items()
                if isinstance(value, tuple) and not _is_range(*value) and not _choices(lever, key)
            ]
            problems += [
                Problem((*where, key), "cannot be a range.", f"Use one of: {', '.join(choices)}.")
                for key, value in phase.items()
                if isinstance(value, tuple) and (choices := _choices(lever, key))
            ]
    if problems:
        raise Conflict(problems)
    return FrozenDict(frozen)


def _at_end(value: Any, end: int) -> Any:
    if isinstance(value, Mapping):
        return {
            key: item[end] if isinstance(item, list | tuple) and len(item) == 2 else item
            for key, item in value.items()
        }
    return [_at_end(phase, end) for phase in value] if isinstance(value, list | tuple) else value


def _freeze(value: Any) -> Any:
    return tuple(map(read_date, value)) if isinstance(value, list | tuple) else read_date(value)


def _choices(lever: str, key: str) -> list[str]:
    kind = LEVERS[lever].model_fields[key].annotation
    return [str(choice) for choice in get_args(kind)] if get_origin(kind) is Literal else []


def _is_range(low: Any, high: Any) -> bool:
    alike = any(isinstance(low, kind) and isinstance(high, kind) for kind in (int | float, date))
    return alike and bool(low <= high)


def search_ranges(search: SearchTable, start_date: date | None) -> list[Range]:
    """List the values to choose, in the order that `filled` takes them."""

    def number(end: float | date) -> float:
        return (end - (start_date or end)).days if isinstance(end, date) else end

    return [
        Range(lever, index, key, number(value[0]), number(value[1]), _is_whole(lever, key))
        for lever, phases in search.items()
        for index, phase in enumerate(phases)
        for key, value in phase.items()
        if isinstance(value, tuple)
    ]


def _is_whole(lever: str, key: str) -> bool:
    field = LEVERS[lever].model_fields[key]
    return key in Phase.model_fields or field.annotation is int


def filled(
    search: SearchTable, ranges: Sequence[Range], values: Sequence[float]
) -> dict[str, list[dict[str, Any]]]:
    """Return the table of the policy that has these values in place of the ranges."""
    table = {lever: [dict(phase) for phase in phases] for lever, phases in search.items()}
    for chosen, value in zip(ranges, values, strict=True):
        table[chosen.lever][chosen.phase][chosen.key] = (
            round(value) if chosen.whole else float(value)
        )
    return table


def extreme(search: SearchTable) -> dict[str, list[dict[str, Any]]]:
    """Return the table with every range at its top, but starts at their earliest."""
    return {
        lever: [
            {
                key: value[key != "start"] if isinstance(value, tuple) else value
                for key, value in phase.items()
            }
            for phase in phases
        ]
        for lever, phases in search.items()
    }
