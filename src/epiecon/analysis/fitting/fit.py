"""From a place's deaths to its infections and R."""

from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from epiecon.analysis.execution.executor import Executor
from epiecon.analysis.fitting.continuation import continuing_scenario
from epiecon.analysis.fitting.diagnostics import doubts, fittable
from epiecon.analysis.fitting.exact import invert_exactly
from epiecon.analysis.fitting.history import FittedHistory
from epiecon.analysis.fitting.populations import (
    checked_population,
    choose_population,
    foreign_prices,
    from_files,
    no_population,
)
from epiecon.analysis.scenarios import ScenarioSource, resolve
from epiecon.data.death_series import DeathSeries
from epiecon.data.deaths import read_all_deaths, read_deaths
from epiecon.data.options import ReadOptions, Source
from epiecon.data.populations import read_populations
from epiecon.data.repair import Reports, as_reported
from epiecon.errors import InputError, SolverError, refusal
from epiecon.messages import FLAG, Message
from epiecon.progress import notify
from epiecon.results.fit import Fit, FitPlaces
from epiecon.scenario.scenario import Scenario

Method = Literal["smooth", "exact"]


def fit(
    deaths: Source,
    *,
    population: float | None = None,
    place: str | None = None,
    until: date | str | None = None,
    scenario: ScenarioSource = None,
    method: Method = "smooth",
    populations: "Source | None" = None,
    reading: ReadOptions | None = None,
) -> Fit:
    """Infer one place's infections and R from its deaths.

    Args:
        deaths: A table of deaths by date: a file or a DataFrame.
        population: The people in the place, unless a column or `populations` gives them.
        place: The place's name or code, if the table holds several.
        until: The last date to use.
        scenario: Gives the disease's durations and fatality rate. Without it, COVID-19's.
        method: "smooth" fits a positive path with intervals; "exact" is Hornstein's inversion.
        populations: A table of places and their populations.
        reading: Settings for whatever the table leaves open.

    Example:
        >>> result = epiecon.fit("deaths.csv", population=10_000_000)
        >>> result.scenario.population.size > 9_000_000  # it starts where the data ends
        True
    """
    _require_method(method)
    given = assumed_scenario(scenario)
    series, people = read_place(deaths, place, until, population, populations, given, reading)
    return _fit_series(series, people, given, method)


