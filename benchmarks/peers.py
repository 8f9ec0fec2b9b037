"""Time other simulators on the common workload, and print JSON.

Run it with a Python that has benchmarks/peers.txt installed; name workloads to run only those.
The workload is 100,000 agents, 540 days, R0 3.6 (2.25 contacts a day, redrawn daily, 8 infectious
days, a chance of 0.2), 6 exposed days and 20 first cases, on one thread. Set-up is timed. Import
and compilation are not: a small run comes first.

Where their models differ from ours:

- epiworldpy's stages have geometric lengths, and ours fixed ones. `ModelSEIRCONN` has no symptoms.
  Its tracing is `ModelSEIRMixingQuarantine`, which records only a case's meetings with the
  susceptible, so it traces forwards only. To reach a similar final size it detects cases
  sooner than we do.
- Covasim carries ages, severity, deaths and viral load, and so does more than is asked here; we
  flatten what can be flattened. It draws every contact of every agent on every day. Its tracing
  sees only the current day's contacts, so with daily redrawing it finds few of the infected, and
  we give it more testing to reach a similar final size.
- Both update every agent every day. We draw only the meetings that something depends on.
"""

import json
import os
import sys
from contextlib import redirect_stdout
from functools import partial
from importlib.metadata import version
from time import process_time

AGENTS, DAYS, FIRST_CASES = 100_000, 540, 20
CONTACTS, INFECTION_CHANCE, EXPOSED_DAYS, INFECTIOUS_DAYS = 2.25, 0.2, 6, 8
QUARANTINE_DAYS, LOOKBACK_DAYS = 14, 10
# Chosen so that each peer's tracing leaves about as many infected as ours.
DAYS_UNDETECTED, DAILY_TEST_CHANCE = 6.25, 0.015
# The root of z = 1 − exp(−3.6·z), and roughly what tracing leaves in all three.
UNCONTROLLED_SIZE, TRACED_SIZE = 0.9695, 0.48


def epiworld(agents, days, tracing):
    from epiworldpy import Entity, epimodels

    disease = {
        "n": agents,
        "prevalence": FIRST_CASES / agents,
        "transmission_rate": INFECTION_CHANCE,
        "recovery_rate": 1 / INFECTIOUS_DAYS,
    }
    if tracing:
        model = epimodels.ModelSEIRMixingQuarantine(
            vname="virus",
            avg_incubation_days=EXPOSED_DAYS,
            contact_matrix=[CONTACTS],
            hospitalization_rate=0,
            hospitalization_period=1,
            days_undetected=DAYS_UNDETECTED,
            quarantine_period=QUARANTINE_DAYS,
            quarantine_willingness=1,
            isolation_willingness=1,
            isolation_period=QUARANTINE_DAYS,
            contact_tracing_days_prior=LOOKBACK_DAYS,
            **disease,
        )
        model.add_entity(Entity("everyone", join_one_group))
    else:
        model = epimodels.ModelSEIRCONN(
            name="virus", contact_rate=CONTACTS, incubation_days=EXPOSED_DAYS, **disease
        )
    model.verbose_off()
    model.run(days, 1)
    susceptible = model.get_db().get_today_total()["counts"][0]
    return 1 - int(susceptible) / agents


def join_one_group(_, model):
    """Stand in for `Entity.distribute_to_range`, which fails with bad_alloc in this version."""
    group = model.get_entity(0)
    for index in range(model.size()):
        model.get_agent(index).add_entity(model, group)


def covasim(agents, days, tracing):
    import covasim as cv

    def lasting(length):
        """Keep its default kinds of distribution: others take a far slower path."""
        return {"dist": "lognormal_int", "par1": length, "par2": 0.1}

    stages = {"exp2inf": EXPOSED_DAYS, "asym2rec": INFECTIOUS_DAYS, "inf2sym": 2, "mild2rec": 6}
    testing = cv.test_prob(symp_prob=1, asymp_prob=DAILY_TEST_CHANCE)
    interventions = [testing, cv.contact_tracing(quar_period=QUARANTINE_DAYS)]
    simulation = cv.Sim(
        pop_size=agents,
        pop_infected=FIRST_CASES,
        n_days=days,
        pop_type="random",
        contacts={"a": CONTACTS},
        dynam_layer={"a": 1},
        beta=INFECTION_CHANCE,
        beta_dist={"dist": "neg_binomial", "par1": 1.0, "par2": 100, "step": 0.01},
        viral_dist={"frac_time": 0.3, "load_ratio": 1, "high_cap": 4},
        dur=cv.make_pars()["dur"] | {name: lasting(length) for name, length in stages.items()},
        rel_severe_prob=0,
        prog_by_age=False,
        iso_factor={"a": 0.0},
        quar_factor={"a": 0.0},
        use_waning=False,
        interventions=interventions if tracing else [],
        rand_seed=1,
        verbose=0,
    )
    simulation.run()
    return float(simulation.results["cum_infections"][-1]) / agents


# Each workload: its package, the run, its repeats, and the final size expected of it.
WORKLOADS = {
    "epiworldpy": ("epiworldpy", partial(epiworld, tracing=False), 3, UNCONTROLLED_SIZE),
    "epiworldpy tracing": ("epiworldpy", partial(epiworld, tracing=True), 3, TRACED_SIZE),
    "Covasim": ("covasim", partial(covasim, tracing=False), 1, UNCONTROLLED_SIZE),
    "Covasim tracing": ("covasim", partial(covasim, tracing=True), 1, TRACED_SIZE),
}


def measure(name):
    package, run, repeats, expected = WORKLOADS[name]
    run(1_000, 40)
    times = []
    for _ in range(repeats):
        start = process_time()
        infected = run(AGENTS, DAYS)
        times.append(process_time() - start)
    print(f"{name}: {min(times):.2f} s, {infected:.1%} infected")
    allowed = 0.01 if expected == UNCONTROLLED_SIZE else 0.06
    assert abs(infected - expected) < allowed, f"{name} should infect {expected:.1%}"
    return {"version": version(package), "seconds": min(times), "infected_share": infected}


if __name__ == "__main__":
    for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    with redirect_stdout(sys.stderr):
        results = {name: measure(name) for name in sys.argv[1:] or WORKLOADS}
    print(json.dumps(results, indent=2))
