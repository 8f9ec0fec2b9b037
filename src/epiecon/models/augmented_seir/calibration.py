"""From observed durations to the model's rates, and from the rates back to what they imply."""

import numpy as np

from epiecon.models._shared.disease import Course
from epiecon.models.augmented_seir.dynamics import Rates, State
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.sections import Disease


def rates_of(course: Course) -> Rates:
    """Split each stage's exit rate among the ways out of it (eqs. 24-28)."""
    dying = course.fatality_rate / course.symptomatic_share
    return Rates(
        onset=course.onset_rate,
        symptoms=course.silent_exit_rate * course.symptomatic_share,
        silent_recovery=course.silent_exit_rate * (1 - course.symptomatic_share),
        ill_recovery=course.ill_exit_rate * (1 - dying),
        death=course.ill_exit_rate * dying,
        relative_infectiousness=float(course.relative_infectiousness),
    )


def course_of(disease: Disease) -> Course:
    """Return the course of a disease that belongs to no scenario."""
    return Course.of(Scenario(disease=disease))


def fatality_rate(rates: Rates) -> float:
    """Return the share of infections that end in death (eq. 28)."""
    falling_ill = rates.symptoms / (rates.symptoms + rates.silent_recovery)
    return falling_ill * rates.death / (rates.ill_recovery + rates.death)


def growth_path(rates: Rates, exposure: float, isolation: float) -> tuple[float, State]:
    """Return the daily growth rate at a constant αS, and how one infected person is then split.

    These are the leading eigenvalue and eigenvector of eqs. 10, 11 and 14.
    """
    jacobian = [
        [-rates.onset, exposure * rates.relative_infectiousness, exposure * (1 - isolation)],
        [rates.onset, -rates.symptoms - rates.silent_recovery, 0.0],
        [0.0, rates.symptoms, -rates.ill_recovery - rates.death],
    ]
    values, vectors = np.linalg.eig(jacobian)
    leading = np.argmax(values.real)
    stocks = np.abs(vectors[:, leading])
    latent, silent, ill = (stocks / stocks.sum()).tolist()
    return float(values[leading].real), State(0.0, latent, silent, ill)
