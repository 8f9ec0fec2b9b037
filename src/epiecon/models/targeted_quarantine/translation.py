"""A scenario's disease and population in this model's terms, with a day as the unit of time."""

from math import sqrt

from epiecon.models._shared.disease import Course
from epiecon.models.targeted_quarantine.dynamics import Disease
from epiecon.models.targeted_quarantine.parameters import Options
from epiecon.models.targeted_quarantine.tracked import Tracked
from epiecon.scenario.scenario import Scenario


def translate(scenario: Scenario, options: Options) -> tuple[Disease, Tracked, bool]:
    """Match R0, its silent share, early growth, the fatality rate and day 0's incidence.

    Return the rates, the state on day 0, and whether that had to be scaled down to fit.
    """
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
    silent, ill = _first_cases(course, onset, growth_of(disease, not_immune))
    scaled_down = silent + ill > not_immune
    if scaled_down:
        scale = not_immune / (silent + ill)
        silent, ill = scale * silent, scale * ill
    susceptible = max(0.0, not_immune - silent - ill)
    start = Tracked(susceptible, silent=silent, ill=ill, immune=population.immune_share)
    return disease, start, scaled_down


def _days_to_symptoms(course: Course) -> float:
    """Return the 1/δ at which the model grows, or declines, as the scenario's disease does.

    Equating the two Euler-Lotka equations gives 1 + r/δ = (1 + r·wait)(1 + r·delay). At r = 0
    this matches the mean generation interval.
    """
    growth, silent_share = course.matched_growth, course.silent_share
    latent, silent = 1 / course.onset_rate, 1 / course.silent_exit_rate
    wait = latent + silent + growth * latent * silent
    # Here everyone falls ill, so each is ill more briefly; the delay makes up for that.
    ours, theirs = 1 / course.ill_days, course.ill_exit_rate
    delay = (1 - silent_share) * (ours - theirs) / (ours + growth)
    delay /= theirs + silent_share * growth
    return wait + delay + growth * wait * delay


def growth_of(disease: Disease, susceptible: float) -> float:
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
