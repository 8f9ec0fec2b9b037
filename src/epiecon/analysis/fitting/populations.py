"""Which population a place is given, when several sources offer one, and which country it is."""

from typing import Any

import numpy as np

from epiecon.analysis.fitting.diagnostics import named
from epiecon.data.death_series import DeathSeries
from epiecon.data.populations import Populations
from epiecon.errors import InputError, refusal
from epiecon.limits import require_count
from epiecon.messages import FLAG, Message
from epiecon.progress import notify
from epiecon.scenario.countries import find_country
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.sections import SCALED_WITH_POPULATION

_MOST_PEOPLE = 100_000_000_000


def checked_population(population: float) -> int:
    """Accept a number of people, also as a float such as 8.3 * 1e6."""
    whole: Any = population
    # A fraction of a few people is rather millions, or thousands set off by a point.
    if isinstance(whole, float | np.floating) and (
        float(whole).is_integer() or 1000 < whole < np.inf
    ):
        whole = round(float(whole))
    require_count("population", whole, _MOST_PEOPLE)
    return int(whole)


def from_files(series: DeathSeries, listed: Populations | None) -> int | None:
    """Look in the file of populations, and then in the deaths' own."""
    found = (listed.get(series.place, *series.codes) if listed else None) or series.population
    return round(found) if found and 0.5 < found <= _MOST_PEOPLE else None


def choose_population(
    series: DeathSeries,
    given: float | None,
    listed: Populations | None,
    scenario: Scenario,
    *,
    chosen: bool = False,
) -> int:
    """Prefer the number given, then the files, a size that the scenario states, and its country's.

    A place that was `chosen` by name takes the country's population only if it is that country.
    """
    if given is not None:
        return checked_population(given)
    if scenario.country and country_of(series) not in (None, scenario.country):
        raise refusal(
            f"The deaths are those of {series.place}, but the country is {scenario.country}.",
            f"Correct {FLAG.country} or {FLAG.place}. If it is a region of that name, give its "
            f"{FLAG.population}.",
        )
    if found := from_files(series, listed):
        notify(f"Population: {found:,}, as listed for {series.place}.")
        return found
    if listed is None and "size" in scenario.population.model_fields_set:
        notify(f"Population: {scenario.population.size:,}, from the scenario.")
        return scenario.population.size
    whole = not chosen or scenario.country in map(country_named, (series.place, *series.codes))
    if listed is None and scenario.country and whole:
        source = scenario.place.sources["population"]
        notify(f"Population: {scenario.population.size:,}, that of {scenario.country} ({source}).")
        return scenario.population.size
    raise no_population(series, listed)


def country_named(name: str) -> str | None:
    """Return the country that a name or code stands for, if any."""
    try:
        return find_country(name).name
    except InputError:
        return None


def country_of(series: DeathSeries) -> str | None:
    """Return the country that a place's name spells out. A code such as CA may be a state's."""
    spelt_out = len(series.place) > 3 or series.place.upper() in ("US", "USA", "UK")
    return country_named(series.place) if spelt_out else None


def country_warnings(series: DeathSeries, scenario: Scenario) -> list[str]:
    """Offer a place its country's figures, or say that it has another's."""
    own = country_of(series)
    if own is None or own == scenario.country:
        return []
    if scenario.country:
        cause = f"{series.place} is fitted as a part of {scenario.country}, not as a country."
        return [Message(cause, kind="other_country")]
    return [
        Message(
            f"If {series.place} is the country, its own fatality rate and prices would suit it "
            "better than the defaults, which are American.",
            f'Add {FLAG.country} "{own}".',
            kind="country_hint",
        )
    ]


def foreign_prices(scenario: Scenario, population: int) -> list[str]:
    """Warn if a scenario states totals that belong to a place of another size."""
    size = scenario.population.size
    stated = [
        k for k in SCALED_WITH_POPULATION["economy"] if k in scenario.economy.model_fields_set
    ]
    if (
        not stated
        or "size" not in scenario.population.model_fields_set
        or 0.8 < size / population < 1.25
    ):
        return []
    return [
        f"The scenario's prices go with its population of {size:,}, but this place has "
        f"{population:,}. Check {' and '.join(f'economy.{key}' for key in stated)} before you "
        "use any cost."
    ]


def no_population(series: DeathSeries, listed: Populations | None) -> InputError:
    """Say how to give one."""
    if listed:
        return refusal(
            f"{listed.source} has no population for {series.place}.",
            f"Add a row for it, or give {FLAG.population} N.",
        )
    own = country_of(series)
    hint = f' If it is the country, add {FLAG.country} "{own}".' if own else ""
    return refusal(
        f"{named(series)}: the population is not known.",
        f"Give {FLAG.population} N, or a table of places with {FLAG.populations} FILE.{hint}",
    )
