"""The further tables that models give, such as deaths by age."""

from collections.abc import Callable
from functools import partial

from epiecon.report.blocks import Block, Chart, Folded, Key, Panel, Table, columns_for
from epiecon.report.comparison.grid import Grid
from epiecon.report.plots import Axis, Bar, bars
from epiecon.report.plots.axes import extent
from epiecon.report.text.numbers import count, money, percent
from epiecon.scenario.policy import NO_POLICY

_MOST_PANELS = 3


def breakdowns(grid: Grid) -> list[Block]:
    """Draw each breakdown for the leading policies, and fold away its table for all of them."""
    table = grid.result.breakdowns
    blocks: list[Block] = []
    if table is None:
        return blocks
    for (model, what, by, unit), own in table.groupby(
        ["model", "quantity", "by", "unit"], sort=False
    ):
        title, shown = f"{str(what).capitalize()} by {by}, in {model}", _leading(grid, str(model))
        drawn = own[own["policy"].isin(shown)]
        say, x = _scale(grid, str(unit), extent([0, *drawn["value"]], margin=0))
        groups, panels = list(dict.fromkeys(own["group"])), []
        rows: list[list[str | Key]] = []
        for policy, mine in own.groupby("policy", sort=False):
            key = grid.keys[str(policy)]
            values = dict(zip(mine["group"], mine["value"], strict=True))
            rows.append([key, *(say(values.get(group)) for group in groups)])
            if policy in shown:
                each = [Bar(g, [(v, key.colour, g)], say(v)) for g, v in values.items()]
                panels.append(Panel(bars(each, x), key))
        caption = f"Up to the horizon{'' if unit in ('share', 'money') else f', in {unit}'}."
        if len(rows) > len(panels):
            caption += f" The figures below have all {len(rows):,} policies."
        blocks.append(Chart(title, panels, caption, columns=columns_for(panels)))
        blocks.append(Folded(f"{title}: the figures", [Table(["Policy", *groups], rows)]))
    return blocks


def _leading(grid: Grid, model: str) -> list[str]:
    """Choose no policy, this model's best, the other models' choices, then its next best."""
    cells = grid.cells.get(model, {})
    ranked = sorted(cells, key=lambda policy: cells[policy]["rank"])
    wanted = dict.fromkeys([NO_POLICY, *ranked[:1], *grid.favourites, *ranked])
    return [policy for policy in wanted if policy in cells][:_MOST_PANELS]


def _scale(
    grid: Grid, unit: str, domain: tuple[float, float]
) -> tuple[Callable[[float | None], str], Axis]:
    if unit == "money":
        currency = grid.scenario.economy.currency
        return partial(money, currency=currency, short=True), Axis(
            "", "money", currency, domain=domain
        )
    if unit == "share":
        return partial(percent, short=True), Axis(kind="percent", domain=domain)
    return partial(count, short=True), Axis(domain=domain)
