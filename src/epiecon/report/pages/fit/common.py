"""What the pages of `fit` and `counterfactual` share: estimates, repairs and the method."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epiecon.report.blocks import Block, Cell, Folded, Table
from epiecon.report.plots import Axis
from epiecon.report.plots.axes import as_floats
from epiecon.report.text.grammar import on_date
from epiecon.report.text.numbers import MISSING, number
from epiecon.report.theme import PALETTE
from epiecon.scenario.sections import Disease

FITTED = PALETTE[0]
_MOST_OPEN_REPAIRS = 10
_METHODS = {
    "smooth": (
        "A smooth, positive path of R is fitted through Hornstein’s model to each week’s total of "
        "deaths, allowing for more noise than counting alone gives. The intervals hold that noise. "
        "They take the assumptions below as known: at half the fatality rate infections would be "
        "twice as many, and with longer stages R would be further from 1."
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


def method_blocks(method: str, disease: Mapping[str, float]) -> list[Block]:
    """Say how the fit was made, and what it assumed of the disease."""
    rows: list[list[str | Cell]] = [
        [
            Cell(Disease.model_fields[key].description or key, f"disease.{key}"),
            f"{number(value)}\N{NO-BREAK SPACE}days"
            if key.endswith("days")
            else f"{number(100 * value)}%",
        ]
        for key, value in disease.items()
    ]
    usual = all(value == Disease.model_fields[key].default for key, value in disease.items())
    caption = "These are COVID-19’s in 2020. For another disease, give a file with --scenario."
    return [
        _METHODS[method],
        Table(["Assumption", "Value"], rows, caption=caption if usual else ""),
    ]
