"""The backward pass: what each state is worth, and so what infection costs.

Utility is measured from its normal level u*, so a healthy life with no epidemic is worth zero and
death is worth −u*/(1 − β). Differences between states then lose no digits.
"""

from math import log
from typing import NamedTuple

from epiecon.arrays import Floats
from epiecon.models._shared.compiling import kernel
from epiecon.models._shared.tuples import read_row
from epiecon.models.macro_equilibrium.choice import best_activity
from epiecon.models.macro_equilibrium.records import Chances, Economy, Measures, State


class Values(NamedTuple):
    """Lifetime utility in each living `State`."""

    susceptible: float
    silent: float
    positive: float
    ill: float
    unaware: float
    known_immune: float
    quarantined_susceptible: float
    quarantined_silent: float
    quarantined_unaware: float


@kernel
def final_values(economy: Economy, measures: Measures) -> Values:
    """Solve the Bellman equations with no more risk, tests or distancing."""
    beta, onset, recovery = economy.discount, economy.onset, economy.recovery
    no_change, release = 1 - onset - recovery, measures.release
    confinement = measures.isolation * measures.confined_utility
    ill_flow = (
        confinement + log(economy.ill_productivity) - beta * economy.death * economy.life_value
    )
    ill = ill_flow / (1 - beta * (1 - economy.ill_recovery - economy.death))
    silent = beta * onset * ill / (1 - beta * no_change)
    quarantined = confinement / (1 - beta * (1 - release))
    on_leaving = onset * ill + release * no_change * silent + (1 - release) * recovery * quarantined
    return Values(
        susceptible=0.0,
        silent=silent,
        positive=silent + confinement / (1 - beta * no_change),
        ill=ill,
        unaware=0.0,
        known_immune=0.0,
        quarantined_susceptible=quarantined,
        quarantined_silent=(confinement + beta * on_leaving)
        / (1 - beta * (1 - release) * no_change),
        quarantined_unaware=quarantined,
    )


@kernel
def _mix(chance: float, then: float, otherwise: float) -> float:
    return otherwise + chance * (then - otherwise)


@kernel
def run_backward(
    economy: Economy, policy: Floats, states: Floats, outlook: Floats, losses: Floats, settled: int
) -> float:
    """Fill `losses`, and return welfare (eq. F.1): eqs. 7 to 14 and B.1 to B.6.

    After the first `settled` periods, people choose afresh in the light of each new loss. That
    changes nothing in equilibrium, and gets there in fewer sweeps.
    """
    beta, onset, recovery = economy.discount, economy.onset, economy.recovery
    no_change, illness = 1 - onset - recovery, log(economy.ill_productivity)
    later = final_values(economy, read_row(Measures, policy, len(losses), 0))
    for t in range(len(losses) - 1, -1, -1):
        measures, chances = read_row(Measures, policy, t, 0), read_row(Chances, outlook, t, 0)

        # What the next period is worth, once health has changed but before tests and releases.
        if_positive = later.positive - later.silent
        if_held = later.quarantined_silent - later.silent
        infected = later.silent + chances.positive_new * if_positive
        infected += chances.quarantine_new * if_held
        still_silent = later.silent + chances.positive_silent * if_positive
        still_silent += chances.quarantine_other * if_held
        spared = _mix(chances.quarantine_spared, later.quarantined_susceptible, later.susceptible)
        spared = _mix(measures.vaccination, later.known_immune, spared)
        unaware = _mix(chances.quarantine_other, later.quarantined_unaware, later.unaware)
        held_spared = _mix(measures.release, later.susceptible, later.quarantined_susceptible)
        held_spared = _mix(measures.vaccination, later.known_immune, held_spared)
        held_silent = _mix(measures.release, later.silent, later.quarantined_silent)
        held_unaware = _mix(measures.release, later.unaware, later.quarantined_unaware)
        falls_ill = onset * later.ill
        illness_goes_on = (
            economy.ill_recovery * later.known_immune
            + (1 - economy.ill_recovery - economy.death) * later.ill
            - economy.death * economy.life_value
        )

        losses[t] = max(spared - infected, 0.0)  # nobody seeks infection
        activity = chances.activity
        if t >= settled:
            activity = best_activity(measures.free_activity, chances.deterrence * losses[t])
        infection = chances.infection + chances.risk_slope * (activity - chances.activity)
        infection = min(max(infection, 0.0), 1.0)
        held_infection = (1 - measures.isolation) * infection
        unknown = log(activity) - (activity**2 - 1) / 2
        known_case = _mix(measures.isolation, measures.confined_utility, measures.free_utility)
        contact = _mix(measures.isolation, measures.confined_utility, unknown)

        later = Values(
            susceptible=unknown + beta * _mix(infection, infected, spared),
            silent=unknown
            + beta * (falls_ill + recovery * later.unaware + no_change * still_silent),
            positive=known_case
            + beta * (falls_ill + recovery * later.known_immune + no_change * later.positive),
            ill=known_case + illness + beta * illness_goes_on,
            unaware=unknown + beta * unaware,
            known_immune=measures.free_utility + beta * later.known_immune,
            quarantined_susceptible=contact + beta * _mix(held_infection, held_silent, held_spared),
            quarantined_silent=contact
            + beta * (falls_ill + recovery * held_unaware + no_change * held_silent),
            quarantined_unaware=contact + beta * held_unaware,
        )

    first, welfare = read_row(State, states, 0, 0), 0.0
    for living in range(len(later)):
        welfare += first[living] * later[living]
    return welfare
