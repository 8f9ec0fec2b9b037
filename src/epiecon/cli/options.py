"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from epiecon.errors import refusal
from epiecon.files import require_writable

DEFAULT_OUT = Path("epiecon-out")
UNFINISHED = "unfinished"  # the folder in --out from which an interrupted job resumes

FormatName = Literal["table", "json", "csv"]
Format = Annotated[FormatName, Parameter(help="How to print the results.")]
Out = Annotated[Path, Parameter(help="Folder for report.html, result.nc and summary.csv.")]
OptionalOut = Annotated[
    Path | None, Parameter(help="Also write report.html, result.nc and summary.csv in this folder.")
]
ScenarioFile = Annotated[
    Path | None, Parameter(help="A scenario file. Without one, the bundled example.")
]
Models = Annotated[
    list[str] | None,
    Parameter(help="A model to use; repeat for several. Without it, all that apply."),
]
Runs = Annotated[int, Parameter(help="Runs of each policy in a stochastic model.")]
Seed = Annotated[int, Parameter(help="Seed for everything random.")]
Workers = Annotated[int | None, Parameter(help="Threads to use. Without it, one per core.")]
Scheduler = Annotated[
    str | None, Parameter(help="Address of a Dask scheduler to run on, instead of threads.")
]
Force = Annotated[bool, Parameter(help="Replace the file if it exists.")]
SearchScenario = Annotated[
    Path | None, Parameter(help="A scenario file with a [search] table. Or give --country.")
]
Country = Annotated[
    str | None,
    Parameter(help="A country's name or ISO code, for its figures. Without a file, policies too."),
]
CountLaterDeaths = Annotated[
    bool,
    Parameter(help="Count the deaths after the horizon too, so that postponing gains nothing."),
]
Evaluations = Annotated[
    int | None, Parameter(help="Policies to try in each search. Without it, more for more ranges.")
]


def running(out: Path, workers: int | None, scheduler: str | None, **job: Any) -> dict[str, Any]:
    """Check `--out`, and add to a job's arguments where it runs and resumes from."""
    require_writable(out)
    return job | {"workers": workers, "scheduler": scheduler, "checkpoint": out / UNFINISHED}


def scenario_for(file: Path | None, country: str | None, *, needed: bool = False) -> Any:
    """Return the scenario that a file and --country name, for the library to take."""
    if country is not None:
        import epiecon

        return epiecon.load_scenario(file, country=country)
    if file is None and needed:
        raise refusal("There is no scenario.", "Name a scenario file, or give --country.")
    return file
