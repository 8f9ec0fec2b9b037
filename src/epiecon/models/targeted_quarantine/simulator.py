"""The model, calibrated to one scenario: its runs, and its account of the translation."""

from dataclasses import dataclass, field
from typing import Self

from epiecon.arrays import Floats
from epiecon.messages import Message
from epiecon.models._shared.aftermath import response_watch
from epiecon.models._shared.disease import doubling_days
from epiecon.models._shared.warnings import SCALED_DOWN, revival_warnings
from epiecon.models.protocol import Calibration, Outcome, Translated
from epiecon.models.targeted_quarantine.dynamics import Disease
from epiecon.models.targeted_quarantine.integration import integrate
from epiecon.models.targeted_quarantine.parameters import Options
from epiecon.models.targeted_quarantine.tracked import Tracked
from epiecon.models.targeted_quarantine.translation import growth_of, translate
from epiecon.results.paths import COLUMN
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Schedule
from epiecon.scenario.sections import Population

# Section 3.4.1 takes Wuhan's tenfold cut in meetings as the most that quarantine can do.
_STRICTEST_QUARANTINE = 0.9
_BEYOND_WUHAN = (
    "Distancing cuts contacts by over 90%, which the paper takes as the limit of any quarantine."
)
_MANY_DEAD = 0.03  # from here on, it adds about half a point to the share infected
_DEAD_LEAVE = Message(
    "Here the living go on meeting as many people when others have died, while in other models "
    "contacts with the dead are lost. With so many deaths, it infects more people than they do.",
    kind="mixing_rule",
)
# Slower growth than this, a day, is rounding error at R0 = 1.
_NO_GROWTH = 1e-13


@dataclass(frozen=True, slots=True)
class ScenarioSimulator:
    """The model at one scenario's disease and population."""

    disease: Disease
    start: Tracked
    scaled_down: bool
    population: Population
    watch: Floats = field(compare=False)

    @classmethod
    def of(cls, scenario: Scenario, options: Options) -> Self:
        """Match the scenario's disease and population."""
        return cls(*translate(scenario, options), scenario.population, response_watch(scenario))

    def calibration(self) -> Calibration:
        """Describe the translation, from the model's own rates."""
        disease = self.disease
        growth, ill_exit = growth_of(disease, 1.0), disease.recovery + disease.death
        silent, ill = disease.silent_transmission, disease.ill_transmission
        parameters = (
            Translated("Time without symptoms", 1 / disease.onset, "days", "1/δ"),
            Translated("Time with symptoms", 1 / ill_exit, "days", "1/(ω_R + ω_D)"),
            Translated("Transmission rate without symptoms", silent, "a day", "λρ_A"),
            Translated("Transmission rate with symptoms", ill, "a day", "λρ_S"),
            Translated("Death rate with symptoms", disease.death, "a day", "ω_D"),
        )
        doubling = doubling_days(growth if growth > _NO_GROWTH else 0.0)
        warnings = (SCALED_DOWN,) if self.scaled_down else ()
        return Calibration(disease.r0, doubling, disease.death / ill_exit, parameters, warnings)

    def simulate(self, schedule: Schedule, seed: int) -> Outcome:
        """Run one policy."""
        paths = integrate(self.start, self.disease, schedule, self.watch)
        too_strict = schedule.strongest("contact_reduction") > _STRICTEST_QUARANTINE
        revival = revival_warnings(paths, schedule.horizon, self.population)
        warnings: tuple[str, ...] = (_BEYOND_WUHAN, *revival) if too_strict else revival
        many_die = paths[schedule.horizon, COLUMN["dead"]] > _MANY_DEAD
        return Outcome(paths, (*warnings, _DEAD_LEAVE) if many_die else warnings)
