"""`epiecon frontier`."""

from epiecon.cli import options
from epiecon.cli.output import deliver
from epiecon.files import require_writable


def frontier(
    scenario: options.SearchScenario,
    /,
    *,
    model: options.Models = None,
    count_later_deaths: options.CountLaterDeaths = False,
    evaluations: options.Evaluations = None,
    runs: options.Runs = 8,
    seed: options.Seed = 0,
    format: options.Format = "table",
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Trace the best trade-off of deaths against cost, and place your policies on it."""
    import epiecon

    require_writable(out)
    result = epiecon.frontier(
        scenario,
        models=model,
        count_later_deaths=count_later_deaths,
        evaluations=evaluations,
        runs=runs,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        checkpoint=out / options.UNFINISHED,
    )
    deliver(result, format, out)
