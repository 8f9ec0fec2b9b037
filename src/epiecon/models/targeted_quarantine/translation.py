"""A scenario's disease and population in this model's terms, with a day as the unit of time."""

from dataclasses import dataclass
from math import sqrt
from typing import Self

from epiecon.errors import Unavailable
from epiecon.models.course import Course, doubling_days
from epiecon.models.protocol import Calibration, Outcome, Translated
from epiecon.models.targeted_quarantine.dynamics import Disease
from epiecon.models.targeted_quarantine.integration import integrate
from epiecon.models.targeted_quarantine.parameters import Options
from epiecon.models.targeted_quarantine.tracked import Tracked
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Schedule

# Section 3.4.1 takes Wuhan's tenfold cut in meetings as the most that quarantine can do.
_STRICTEST_QUARANTINE = 0.9
_BEYOND_WUHAN = (
    "Distancing cuts contacts by over 90%, which the paper takes as the limit of any quarantine."
)
_SCALED_DOWN = (
    "Matching the infections on day 0 would take more people than are not immune, "
    "so the model starts with all of those infected."
)
# Slower growth than this, a day, is rounding error at R0 = 1.
_NO_GROWTH = 1e-13


@dataclass(frozen=True, slots=True)
class Translation:
    """The model, calibrated to one scenario."""

    disease: Disease
    start: Tracked
    scaled_down: bool

    @classmethod
    def of(cls, scenario: Scenario, options: Options) -> Self:
        """Match R0, its silent share, early growth, the fatality rate and day 0's incidence."""
        course, population = Course.of(scenario), scenario.population
        onset, ill_exit = 1 / _days_to_symptoms(course), 1 / course.ill_days
        disease = Disease(
            meetings=1.0,
            quarantined_meetings=1.0,
            silent_transmission=course.r0 * course.silent_share * onset,
            ill_transmission=course.r0 * (1 - course.silent_share) * ill_exit,
            onset=onset,
            recovery=(1 - course.fatality_rate) * ill_exit,
            death=course.fatality_rate * ill_exit,
            imports=population.import_rate,
            tagging=float(options.tagging),
        )
        not_immune = 1 - population.immune_share
        silent, ill = _first_cases(course, onset, _growth(disease, not_immune))
        scaled_down = silent + ill > not_immune
        if scaled_down:
            scale = not_immune / (silent + ill)
            silent, ill = scale * silent, scale * ill
        susceptible = max(0.0, not_immune - silent - ill)
        start = Tracked(susceptible, silent=silent, ill=ill, immune=population.immune_share)
        return cls(disease, start, scaled_down)

    def calibration(self) -> Calibration:
        """Describe the translation, from the model's own rates."""
        disease = self.disease
        growth, ill_exit = _growth(disease, 1.0), disease.recovery + disease.death
        return Calibration(
            r0=disease.r0,
            doubling_days=doubling_days(growth if growth > _NO_GROWTH else 0.0),
            fatality_rate=disease.death / ill_exit,
            parameters=(
                Translated("Time without symptoms", 1 / disease.onset, "days", "1/δ"),
                Translated("Time ill", 1 / ill_exit, "days", "1/(ω_R + ω_D)"),
                Translated("Silent transmission", disease.silent_transmission, "a day", "λρ_A"),
                Translated("Transmission when ill", disease.ill_transmission, "a day", "λρ_S"),
                Translated("Death rate of the ill", disease.death, "a day", "ω_D"),
            ),
            warnings=(_SCALED_DOWN,) * self.scaled_down,
        )

    def simulate(self, schedule: Schedule, seed: int) -> Outcome:
        """Run one policy."""
        if schedule.strongest("tracing_coverage") > 0:
            raise Unavailable("it keeps no record of who met whom, so it cannot trace contacts")
        paths = integrate(self.start, self.disease, schedule)
        too_strict = schedule.strongest("contact_reduction") > _STRICTEST_QUARANTINE
        return Outcome(paths, (_BEYOND_WUHAN,) * too_strict)


def _days_to_symptoms(course: Course) -> float:
    """Return the 1/δ at which the model grows as the scenario's disease does.

    Equating the two Euler-Lotka equations gives 1 + r/δ = (1 + r·wait)(1 + r·delay). At r = 0
    this matches the mean generation interval, which is kept for an outbreak that does not grow.
    """
    growth, silent_share = max(course.growth_rate, 0.0), course.silent_share
    latent, silent = 1 / course.onset_rate, 1 / course.silent_exit_rate
    wait = latent + silent + growth * latent * silent
    # Here everyone falls ill, so each is ill more briefly; the delay makes up for that.
    ours, theirs = 1 / course.ill_days, course.ill_exit_rate
    delay = (1 - silent_share) * (ours - theirs) / (ours + growth)
    delay /= theirs + silent_share * growth
    return wait + delay + growth * wait * delay


def _growth(disease: Disease, susceptible: float) -> float:
    """Return the leading eigenvalue of the linear system of the silent and the ill."""
    ill_exit = disease.recovery + disease.death
    trace = susceptible * disease.silent_transmission - disease.onset - ill_exit
    excess = disease.onset * ill_exit * (susceptible * disease.r0 - 1)
    root = sqrt(max(0.0, trace**2 + 4 * excess))
    return (root + trace) / 2 if trace >= 0 else 2 * excess / (root - trace)


def _first_cases(course: Course, onset: float, growth: float) -> tuple[float, float]:
    """Return the silent and the ill on the model's growth path, at the scenario's incidence.

    Both sides are compared per unit of R, which keeps the answer defined as R falls to zero.
    """
    relative, silent_share = course.relative_infectiousness, course.silent_share
    exposure = relative / course.silent_exit_rate + course.ill_days
    wanted = (relative * course.silent + course.ill) / exposure
    ill_exit = 1 / course.ill_days
    silent, ill = max(0.0, ill_exit + growth), onset
    scale = wanted / (silent_share * onset * silent + (1 - silent_share) * ill_exit * ill)
    return scale * silent, scale * ill
