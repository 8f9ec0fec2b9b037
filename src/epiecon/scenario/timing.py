"""Checks across a policy's phases: dates, overlaps, and tests that nothing acts on.

They read validated policies and raw tables alike, so that a file with a bad value elsewhere still
hears of these problems in the same message.
"""

from collections.abc import Mapping
from datetime import date, datetime
from itertools import pairwise
from typing import Any, NamedTuple

from epiecon.messages import voice
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.phases import as_phases, read_date
from epiecon.scenario.schedule import span
from epiecon.scenario.settings import Key, Problem


class _Span(NamedTuple):
    first: int
    end: float
    active: bool
    key: Key


# A lever whose timing could not be read is None, and is given the benefit of the doubt.
_Spans = dict[str, list[_Span] | None]


def timing_problems(policies: Mapping[Key, Any], background: Any, start_date: Any) -> list[Problem]:
    """Return what is wrong with the timing of the background, and of each policy laid over it."""
    problems: list[Problem] = []
    start_date = read_date(start_date)
    inherited = _read_policy(background, ("background",), start_date, problems)
    problems += _unisolated(inherited, ("background",), inherited)
    for key, policy in policies.items():
        own = _read_policy(policy, key, start_date, problems)
        problems += _unisolated(inherited | own, key, own)
    return problems


def _get(table: Any, key: str) -> Any:
    return table.get(key) if isinstance(table, dict) else getattr(table, key, None)


def _read_policy(policy: Any, key: Key, start_date: Any, problems: list[Problem]) -> _Spans:
    spans: _Spans = {}
    for lever in LEVERS:
        phases: Any = as_phases(_get(policy, lever))
        if phases is None:
            continue
        read = []
        for number, phase in enumerate(phases):
            where = (*key, lever, number) if len(phases) > 1 else (*key, lever)
            read.append(_read_phase(phase, LEVERS[lever].strength, where, start_date, problems))
        known = [phase for phase in read if phase is not None]
        spans[lever] = known if len(known) == len(read) else None
        problems += _overlaps(known)
    return spans


def _read_phase(
    phase: Any, strength: str, key: Key, start_date: Any, problems: list[Problem]
) -> _Span | None:
    start, days = read_date(_get(phase, "start")) or 0, _get(phase, "days")
    if not isinstance(start, int | date) or not isinstance(days, int | None):
        return None
    if isinstance(start, date):
        if start_date is None:
            fix = voice().either(
                "Add start_date at the top of the file.",
                "Set the start date, or give a day’s number.",
            )
            problems.append(
                Problem((*key, "start"), f"is the date {start}, but day 0 has none.", fix)
            )
        if isinstance(start, datetime) or type(start_date) is not date:
            return None
        if start < start_date:
            cause = f"is {start}, before {voice().key('start_date')}."
            problems.append(Problem((*key, "start"), cause, f"Use {start_date} or later."))
    first, end = span(start, days, start_date)
    return _Span(first, end, end > first and _get(phase, strength) != 0, key)


def _overlaps(spans: list[_Span]) -> list[Problem]:
    lasting = sorted((s for s in spans if s.end > s.first), key=lambda s: s.first)
    return [
        Problem(
            later.key,
            f"starts on day {later.first}, while the phase from day {earlier.first} is still in "
            "force.",
            "Phases of one lever cannot overlap: shorten that one "
            f"{voice().either(f'with days = {room}', f'to {room} days')}, or start this one later.",
            "overlap",
        )
        for earlier, later in pairwise(lasting)
        for room in [later.first - earlier.first]
        if later.first < earlier.end
    ]


def _unisolated(spans: _Spans, key: Key, own: _Spans) -> list[Problem]:
    isolation = spans.get("isolation", [])
    if isolation is None:
        return []
    problems = []
    for lever in (name for name, kind in LEVERS.items() if kind.needs_isolation):
        phases = [phase for phase in spans.get(lever) or [] if phase.active]
        acted_on = any(
            confined.active and confined.first < phase.end and phase.first < confined.end
            for phase in phases
            for confined in isolation
        )
        if phases and not acted_on and (lever in own or "isolation" in own):
            cause = "has no isolation in force with it, so the cases it finds go on spreading."
            added = voice().either("isolation = { effectiveness = 0.6 }", "isolation")
            fix = f"Add {added} on the same days, or remove it."
            problems.append(Problem((*key, lever), cause, fix))
    return problems
