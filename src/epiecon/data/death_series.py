"""One place's deaths, as its file reports them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epiecon.arrays import Floats, Ints

WEEK = 7


@dataclass(frozen=True, eq=False)
class DeathSeries:
    """Reports of deaths, without repairs.

    A report covers the `days_covered` days that end on its date. Reports follow one another
    without gap or overlap, so days that the file leaves out are a report of NaN deaths.
    `deaths_before` and the deaths that are not NaN add up to `reported_deaths`.
    """

    source: str
    place: str  # the file's own name for it; the file's name if it names no place
    dates: NDArray[np.datetime64]  # ascending days
    days_covered: Ints
    deaths: Floats  # new in each report: negative after a correction, NaN where missing
    cumulative: bool  # whether they are differences of a running total
    deaths_before: float  # already in a running total that starts in mid-epidemic
    reported_deaths: float
    population: float | None = None
    guesses: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()  # the file's other names for the place, such as DE and DEU
    complete: bool = False  # the user vouches for the last reports, however low
    cases: Floats | None = None  # new in each report, like `deaths`; None unless asked for
    cases_hint: str = ""  # a column that looks like counts of cases, if none was asked for
    column: str = ""  # where the deaths were found, in words
    parts: str = ""  # the places or parts that were added up, in words

    def what_was_read(self) -> str:
        """Say in one line where the deaths came from, how many they are and when they end."""
        column = f" from {self.column}" if self.column else ""
        parts = f", adding up {self.parts}" if self.parts else ""
        return (
            f"Read {self.reported_deaths:,.0f} deaths in {self.place} to {self.dates[-1]}"
            f"{column}{parts}."
        )
