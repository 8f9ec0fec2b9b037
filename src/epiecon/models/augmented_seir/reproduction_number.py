"""The effective reproduction number of the paper's appendix A.2, for one day or for paths."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from epiecon.arrays import Floats
from epiecon.models.augmented_seir.dynamics import Rates

Values = TypeVar("Values", float, Floats)


def infectious_days(rates: Rates, isolation: Values, silent_isolation: Values) -> Values:
    """Return R_AS: the days for which one case infects, weighted by infectiousness."""
    silent_exit = rates.symptoms + rates.silent_recovery
    ill_days = rates.symptoms / silent_exit / (rates.ill_recovery + rates.death)
    silent_days = rates.relative_infectiousness / silent_exit
    return (1 - silent_isolation) * silent_days + (1 - isolation) * ill_days


def effective_r(
    rates: Rates, transmission: Values, susceptible: Values, isolation: float
) -> Values:
    """Return R = αS·R_AS(0, ε_S), which holds while nobody is traced or tested."""
    return transmission * susceptible * infectious_days(rates, isolation, 0.0)


def traceable_infectious_days(
    rates: Rates, isolation: Values, silent_isolation: Values, tracing: Values
) -> Values:
    """Return R_E: `infectious_days` for someone infected by a person not yet known."""
    onset, symptoms = rates.onset, rates.symptoms
    silent_exit = symptoms + rates.silent_recovery
    free = infectious_days(rates, isolation, 0 * isolation)
    sought = tracing * infectious_days(rates, isolation, silent_isolation) + (1 - tracing) * free
    before = rates.relative_infectiousness / (2 * silent_exit)
    ill = infectious_days(rates, isolation, 0 * isolation + 1)

    # Where the infectee stands when the infector's silent stage ends (cases 3.1 to 3.5).
    never_sought = rates.silent_recovery / silent_exit
    still_latent = symptoms / (silent_exit + onset)
    still_silent = past_silent = still_latent * onset / (2 * silent_exit)
    return (
        never_sought * free
        + still_latent * sought
        + still_silent * (before + sought)
        + past_silent * (before + ill)
    )


def traced_r(
    rates: Rates,
    transmission: Floats,
    states: Mapping[str, Floats],
    *,
    isolation: Floats,
    silent_isolation: Floats,
    tracing: Floats,
    printed: bool,
) -> Floats:
    """Return A.2's last equation, which counts quarantine and tracing but not tests.

    As printed it weighs infectors without σ. The correction weighs them as eq. 7 does.
    """
    weight = 1.0 if printed else rates.relative_infectiousness
    unknown = weight * states["silent"]
    known = weight * (1 - silent_isolation) * states["known_silent"]
    pool = unknown + known + (1 - isolation) * states["ill"]
    share = np.divide(unknown, pool, out=np.zeros_like(pool), where=pool > 0)
    free = infectious_days(rates, isolation, 0 * isolation)
    sought = traceable_infectious_days(rates, isolation, silent_isolation, tracing)
    days: Floats = share * sought + (1 - share) * free
    return transmission * states["susceptible"] * days
