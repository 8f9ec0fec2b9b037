"""The paper's own clock: parameters as chances per step, and Euler steps of an hour."""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import refusal
from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.tuples import add_scaled
from epiecon.models.targeted_quarantine.dynamics import ByStatus, Controls, Disease, State, flows
from epiecon.models.targeted_quarantine.parameters import HOURS_A_DAY, MAX_STEPS_A_DAY, Parameters

# The authors' code reads a daily rate of 1 as this.
_HIGHEST_DAILY_RATE = 0.999
_STATES = len(State._fields)
COLUMNS = (*State._fields, "infections", "tests", "reported")


class FirstSteps(NamedTuple):
    """The number of the first state that each policy affects; the seed is number 0."""

    quarantine: int
    testing: int
    vaccination: int


def disease_per_step(parameters: Parameters) -> Disease:
    """Calibrate as section 4.1 does, within the limits of section 3.3.4 for a nested model."""
    steps, full = parameters.steps_per_day, parameters.structure == "full"
    meetings = parameters.meeting_rate * HOURS_A_DAY / steps
    relative = parameters.relative_infectiousness if full else 0.0
    onset = 1.0 if parameters.structure == "sir" else 1 / (parameters.incubation_days * steps)
    recovery = 1 / (parameters.recovery_days * steps)
    death = recovery * parameters.infection_fatality_rate / (1 - parameters.infection_fatality_rate)
    transmission = parameters.transmission
    if transmission is None:
        transmission = parameters.r0 / (meetings * (relative / onset + 1 / (recovery + death)))
    if (highest := max(1.0, relative) * transmission) > 1:
        raise refusal(
            f"meeting_rate is {parameters.meeting_rate:g}, at which a meeting would have to "
            f"infect with a chance of {highest:.3g}.",
            "Raise it, or lower r0 or transmission.",
        )
    return Disease(
        meetings=meetings,
        quarantined_meetings=meetings * (parameters.quarantine_meeting_ratio if full else 1.0),
        silent_transmission=relative * transmission,
        ill_transmission=transmission,
        onset=onset,
        recovery=recovery,
        death=death,
        imports=parameters.imports_per_day / parameters.population / steps,
        tagging=float(parameters.tagging),
    )


def controls_per_step(parameters: Parameters) -> Controls:
    """Convert the daily policy rates."""
    steps = parameters.steps_per_day

    def per_step(daily: float) -> float:
        daily = min(daily, _HIGHEST_DAILY_RATE)
        match parameters.rate_conversion:
            case "compound":
                return float((1 + daily) ** (1 / steps) - 1)
            case "divide":
                return daily / steps
            case "survival":
                return float(1 - (1 - daily) ** (1 / steps))

    return Controls(
        quarantine=ByStatus(
            unknown=per_step(parameters.quarantine_rate),
            negative=per_step(parameters.negative_quarantine_rate),
            positive=per_step(parameters.positive_quarantine_rate),
            immune=per_step(parameters.recovered_quarantine_rate),
        ),
        release=ByStatus(
            unknown=per_step(parameters.release_rate),
            negative=per_step(parameters.negative_release_rate),
            positive=per_step(parameters.positive_release_rate),
            immune=per_step(parameters.recovered_release_rate),
        ),
        testing=per_step(parameters.testing_rate),
        vaccination=parameters.vaccination_rate / steps,
        isolation=parameters.isolation,
        prevention=0.0,
    )


def simulate_hours(parameters: Parameters) -> dict[str, Floats]:
    """Return each day's states and running counts, as shares of the population."""
    disease, controls = disease_per_step(parameters), controls_per_step(parameters)
    steps = parameters.steps_per_day
    _require_short_steps(disease, controls, steps)
    silent = parameters.initial_asymptomatic / parameters.population
    ill = parameters.initial_symptomatic / parameters.population
    seed = State(susceptible_free=max(0.0, 1 - silent - ill), silent_free=silent, ill_free=ill)
    # The authors' code starts the vaccine a step sooner in its day than the other policies.
    first = FirstSteps(
        quarantine=parameters.quarantine_start_day * steps + 1,
        testing=parameters.testing_start_day * steps + 1,
        vaccination=parameters.vaccination_start_day * steps,
    )
    rows = np.empty((parameters.days + 1, len(COLUMNS)))
    _run(rows, seed, disease, controls, first, steps)
    # A state that empties in exactly one step, as in the SIR model, can round to -1e-20.
    return dict(zip(COLUMNS, np.maximum(rows.T, 0.0, order="C"), strict=True))


def _require_short_steps(disease: Disease, controls: Controls, steps: int) -> None:
    """Refuse steps so long that more could leave a state than it holds."""
    unknown, negative, positive, _ = map(max, controls.quarantine, controls.release)
    highest_chance = max(disease.silent_transmission, disease.ill_transmission)
    uninfected = disease.meetings * highest_chance + disease.imports + controls.vaccination
    leaving = max(
        uninfected + max(unknown + controls.testing, negative),
        disease.onset + max(unknown + controls.testing, positive),
        disease.recovery + disease.death + positive,
    )
    if leaving > 1 + 1e-12:
        enough = int(1.5 * leaving * steps) + 1
        fix = f"Raise it to {enough}" if enough <= MAX_STEPS_A_DAY else "Lower the fastest rate"
        raise refusal(
            f"steps_per_day is {steps}, too few for these rates: {leaving:.0%} of a state could "
            "leave it in one step.",
            f"{fix}.",
        )


@kernel
def _run(
    rows: Floats, now: State, disease: Disease, policy: Controls, first: FirstSteps, steps: int
) -> None:
    nobody = ByStatus(0.0, 0.0, 0.0, 0.0)
    step, infections, tests, reported = 0, 0.0, 0.0, 0.0
    for day in range(len(rows)):
        while step < day * steps - 1:  # the seed counts as the first hour of day 1
            step += 1
            controls = Controls(
                quarantine=policy.quarantine if step >= first.quarantine else nobody,
                release=policy.release if step >= first.quarantine else nobody,
                testing=policy.testing if step >= first.testing else 0.0,
                vaccination=policy.vaccination if step >= first.vaccination else 0.0,
                isolation=policy.isolation if step >= first.quarantine else 0.0,
                prevention=policy.prevention,
            )
            moved = flows(now, disease, controls)
            now = add_scaled(now, 1.0, moved.change)
            infections += moved.infections
            tests += moved.tests
            reported += moved.reported
        for column in range(_STATES):
            rows[day, column] = now[column]
        for column, count in enumerate((infections, tests, reported)):
            rows[day, _STATES + column] = count
