"""Running one policy in one model, and refusing numbers that cannot be right."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from epiecon.analysis.execution.completion import Calibrated
from epiecon.errors import SolverError, Unavailable
from epiecon.limits import require_count
from epiecon.models._shared.aftermath import watch_of
from epiecon.models.protocol import Model, Outcome, Simulator
from epiecon.models.registry import options_of
from epiecon.models.support import Gate, trait
from epiecon.results.ledger import Totals, tally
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
    SETTLE = 5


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


def calibrate(model: Model, scenario: Scenario) -> Calibrated:
    """Translate a scenario into a model, with its options. May raise `Unavailable`."""
    gate = Gate.of(model, scenario.disease)  # first: calibrating may fail less clearly
    own = model.calibrate(scenario, options_of(model, scenario.models))
    return Calibrated(own, gate, scenario, trait(model, "expresses"), watch_of(scenario))


def rougher(model: Model, scenario: Scenario) -> Scenario | None:
    """Return a scenario in which a stochastic model is quicker and noisier, if it offers one."""
    try:
        offer = getattr(calibrate(model, scenario).own, "rougher_options", None)
    except (Unavailable, SolverError):
        return None
    if not (options := offer and offer()):
        return None
    return scenario.replace({f"models.{model.name}.{key}": value for key, value in options.items()})


def evaluate(simulator: Simulator, scenario: Scenario, schedule: Schedule, seed: int) -> Evaluation:
    """Run and price a schedule. May raise `Unavailable` or `SolverError`."""
    outcome = simulator.simulate(schedule, seed)
    return Evaluation(outcome, tally(outcome.paths, scenario, schedule, outcome.further_paths))
