"""What becomes of a day's infections, whatever the policy: spread, reported cases and deaths."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from epiecon.arrays import Floats
from epiecon.limits import MAX_DAYS
from epiecon.models._shared.aftermath import DEATH_STAGES
from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.disease import Course
from epiecon.models.augmented_seir.calibration import course_of, rates_of
from epiecon.models.augmented_seir.dynamics import State
from epiecon.models.augmented_seir.measures import Conventions
from epiecon.models.augmented_seir.replay import replay
from epiecon.scenario.schedule import Levers, Period, Schedule
from epiecon.scenario.sections import Disease

STOCKS = 3  # latent, silent and ill; the stages of any delay follow them
_CASE_STAGES = 3
_TRACE, _FAINT_R = 1e-20, 1e-6


def course_for(disease: Disease) -> Course:
    """Return a disease's course. Its defaults are stated first, since they may be a country's."""
    return course_of(Disease.model_validate(dict(disease)))


def no_levers(days: int) -> Schedule:
    """Return a schedule on which nothing is done."""
    periods = (Period(0, Levers()),)
    return Schedule(days, days, periods, periods)


@dataclass(frozen=True, eq=False)
class Stages:
    """A day's outcomes, each linear in its inputs: the stocks as it begins, and its infections."""

    carry: Floats  # the stocks as it ends, a row each
    deaths: Floats
    pressure: Floats  # the infections it would bring if R were 1
    fatality_rate: float
    cases: Floats | None = None  # the reports it would bring if every infection were found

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

    def dying_after(self, days: float) -> Self:
        """Let deaths come so many days after infection, whatever the stages that spread it."""
        longer, leaving = self._with_delay(days, DEATH_STAGES)
        return replace(longer, deaths=self.fatality_rate * leaving)

    def counting(self, share: float) -> Self:
        """Count only the share of deaths that is reported."""
        return replace(self, deaths=share * self.deaths, fatality_rate=share * self.fatality_rate)

    def reported_after(self, days: float) -> Self:
        """Add cases, which are reported so many days after infection."""
        longer, leaving = self._with_delay(days, _CASE_STAGES)
        return replace(longer, cases=leaving)

    def _with_delay(self, mean_days: float, stages: int) -> tuple[Self, Floats]:
        """Add equal stages that every infection passes through, and return their outflow too."""
        places, own = [self.size] * stages, np.eye(self.size + stages + 1)[self.size :]
        flow, rows = own[-1], []
        for stock in own[:-1]:
            held = stock + flow
            flow = held / (1 + mean_days / stages)
            rows.append(held - flow)
        longer = replace(
            self,
            carry=np.vstack([np.insert(self.carry, places, 0, axis=1), rows]),
            deaths=np.insert(self.deaths, places, 0),
            pressure=np.insert(self.pressure, places, 0),
        )
        return longer, flow

    @property
    def size(self) -> int:
        """The number of stocks."""
        return len(self.carry)

    @cached_property
    def steady(self) -> Floats:
        """The stocks that one infection a day keeps up."""
        staying, entering = self.carry[:, :-1], self.carry[:, -1]
        return np.linalg.solve(np.eye(self.size) - staying, entering).astype(np.float64)

    @cached_property
    def deaths_to_come(self) -> Floats:
        """The deaths that one person in each stock will in time bring."""
        leaving = np.eye(self.size) - self.carry[:, :-1]
        return np.linalg.solve(leaving.T, self.deaths[:-1]).astype(np.float64)

    def follow(self, start: Floats, infections: Floats) -> Floats:
        """Return each day's inputs, from the first day's stocks."""
        inputs = np.zeros((len(infections), self.size + 1))
        inputs[0, :-1], inputs[:, -1] = start, infections
        _carry_on(self.carry, inputs)
        return inputs

    @cached_property
    def _one_infection(self) -> Floats:
        days = min(MAX_DAYS, 30 + int(30 * np.sum(1 / (1 - np.diag(self.carry)))))
        return self.follow(np.zeros(self.size), (np.arange(days) == 0).astype(float))

    @cached_property
    def median_delay(self) -> int:
        """The days after infection by which half of the deaths have come."""
        return self.median_days_to(self.deaths)

    @property
    def mean_delay(self) -> float:
        """The mean days from infection to death."""
        return float(self.steady @ self.deaths_to_come) / self.fatality_rate

    def median_days_to(self, outcome: Floats) -> int:
        """Return the days after infection by which half of an outcome has come."""
        whole = outcome @ np.append(self.steady, 1)
        return int(np.searchsorted(np.cumsum(self._one_infection @ outcome), whole / 2))

    @cached_property
    def generation_days(self) -> float:
        """The mean time from one infection to those that it causes."""
        caused = self._one_infection @ self.pressure
        return float(caused @ np.arange(len(caused)))


@kernel(fastmath={"reassoc"})
def _carry_on(carry: Floats, inputs: Floats) -> None:
    for day in range(len(inputs) - 1):
        for stock in range(len(carry)):
            total = 0.0
            for source in range(len(carry) + 1):
                total += carry[stock, source] * inputs[day, source]
            inputs[day + 1, stock] = total
