"""`epiecon counterfactual`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter

from epiecon.cli.fit import tell_repairs
from epiecon.cli.fitting import FitCountry
from epiecon.cli.options import DEFAULT_OUT, Format, Out, Seed
from epiecon.cli.output import deliver, require_out
from epiecon.cli.reading import DeathsFile, Place, Population, Populations, Reading, Until

_PATH = Group("Another path of employment and contacts", sort_key=5)


def _on_path(meaning: str) -> Parameter:
    return Parameter(help=meaning, group=_PATH)


def counterfactual(
    file: DeathsFile,
    /,
    scenario: Annotated[
        Path | None, Parameter(help="A scenario with the policies to try, and their dates.")
    ] = None,
    *,
    population: Population = None,
    place: Place = None,
    until: Until = None,
    country: FitCountry = None,
    policy: Annotated[
        list[str] | None, Parameter(help="A policy to replay; repeat for several. Without it, all.")
    ] = None,
    mobility: Annotated[Path | None, _on_path("Actual mobility, by date.")] = None,
    employment: Annotated[Path | None, _on_path("Actual employment, by date.")] = None,
    work_from_home: Annotated[Path | None, _on_path("Actual share working from home.")] = None,
    bridge: Annotated[
        tuple[str, str] | None, _on_path("Two dates between which both glide instead.")
    ] = None,
    other_mobility: Annotated[Path | None, _on_path("Mobility to use instead.")] = None,
    other_employment: Annotated[Path | None, _on_path("Employment to use instead.")] = None,
    normal_date: Annotated[
        str | None, _on_path("A date of normal activity. Without it, mobility's first.")
    ] = None,
    mobility_lag: Annotated[int, _on_path("Days that mobility trails: 3 for a 7-day mean.")] = 0,
    draws: Annotated[int, Parameter(help="Histories drawn from the fit, for intervals.")] = 200,
    seed: Seed = 0,
    populations: Populations = None,
    format: Format = "table",
    out: Out = DEFAULT_OUT,
    reading: Reading = None,
) -> None:
    """Replay a place's fitted history under other policies, or another path of employment."""
    import epiecon

    activity = (mobility, employment, work_from_home, other_mobility, other_employment)
    require_out(out, file, scenario, populations, *activity)
    result = epiecon.counterfactual(
        file,
        scenario,
        population=population,
        place=place,
        until=until,
        policies=policy,
        mobility=mobility,
        employment=employment,
        work_from_home=work_from_home,
        bridge=bridge,
        other_mobility=other_mobility,
        other_employment=other_employment,
        normal_date=normal_date,
        mobility_lag=mobility_lag,
        draws=draws,
        seed=seed,
        populations=populations,
        reading=reading,
        country=country,
    )
    tell_repairs(result.fit)
    deliver(result, format, out)
