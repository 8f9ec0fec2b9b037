"""A scenario's dotted keys as a reader knows them: a name, a unit and an axis."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from epiecon.report.plots import Axis
from epiecon.report.text.grammar import quoted
from epiecon.report.text.numbers import currency_prefix, number, stated
from epiecon.scenario.keys import parse_key, value_at
from epiecon.scenario.scenario import Scenario

_NAMES = {
    "disease.r0": "R₀",
    "disease.latent_days": "the latent period",
    "disease.incubation_days": "the incubation period",
    "disease.infectious_days": "the infectious period",
    "disease.symptomatic_share": "the share with symptoms",
    "disease.relative_infectiousness": "infectiousness without symptoms",
    "disease.infection_fatality_rate": "the fatality rate",
    "population.size": "the population",
    "population.infected_share": "the share infected on day 0",
    "population.immune_share": "the share immune on day 0",
    "population.contacts_per_day": "the contact rate",
    "population.imports_per_day": "the rate of imported cases",
    "economy.gdp": "GDP",
    "economy.value_of_life": "the value of a life",
    "economy.cost_per_test": "the cost of a test",
    "economy.cost_per_quarantine_day": "the cost of a day in quarantine",
    "economy.tracing_programme_cost": "the cost of a tracing programme",
    "economy.discount_rate": "the discount rate",
}
_OF_A_LEVER = {
    "start": "first day",
    "days": "length",
    "contact_reduction": "strength",
    "transmission_reduction": "strength",
    "share_per_day": "daily rate",
    "on_above": "on threshold",
    "off_below": "off threshold",
    "lookback_days": "look-back",
    "test_share_per_day": "test capacity",
    "quarantine_days": "quarantine",
}


@dataclass(frozen=True)
class Setting:
    """One number of a scenario."""

    name: str  # as it stands within a sentence
    unit: str
    currency: str = "$"

    @property
    def title(self) -> str:
        """The name as a heading."""
        bare = self.name.removeprefix("the ")
        return bare[:1].upper() + bare[1:]

    def say(self, value: float) -> str:
        """Write one of its values, with the unit."""
        if self.unit == "share":
            return f"{number(100 * value, 4)}%"
        figure = stated(float(f"{value:.4g}") if value % 1 or abs(value) >= 1e6 else value)
        if self.unit.startswith("money"):
            return currency_prefix(self.currency) + figure
        if self.unit == "day":
            return f"day {figure}"
        return f"{figure} {'day' if (value, self.unit) == (1, 'days') else self.unit}".strip()

    def axis(self, *, log: bool = False) -> Axis:
        """Return an axis for its values."""
        if self.unit == "share":
            return Axis(self.title, "percent", log=log, zero=False)
        if self.unit.startswith("money"):
            return Axis(self.title, "money", self.currency, log, zero=False)
        unit = f", {self.unit}" * (self.unit not in ("", "day"))
        return Axis(self.title + unit, log=log, zero=False)


def setting_at(scenario: Scenario, key: str) -> Setting:
    """Describe a key that holds a number."""
    parts = parse_key(key)
    owner, field = value_at(scenario, parts[:-1]), str(parts[-1])
    owner = owner[0] if isinstance(owner, tuple) else owner
    if parts[0] == "policies":
        name = f"{_lever_at(scenario, parts, 2)} in {quoted(str(parts[1]))}"
    elif parts[0] == "background":
        name = f"{_lever_at(scenario, parts, 1)} in the background"
    else:
        name = _NAMES.get(f"{parts[0]}.{field}", key)
    return Setting(name, unit_of(type(owner), field), scenario.economy.currency)


def lever_name(lever: str, field: str, phase: int, phases: int) -> str:
    """Name a lever's setting: "the length of distancing"."""
    which = f" (phase {phase + 1})" * (phases > 1)
    return f"the {_OF_A_LEVER.get(field, field)} of {lever.replace('_', ' ')}{which}"


def unit_of(table: type[BaseModel], field: str) -> str:
    """Return the unit that the schema gives a field."""
    notes = table.model_fields[field].json_schema_extra
    return str(notes.get("unit", "")) if isinstance(notes, dict) else ""


def _lever_at(scenario: Scenario, parts: tuple[Any, ...], depth: int) -> str:
    phase = parts[depth + 1] if isinstance(parts[depth + 1], int) else 0
    return lever_name(parts[depth], parts[-1], phase, len(value_at(scenario, parts[: depth + 1])))
