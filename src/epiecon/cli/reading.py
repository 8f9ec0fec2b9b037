"""Flags for the commands that read users' tables."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter, Token

from epiecon.data.options import ReadOptions


def _people(_: object, tokens: Sequence[Token]) -> float:
    """Read 329500000, 3.295e8, or thousands set off in any way: people come whole."""
    text = tokens[0].value.strip()
    if re.fullmatch(r"[1-9]\d{0,2}([,.'\s])\d{3}(?:\1\d{3})*", text):
        text = re.sub(r"\D", "", text)
    try:
        return float(text)
    except ValueError:
        raise ValueError("Write the number of people in full, such as 329500000.") from None


_GROUP = Group("Reading tables (needed only if a message asks, or a guess is wrong)", sort_key=9)

Reading = Annotated[ReadOptions | None, Parameter(name="*", group=_GROUP, show_default=False)]
DeathsFile = Annotated[
    Path, Parameter(help="Deaths by date: CSV, a workbook, JSON, Parquet or a zip.")
]
Population = Annotated[
    float | None,
    Parameter(
        converter=_people, help="People in the place, unless a column or --populations has it."
    ),
]
Populations = Annotated[Path | None, Parameter(help="A table of places and their populations.")]
Place = Annotated[str | None, Parameter(help="The place's name or code, if the file has several.")]
Until = Annotated[str | None, Parameter(help="The last date to use, such as 2020-10-31.")]
