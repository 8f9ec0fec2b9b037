"""Flags for the commands that fit deaths."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Group, Parameter

_UNTOLD = Group("What deaths alone cannot tell", sort_key=4)

DiseaseFile = Annotated[
    Path | None, Parameter(help="Take the disease from this scenario. Without it, COVID-19.")
]
Method = Annotated[
    Literal["smooth", "exact"],
    Parameter(help="A positive path with intervals, or Hornstein's exact inversion."),
]
FitCountry = Annotated[
    str | None, Parameter(help="A name or ISO code, for the population, fatality rate and prices.")
]
AllPlaces = Annotated[bool, Parameter(help="Fit every place in the file.")]
DeathsReported = Annotated[
    str | None, Parameter(help="The share of all deaths that the file holds: 0.4.", group=_UNTOLD)
]
Survey = Annotated[
    str | None,
    Parameter(help="The share infected by a date, as in 2021-06-15=0.62.", group=_UNTOLD),
]
ImmuneShare = Annotated[
    str | None,
    Parameter(help="The share immune on the last day, after vaccines and waning.", group=_UNTOLD),
]
