"""The further tables that models give, such as deaths by age."""

from functools import partial

from epiecon.report.blocks import Block, Chart, Folded, Key, Panel, Table, columns_for
from epiecon.report.comparison.grid import Grid
from epiecon.report.plots import Axis, Bar, bars
from epiecon.report.plots.axes import extent
from epiecon.report.text.numbers import count, percent

_MOST_PANELS = 9


def breakdowns(grid: Grid) -> list[Block]:
    """Draw each breakdown for the leading policies, and fold away its table for all of them."""
    table, shown = grid.result.breakdowns, grid.leading(_MOST_PANELS)
    blocks: list[Block] = []
    if table is None:
        return blocks
    for (model, what, by, unit), own in table.groupby(
        ["model", "quantity", "by", "unit"], sort=False
    ):
        title, is_share = f"{str(what).capitalize()} by {by}, in {model}", unit == "share"
        say = partial(percent if is_share else count, short=True)
        x = Axis(
            kind="percent" if is_share else "number", domain=extent([0, *own["value"]], margin=0)
        )
        groups, panels = list(dict.fromkeys(own["group"])), []
        rows: list[list[str | Key]] = []
        for policy, mine in own.groupby("policy", sort=False):
            key, values = (
                grid.keys[str(policy)],
                dict(zip(mine["group"], mine["value"], strict=True)),
            )
            rows.append([key, *(say(values.get(group)) for group in groups)])
            if policy in shown:
                drawn = [Bar(g, [(v, key.colour, g)], say(v)) for g, v in values.items()]
                panels.append(Panel(bars(drawn, x), key))
        caption = f"Up to the horizon{'' if is_share else f', in {unit}'}.{grid.left_out(shown)}"
        blocks.append(Chart(title, panels, caption, columns=columns_for(panels)))
        blocks.append(Folded(f"{title}: the figures", [Table(["Policy", *groups], rows)]))
    return blocks
