"""What has been released keeps working."""

import gzip
import json
from datetime import date

import jsonschema
import pytest

import epiecon
from epiecon.results.base import plain
from epiecon.scenario.schedule import Levers
from samples import FIXTURES
from surface import surface

FORMAT_1 = FIXTURES / "format1"
WITH_COUNTRIES = FIXTURES / "format1_countries"  # the same format, with the keys added since


def test_the_public_surface_is_the_pinned_one():
    pinned = set((FIXTURES / "public_surface.txt").read_text(encoding="utf-8").splitlines())
    now = set(surface())
    assert sorted(pinned - now) == [], "these were released, and must keep working"
    assert sorted(now - pinned) == [], "if these are meant as promises, add them to the fixture"


def test_a_format_1_scenario_keeps_its_meaning():
    scenario = epiecon.load_scenario(FORMAT_1 / "scenario.toml")
    assert (scenario.start_date, scenario.defaults) == (date(2020, 3, 1), ())
    distancing, mixed = map(scenario.schedule, scenario.policies.values())
    assert distancing.on(29) == Levers(contact_reduction=0.5)
    assert distancing.on(70) == Levers(0.6, on_off=1, on_above=0.002, off_below=0.0005)
    assert (mixed.on(44).mass_testing, mixed.on(45).mass_testing) == (0.02, 0)
    assert (mixed.on(60).vaccination, mixed.on(61).vaccination) == (0, 0.004)


def test_scenarios_with_a_country_keep_their_meaning():
    scenario = epiecon.load_scenario(WITH_COUNTRIES / "scenario.toml")
    assert (scenario.country, scenario.population.size) == ("India", 35_000_000)
    assert (scenario.economy.cost_per_test, scenario.behaviour.response) == (500, 0.2)
    closures = scenario.schedule(scenario.policies["Closures"])
    assert (closures.on(39).school_closure, closures.on(40).school_closure) == (0.5, 0)
    assert (closures.on(0).shut_hospitality, closures.on(60).oldest_first) == (1, 1)
    fitted = epiecon.load_scenario(WITH_COUNTRIES / "fitted.toml")
    assert fitted == epiecon.load_result(WITH_COUNTRIES / "fit.nc").scenario
    assert fitted.population.deaths_per_day == 55.2106


def holds(now, then):
    """Later releases may add fields, and nothing else."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


KINDS = (
    "compare",
    "optimize",
    "frontier",
    "sobol",
    "sweep",
    "fit",
    "fit_places",
    "counterfactual",
    "run",
    "reproduce",
)


SAVED = [
    *(FORMAT_1 / f"{kind}.nc" for kind in KINDS),
    *(WITH_COUNTRIES / f"{kind}.nc" for kind in ("compare", "fit", "backtest")),
]


@pytest.mark.parametrize("file", SAVED, ids=lambda file: f"{file.parent.name}-{file.stem}")
def test_a_format_1_result_opens_whole_and_makes_its_report(file, cli):
    result = epiecon.load_result(file)
    then = json.loads(gzip.decompress(file.with_suffix(".json.gz").read_bytes()))
    assert holds(result.to_dict(), then["json"])
    for variable, total in then["path_totals"].items():
        assert result.paths[variable].sum().item() == pytest.approx(total, rel=1e-12)
    assert cli("report", file).code == 0


def test_the_schema_takes_what_the_loader_takes_and_refuses_slips():
    validator = jsonschema.Draft202012Validator(epiecon.scenario_schema())
    validator.check_schema(validator.schema)
    for file in (None, FORMAT_1 / "scenario.toml"):
        validator.validate(plain(epiecon.load_scenario(file).to_dict()))
    for slip in (
        {"disease": {"R0": 2}},
        {"disease": {"symptomatic_share": 60}},
        {"days": 0},
        {"policies": {"A": {"masks": {}}}},
        {"models": {"contact_network": {"agent": 1000}}},
        {"search": {"masks": {"transmission_reduction": [0, 2]}}},
    ):
        assert not validator.is_valid(slip), slip
