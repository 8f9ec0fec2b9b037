"""What the pages of `fit` and `counterfactual` share: estimates, repairs and the method."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epiecon.report.blocks import Block, Cell, Folded, Table
from epiecon.report.plots import Axis, Series
from epiecon.report.plots.axes import as_floats
from epiecon.report.text.field_labels import label_of
from epiecon.report.text.grammar import on_date
from epiecon.report.text.numbers import MISSING, number
from epiecon.report.theme import NEUTRAL, PALETTE
from epiecon.scenario.sections import Disease
from epiecon.scenario.settings import unit_of

FITTED = PALETTE[0]
_MOST_OPEN_REPAIRS = 10
_METHODS = {
    "smooth": (
        "A smooth, positive path of R is fitted through Hornstein’s model to each week’s total of "
        "deaths, allowing for more noise than counting alone gives. On the last days, of which the "
        "reports cannot yet tell, R is taken to move towards 1. The intervals hold the noise, and "
        "take the assumptions below as known: at half the fatality rate infections would be twice "
        "as many, and with a longer generation R would be further from 1."
    ),
    "exact": (
        "Hornstein’s exact inversion: the reported deaths are smoothed over 31 days, with no "
        "repair, and the model’s steps are undone one by one. It has no intervals, and it goes "
        "negative where deaths change faster than the disease allows."
    ),
}


def as_r(value: float) -> str:
    """Write a reproduction number."""
    return f"{value:,.2f}".replace("-", "−") if np.isfinite(value) else MISSING


def with_interval(
    row: Mapping[Any, Any], name: str, write: Callable[[float], str], label: str = ""
) -> str:
    """Write an estimate and, if it has one, its interval."""
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return write(row[name]) + (
        f" ({label}{write(low)} to {write(high)})" if np.isfinite(low) else ""
    )


def date_axis(series: pd.DataFrame) -> Axis:
    """Return the axis of a daily table's dates."""
    first, last = as_floats(series["date"])[[0, -1]]
    return Axis(kind="date", domain=(first, last))


def uninformed(series: pd.DataFrame) -> list[tuple[float, float]]:
    """Return the stretch of last days, to shade."""
    days = as_floats(series["date"])[~series["informed"].to_numpy()]
    return [(days[0], days[-1])] if len(days) else []


def weekly_means(series: pd.DataFrame, name: str) -> Series:
    """Return a point for each week's mean of a column."""
    weekly = slice(len(series) % 7 + 3, None, 7)
    means = series[name].rolling(7, center=True).mean().to_numpy()
    return Series(
        "Reported", as_floats(series["date"])[weekly], means[weekly], NEUTRAL, mark="point"
    )


def repair_blocks(repairs: pd.DataFrame) -> list[Block]:
    """List repairs, folded away if they are many."""
    if repairs.empty:
        return ["The reports needed none."]
    rows = [
        [Cell(on_date(row["date"]), row.get("place", "")), row["detail"]]
        for row in repairs.to_dict("records")
    ]
    table = Table(["Date", "Repair"], rows, text_columns=2)
    return [
        table if len(rows) <= _MOST_OPEN_REPAIRS else Folded(f"All {len(rows):,} repairs", [table])
    ]


def generation(days: float | None) -> str:
    """Give the scale that R is on, to follow it. The first release did not save this."""
    return f", for a generation time of {days:.1f} days" if days else ""


def method_blocks(method: str, disease: Mapping[str, float], reported: float = 1.0) -> list[Block]:
    """Say how the fit was made, and what it assumed."""
    return [_METHODS[method], assumptions_table(disease, reported)]


def assumptions_table(disease: Mapping[str, float], reported: float = 1.0) -> Table:
    """List what was assumed of the disease, and of the share of its deaths that is reported."""
    rows: list[list[str | Cell]] = [
        [
            Cell(label_of(key, Disease.model_fields[key]), f"disease.{key}"),
            f"{number(value)}\N{NO-BREAK SPACE}days"
            if unit_of(Disease.model_fields[key]) == "days"
            else f"{number(100 * value)}%",
        ]
        for key, value in disease.items()
    ]
    rows.append(["Share of deaths that is reported", f"{number(100 * reported)}%"])
    return Table(["Assumption", "Value"], rows)
