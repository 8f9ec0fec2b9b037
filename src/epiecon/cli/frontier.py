"""`epiecon frontier`."""

from epiecon.cli import options
from epiecon.cli.output import ByModel, deliver


def frontier(
    scenario: options.SearchScenario = None,
    /,
    *,
    country: options.Country = None,
    model: options.Models = None,
    count_later_deaths: options.CountLaterDeaths = False,
    evaluations: options.Evaluations = None,
    runs: options.Runs = 8,
    seed: options.Seed = 0,
    format: options.Format = "table",
    by_model: ByModel = False,
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Trace the best trade-off of deaths against cost, and place your policies on it."""
    import epiecon

    asked = options.scenario_for(scenario, country, needed=True)
    job = options.running(out, workers, scheduler, models=model, runs=runs, seed=seed)
    result = epiecon.frontier(
        asked, count_later_deaths=count_later_deaths, evaluations=evaluations, **job
    )
    deliver(result, format, out, by_model)
