import csv
import io
import json

import pytest

import epiecon


def test_the_list_has_every_place_and_keeps_namibias_code(cli):
    listed = json.loads(cli("countries", "--format", "json").out)["countries"]
    rows = list(csv.DictReader(io.StringIO(cli("countries", "--format", "csv").out)))
    assert len(listed) == len(rows) >= 180
    assert "Namibia" in cli("countries", "NA").out


def test_a_countrys_figures_are_those_that_its_scenario_uses(cli):
    shown = json.loads(cli("countries", "India", "--format", "json").out)["defaults"]
    values = {row["key"]: row["value"] for row in shown}
    scenario = epiecon.load_scenario(country="India")
    assert values["population.size"] == scenario.population.size
    assert values["economy.value_of_life"] == scenario.economy.value_of_life
    assert "2025" in next(row["source"] for row in shown if row["key"] == "population.size")


@pytest.mark.parametrize("command", [("countries",), ("compare", "--country")])
@pytest.mark.parametrize(("name", "nearest"), [("Korea", "South Korea"), ("Germny", "Germany")])
def test_an_unclear_name_gets_the_nearest_ones(cli, command, name, nearest):
    done = cli(*command, name)
    assert done.code == 2
    assert nearest in done.err
