"""The frontier, and the values of a life for which each policy is the best."""

from dataclasses import replace
from math import inf

from epiecon.report.blocks import Chart, Key, Panel, columns_for
from epiecon.report.comparison import trade_off_chart as trade_off
from epiecon.report.comparison.grid import Row
from epiecon.report.pages.search.common import horizon, in_words
from epiecon.report.pages.search.frontier.view import Placing
from epiecon.report.plots import Axis, Bar, Dot, Series, bars, scatter
from epiecon.report.plots.axes import layer, pixels, spans_decades
from epiecon.report.text.grammar import sentence
from epiecon.report.theme import INK

_POINT = "#a9b8c9"
_OPEN_END = 5  # how many times beyond the last switch the first and the last bar reach


def frontier(placing: Placing) -> Chart:
    """Draw each model's points, unjoined, with the scenario's policies among them."""
    grid = placing.grid
    shown, lettered = grid.leading(trade_off.MOST_POLICIES), grid.leading(trade_off.MOST_LETTERS)
    own = {m: [r for p, r in grid.cells.get(m, {}).items() if p in shown] for m in placing.models}
    rows = [row for group in (*own.values(), *placing.points.values()) for row in group]
    currency = placing.scenario.economy.currency
    deaths = [row["deaths"] for row in rows]
    x = Axis("Deaths", log=spans_decades(min(deaths), max(deaths), 0.5))
    x = replace(x, domain=trade_off.scatter_domain(deaths if x.log else [*deaths, 1], x.log))
    costs = {m: [row["economic_cost"] for row in own[m] + placing.points.get(m, [])] for m in own}
    log = all(spans_decades(min(values), max(values)) for values in costs.values())
    ys = {
        m: Axis("Economic cost", "money", currency, log, trade_off.scatter_domain(costs[m], log))
        for m in own
    }

    def point_tip(row: Row) -> str:
        return trade_off.totals_tip(grid, sentence(in_words(placing.scenario, row["policy"])), row)

    panels = []
    for model, policies in own.items():
        dots = [
            trade_off.policy_dot(grid, row, lettered=named, ring_best=not placing.points)
            for row in policies
            for named in [row["policy"] in lettered]
        ]
        if best := placing.chosen.get(model):  # first, so that it hides no policy at the same place
            dots.insert(
                0, Dot(best["deaths"], best["economic_cost"], INK, tip=point_tip(best), ringed=True)
            )
        points = [
            Series(point_tip(row), [row["deaths"]], [row["economic_cost"]], _POINT, mark="point")
            for row in placing.points.get(model, ())
        ]
        spec = scatter(dots, x, ys[model], behind=points, height=320 if len(own) == 1 else 250)
        none = "It has no frontier." if placing.points and model not in placing.points else ""
        note = f"{trade_off.cannot_express(grid, model, shown)} {none}".strip()
        panels.append(Panel(spec, model, note))

    legend = [grid.keys[policy] for policy in shown]
    caption = trade_off.HOW_TO_READ
    price = f"at {grid.money(placing.price)} a life"
    if placing.points:
        legend += [Key("Frontier point", _POINT), Key(f"Best point {price}", INK, symbol="ring")]
        caption += " Each point is a policy that was run; the gaps between them were not."
    elif grid.choices:
        legend.append(Key(f"Lowest total cost {price}", INK, symbol="ring"))
    caption += " The deaths scale is logarithmic." if x.log else ""
    caption += " The cost scale is logarithmic." if log else ""
    caption += " Each panel has its own cost scale." if len(panels) > 1 else ""
    if any(row["interval"] == "runs" for row in grid.rows):
        caption += trade_off.RUN_WHISKERS
    if placing.result.count_later_deaths:
        caption += f" Deaths after {horizon(placing.scenario)} are included."
    title = f"{'The frontier of deaths' if placing.points else 'Deaths'} against economic cost"
    return Chart(title, panels, caption + grid.left_out(shown), legend, columns_for(panels))


def preferred(placing: Placing) -> Chart:
    """Give each policy a bar over the values of a life for which it is the best."""
    grid, price = placing.grid, placing.price
    marked = [value for value in (*placing.result.switches["value_of_life"], price) if value > 0]
    first, last = min(marked, default=1.0) / _OPEN_END, max(marked, default=1.0) * _OPEN_END
    x = Axis("Value of a life", "money", placing.scenario.economy.currency, True, (first, last))

    def bar(row: Row) -> Bar:
        key, low, high = grid.keys[row["policy"]], row["preferred_from"], row["preferred_to"]
        start, end = max(low, first), last if high == inf else high
        values = placing.values_of_life(row, short=True)
        parts = [(end - start, key.colour, f"{key.name}: {values}")]
        return Bar(key, parts, values, strong=low <= price < high, start=start)

    panels = []
    for model in grid.choices:
        spec = bars([bar(row) for row in placing.in_turn(model)], x)
        if price > 0:
            ticks = [{"x": price, "y": piece["y"]} for piece in spec["layer"][0]["data"]["values"]]
            mark = {"type": "point", "shape": "diamond", "size": 130, "opacity": 1}
            mark |= {"fill": INK, "stroke": "white", "strokeWidth": 1}
            spec["layer"].append(layer(ticks, mark, x=x.encoding("x"), y=pixels("y")))
        panels.append(Panel(spec, model))
    caption = (
        "Among the scenario’s own policies; those not shown are never the best. "
        + (f"The diamonds mark the scenario’s {grid.money(price)}. " if price > 0 else "")
        + "The scale is logarithmic. Outcomes are priced anew, with behaviour held as it is."
    )
    return Chart("The best policy at each value of a life", panels, caption, columns=2)
