"""One place's epidemic as the default method finds it, ready to be shown or replayed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from epiecon.analysis.fitting.diagnostics import require_enough, require_reached, require_room
from epiecon.analysis.fitting.smooth import SmoothFit, fit_smooth
from epiecon.analysis.fitting.stages import STOCKS, Stages, no_levers
from epiecon.analysis.fitting.weekly_totals import Totals, weekly_totals
from epiecon.arrays import Bools, Floats
from epiecon.data.death_series import DeathSeries
from epiecon.data.repair import Reports, repair
from epiecon.models.augmented_seir.calibration import course_of, rates_of
from epiecon.models.augmented_seir.dynamics import Rates, State
from epiecon.models.augmented_seir.matching import transmission_for
from epiecon.models.augmented_seir.measures import Conventions
from epiecon.models.augmented_seir.replay import Replay, replay
from epiecon.models.augmented_seir.reproduction_number import infectious_days
from epiecon.scenario.schedule import Schedule
from epiecon.scenario.sections import Disease

_NORMAL_95 = 1.6448536269514722  # 90% of a normal distribution is within this many deviations
_LEAD_DELAYS = 4  # the history begins this many times to death before the first death
_RUN_IN_GENERATIONS = 2  # fitted before that, and not shown, so that the first stocks do not matter
_MOST_R0 = 1000.0
_FEW_DEATHS = 1.0  # from a generation of infections
_UNSEEN_DEATHS = 3.0  # the most that can have been due where none came (the rule of three)


@dataclass(frozen=True, eq=False)
class FittedHistory:
    """Arrays have an entry for each of `dates`, and count people."""

    dates: pd.DatetimeIndex
    population: int
    disease: Disease
    rates: Rates
    stages: Stages
    reports: Reports
    totals: Totals
    smooth: SmoothFit
    run_in: int  # the fit's days before `dates`

    @classmethod
    def of(cls, series: DeathSeries, population: int, disease: Disease) -> Self:
        """Repair and fit a series, or say why no epidemic in this population has such deaths."""
        course, reports = course_of(disease), repair(series)
        require_enough(series, reports)
        stages, calendar = Stages.of(course), reports.calendar
        first_death = int(np.argmax(reports.daily() > 0))
        first = max(0, first_death - _LEAD_DELAYS * max(stages.median_delay, 3))
        run_in = max(7, round(_RUN_IN_GENERATIONS * stages.generation_days))
        totals = weekly_totals(reports, first - run_in)
        history = cls(
            pd.DatetimeIndex(calendar[first:].astype("datetime64[s]")),
            population,
            disease,
            rates_of(course),
            stages,
            reports,
            totals,
            fit_smooth(totals, stages),
            run_in,
        )
        best = history.smooth.path.log_infections
        ever = history._ever_infected(best) + history.infections[history.informed].sum()
        require_room(series, ever, population, disease)
        wanted = history.smooth.path.inputs[run_in:]
        infections = history.replayed[1].states["infections"][1:] * population
        reached = stages.follow(wanted[0, :STOCKS], infections)
        share = (reached @ stages.deaths).sum() / (wanted @ stages.deaths).sum()
        require_reached(series, float(share), population)
        return history

    @cached_property
    def infections(self) -> Floats:
        """New infections on the best path."""
        return self.smooth.path.inputs[self.run_in :, STOCKS]

    @cached_property
    def informed(self) -> Bools:
        """False for the last days, most of whose deaths would come after the last report fitted."""
        last = int(self.totals.last_days[-1]) - self.run_in - self.stages.median_delay
        return np.arange(len(self.dates)) <= last

    @cached_property
    def few_deaths(self) -> Bools:
        """True where a whole generation of infections brings hardly a death to learn from."""
        return self._deaths_a_generation[self.run_in :] < _FEW_DEATHS

    @cached_property
    def _deaths_a_generation(self) -> Floats:
        days = max(7, round(self.stages.generation_days))
        mean = uniform_filter1d(self.smooth.path.inputs[:, STOCKS], days, mode="nearest")
        return np.asarray(mean * days * self.stages.fatality_rate)

    @cached_property
    def _ceiling(self) -> Floats:
        """The most infections a day that are believable, for each of the fit's days.

        The normal approximation sees no limit above a run of zero deaths, though the zeros set one.
        """
        days, infections = max(7, self.stages.generation_days), self.smooth.path.inputs[:, STOCKS]
        counted = np.pad(self.totals.counted > 0, (0, self.stages.median_delay))
        seen = counted[self.stages.median_delay :] & (self._deaths_a_generation < _FEW_DEATHS)
        unseen = _UNSEEN_DEATHS / self.stages.fatality_rate / days + 2 * infections
        return np.minimum(np.where(seen, unseen, np.inf), self.population)

    def run(
        self, schedule: Schedule, conventions: Conventions, log_infections: Floats | None = None
    ) -> tuple[State, Floats]:
        """Return the first state and the transmission path that give this history under levers.

        `log_infections` is a path from `draw`, in place of the best one.
        """
        if log_infections is None:
            log_infections = self.smooth.path.log_infections
        stocks = self._first_stocks(log_infections) / self.population
        ever = self._ever_infected(log_infections) / self.population
        dead = self.reports.deaths_before / self.population
        shares = np.array([*stocks, max(0.0, ever - stocks.sum() - dead), dead]) / max(1.0, ever)
        start = State(max(0.0, 1 - ever), *shares.tolist())
        wanted = np.exp(log_infections[1 + self.run_in :]) / self.population
        most = _MOST_R0 / infectious_days(self.rates, 0.0, 0.0)
        return start, transmission_for(start, self.rates, wanted, schedule, conventions, most)

    def draw(self, random: np.random.Generator) -> Floats:
        """Return another path that the deaths allow, for `run`."""
        ceiling = np.log(np.append(self.population, self._ceiling))
        return np.asarray(np.minimum(self.smooth.draw(random), ceiling))

    @cached_property
    def replayed(self) -> tuple[Floats, Replay]:
        """The transmission path with no lever, and the model's run under it."""
        schedule = no_levers(len(self.dates))
        start, transmission = self.run(schedule, Conventions())
        return transmission, replay(start, self.rates, transmission, schedule, Conventions())

    def table(self) -> pd.DataFrame:
        """Return the daily series, from the model's own run, with 90% intervals."""
        transmission, run = self.replayed
        people = {name: shares * self.population for name, shares in run.states.items()}
        infections = people["infections"][1:]
        stocks = [people[name][:-1] for name in ("latent", "silent", "ill")]
        pressure = self.stages.pressure @ np.array([*stocks, infections])
        r = np.divide(infections, pressure, out=np.zeros(len(pressure)), where=pressure > 0)
        wider, wider_r = (
            np.exp(np.minimum(_NORMAL_95 * spread[self.run_in :], 50))
            for spread in self.smooth.spreads()
        )
        highest = np.minimum(infections * wider, self._ceiling[self.run_in :])
        return pd.DataFrame(
            {
                "date": self.dates,
                "deaths": people["deaths"][1:],
                "infections": infections,
                "r": r,
                "infections_low": infections / wider,
                "infections_high": np.maximum(highest, infections),
                "r_low": r / wider_r,
                "r_high": r * wider_r,
                "infected_share": 1 - run.states["susceptible"][1:],
                "transmission": transmission,
                "informed": self.informed,
                "few_deaths": self.few_deaths,
            }
        )

    def _first_stocks(self, log_infections: Floats) -> Floats:
        infections = np.exp(log_infections[: self.run_in + 2])
        return self.stages.follow(infections[0] * self.stages.steady, infections[1:])[-1, :STOCKS]

    def _ever_infected(self, log_infections: Floats) -> float:
        """Count back from the dead and the infected, as the first day begins."""
        latent, silent, ill = self._first_stocks(log_infections).tolist()
        past = self.reports.deaths_before / self.disease.infection_fatality_rate
        return float(latent + silent + ill / self.disease.symptomatic_share + past)
