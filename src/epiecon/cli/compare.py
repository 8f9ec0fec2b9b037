"""`epiecon compare`."""

from typing import Annotated

from cyclopts import Parameter

from epiecon.cli.options import (
    DEFAULT_OUT,
    UNFINISHED,
    Format,
    Models,
    Out,
    Runs,
    ScenarioFile,
    Scheduler,
    Seed,
    Workers,
)
from epiecon.cli.output import deliver
from epiecon.files import require_writable


def compare(
    scenario: ScenarioFile = None,
    /,
    *,
    model: Models = None,
    runs: Runs = 8,
    draws: Annotated[int, Parameter(help="Draws from [uncertainty], if it is there.")] = 128,
    seed: Seed = 0,
    format: Format = "table",
    out: Out = DEFAULT_OUT,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every policy of a scenario in every model: the main job."""
    import epiecon

    require_writable(out)
    result = epiecon.compare(
        scenario,
        models=model,
        runs=runs,
        draws=draws,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        checkpoint=out / UNFINISHED,
    )
    deliver(result, format, out)
