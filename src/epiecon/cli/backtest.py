"""`epiecon backtest`."""

from typing import Annotated

from cyclopts import Group, Parameter

from epiecon.cli.fitting import (
    AllPlaces,
    DeathsReported,
    DiseaseFile,
    FitCountry,
    ImmuneShare,
    Method,
    Survey,
)
from epiecon.cli.options import DEFAULT_OUT, Format, Out, Scheduler, Seed, Workers
from epiecon.cli.output import deliver, require_out
from epiecon.cli.reading import DeathsFile, Place, Population, Populations, Reading, Until

_DATES = Group(
    "The dates to fit up to (without these, up to 20 that are evenly spaced)", sort_key=3
)


def backtest(
    file: DeathsFile,
    /,
    *,
    population: Population = None,
    place: Place = None,
    country: FitCountry = None,
    until: Until = None,
    scenario: DiseaseFile = None,
    method: Method = "smooth",
    deaths_reported: DeathsReported = None,
    survey: Survey = None,
    immune_share: ImmuneShare = None,
    dates: Annotated[
        list[str] | None, Parameter(help="A date; repeat for several.", group=_DATES)
    ] = None,
    first: Annotated[str | None, Parameter(help="The first date.", group=_DATES)] = None,
    every: Annotated[int | None, Parameter(help="Days between dates.", group=_DATES)] = None,
    weeks: Annotated[int, Parameter(help="Weeks to score after each date.")] = 4,
    draws: Annotated[int, Parameter(help="Draws from each fit, for intervals.")] = 128,
    seed: Seed = 0,
    all_places: AllPlaces = False,
    populations: Populations = None,
    format: Format = "table",
    out: Out = DEFAULT_OUT,
    workers: Workers = None,
    scheduler: Scheduler = None,
    reading: Reading = None,
) -> None:
    """Fit up to past dates, and score what was then expected against what followed."""
    import epiecon

    require_out(out, file, populations, scenario)
    result = epiecon.backtest(
        file,
        population=population,
        place=place,
        until=until,
        scenario=scenario,
        method=method,
        populations=populations,
        reading=reading,
        country=country,
        deaths_reported=deaths_reported,
        survey=survey,
        immune_share=immune_share,
        all_places=all_places,
        dates=dates,
        first=first,
        every=every,
        weeks=weeks,
        draws=draws,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    deliver(result, format, out)
