"""Running `age_sector` on other inputs than the bundled table's."""

import numpy as np
import pandas as pd

from epiecon.models.age_sector import AgeSector
from epiecon.models.age_sector.simulator import ScenarioSimulator
from epiecon.scenario.countries import find_country
from epiecon.scenario.groups import AGE_GROUPS, AGES_FROM, SETTINGS
from models.translations import run_policy


class Elsewhere(AgeSector):
    def __init__(self, place=None):
        self.place = place

    def calibrate(self, scenario, options):
        return ScenarioSimulator.of(scenario, options, self.place or scenario.place)


def run(scenario, policy=None, *, place=None, follow_up=False):
    return run_policy(Elsewhere(place), scenario, policy, follow_up)


def by(outcome, quantity):
    (found,) = (one for one in outcome.breakdowns if one.quantity == quantity)
    return np.asarray(found.values)


def surveyed(reference):
    """Return each country's shares by age group, and its contacts, from Mistry et al. (2021)."""
    table = pd.read_csv(reference("reference/ages/contacts.csv"))
    return {
        country: (
            rows.population_share.to_numpy()[: len(AGE_GROUPS)],
            {s: rows.loc[rows.setting == s, [*AGE_GROUPS]].to_numpy().tolist() for s in SETTINGS},
        )
        for country, rows in table.groupby("country")
    }


def with_group_shares(place, shares):
    """Return a place whose five-year bands are scaled to these shares by age group."""
    group = np.searchsorted(AGES_FROM, np.arange(0, 85, 5), side="right") - 1
    bands = place.ages * (shares / np.bincount(group, place.ages))[group]
    return place._replace(ages=tuple(bands / bands.sum()))


def trial(reference, country="United States"):
    """Return a place, and the model's options, from DAEDALUS's figures and Mistry's contacts."""
    table = pd.read_csv(reference("reference/ages/trial_countries.csv")).query(
        "country == @country"
    )
    of = {name: dict(zip(r.key, r.value, strict=True)) for name, r in table.groupby("quantity")}
    bands = np.array([*of["population_share"].values()])
    place = find_country(country)._replace(
        ages=tuple(bands / bands.sum()), life_years_left=tuple(of["life_expectancy"].values())
    )
    options = {"output_shares": of["output_share"], "job_shares": of["employment_share"]}
    return place, options | {"contacts": surveyed(reference)[country][1]}
