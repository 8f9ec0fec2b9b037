"""How a day's levers act on the equations."""

from typing import NamedTuple

from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.tracing import infectees
from epiecon.models.augmented_seir.dynamics import Measures, Rates, State
from epiecon.scenario.schedule import PaperLevers

# Our figure, not the paper's: the fall in US employment per unit fall of the paper's contact
# index, on 15 April and on 4 October 2020.
OUTPUT_PER_CONTACT = 0.56
# A lookback that misses nobody, as in the paper. It is finite so that 0 × L stays 0.
WHOLE_PAST_DAYS = 1e9


class Conventions(NamedTuple):
    """What holds throughout a run. The defaults are a scenario's; numbers must be floats."""

    contacts_per_day: float = 0.0  # whom tracing names and tests; 0 for no tests and no capacity
    import_rate: float = 0.0  # daily hazard of infection from outside
    output_per_contact: float = OUTPUT_PER_CONTACT
    silent_compliance: float = 1.0  # ε_AT / ε_S
    euler: bool = False  # the paper's one-day steps
    printed_tracing: bool = False  # eqs. 19-20 as printed
    tests_per_head: bool = False  # the testing rate counts everyone (eq. 21), not just the eligible
    waning: float = 0.0  # daily hazard of losing immunity


@kernel
def traceable(rates: Rates, testing: float, lookback: float, printed: bool) -> tuple[float, float]:
    """Return R_ATE and R_ATA over αS: a new case's infectees who are now latent, and silent.

    With k = β + γ_A, eqs. 19-20 as printed are σ/(k + φ) and σφ/(2k(k + φ)), each times β/k.
    The correction drops β/k, the chance of symptoms, which eq. 18 already applies, and adds
    the testing rate to k, as tests cut the time spent unknown.
    """
    onset, silent_exit = rates.onset, rates.symptoms + rates.silent_recovery
    scale = rates.relative_infectiousness
    if printed:
        scale *= rates.symptoms / silent_exit
    else:
        silent_exit += testing
    latent, silent = infectees(onset, silent_exit, lookback)
    return scale * latent, scale * silent


@kernel
def measures_for(
    levers: PaperLevers,
    distancing: float,
    release: float,
    now: State,
    rates: Rates,
    conventions: Conventions,
) -> Measures:
    """Translate levers. `release` carries on the rate at which an earlier quarantine empties."""
    testing = levers.mass_testing
    if conventions.tests_per_head and testing > 0:
        testing /= max(now.susceptible + now.latent + now.silent, testing)  # once a day at most
    followed = levers.tracing_coverage * (rates.symptoms + testing)
    latent, silent = traceable(rates, testing, levers.lookback_days, conventions.printed_tracing)
    return Measures(
        isolation=levers.isolation,
        silent_isolation=levers.isolation * conventions.silent_compliance,
        testing=testing,
        # Under very frequent tests the printed form would trace more people than were infected.
        latent_tracing=min(followed * latent, rates.relative_infectiousness),
        silent_tracing=followed * silent,
        naming=followed * conventions.contacts_per_day * (1 - distancing) * levers.lookback_days,
        tracing_capacity=levers.tracing_capacity,
        quarantine_untested=levers.quarantine_untested,
        release=1 / levers.quarantine_days if levers.quarantine_days > 0 else release,
        vaccination=levers.vaccination,
        imports=conventions.import_rate,
        waning=conventions.waning,
    )
