import numpy as np
import pytest
from hypothesis import given

from epiecon import Scenario
from epiecon.models._shared.disease import Course, doubling_days
from strategies import diseases, populations


def linear_system(course, susceptible):
    """The flows between latent, silent and ill while the susceptible share stands still."""
    spread, falling_ill = (
        course.transmission * susceptible,
        course.symptomatic_share * course.silent_exit_rate,
    )
    return np.array(
        [
            [-course.onset_rate, spread * course.relative_infectiousness, spread],
            [course.onset_rate, -course.silent_exit_rate, 0],
            [0, falling_ill, -course.ill_exit_rate],
        ]
    )


@given(diseases(), populations())
def test_growth_and_day_0_are_the_leading_eigenvalue_and_vector(disease, population):
    course = Course.of(Scenario.from_dict({"disease": disease, "population": population}))
    leading = np.linalg.eigvals(linear_system(course, 1)).real.max()
    assert course.growth_rate == pytest.approx(leading, abs=1e-4)
    system = linear_system(course, 1 - population["immune_share"])
    stocks = np.array([course.latent, course.silent, course.ill])
    assert stocks.sum() == pytest.approx(population["infected_share"])
    np.testing.assert_allclose(
        system @ stocks,
        np.linalg.eigvals(system).real.max() * stocks,
        atol=1e-4 * stocks.sum() + 1e-300,
    )


def test_the_bundled_disease():
    course = Course.of(Scenario())
    assert doubling_days(course.growth_rate) == pytest.approx(7.1, abs=0.05)
    assert course.silent_share == pytest.approx(1.8 / 6.8)
