"""Small pieces of English, and policies put into it."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from math import inf
from typing import Any

from epiecon.report.text.numbers import number
from epiecon.scenario.levers import LEVERS, STRENGTH, Policy
from epiecon.scenario.schedule import span

_SMALL = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MOST_PHASES = 4


def spelt(n: int) -> str:
    """Write a small number as a word."""
    return _SMALL[n] if n < len(_SMALL) else f"{n:,}"


def several(n: int, one: str, many: str = "") -> str:
    """Count things: "one policy", "five models"."""
    return f"{spelt(n)} {one if n == 1 else many or one + 's'}"


def listed(items: Iterable[str], most: int = 6) -> str:
    """Join names as a sentence does: "a, b and c", or "a, b and 12 others"."""
    names = list(items)
    if len(names) > most:
        names[most - 1 :] = [f"{spelt(len(names) - most + 1)} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(name: str) -> str:
    """Set off a name that may itself hold commas and "and"."""
    return f"“{name}”"


def sentence(text: str) -> str:
    """Give a phrase its capital and its full stop. A key or file name keeps its case."""
    first = text.partition(" ")[0]
    text = (
        text[:1].upper() + text[1:]
        if first.isascii() and not re.search(r"_|[./]\w", first)
        else text
    )
    return text if text.endswith((".", "?", "!")) else f"{text}."


def on_date(day: date) -> str:
    """Write a date the same way in every locale: "3 Mar 2020"."""
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def day_name(day: int, start_date: date | None) -> str:
    """Name a day of the scenario: "day 20", or its date."""
    if start_date is None or day > (date.max - start_date).days:
        return f"day {day:,}"
    return on_date(start_date + timedelta(day))


def policy_phrases(policy: Policy, start_date: date | None) -> list[str]:
    """Say what a policy does, a phrase for each phase of each lever."""
    phrases = []
    for lever in LEVERS:
        phases = getattr(policy, lever)
        if phases is None:
            continue
        name = lever.replace("_", " ")
        active = [phase for phase in phases if getattr(phase, STRENGTH[lever]) and phase.days != 0]
        told = [f"{_does(lever, phase)}, {_when(phase, start_date)}" for phase in active]
        if len(told) > _MOST_PHASES:
            told[_MOST_PHASES - 1 :] = [f"{len(told) - _MOST_PHASES + 1} more phases of {name}"]
        phrases += told or [f"no {name}"]
    return phrases


def policy_spans(policy: Policy, start_date: date | None, horizon: int) -> list[tuple[int, int]]:
    """Return the stretch of days, up to the horizon, in which each phase is in force."""
    spans = [
        (first, int(min(end, horizon)))
        for lever in LEVERS
        for phase in getattr(policy, lever) or ()
        for first, end in [span(phase.start, phase.days, start_date)]
        if getattr(phase, STRENGTH[lever]) > 0 and first < min(end, horizon)
    ]
    return sorted(spans)


def _share(value: float) -> str:
    return f"{number(100 * value)}%"


def _when(phase: Any, start_date: date | None) -> str:
    first, end = span(phase.start, phase.days, start_date)
    if end == inf:
        return f"from {day_name(first, start_date)}" if first else "throughout"
    if start_date is None and phase.days > 1:
        return f"days {first:,} to {int(end) - 1:,}"
    ends = dict.fromkeys(day_name(day, start_date) for day in (first, int(end) - 1))
    return " to ".join(ends)


def _does(lever: str, phase: Any) -> str:
    strength = _share(getattr(phase, STRENGTH[lever]))
    if lever == "distancing" and phase.on_above is not None:
        return (
            f"contacts cut by {strength} once known cases pass {_share(phase.on_above)} of the "
            f"population and until they fall below {_share(phase.off_below)}"
        )
    if lever == "tracing":
        untested = "quarantined" if phase.untested == "quarantine" else "left free"
        return (
            f"{strength} of contacts traced, with tests for {_share(phase.test_share_per_day)} "
            f"of the population a day and the untested {untested}"
        )
    return {
        "distancing": f"contacts cut by {strength}",
        "masks": f"masks stop {strength} of transmission",
        "isolation": f"isolation stops {strength} of known cases’ contacts",
        "mass_testing": f"{strength} of people tested a day",
        "vaccination": f"{strength} of the susceptible vaccinated a day",
    }[lever]
