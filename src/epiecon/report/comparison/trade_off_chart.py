"""What the charts of deaths against cost share, in a comparison and on a frontier."""

from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.plots.axes import extent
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
