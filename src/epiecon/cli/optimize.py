"""`epiecon optimize`."""

from epiecon.cli import options
from epiecon.cli.output import deliver


def optimize(
    scenario: options.SearchScenario = None,
    /,
    *,
    country: options.Country = None,
    model: options.Models = None,
    max_deaths: float | None = None,
    max_daily_tests: float | None = None,
    max_ill: float | None = None,
    max_hospital: float | None = None,
    count_later_deaths: options.CountLaterDeaths = False,
    evaluations: options.Evaluations = None,
    runs: options.Runs = 8,
    seed: options.Seed = 0,
    format: options.Format = "table",
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the best policy in each model, and the one safest across them.

    Parameters
    ----------
    max_deaths
        Minimise the cost other than lives, with at most this many deaths.
    max_daily_tests
        Allow at most this many tests on any day.
    max_ill
        Allow at most this many people to be ill at once.
    max_hospital
        Allow at most this many people to need a hospital bed on any day.
    """
    import epiecon

    asked = options.scenario_for(scenario, country, needed=True)
    job = options.running(out, workers, scheduler, models=model, runs=runs, seed=seed)
    result = epiecon.optimize(
        asked,
        max_deaths=max_deaths,
        max_daily_tests=max_daily_tests,
        max_ill=max_ill,
        max_hospital=max_hospital,
        count_later_deaths=count_later_deaths,
        evaluations=evaluations,
        **job,
    )
    deliver(result, format, out)
