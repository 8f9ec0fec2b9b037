"""What becomes of a day's infections: the part of `augmented_seir` that no policy changes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from epiecon.arrays import Floats
from epiecon.limits import MAX_DAYS
from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.disease import Course
from epiecon.models.augmented_seir.calibration import rates_of
from epiecon.models.augmented_seir.dynamics import State
from epiecon.models.augmented_seir.measures import Conventions
from epiecon.models.augmented_seir.replay import replay
from epiecon.scenario.schedule import Levers, Period, Schedule

STOCKS = 3  # latent, silent and ill
_TRACE, _FAINT_R = 1e-20, 1e-6


def no_levers(days: int) -> Schedule:
    """Return a schedule on which nothing is done."""
    periods = (Period(0, Levers()),)
    return Schedule(days, days, periods, periods)


@dataclass(frozen=True, eq=False)
class Stages:
    """A day's outcomes, each linear in four inputs: the stocks as it begins, and its infections."""

    carry: Floats  # the stocks as it ends, a row each
    deaths: Floats
    pressure: Floats  # the infections it would bring if R were 1
    fatality_rate: float

    @classmethod
    def of(cls, course: Course) -> Self:
        """Run the model for a day from a trace of each input, too little to deplete anyone."""
        rates, day = rates_of(course), no_levers(1)
        unit_r = course.silent_exit_rate / (
            course.relative_infectiousness + course.silent_exit_rate * course.ill_days
        )

        def outcomes(transmission: float) -> dict[str, Floats]:
            runs = [
                replay(
                    State(1.0, latent, silent, ill),
                    rates,
                    np.array([transmission]),
                    day,
                    Conventions(import_rate=infections),
                ).states
                for latent, silent, ill, infections in (_TRACE * np.eye(STOCKS + 1)).tolist()
            ]
            return {name: np.array([run[name][1] for run in runs]) / _TRACE for name in runs[0]}

        alone, spreading = outcomes(0.0), outcomes(_FAINT_R * unit_r)
        return cls(
            carry=np.maximum([alone["latent"], alone["silent"], alone["ill"]], 0),
            deaths=np.maximum(alone["deaths"], 0),
            pressure=np.maximum(spreading["infections"] - alone["infections"], 0) / _FAINT_R,
            fatality_rate=course.fatality_rate,
        )

    @cached_property
    def steady(self) -> Floats:
        """The stocks that one infection a day keeps up."""
        staying, entering = self.carry[:, :STOCKS], self.carry[:, STOCKS]
        return np.linalg.solve(np.eye(STOCKS) - staying, entering).astype(np.float64)

    def follow(self, start: Floats, infections: Floats) -> Floats:
        """Return each day's four inputs, from the first day's stocks."""
        inputs = np.zeros((len(infections), STOCKS + 1))
        inputs[0, :STOCKS], inputs[:, STOCKS] = start, infections
        _carry_on(self.carry, inputs)
        return inputs

    @cached_property
    def _one_infection(self) -> Floats:
        days = min(MAX_DAYS, 30 + int(30 * np.sum(1 / (1 - np.diag(self.carry)))))
        return self.follow(np.zeros(STOCKS), (np.arange(days) == 0).astype(float))

    @cached_property
    def median_delay(self) -> int:
        """The days after infection by which half of the deaths have come."""
        dead = np.cumsum(self._one_infection @ self.deaths)
        return int(np.searchsorted(dead, self.fatality_rate / 2))

    @cached_property
    def generation_days(self) -> float:
        """The mean time from one infection to those that it causes."""
        caused = self._one_infection @ self.pressure
        return float(caused @ np.arange(len(caused)))


@kernel
def _carry_on(carry: Floats, inputs: Floats) -> None:
    for day in range(len(inputs) - 1):
        for stock in range(STOCKS):
            for source in range(STOCKS + 1):
                inputs[day + 1, stock] += carry[stock, source] * inputs[day, source]
