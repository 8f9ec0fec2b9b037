"""Working back from deaths to infections and transmission (the paper's section 4.2)."""

from dataclasses import dataclass

import numpy as np

from epiecon.arrays import Bools, Floats
from epiecon.errors import InputError, refusal
from epiecon.models.augmented_seir.dynamics import Rates, State

# A day's infections show in the deaths of three days later at the earliest: a day for each stage.
LOOK_AHEAD_DAYS = 3


def smooth(counts: Floats, window_days: int = 31) -> Floats:
    """Return a centred Gaussian mean over an odd window, with a fifth of it as the deviation.

    Weights are rescaled where the window overhangs an end, as in MATLAB's `smoothdata`. So pad
    the start with zeros, and smooth before cutting the end off.
    """
    if window_days < 1 or window_days % 2 == 0:
        raise refusal(f"The smoothing window is {window_days} days.", "Use an odd number.")
    half = window_days // 2
    weights = np.exp(-0.5 * (np.arange(-half, half + 1) / (window_days / 5)) ** 2)
    means = np.convolve(counts, weights) / np.convolve(np.ones(len(counts)), weights)
    return np.asarray(means[half : half + len(counts)], dtype=np.float64)


@dataclass(frozen=True)
class Inferred:
    """The epidemic behind a series of deaths, for all but its last `LOOK_AHEAD_DAYS`.

    Stocks are as day t begins; `infections` and `transmission` are over day t, as its deaths are.
    """

    susceptible: Floats
    latent: Floats
    silent: Floats
    ill: Floats
    immune: Floats
    dead: Floats
    infections: Floats
    transmission: Floats  # α; NaN on days when nobody is infectious or nobody is susceptible
    negative: Bools  # days with a negative stock or infections: no epidemic has such deaths

    def state(self, day: int) -> State:
        """Return the state as a day begins, to replay from."""
        stocks = (self.susceptible, self.latent, self.silent, self.ill, self.immune, self.dead)
        return State(*(float(stock[day]) for stock in stocks))


def invert(deaths: Floats, rates: Rates, isolation: float, *, euler: bool = True) -> Inferred:
    """Infer the epidemic from smooth daily deaths, given as shares of the population.

    Nobody is immune on day 0, nobody is traced or tested, and the ill isolate with effectiveness
    `isolation`. With `euler`, this exactly undoes the paper's one-day step: a replay with
    `Conventions(euler=True)` returns `deaths`, provided that no stage is shorter than a day.
    Otherwise it uses central differences, and a replay in continuous time comes close.
    Nothing is clipped, so look at `negative`.
    """
    if rates.death <= 0:
        raise refusal("Deaths cannot reveal infections at a fatality rate of 0.", "Raise it.")
    days = len(deaths) - LOOK_AHEAD_DAYS
    if days < 1:
        raise InputError(f"Inferring infections needs over {LOOK_AHEAD_DAYS} days of deaths.")

    def inflow(stock: Floats, exit_rate: float) -> Floats:
        if euler:
            return np.diff(stock) + exit_rate * stock[:-1]
        return np.asarray(np.gradient(stock) + exit_rate * stock)

    def at_dawn(stock: Floats) -> Floats:
        """Central differences give the stock at noon."""
        return stock if euler else (stock + np.concatenate((stock[:1], stock[:-1]))) / 2

    def so_far(flow: Floats) -> Floats:
        return np.concatenate(([0.0], np.cumsum(flow[: days - 1])))

    ill = deaths / rates.death  # eq. 16
    silent = inflow(ill, rates.ill_recovery + rates.death) / rates.symptoms  # eq. 14
    latent = inflow(silent, rates.symptoms + rates.silent_recovery) / rates.onset  # eq. 11
    infections = inflow(latent, rates.onset)[:days]  # eq. 10
    ill, silent, latent = ill[:days], silent[:days], latent[:days]

    immune, dead = so_far(rates.silent_recovery * silent + rates.ill_recovery * ill), so_far(deaths)
    stocks = at_dawn(latent), at_dawn(silent), at_dawn(ill), immune, dead
    susceptible = 1 - np.sum(stocks, axis=0)
    exposed = susceptible if euler else susceptible - infections / 2
    pool = rates.relative_infectiousness * silent + (1 - isolation) * ill  # eq. 7
    transmission = np.divide(  # eq. 8
        infections, exposed * pool, out=np.full(days, np.nan), where=(exposed > 0) & (pool > 0)
    )
    negative = np.min([susceptible, latent, silent, ill, infections], axis=0) < 0
    return Inferred(susceptible, *stocks, infections, transmission, negative)
