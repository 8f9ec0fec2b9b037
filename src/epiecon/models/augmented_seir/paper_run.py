"""The paper's own run: its policies, laid over a baseline, and their costs and benefits."""

import numpy as np

from epiecon.arrays import Floats
from epiecon.models.augmented_seir.baseline import Baseline
from epiecon.models.augmented_seir.measures import WHOLE_PAST_DAYS, Conventions
from epiecon.models.augmented_seir.parameters import Parameters
from epiecon.models.augmented_seir.replay import Replay, replay
from epiecon.models.augmented_seir.reproduction_number import traced_r
from epiecon.models.protocol import PaperRun
from epiecon.scenario.schedule import Levers, Period, Schedule

_STATE_LABELS = {
    "susceptible": "Susceptible, S (share)",
    "latent": "Latent and not known, E (share)",
    "silent": "Infectious without symptoms and not known, I_A (share)",
    "known_latent": "Latent and known, E_T (share)",
    "known_silent": "Infectious without symptoms and known, I_AT (share)",
    "ill": "With symptoms, I_S (share)",
    "immune": "Recovered, R (share)",
    "dead": "Deaths so far, D (share)",
    "infections": "New infections, M (share a day)",
    "deaths": "Deaths (share a day)",
    "identified": "Cases newly known (share a day)",
    "tests": "Random tests (per head a day)",
}
_LABELS = _STATE_LABELS | {
    "transmission": "Transmission rate, α (a day)",
    "contacts": "Contact index, c (normal = 1)",
    "residual": "Residual transmission, ψ = √α / c",
    "employment": "Employment (normal = 1)",
    "r": "Effective reproduction number of appendix A.2, which ignores tests",
    "r_with_tests": "Reproduction number of the equations, under every policy",
}


def run_paper(parameters: Parameters, baseline: Baseline) -> PaperRun:
    """Run the policies on the chosen employment path, against no policy on the actual one."""
    unchanged = Levers(isolation=parameters.baseline_quarantine)
    without = _replay(parameters, baseline, baseline.actual_transmission, [unchanged])
    ramp = _ramp(parameters)
    run = _replay(parameters, baseline, baseline.transmission, ramp)

    root = np.sqrt(np.where(baseline.transmission < 0, np.nan, baseline.transmission))
    held = (0, parameters.days + 1 - len(ramp))
    isolation = np.pad([levers.isolation for levers in ramp], held, "edge")
    paths = {name: run.states[name] for name in _STATE_LABELS} | {
        "transmission": baseline.transmission,
        "contacts": baseline.contacts,
        "residual": root / baseline.contacts,  # eq. 30
        "employment": baseline.employment,
        "r": traced_r(
            baseline.rates,
            baseline.transmission,
            run.states,
            isolation=isolation,
            silent_isolation=isolation * parameters.silent_compliance,
            tracing=np.pad([levers.tracing_coverage for levers in ramp], held, "edge"),
            printed=parameters.tracing_formula == "printed",
        ),
        "r_with_tests": run.r,
    }
    summary = {
        "deaths_share": paths["dead"][-1],
        "infected_share": 1 - paths["susceptible"][-1],
        "output_loss_share": 1 - baseline.employment[:-1].mean(),
        "baseline_deaths_share": without.states["dead"][-1],
        "peak_infectious_share": (paths["silent"] + paths["known_silent"] + paths["ill"]).max(),
        **_account(parameters, baseline, run, without),
    }
    summary = {name: float(value) for name, value in summary.items()}
    return PaperRun(summary, paths, warnings=baseline.warnings, labels=_LABELS)


def _ramp(parameters: Parameters) -> list[Levers]:
    """Return each day's levers, until they stop rising (footnote 19)."""
    days, before = parameters.ramp_days, parameters.baseline_quarantine
    progress = [day / days for day in range(min(days, parameters.days) + 1)] if days else [1.0]
    return [
        Levers(
            isolation=before + done * (parameters.final_quarantine - before),
            mass_testing=done * parameters.testing_rate,
            tracing_coverage=done * parameters.tracing_coverage,
            lookback_days=WHOLE_PAST_DAYS,
        )
        for done in progress
    ]


def _replay(
    parameters: Parameters, baseline: Baseline, transmission: Floats, daily: list[Levers]
) -> Replay:
    periods = tuple(Period(day, levers) for day, levers in enumerate(daily))
    conventions = Conventions(
        silent_compliance=float(parameters.silent_compliance),
        euler=parameters.time_step == "day",
        printed_tracing=parameters.tracing_formula == "printed",
        tests_per_head=True,
    )
    schedule = Schedule(parameters.days, parameters.days, periods, periods)
    return replay(
        baseline.start, baseline.rates, transmission, schedule, conventions, allow_negative=True
    )


def _account(
    parameters: Parameters, baseline: Baseline, run: Replay, without: Replay
) -> dict[str, float]:
    """Table 3, in money. Everyone quarantined is paid, not just those a policy adds (note 24)."""
    people = parameters.population
    deaths_avoided = (without.states["dead"][-1] - run.states["dead"][-1]) * people
    quarantined = parameters.final_quarantine * run.states["identified"].sum() * people
    quarantine_cost = quarantined * parameters.cost_per_quarantine
    test_cost = run.states["tests"].sum() * people * parameters.cost_per_test
    tracing_cost = parameters.tracing_programme_cost * (parameters.tracing_coverage > 0)
    gdp_gain = baseline.daily_gdp_gain[:-1].sum()
    health_benefit = deaths_avoided * parameters.value_per_death
    return {
        "deaths_avoided": deaths_avoided,
        "gdp_gain": gdp_gain,
        "health_benefit": health_benefit,
        "quarantine_cost": quarantine_cost,
        "test_cost": test_cost,
        "tracing_cost": tracing_cost,
        "net_gain": gdp_gain + health_benefit - quarantine_cost - test_cost - tracing_cost,
    }
