"""Running one policy in one model, and refusing numbers that cannot be right."""

from enum import IntEnum
from math import isfinite
from typing import NamedTuple

import numpy as np

from epiecon.errors import SolverError
from epiecon.limits import require_count
from epiecon.models.protocol import Calibration, Model, Outcome, Simulator
from epiecon.models.registry import options_of
from epiecon.models.support import Gate
from epiecon.results.ledger import Totals, tally
from epiecon.results.paths import FURTHER_PATHS, Day
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Schedule

DEFAULT_RUNS = 8
DEFAULT_DRAWS = 128
DEFAULT_SEED = 0
_LARGEST_SEED = 2**63 - 1


class Stream(IntEnum):
    """Independent sets of seeds, so that nothing is judged on the runs that chose it."""

    REPORTED = 0
    SEARCH = 1
    SHORTLIST = 2
    DRAWS = 3
    REFINE = 4


class Evaluation(NamedTuple):
    """A run and its ledger."""

    outcome: Outcome
    totals: Totals


def require_seed(seed: int) -> None:
    """Refuse a seed that a saved result could not hold."""
    require_count("seed", seed, _LARGEST_SEED, least=0)


def run_seeds(seed: int, runs: int, stream: Stream = Stream.REPORTED) -> list[int]:
    """Return a seed for each run. More runs extend the list; another stream shares none of it."""
    require_seed(seed)
    words = np.random.SeedSequence(seed, spawn_key=(int(stream),)).generate_state(runs, np.uint64)
    return [int(word) & _LARGEST_SEED for word in words]


class Calibrated(NamedTuple):
    """A model's simulator, behind the check that every analysis goes through."""

    own: Simulator
    gate: Gate

    def calibration(self) -> Calibration:
        """Describe the translation."""
        return self.own.calibration()

    def simulate(self, schedule: Schedule, seed: int) -> Outcome:
        """Run one policy, unless it has a lever that the model does not declare."""
        self.gate.require(schedule)
        return self.own.simulate(schedule, seed)


def calibrate(model: Model, scenario: Scenario) -> Calibrated:
    """Translate a scenario into a model, with its options. May raise `Unavailable`."""
    gate = Gate.of(model, scenario.disease)  # first: calibrating may fail less clearly
    return Calibrated(model.calibrate(scenario, options_of(model, scenario.models)), gate)


def evaluate(simulator: Simulator, scenario: Scenario, schedule: Schedule, seed: int) -> Evaluation:
    """Run and price a schedule. May raise `Unavailable` or `SolverError`."""
    outcome = simulator.simulate(schedule, seed)
    shape = (schedule.days + 1, len(Day._fields))
    if outcome.paths.shape != shape:
        raise TypeError(f"simulate() must return paths of shape {shape}, not {outcome.paths.shape}")
    total = np.einsum("dc->", outcome.paths)  # finite only if every value is
    for name, path in outcome.further_paths.items():
        total += path.sum()
        if name not in FURTHER_PATHS or path.shape != shape[:1]:
            raise TypeError(f"further_paths takes {shape[0]} days of any of {list(FURTHER_PATHS)}")
    if not isfinite(total):
        raise SolverError("the model gave values that are not finite")
    return Evaluation(outcome, tally(outcome.paths, scenario, schedule, outcome.further_paths))
