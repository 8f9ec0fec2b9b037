"""The page's controls, from the scenario's schema. A key that is new there appears by itself."""

import tomllib
from functools import cache
from typing import Any

from epiecon.analysis.schema import scenario_schema
from epiecon.models.registry import built_in, model_names
from epiecon.scenario.levers import LEVERS, STRENGTH
from epiecon.scenario.presets import ILLUSTRATIVE, PRESETS
from epiecon.scenario.search import SUGGESTED_SEARCH
from epiecon.scenario.settings import Key

Control = dict[str, Any]

SECTIONS = ("disease", "population", "economy")
QUICK_MODELS = ("augmented_seir", "sir_solow", "targeted_quarantine")

# Where a key's own words would not do for a label.
_LABELS = {
    "name": "Title",
    "horizon": "Horizon",
    "r0": "Reproduction number, R₀",
    "latent_days": "Latent period",
    "incubation_days": "Incubation period",
    "infectious_days": "Infectious period",
    "symptomatic_share": "Share with symptoms",
    "infection_fatality_rate": "Fatality rate",
    "size": "Population",
    "infected_share": "Infected at the start",
    "immune_share": "Immune at the start",
    "contacts_per_day": "Contacts",
    "imports_per_day": "Imported infections",
    "gdp": "GDP",
    "value_of_life": "Value of a life",
    "cost_per_test": "Cost of a test",
    "cost_per_quarantine_day": "Cost of a quarantine day",
    "tracing_programme_cost": "Cost of tracing",
    "hospital_days": "Hospital stay",
    "days": "Length",
    "contact_reduction": "Contacts cut",
    "transmission_reduction": "Transmission stopped",
    "share_per_day": "Share each day",
    "lookback_days": "Look-back",
    "test_share_per_day": "Test capacity",
    "untested": "Untested contacts",
    "quarantine_days": "Quarantine",
}
# The schema's bounds say what is possible; a slider covers what is usual, and a field the rest.
_LINEAR = {
    "horizon": (30, 1500, 10),
    "r0": (0.5, 8, 0.05),
    "latent_days": (0.5, 14, 0.1),
    "incubation_days": (1, 21, 0.1),
    "infectious_days": (1, 21, 0.1),
    "symptomatic_share": (0.05, 1, 0.01),
    "relative_infectiousness": (0, 1.5, 0.05),
    "contacts_per_day": (1, 30, 0.5),
    "discount_rate": (0, 0.1, 0.0025),
    "share_per_day": (0, 0.2, 0.005),
    "vaccination.share_per_day": (0, 0.03, 0.0005),
    "lookback_days": (1, 21, 1),
    "quarantine_days": (1, 28, 1),
    "hospital_days": (1, 40, 0.5),
    "depreciation_rate": (0.005, 0.15, 0.005),
}
_LOGARITHMIC = {
    "infection_fatality_rate": (1e-4, 0.3),
    "size": (1e4, 2e9),
    "infected_share": (1e-6, 0.1),
    "imports_per_day": (0.1, 1e4),
    "gdp": (1e9, 1e14),
    "value_of_life": (1e4, 5e7),
    "cost_per_test": (1, 1000),
    "cost_per_quarantine_day": (1, 1000),
    "tracing_programme_cost": (1e6, 1e12),
    "on_above": (1e-5, 0.05),
    "off_below": (1e-5, 0.05),
    "test_share_per_day": (1e-4, 0.1),
    "congestion_strength": (1e3, 1e6),
    "agents": (1e4, 2e6),
}
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
# The strength of a lever that has just been added.
_OPENING = {
    "distancing": 0.3,
    "masks": 0.2,
    "isolation": 0.6,
    "mass_testing": 0.05,
    "tracing": 0.8,
    "vaccination": 0.005,
}


@cache
def controls() -> dict[str, Any]:
    """Describe every control, by the table of the scenario that it belongs to."""
    schema = scenario_schema()
    top = schema["properties"]

    def definition(reference: dict[str, str]) -> dict[str, Any]:
        found: dict[str, Any] = schema["$defs"][reference["$ref"].rpartition("/")[2]]
        return found

    levers = definition(top["background"])["properties"]
    return {
        "general": [
            _control("name", top["name"]),
            _control("start_date", top["start_date"]),
            _control("horizon", top["days"]) | {"key": "days"},
        ],
        "sections": {name: _table(name, definition(top[name])) for name in SECTIONS},
        "levers": {
            name: _table(name, definition(levers[name]["anyOf"][0]))
            | {"strength": STRENGTH[name], "opening": _OPENING.get(name, 0.1)}
            for name in LEVERS
        },
        "models": {
            name: _table(name, top["models"]["properties"][name])
            | {"label": name, "about": built_in(name).brings, "quick": name in QUICK_MODELS}
            for name in model_names()
        },
        "presets": [
            {
                "title": preset.title,
                "values": {key: value for key, (value, _) in preset.values.items()},
                "illustrative": any(source == ILLUSTRATIVE for _, source in preset.values.values()),
            }
            for preset in PRESETS.values()
        ],
        "search": {
            lever: [phase] for lever, phase in tomllib.loads(SUGGESTED_SEARCH)["search"].items()
        },
    }


def label(key: str) -> str:
    """Name a key for the page."""
    return _LABELS.get(key, key.replace("_", " ").capitalize())


def controls_beside(key: Key) -> dict[str, Control]:
    """Return the controls of the table that holds a scenario's key, by their own keys."""
    known = controls()
    if len(key) < 2:
        return {control["key"]: control for control in known["general"]}
    tables = known["sections"] | known["levers"] | known["models"]
    names = [part for part in key[:-1] if isinstance(part, str)]
    fields = tables[names[-1]]["fields"] if names and names[-1] in tables else []
    return {control["key"]: control for control in fields}


def _table(name: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {
        "label": label(name),
        "about": schema.get("description", ""),
        "fields": [_control(key, rule, name) for key, rule in schema["properties"].items()],
    }


def _control(key: str, rule: dict[str, Any], table: str = "") -> Control:
    unit = rule.get("unit", "")
    control = {
        "key": key,
        "label": label(key),
        "about": rule.get("description", ""),
        "kind": _kind(rule),
        "unit": unit.replace("share", "%"),
        "percent": unit.startswith("share"),
        "default": rule.get("default"),
        "choices": rule.get("enum"),
    }
    if control["kind"] == "number":
        control["slider"] = _slider(key, rule, table)
    return control


def _kind(rule: dict[str, Any]) -> str:
    if "enum" in rule:
        return "choice"
    if "anyOf" in rule:
        return "day"
    kinds = {"boolean": "switch", "string": rule.get("format", "text")}
    return str(kinds.get(rule["type"], "number"))


def _slider(key: str, rule: dict[str, Any], table: str) -> dict[str, Any] | None:
    if key in _LOGARITHMIC:
        first, last = _LOGARITHMIC[key]
        rounds = (
            float(f"{digits}e{power}") for power in range(-7, 15) for digits in _ROUND_NUMBERS
        )
        zero = [0.0] if rule.get("minimum") == 0 else []
        return {"stops": zero + [stop for stop in rounds if first <= stop <= last]}
    if usual := _LINEAR.get(f"{table}.{key}") or _LINEAR.get(key):
        return dict(zip(("min", "max", "step"), usual, strict=True))
    low, high = rule.get("minimum", rule.get("exclusiveMinimum")), rule.get("maximum")
    if low is None or high is None:
        return None
    step = 1 if rule["type"] == "integer" else 0.01 if high <= 1 else (high - low) / 100
    return {"min": low, "max": high, "step": step}
