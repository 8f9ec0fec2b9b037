"""What the charts of deaths against cost share, in a comparison and on a frontier."""

from math import isfinite

from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.plots import Dot
from epiecon.report.plots.axes import extent
from epiecon.report.text.grammar import listed
from epiecon.report.text.numbers import count

MOST_POLICIES, MOST_LETTERS = 40, 12
HOW_TO_READ = "Lower and further left is better. Economic cost is everything but lives."
RUN_WHISKERS = " Whiskers, where wider than a point, are 90% intervals for a mean of random runs."


def scatter_domain(values: list[float], log: bool) -> tuple[float, float]:
    """Return an axis's ends, such that points at zero clear the axis line."""
    low, high = extent(values, log=log, margin=0.08)
    return low if log else min(low, -0.05 * high), high


def totals_tip(grid: Grid, name: str, row: Row) -> str:
    """Return the tooltip of a policy's point."""
    return (
        f"{name}\nDeaths: {count(row['deaths'])}\n"
        f"Economic cost: {grid.money(row['economic_cost'])}\n"
        f"Total cost: {grid.money(row['total_cost'])}"
    )


def interval(row: Row, column: str) -> tuple[float, float] | None:
    """Return a figure's interval, if it has one."""
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    return (low, high) if row["interval"] != "none" and isfinite(high - low) else None


def policy_dot(grid: Grid, row: Row, *, lettered: bool, ring_best: bool = True) -> Dot:
    """Return a policy's point, with its whiskers."""
    key, place = grid.keys[row["policy"]], (row["deaths"], row["economic_cost"])
    tag, tip = key.tag if lettered else "", totals_tip(grid, key.name, row)
    ends = interval(row, "deaths"), interval(row, "economic_cost")
    ringed = ring_best and row["rank"] == 1 and row["model"] in grid.choices
    return Dot(*place, key.colour, tag, tip, *ends, ringed=ringed)


def cannot_express(grid: Grid, model: str, shown: list[str]) -> str:
    """Name by their letters the policies that a panel lacks."""
    tags = [grid.keys[policy].tag for policy in shown if policy not in grid.cells.get(model, ())]
    return f"Cannot express {listed(tags, 12)}." if tags else ""
