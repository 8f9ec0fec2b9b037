"""The deaths ahead under "No policy", as `compare` has them for a fitted scenario."""

from contextlib import suppress

import numpy as np

from epiecon.analysis.execution.evaluation import calibrate
from epiecon.analysis.uncertainty import sampling
from epiecon.arrays import Floats
from epiecon.models.augmented_seir import MODEL
from epiecon.results.paths import COLUMN
from epiecon.scenario.policy import Policy
from epiecon.scenario.problems import InvalidSettings
from epiecon.scenario.scenario import Scenario


def dead_ahead(scenario: Scenario, days: int, draws: int, seed: int) -> tuple[Floats, Floats]:
    """Return deaths so far from day 0: at the stated values, and a row for each possible draw."""
    keys = list(scenario.uncertainty)
    values = sampling.uncertain_values(scenario, sampling.unit_points(draws, len(keys), seed))
    bare = scenario.replace({"days": days, "policies": {}, "search": {}, "uncertainty": {}})
    schedule = bare.schedule(Policy())

    def dead(variant: Scenario) -> Floats:
        paths = calibrate(MODEL, variant).simulate(schedule, seed).paths
        return paths[:, COLUMN["dead"]] * variant.population.size

    drawn = []
    for row in values.tolist():
        with suppress(InvalidSettings):
            drawn.append(dead(bare.replace(dict(zip(keys, row, strict=True)))))
    return dead(bare), np.array(drawn)
