"""What is done once, outside the models, to every run of every one of them.

A model is believed for whatever it reports itself in `further_paths`, or names in `expresses`:
"response", "distancing_loss", "illness_days", "vaccine_efficacy" or "test_sensitivity".
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from math import isfinite

import numpy as np

from epiecon.analysis.execution.responding import run_with_response
from epiecon.arrays import Floats
from epiecon.errors import SolverError
from epiecon.messages import Message, kind_of
from epiecon.models._shared import consequences, imperfections
from epiecon.models._shared.aftermath import leave_deaths_alone
from epiecon.models.protocol import Calibration, Outcome, Simulator
from epiecon.models.support import Gate
from epiecon.results.paths import COLUMN, FURTHER_PATHS
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Schedule

_OWN_DEATHS = Message(
    "Its deaths do not follow the scenario's fatality rate, so they are left as it gives them: "
    "with its own delay, and with none added for want of a bed.",
    kind="own_deaths",
)


@dataclass(frozen=True)
class Calibrated:
    """A model's simulator, behind the check and the additions that every analysis goes through."""

    own: Simulator
    gate: Gate
    scenario: Scenario
    expresses: Collection[str]
    watch: Floats = field(compare=False)

    def calibration(self) -> Calibration:
        """Describe the translation."""
        return self.own.calibration()

    def simulate(self, schedule: Schedule, seed: int) -> Outcome:
        """Run one policy, unless it has a lever that the model does not declare."""
        return self.completed(
            self.bare(schedule, seed), schedule, self.scenario.economy.distancing_loss
        )

    def bare(self, schedule: Schedule, seed: int) -> Outcome:
        """Run the model itself, on levers in its own terms."""
        self.gate.require(schedule)
        if "vaccine_efficacy" not in self.expresses and imperfections.has_imperfect_vaccine(
            schedule
        ):
            schedule = imperfections.with_perfect_vaccine(
                schedule, self.scenario.disease.waning_rate
            )
        if self._misses_tests(schedule):
            schedule = imperfections.with_perfect_tests(schedule)
        if self.scenario.behaviour.response and "response" not in self.expresses:
            run = partial(self._run, seed=seed)
            return run_with_response(run, self._followed, schedule, self.gate, self.scenario)
        return self._run(schedule, seed)

    def completed(self, bare: Outcome, schedule: Schedule, distancing_loss: float | str) -> Outcome:
        """Add hospitals, the delay to death, illness and vaccinations, and reprice distancing."""
        scenario, disease, warnings = self.scenario, self.scenario.disease, tuple(bare.warnings)
        spare = scenario.hospitals.spare_beds_per_1000
        followed = self._followed(bare)
        further = {"hospital": followed.hospital, "overflow_dead": followed.overflow_dead}
        further |= {"caution": followed.caution, **bare.further_paths}
        if scenario.economy.cost_per_hospital_day is not None:
            beds = np.inf if spare is None else spare / 1000
            further.setdefault("in_beds", np.minimum(further["hospital"], beds))
        if scenario.economy.cost_per_vaccination is not None:
            further.setdefault(
                "vaccinations", imperfections.vaccinations(schedule, disease.waning_rate)
            )

        retimes = disease.days_to_death or spare is not None
        reprices = isinstance(distancing_loss, float) and "distancing_loss" not in self.expresses
        misses = self._misses_tests(schedule)
        paths = bare.paths
        if retimes or reprices or misses or disease.illness_days:
            paths = paths.copy()  # a model may keep its array
        if retimes and followed.dead is not None:
            consequences.set_dead(paths, followed.dead)
        elif retimes and "overflow_dead" not in bare.further_paths:
            warnings += (_OWN_DEATHS,)
        if misses:
            imperfections.count_missed_tests(paths, schedule)
        if disease.illness_days and "illness_days" not in self.expresses:
            consequences.lengthen_illness(paths, self.watch.copy(), schedule.table())
        if reprices:
            caution, table = further["caution"], schedule.table()
            consequences.price_distancing(paths, caution, table, float(distancing_loss))
            warnings = tuple(text for text in warnings if kind_of(text) != "own_price")
        warnings += self.gate.warnings(schedule)
        return Outcome(paths, warnings, further, bare.breakdowns)

    def _followed(self, bare: Outcome) -> consequences.Followed:
        """Follow a run's infections to hospital and, unless its deaths are its own, to death."""
        disease, watch = self.scenario.disease, self.watch.copy()
        at_stake = disease.days_to_death or self.scenario.hospitals.spare_beds_per_1000 is not None
        own_deaths = "overflow_dead" in bare.further_paths or (
            at_stake and not consequences.keeps_to(bare.paths, disease.infection_fatality_rate)
        )
        if own_deaths:
            leave_deaths_alone(watch)
        hospital, overflow_dead, caution, dead = consequences.follow(bare.paths, watch)
        return consequences.Followed(hospital, overflow_dead, caution, None if own_deaths else dead)

    def _misses_tests(self, schedule: Schedule) -> bool:
        return "test_sensitivity" not in self.expresses and imperfections.has_imperfect_tests(
            schedule
        )

    def _run(self, schedule: Schedule, seed: int) -> Outcome:
        """Refuse numbers that cannot be right."""
        outcome = self.own.simulate(schedule, seed)
        paths, shape = outcome.paths, (schedule.days + 1, len(COLUMN))
        if paths.shape != shape:
            raise TypeError(f"simulate() must return paths of shape {shape}, not {paths.shape}")
        total = np.einsum("dc->", paths)  # finite only if every value is
        for name, path in outcome.further_paths.items():
            if name not in FURTHER_PATHS or path.shape != shape[:1]:
                raise TypeError(f"further_paths takes {shape[0]} days of any of {[*FURTHER_PATHS]}")
            total += path.sum()
        if not isfinite(total):
            raise SolverError("the model gave values that are not finite")
        if paths.dtype != np.float64 or not (paths.flags.c_contiguous and paths.flags.writeable):
            return replace(outcome, paths=np.array(paths, dtype=np.float64, order="C"))
        return outcome
