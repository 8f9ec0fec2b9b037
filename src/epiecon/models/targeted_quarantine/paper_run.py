"""A run in the paper's terms: its five measures, and its search for equal deaths."""

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import SolverError
from epiecon.models.protocol import PaperRun
from epiecon.models.targeted_quarantine.dynamics import State
from epiecon.models.targeted_quarantine.hourly import disease_per_step, simulate_hours
from epiecon.models.targeted_quarantine.parameters import Parameters
from epiecon.scenario.problems import validate

_DELTAS = np.linspace(0, 1, 21)
# A gap in deaths below this share of them is rounding.
_ROUNDING = 1e-10

_GROUPS = {
    "susceptible": "Uninfected, status unknown",
    "negative": "Uninfected, known negative",
    "silent": "Infected without symptoms, status unknown",
    "positive": "Infected without symptoms, known positive",
    "ill": "Ill",
    "immune": "Recovered or vaccinated",
}
_LABELS = {
    "output": "Output (share of normal)",
    "symptomatic": "Ill (share of the population)",
    "hospital_load": "In need of a hospital (share of the population)",
    "reported_cases": "Reported cases so far (share of the population)",
    "tests": "Tests so far (per head)",
    "dead": "Deaths so far (share of the population)",
    "social_well_being": "Meetings between free people (an hour, per head)",
    "quarantined": "In quarantine (share of the population)",
    "ever_infected": "Infected so far (share of the population)",
} | {
    f"{group}_{place}": f"{meaning}, {place} (share of the population)"
    for group, meaning in _GROUPS.items()
    for place in ("free", "quarantined")
}


def run_paper(parameters: Parameters) -> PaperRun:
    """Run one policy, after solving for Δ if `equal_deaths` asks for it."""
    found: dict[str, float] = {}
    warnings = _idle_settings(parameters)
    if parameters.equal_deaths:
        delta, *others = _equal_deaths_deltas(parameters)
        if others:
            listed = ", ".join(f"{other:.3f}" for other in others)
            warnings.append(f"Deaths are also equal at Δ = {listed}. The lowest Δ is used.")
        parameters = _with_delta(parameters, delta)
        found = {
            "equal_deaths_delta": delta,
            "negative_quarantine_rate": parameters.negative_quarantine_rate,
        }
    paths = _measures(simulate_hours(parameters), parameters)
    summary = _summary(paths, parameters) | found
    return PaperRun(summary, paths, warnings=tuple(warnings), labels=_LABELS)


def _measures(states: dict[str, Floats], parameters: Parameters) -> dict[str, Floats]:
    """Section 3.4.2, followed by the 13 states."""
    free = np.sum([states[f"{group}_free"] for group in _GROUPS], axis=0)
    quarantined = np.sum([states[f"{group}_quarantined"] for group in _GROUPS], axis=0)
    ill = states["ill_free"] + states["ill_quarantined"]
    well_free, well_quarantined = free - states["ill_free"], quarantined - states["ill_quarantined"]
    pool = free + parameters.quarantine_meeting_ratio * quarantined
    met_free = np.divide(free, pool, out=np.zeros_like(pool), where=pool > 0)
    return {
        "output": well_free + parameters.quarantine_productivity * well_quarantined,
        "symptomatic": ill,
        "hospital_load": parameters.hospital_share * ill,
        "reported_cases": ill[0] + states["reported"],
        "tests": states["tests"],
        "social_well_being": parameters.meeting_rate * free * met_free,
        "quarantined": quarantined,
        "ever_infected": ill[0] + states["silent_free"][0] + states["infections"],
    } | {name: states[name] for name in State._fields}


def _summary(paths: dict[str, Floats], parameters: Parameters) -> dict[str, float]:
    disease, people = disease_per_step(parameters), parameters.population
    well_being = paths["social_well_being"][1:].mean() / parameters.meeting_rate
    summary = {
        "deaths_share": paths["dead"][-1],
        "infected_share": paths["ever_infected"][-1],
        "output_loss_share": max(0.0, 1 - paths["output"][1:].mean()),
        "social_well_being_loss_share": max(0.0, 1 - well_being),
        "deaths": paths["dead"][-1] * people,
        "peak_symptomatic": paths["symptomatic"].max() * people,
        "peak_hospital_load": paths["hospital_load"].max() * people,
        "peak_day": paths["symptomatic"].argmax(),
        "reported_cases": paths["reported_cases"][-1] * people,
        "tests_per_person": paths["tests"][-1],
        "r0": disease.r0,
        "r0_in_quarantine": disease.r0 * disease.quarantined_meetings / disease.meetings,
        "transmission": disease.ill_transmission,
    }
    return {name: float(value) for name, value in summary.items()}


def _idle_settings(parameters: Parameters) -> list[str]:
    """Warn of rates that were set for a group that stays empty."""
    for_negatives = parameters.negative_quarantine_rate or parameters.negative_release_rate
    if for_negatives and not (parameters.testing_rate and parameters.tagging):
        return ["The rates for known negatives do nothing without testing_rate and tagging."]
    return []


def _equal_deaths_deltas(parameters: Parameters) -> list[float]:
    """Return each Δ in [0, 1] at which as many die by the horizon as without tests (section 5)."""
    untested = _changed(parameters, equal_deaths=False, testing_rate=0.0)
    target = float(simulate_hours(untested)["dead"][-1])

    def excess(delta: float) -> float:
        return float(simulate_hours(_with_delta(parameters, delta))["dead"][-1]) - target

    # Deaths need not fall steadily with Δ, so look along the whole range.
    gaps = np.array([excess(delta) for delta in _DELTAS])
    if np.ptp(gaps) <= _ROUNDING * target:
        raise SolverError(
            f"Deaths by day {parameters.days} do not depend on Δ, so equal_deaths has no answer."
        )
    crossings = np.flatnonzero((gaps[:-1] > 0) != (gaps[1:] > 0))
    if not crossings.size:
        raise SolverError(
            f"No Δ from 0 to 1 gives equal deaths by day {parameters.days}: with tests, "
            f"{'more' if gaps[0] > 0 else 'fewer'} die at every one. Change testing_rate."
        )
    from scipy.optimize import brentq  # slow to import, and a scenario does not need it

    return [float(brentq(excess, _DELTAS[i], _DELTAS[i + 1], xtol=1e-12)) for i in crossings]


def _with_delta(parameters: Parameters, delta: float) -> Parameters:
    rate = float(delta) * parameters.quarantine_rate
    return _changed(parameters, equal_deaths=False, negative_quarantine_rate=rate)


def _changed(parameters: Parameters, **changes: object) -> Parameters:
    return validate(Parameters, parameters.model_dump() | changes)
