"""One policy package, day by day, as the paper runs it."""

from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.errors import InputError
from epiecon.models._shared.compiling import kernel
from epiecon.models.sir_solow import dynamics
from epiecon.models.sir_solow.dynamics import Rates, Stocks
from epiecon.models.sir_solow.economy import DAYS_A_YEAR, daily_wear, next_capital, output
from epiecon.models.sir_solow.parameters import Parameters


class Package(NamedTuple):
    """A restriction and a testing programme, both starting on `policy_start_day`."""

    restriction: float  # ν
    restriction_days: float
    testing_rate: float  # θ
    testing_days: float


class Setting(NamedTuple):
    """All of the parameters but the package, as the kernels take them."""

    rates: Rates
    start: Stocks
    days: int
    steps_per_day: int
    policy_start_day: int
    capital_share: float
    wear: float
    productivity_growth: float  # a factor, per day
    test_cost: float
    tests_displace_saving: float  # 1 or 0


class Accounts(NamedTuple):
    """What is recorded each day besides the stocks. The economy is relative to its start."""

    infections: float
    first_infections: float  # of people never infected before
    tests: float
    labour: float
    capital: float
    output: float
    net_output: float


COLUMNS = (*Stocks._fields, *Accounts._fields)
_STOCKS, _ACCOUNTS = len(Stocks._fields), len(Accounts._fields)
NO_PACKAGE = Package(0.0, 0.0, 0.0, 0.0)


def setting_of(p: Parameters) -> Setting:
    """Turn durations into daily rates."""
    rates = Rates(
        transmission=p.r0 / p.infectious_days,
        relative_infectiousness=p.relative_infectiousness,
        exposed_infectiousness=p.exposed_infectiousness,
        onset=1 / p.latent_days,
        symptomatic_share=p.symptomatic_share,
        recovery=1 / p.infectious_days,
        hospitalisation=p.hospitalisation_rate,
        tested_recovery=1 / (p.isolation_days or p.infectious_days),
        discharge=1 / p.hospital_days,
        death=p.hospital_death_rate,
        congestion=p.congestion_strength,
        waning=p.reinfection_rate,
    )
    infected = (p.initial_exposed_share, p.initial_symptomatic_share, p.initial_asymptomatic_share)
    return Setting(
        rates=rates,
        start=Stocks(1 - p.initial_infected, *infected, 0.0, 0.0, 0.0, 0.0, 0.0),
        days=p.days,
        steps_per_day=p.steps_per_day,
        policy_start_day=p.policy_start_day,
        capital_share=p.capital_share,
        wear=daily_wear(p.depreciation_rate),
        productivity_growth=(1 + p.productivity_growth) ** (1 / DAYS_A_YEAR),
        test_cost=p.test_cost,
        tests_displace_saving=float(p.saving_net_of_tests),
    )


class NegativeStock(InputError):
    """The difference equations took more out of a stock than it held."""


def run_package(setting: Setting, package: Package) -> dict[str, Floats]:
    """Return the path of each of `COLUMNS` from day 1, or raise `NegativeStock`."""
    rows = np.zeros((setting.days, len(COLUMNS)))
    failed_day = _run(setting, package, rows)
    paths = dict(zip(COLUMNS, rows.T, strict=True))
    if not failed_day:
        return paths
    for name in Stocks._fields:
        if paths[name][failed_day - 1] < 0:
            raise NegativeStock(
                f"steps_per_day is {setting.steps_per_day}, and on day {failed_day} the equations "
                f"take more people out of the {name.replace('_', ' ')} stock than it holds. "
                f"Raise steps_per_day to {2 * setting.steps_per_day} or more."
            )
    raise NegativeStock(
        f"test_cost is {setting.test_cost:g}, and by day {failed_day} tests have used up all the "
        "capital. Lower test_cost, testing_rate or testing_days."
    )


def normal_output(setting: Setting) -> Floats:
    """Return the path of output with no infection and no policy."""
    healthy = Stocks(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    return run_package(setting._replace(start=healthy, steps_per_day=1), NO_PACKAGE)["output"]


@kernel
def _run(setting: Setting, package: Package, rows: Floats) -> int:
    """Fill a row a day. Return the day on which a stock turned negative, or 0."""
    now, capital, productivity = setting.start, 1.0, 1.0
    never_infected, dt = now.susceptible, 1 / setting.steps_per_day
    for day in range(1, setting.days + 1):
        elapsed = day - setting.policy_start_day
        active = 1 - package.restriction if 0 <= elapsed < package.restriction_days else 1.0
        testing = package.testing_rate if 0 <= elapsed < package.testing_days else 0.0
        controls = dynamics.paper_controls(active**2, testing)

        infections = first_infections = 0.0
        for _ in range(setting.steps_per_day if day > 1 else 0):
            risk = dt * dynamics.force_of_infection(now, setting.rates, controls)
            infections += risk * now.susceptible
            first_infections += risk * never_infected
            never_infected *= 1 - risk
            now = dynamics.step(now, setting.rates, controls, dt)
            if dynamics.smallest(now) < 0:
                break

        labour = active * (1 - dynamics.absent(now, controls))
        gross = productivity * output(capital, labour, setting.capital_share)
        tested = dynamics.tests(now, controls)
        cost = setting.test_cost * tested
        accounts = Accounts(
            infections, first_infections, tested, labour, capital, gross, gross - cost
        )
        for column in range(_STOCKS):
            rows[day - 1, column] = now[column]
        for column in range(_ACCOUNTS):
            rows[day - 1, _STOCKS + column] = accounts[column]
        capital = next_capital(capital, gross - setting.tests_displace_saving * cost, setting.wear)
        productivity *= setting.productivity_growth
        if dynamics.smallest(now) < 0 or capital < 0:
            return day
    return 0
