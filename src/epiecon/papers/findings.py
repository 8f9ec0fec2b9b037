"""What a paper's experiments hand back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import ArrayLike

# The table, case and quantity of a row in the paper's file of published figures.
FigureKey = tuple[str, str, str]


@dataclass(frozen=True)
class Panel:
    """One set of axes in a redrawn figure."""

    figure: str  # as the paper numbers it: "Figure 3"
    caption: str  # in our own words; the same for every panel of a figure
    title: str
    x_label: str
    y_label: str
    series: Mapping[str, tuple[ArrayLike | Any, ArrayLike]]  # x is numbers or dates
    mark: Literal["line", "point", "line+point"] = "line"
    log_y: bool = False


@dataclass(frozen=True)
class Findings:
    """Our values, in the units of the published rows, and the paper's figures redrawn."""

    values: Mapping[FigureKey, float]
    panels: list[Panel] = field(default_factory=list)
