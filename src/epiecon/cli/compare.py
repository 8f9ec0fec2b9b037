"""`epiecon compare`."""

from typing import Annotated

from cyclopts import Parameter

from epiecon.cli import options
from epiecon.cli.output import ByModel, deliver


def compare(
    scenario: options.ScenarioFile = None,
    /,
    *,
    country: options.Country = None,
    model: options.Models = None,
    runs: options.Runs = 8,
    draws: Annotated[int, Parameter(help="Draws from [uncertainty], if it is there.")] = 128,
    seed: options.Seed = 0,
    format: options.Format = "table",
    by_model: ByModel = False,
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run every policy of a scenario in every model: the main job."""
    import epiecon

    asked = options.scenario_for(scenario, country)
    job = options.running(out, workers, scheduler, models=model, runs=runs, seed=seed)
    result = epiecon.compare(asked, draws=draws, **job)
    deliver(result, format, out, by_model)
