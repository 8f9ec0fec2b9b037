"""The countries, and what each one's defaults are."""

from dataclasses import replace
from typing import Any

from epiecon.report.blocks import Table
from epiecon.report.closing_sections import settings_table
from epiecon.report.text.numbers import count, money, number, percent
from epiecon.scenario.countries import all_countries, find_country
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.sections import SECTIONS


def _scenario(country: str) -> Scenario:
    return Scenario.from_dict({"country": find_country(country).name})


def identity(country: str) -> dict[str, Any]:
    """Return a country's names, and what no key of a scenario holds."""
    place = find_country(country)
    sources = {field: source._asdict() for field, source in place.sources.items()}
    return place._asdict() | {
        "sources": sources,
        "years_per_death": _scenario(country).years_per_death,
    }


def places() -> list[dict[str, Any]]:
    """Return a row for each country, in US dollars."""
    return [
        {
            "name": place.name,
            "iso3": place.iso3,
            "iso2": place.iso2,
            "population": place.population,
            "gdp": place.gdp,
            "value_of_life": own.economy.value_of_life,
            "infection_fatality_rate": own.disease.infection_fatality_rate,
            "spare_beds_per_1000": own.hospitals.spare_beds_per_1000,
            "imputed": [field for field, source in place.sources.items() if source.imputed],
        }
        for place in all_countries()
        for own in [_scenario(place.iso3)]
    ]


def places_table(rows: list[dict[str, Any]]) -> Table:
    """Show the rows of `places`."""
    cells = [
        [
            row["name"] + (" †" if row["imputed"] else ""),
            row["iso3"],
            count(row["population"], short=True),
            money(row["gdp"] / row["population"]),
            money(row["value_of_life"], short=True),
            percent(row["infection_fatality_rate"]),
            number(row["spare_beds_per_1000"], 2),
        ]
        for row in rows
    ]
    headings = [
        "Country",
        "Code",
        "People",
        "GDP a head",
        "Value of a life",
        "COVID-19 fatality",
        "Spare beds",
    ]
    caption = (
        "Beds are for 1,000 people. † marks a country with some figure imputed. A value of a life "
        "ranks policies within a country, never lives between countries."
    )
    return Table(headings, cells, caption=caption, text_columns=2)


def defaults_of(country: str) -> list[dict[str, Any]]:
    """Return each default of a country: its dotted key, its value and its source."""
    scenario = _scenario(country)
    return [
        {"key": f"{name}.{key}", "value": value, "source": scenario.sources[f"{name}.{key}"]}
        for name in SECTIONS
        for key, value in getattr(scenario, name)
        if value is not None
    ]


def defaults_table(country: str) -> Table:
    """Show a country's defaults as a report does."""
    scenario = _scenario(country)
    return replace(settings_table(scenario), title=f"{scenario.country} ({scenario.place.iso3})")
