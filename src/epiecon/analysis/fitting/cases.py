"""Reported cases, made fit to use beside the deaths, or set aside with the reason."""

from dataclasses import replace

import numpy as np

from epiecon.data.death_series import WEEK, DeathSeries
from epiecon.data.repair import Reports, repair, runs
from epiecon.messages import FLAG, Message

DAYS_FROM_SYMPTOMS_TO_REPORT = 3.5
_FEWEST_DAYS = 3 * WEEK
_MANY_DUE = 30  # cases in the week before a silence, too many for it to be true
_LONGEST_PAUSE_DAYS = 2 * WEEK


def usable_cases(
    series: DeathSeries, deaths: Reports, first_day: int
) -> tuple[Reports | None, list[str]]:
    """Return the cases on the deaths' calendar, and warnings. The fit begins on `first_day`."""
    if series.cases is None:
        return None, []
    kept = series.dates <= deaths.dates[-1]
    days, dates = series.days_covered[kept], series.dates[kept]
    cases = series.cases[kept].astype(float)
    if not (cases > 0).any():
        return None, [_set_aside("holds no new cases")]
    cases[: np.argmax(cases > 0)] = np.nan  # before anyone looked, the share found was nothing
    for first, end in runs(cases == 0):
        before = np.repeat(np.nan_to_num(cases[:first] / days[:first]), days[:first])[-WEEK:]
        silent = int(days[first:end].sum())
        longest_pause = _LONGEST_PAUSE_DAYS if end < len(cases) else WEEK - 1
        if silent > longest_pause and before.sum() >= _MANY_DUE:
            cases[first : end + 1] = np.nan  # the report that ends a silence may hold all of it
    through = slice(int(np.flatnonzero(~np.isnan(cases))[-1]) + 1)
    own = replace(series, dates=dates[through], days_covered=days[through], deaths=cases[through])
    reports = repair(replace(own, deaths_before=0.0), "cases")
    fitted = reports.daily()[max(0, first_day + int(reports.days.max()) - 1) :]
    if np.isfinite(fitted).sum() < _FEWEST_DAYS or not np.nansum(fitted) > 0:
        return None, [_set_aside(f"has cases for under {_FEWEST_DAYS} of the days fitted")]
    if np.array_equal(series.cases, series.deaths, equal_nan=True):
        return None, [_set_aside("is the same as the deaths")]
    has_gaps = bool(np.isnan(cases[through][np.argmax(cases > 0) :]).any())
    return reports, _notices(reports, deaths, has_gaps)


def _set_aside(why: str) -> Message:
    return Message(
        f"The column of cases {why}, so it is set aside and only deaths are fitted.",
        f"Check {FLAG.cases_column}.",
        kind="cases_set_aside",
    )


def _notices(cases: Reports, deaths: Reports, has_gaps: bool) -> list[str]:
    found: list[str] = []
    if cases.dates[-1] < deaths.dates[-1]:
        found.append(
            Message(
                f"Cases stop, or look unfinished, after {cases.dates[-1]}. From then on only "
                "deaths are fitted.",
                kind="cases_stop",
            )
        )
    rules = {made.rule for made in cases.repairs}
    faults = {"falls": "fall" in rules, "backlogs": "backlog" in rules, "gaps": has_gaps}
    if had := [fault for fault, present in faults.items() if present]:
        found.append(
            Message(
                f"The cases had {' and '.join(had)}, which were repaired as those of deaths are.",
                kind="cases_repaired",
            )
        )
    return found
