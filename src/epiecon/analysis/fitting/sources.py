"""Reading the deaths and the population of one place, or of every place in a table."""

from datetime import date
from typing import NamedTuple

from epiecon.analysis.fitting.populations import (
    checked_population,
    choose_population,
    country_named,
    from_files,
    no_population,
)
from epiecon.data.death_series import DeathSeries
from epiecon.data.deaths import list_places, read_all_deaths, read_deaths
from epiecon.data.options import ReadOptions, Source
from epiecon.data.populations import read_populations
from epiecon.errors import refusal
from epiecon.messages import FLAG
from epiecon.progress import notify
from epiecon.scenario.scenario import Scenario


class Place(NamedTuple):
    """One of a table's places."""

    series: DeathSeries
    population: int | None
    if_none: str = ""  # the reason to give if it has no population


def read_place(
    deaths: Source,
    place: str | None,
    until: date | str | None,
    population: float | None,
    populations: "Source | None",
    scenario: Scenario,
    reading: ReadOptions | None,
) -> tuple[DeathSeries, int]:
    """Read one place, by default the scenario's country, and say what was read and guessed."""
    if population is not None:
        checked_population(population)
    listed = None if populations is None else read_populations(populations, reading)
    chosen = place is not None and str(place).casefold() not in ("all", "total")
    if place is None and scenario.country and (names := list_places(deaths, reading)):
        own = [name for name in names if country_named(name) == scenario.country]
        place, chosen = own[0] if len(own) == 1 else None, True
    series = read_deaths(deaths, place=place, until=until, options=reading)
    notify(series.what_was_read(), *series.guesses, *(listed.guesses if listed else ()))
    return series, choose_population(series, population, listed, scenario, chosen=chosen)


def require_every_place(**of_one_place: object) -> None:
    """Refuse arguments that could not apply to every place alike."""
    for name, value in of_one_place.items():
        if value is not None:
            raise refusal(
                f"{getattr(FLAG, name)} is for one place, and {FLAG.all_places} for all.",
                "Remove one of them.",
            )


def read_places(
    deaths: Source,
    until: date | str | None,
    population: float | None,
    populations: "Source | None",
    reading: ReadOptions | None,
) -> tuple[list[Place], str, list[str]]:
    """Return every place, a line on what was read, and a warning if `population` stood in."""
    fallback = None if population is None else checked_population(population)
    listed = None if populations is None else read_populations(populations, reading)
    every = read_all_deaths(deaths, until=until, options=reading)
    read = every[0].what_was_read()
    if len(every) > 1:
        read = (
            f"Read {sum(series.reported_deaths for series in every):,.0f} deaths in "
            f"{len(every):,} places to {max(series.dates[-1] for series in every)} from "
            f"{every[0].column}."
        )
    notify(read, *dict.fromkeys(guess for series in every for guess in series.guesses))
    notify(*(listed.guesses if listed else ()))
    own = [from_files(series, listed) for series in every]
    if not (fallback or any(own)):
        raise refusal(
            f"No place in {every[0].source} has a population.",
            f"Give a table of places and their populations with {FLAG.populations} FILE, name a "
            f"column with {FLAG.population_column}, or give one {FLAG.population} N for all.",
        )
    places = [
        Place(series, people or fallback, "" if people else str(no_population(series, listed)))
        for series, people in zip(every, own, strict=True)
    ]
    stood_in = (
        f"{own.count(None):,} of the places have no population of their own and were given "
        f"{fallback or 0:,}. That leaves R and infections right, but not the share infected."
    )
    return places, read, [stood_in] if fallback and None in own else []
