"""`epiecon fit`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from epiecon.cli.fitting import (
    AllPlaces,
    DeathsReported,
    DiseaseFile,
    FitCountry,
    ImmuneShare,
    Method,
    Survey,
)
from epiecon.cli.options import DEFAULT_OUT, Force, Format, Out, Scheduler, Workers
from epiecon.cli.output import deliver, require_out, tell_scenario_written
from epiecon.cli.reading import DeathsFile, Place, Population, Populations, Reading, Until
from epiecon.cli.terminal import tell
from epiecon.errors import refusal
from epiecon.files import require_new

if TYPE_CHECKING:
    from epiecon.results.fit import Fit

_MOST_REPAIRS = 8


def fit(
    file: DeathsFile,
    /,
    *,
    population: Population = None,
    place: Place = None,
    until: Until = None,
    country: FitCountry = None,
    scenario: DiseaseFile = None,
    method: Method = "smooth",
    deaths_reported: DeathsReported = None,
    survey: Survey = None,
    immune_share: ImmuneShare = None,
    write_scenario: Annotated[
        Path | None, Parameter(help="Write a scenario that starts where the data ends.")
    ] = None,
    force: Force = False,
    all_places: AllPlaces = False,
    populations: Populations = None,
    format: Format = "table",
    out: Out = DEFAULT_OUT,
    workers: Workers = None,
    scheduler: Scheduler = None,
    reading: Reading = None,
) -> None:
    """Infer infections and R from a place's deaths, and start a scenario from them."""
    from epiecon.analysis.fitting import fit as library
    from epiecon.analysis.fitting.sources import require_every_place

    of_one: dict[str, Any] = {"place": place, "survey": survey, "immune_share": immune_share}
    if all_places:
        require_every_place(**of_one, write_scenario=write_scenario)
    if write_scenario:
        if write_scenario.exists() and file.exists() and write_scenario.samefile(file):
            raise refusal(
                f"--write-scenario names the deaths file, {file}.", "Choose another name."
            )
        require_new(write_scenario, force=force)
    require_out(out, file, populations, scenario, write_scenario)

    given: dict[str, Any] = {"until": until, "scenario": scenario, "method": method}
    given |= {"population": population, "populations": populations, "reading": reading}
    given |= {"country": country, "deaths_reported": deaths_reported}
    if all_places:
        places = library.fit_places(file, workers=workers, scheduler=scheduler, **given)
        deliver(places, format, out)
        return
    result = library.fit(file, **of_one, **given)
    if write_scenario:
        result.write_scenario(write_scenario, force=force)
    tell_repairs(result)
    deliver(result, format, out)
    if write_scenario:
        tell_scenario_written(write_scenario, "its policies")


def tell_repairs(result: Fit) -> None:
    """List the repairs on stderr, or those that move most deaths. The report lists them all."""
    repairs = result.repairs
    for row in repairs.nlargest(_MOST_REPAIRS, "deaths").sort_index().to_dict("records"):
        tell(f"Repair ({row['date']:%Y-%m-%d}): {row['detail']}")
    if len(repairs) > _MOST_REPAIRS:
        tell(f"Repairs: {len(repairs) - _MOST_REPAIRS:,} more are listed in the report.")