def fit_places(
    deaths: Source,
    *,
    populations: "Source | None" = None,
    population: float | None = None,
    until: date | str | None = None,
    scenario: ScenarioSource = None,
    method: Method = "smooth",
    reading: ReadOptions | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> FitPlaces:
    """Fit every place in a table, as `fit` does one. A place that fails is listed with its reason.

    Args:
        deaths: A table of deaths by date: a file or a DataFrame.
        populations: A table of places and their populations.
        population: Stands in for places that neither `populations` nor a column gives one.
        until: The last date to use.
        scenario: Gives the disease's durations and fatality rate. Without it, COVID-19's.
        method: "smooth" fits a positive path with intervals; "exact" is Hornstein's inversion.
        reading: Settings for whatever a table leaves open.
        workers: Threads to use. By default, one for each core.
        scheduler: The address of a Dask scheduler to run on, instead of threads.

    Example:
        >>> import pandas as pd
        >>> one = pd.read_csv("deaths.csv")
        >>> both = pd.concat([one.assign(place="North"), one.assign(place="South")])
        >>> epiecon.fit_places(both, population=10_000_000).summary["place"].tolist()
        ['North', 'South']
    """
    _require_method(method)
    given = assumed_scenario(scenario)
    fallback = None if population is None else checked_population(population)
    listed = None if populations is None else read_populations(populations, reading)
    every = read_all_deaths(deaths, until=until, options=reading)
    notify(*dict.fromkeys(guess for series in every for guess in series.guesses))
    notify(*(listed.guesses if listed else ()))
    own = [from_files(series, listed) for series in every]
    if not (fallback or any(own)):
        raise refusal(
            f"No place in {every[0].source} has a population.",
            f"Give a table of places and their populations with {FLAG.populations} FILE, name a "
            f"column with {FLAG.population_column}, or give one {FLAG.population} N for all.",
        )
    tasks = [
        _Place(series, people or fallback, str(no_population(series, listed)))
        for series, people in zip(every, own, strict=True)
    ]
    with Executor(workers, scheduler) as executor:
        work = partial(_fit_or_explain, given=given, method=method)
        outcomes = executor.map(work, tasks, "Fitting places")

    fits = [outcome for outcome in outcomes if isinstance(outcome, Fit)]
    if not fits:
        reasons = "\n".join(str(outcome) for outcome in outcomes[:5])
        raise InputError(f"No place could be fitted.\n{reasons}")
    warnings = []
    if failed := len(tasks) - len(fits):
        warnings.append(
            f"{failed:,} of {len(tasks):,} places could not be fitted: see the reasons."
        )
    if fallback and None in own:
        warnings.append(
            f"{own.count(None):,} of the places have no population of their own and were given "
            f"{fallback:,}. That leaves R and infections right, but not the share infected."
        )
    return FitPlaces(
        summary=pd.DataFrame([_row(*pair) for pair in zip(tasks, outcomes, strict=True)]),
        series=_stacked(fits, (one.summary for one in fits)),
        repairs=_stacked(fits, (one.repairs for one in fits)),
        source=every[0].source,
        method=method,
        disease=fits[0].disease,
        warnings=tuple(warnings),
    )


def assumed_scenario(source: ScenarioSource) -> Scenario:
    """Return the user's scenario or, without one, all defaults and no policy."""
    return Scenario() if source is None else resolve(source, "augmented_seir")[0]


def read_place(
    deaths: Source,
    place: str | None,
    until: date | str | None,
    population: float | None,
    populations: "Source | None",
    scenario: Scenario,
    reading: ReadOptions | None,
) -> tuple[DeathSeries, int]:
    """Read one place's deaths and population, and say what was guessed."""
    if population is not None:
        checked_population(population)
    listed = None if populations is None else read_populations(populations, reading)
    series = read_deaths(deaths, place=place, until=until, options=reading)
    notify(*series.guesses, *(listed.guesses if listed else ()))
    return series, choose_population(series, population, listed, scenario)


def describe(history: FittedHistory, series: DeathSeries, given: Scenario) -> Fit:
    """Return a history as a result, with the scenario that continues it."""
    table, warnings, text = history.table(), foreign_prices(given, history.population), None
    try:
        text = continuing_scenario(history, table.iloc[-1].to_dict(), series.place, given)
    except InputError as error:
        warnings.append(
            Message(f"No scenario can start from this fit: {error}.", kind="no_scenario")
        )
    return _result(
        series, history.population, given, "smooth", table, history.reports, warnings, text
    )


def _require_method(method: str) -> None:
    if method not in get_args(Method):
        raise refusal(f"method is {method!r}.", f"Use one of: {', '.join(get_args(Method))}.")


def _fit_series(series: DeathSeries, population: int, given: Scenario, method: Method) -> Fit:
    series = fittable(series, population, given.disease)
    if method == "smooth":
        return describe(FittedHistory.of(series, population, given.disease), series, given)
    table, warnings = invert_exactly(series, population, given.disease)
    return _result(series, population, given, method, table, as_reported(series), warnings, None)


def _result(
    series: DeathSeries,
    population: int,
    given: Scenario,
    method: Method,
    table: pd.DataFrame,
    reports: Reports,
    warnings: list[str],
    scenario_text: str | None,
) -> Fit:
    days, raw = len(table), as_reported(series)
    shown = np.isin(raw.calendar, reports.calendar[-days:])
    table = table.assign(
        reported=raw.daily()[shown],
        report_days=np.repeat(raw.days, raw.days)[shown],
        repaired=reports.daily()[-days:],
    )
    made = reports.repairs
    repairs = pd.DataFrame(
        {
            "date": np.array([one.date for one in made], dtype="datetime64[s]"),
            "rule": pd.Series([one.rule for one in made], dtype=str),
            "deaths": np.array([one.deaths for one in made], dtype=float),
            "detail": pd.Series([one.detail for one in made], dtype=str),
        }
    )
    found = doubts(series, table, reports, population)
    return Fit(
        summary=table,
        repairs=repairs,
        source=series.source,
        place=series.place,
        method=method,
        population=population,
        reported_deaths=float(series.reported_deaths),
        deaths_before=float(reports.deaths_before),
        disease={key: value for key, value in given.disease if key != "r0"},
        guesses=series.guesses,
        scenario_text=scenario_text,
        warnings=(*series.warnings, *warnings, *found),
    )


class _Place(NamedTuple):
    series: DeathSeries
    population: int | None
    if_none: str  # the reason to give if it has no population


def _fit_or_explain(place: _Place, given: Scenario, method: Method) -> Fit | str:
    if place.population is None:
        return place.if_none
    try:
        return _fit_series(place.series, place.population, given, method)
    except InputError as error:
        return str(error)
    except SolverError as error:
        return f"{place.series.place}: {error}."


def _row(place: _Place, outcome: Fit | str) -> dict[str, Any]:
    fitted = isinstance(outcome, Fit)
    return {
        "place": place.series.place,
        "status": "ok" if fitted else "failed",
        "reason": "" if fitted else outcome,
        "population": place.population or np.nan,
        "reported_deaths": float(place.series.reported_deaths),
        **(outcome.latest if isinstance(outcome, Fit) else {}),
        "warnings": list(outcome.warnings) if isinstance(outcome, Fit) else [],
    }


def _stacked(fits: list[Fit], tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    parts = list(tables)
    stacked = pd.concat(parts, ignore_index=True)
    stacked.insert(
        0, "place", np.repeat([one.place for one in fits], [len(part) for part in parts])
    )
    return stacked
