"""Charts of totals: a panel for each model, on shared scales."""

from itertools import cycle

import numpy as np

from epiecon.report.blocks import Chart, Key, Panel, columns_for
from epiecon.report.comparison import trade_off_chart as trade_off
from epiecon.report.comparison.grid import COST_PARTS, Grid, Row, cost_part
from epiecon.report.plots import Axis, Bar, bars, scatter
from epiecon.report.plots.axes import extent, spans_decades
from epiecon.report.text.numbers import percent
from epiecon.report.theme import INK

# No hue of a policy's: these run from dark to light, and so survive a black-and-white printer.
_SHADES = ("#2b3442", "#8d9bb0", "#8a5a2b", "#dcc39a", "#4f6b5a", "#b7cdbb", "#6d5578", "#d3c3db")
_PART_COLOURS = dict(zip(COST_PARTS, cycle(_SHADES), strict=False))


def deaths_and_cost(grid: Grid) -> Chart:
    """Set each policy's deaths against every other cost."""
    shown = grid.leading(trade_off.MOST_POLICIES)
    lettered = grid.leading(trade_off.MOST_LETTERS)
    cells = {model: [row[p] for p in shown if p in row] for model, row in grid.cells.items()}
    rows = [row for own in cells.values() for row in own]
    x = _fitted(rows, "deaths", "Deaths", least=0.5)
    y = _fitted(rows, "economic_cost", "Economic cost", 0.0, grid.scenario.economy.currency)
    panels, height = [], 220 if len(shown) < 15 else 340
    for model, own in cells.items():
        dots = [trade_off.policy_dot(grid, row, lettered=row["policy"] in lettered) for row in own]
        note = trade_off.cannot_express(grid, model, shown)
        panels.append(Panel(scatter(dots, x, y, height=height), model, note))
    legend = [grid.keys[policy] for policy in shown]
    if grid.choices:
        legend.append(Key("Lowest total cost", INK, symbol="ring"))
    caption = trade_off.HOW_TO_READ
    if x.log or y.log:
        which = (
            "Both scales are"
            if x.log and y.log
            else f"The {'deaths' if x.log else 'cost'} scale is"
        )
        caption += f" {which} logarithmic."
    caption += _whiskers(grid) + grid.left_out(shown)
    if len(lettered) < len(shown):
        caption += " Letters mark “No policy” and the best ranked."
    return Chart("Deaths against economic cost", panels, caption, legend, columns_for(grid.cells))


def cost_split(grid: Grid) -> Chart:
    """Split each total cost into its parts, the cheapest policy first."""
    shown = grid.leading(trade_off.MOST_POLICIES)
    ranked = _ranked(grid, shown)
    reach = [
        sum(side(cost_part(row, part), 0.0) for part in COST_PARTS)
        for own in ranked.values()
        for row in own
        for side in (min, max)
    ]
    x = Axis("", "money", grid.scenario.economy.currency, domain=extent(reach, margin=0))

    def bar(row: Row) -> Bar:
        parts = [
            (cost, colour, f"{part.capitalize()}: {grid.money(cost)}")
            for part, colour in _PART_COLOURS.items()
            for cost in [cost_part(row, part)]
        ]
        total = grid.short_money(row["total_cost"])
        return Bar(grid.keys[row["policy"]], parts, total, strong=row["rank"] == 1)

    def absent(model: str) -> list[Bar]:
        return [Bar(grid.keys[p], [], "unavailable") for p in shown if p not in grid.cells[model]]

    panels = [
        Panel(bars([*map(bar, own), *absent(model)], x), model) for model, own in ranked.items()
    ]
    known = {"lives", *(cost.part or cost.name for cost in grid.priced)}
    legend = [Key(p.capitalize(), c, symbol="area") for p, c in _PART_COLOURS.items() if p in known]
    price = grid.money(grid.scenario.price_of_life)
    caption = f"Total cost, cheapest first, with each death counted at {price}."
    return Chart(
        "What makes up the cost",
        panels,
        caption + grid.left_out(shown),
        legend,
        columns_for(grid.cells),
    )


def chance_best(grid: Grid) -> Chart:
    """Show the share of draws in which each policy costs least."""
    shown = grid.leading(trade_off.MOST_POLICIES)
    x = Axis(kind="percent", domain=(0, 1))
    panels = []
    for model, own in _ranked(grid, shown).items():
        drawn = [row for row in own if row["interval"] == "draws"]
        rows = [
            Bar(key, [(row["chance_best"], key.colour, key.name)], percent(row["chance_best"]))
            for row in sorted(drawn, key=lambda row: -row["chance_best"])
            for key in [grid.keys[row["policy"]]]
        ]
        absent = [Bar(grid.keys[p], [], "n/a") for p in shown if p not in grid.cells[model]]
        note = f"{drawn[0]['draws']:,.0f} draws." if drawn else "It could express no draw."
        panels.append(Panel(bars(rows + absent, x) if rows else None, model, note))
    caption = (
        "The share of draws from the uncertain values in which a policy has the lowest total "
        "cost, among those that the model can express."
    )
    return Chart(
        "Chance of being the best",
        panels,
        caption + grid.left_out(shown),
        columns=columns_for(grid.cells),
    )


def _ranked(grid: Grid, shown: list[str]) -> dict[str, list[Row]]:
    return {
        model: sorted((cells[p] for p in shown if p in cells), key=lambda row: row["rank"])
        for model, cells in grid.cells.items()
    }


def _fitted(rows: list[Row], column: str, title: str, least: float, currency: str = "") -> Axis:
    values = np.array([row[column] for row in rows])
    ends = [end for row in rows for end in trade_off.interval(row, column) or ()]
    log = spans_decades(values.min(), values.max(), least)
    floor = values.min() / 10 if log else -np.inf
    reach = np.maximum([*values, *ends, *([2 * least] if not log else [])], floor)
    return Axis(
        title,
        "money" if currency else "number",
        currency,
        log,
        trade_off.scatter_domain(reach.tolist(), log),
    )


def _whiskers(grid: Grid) -> str:
    if grid.has_draws:
        return " Points are at the stated values, and whiskers hold 90% of the draws."
    if any(row["interval"] == "runs" for row in grid.rows):
        return trade_off.RUN_WHISKERS
    return ""
