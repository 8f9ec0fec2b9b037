"""The worst regrets, and a comparison's charts of totals as the goal reads them."""

from dataclasses import replace

from epiecon.report.blocks import Chart, Panel
from epiecon.report.pages.compare import cost_charts
from epiecon.report.pages.search.common import horizon
from epiecon.report.pages.search.optimize.view import Winners
from epiecon.report.plots import Axis, Bar, bars
from epiecon.report.text.grammar import the_models
from epiecon.results.optimum import ROBUST


def deaths_and_cost(winners: Winners) -> Chart:
    """Place every winner in every model, with a ring on the one that meets the goal best."""
    chart = cost_charts.deaths_and_cost(winners.grid)
    if winners.caps:
        nearest = not all(row["feasible"] for row in winners.own.values())
        ring = f"Lowest {winners.cost} within the caps" + (
            ", or the nearest to them" if nearest else ""
        )
        legend = [key._replace(name=ring) if key.symbol == "ring" else key for key in chart.legend]
        chart = replace(chart, legend=legend)
    return replace(chart, caption=chart.caption + _later(winners))


def cost_split(winners: Winners) -> Chart:
    """Split each total cost into its parts, in the order of the goal."""
    chart = cost_charts.cost_split(winners.grid)
    caption = chart.caption
    if winners.caps:
        price = winners.grid.money(winners.scenario.price_of_life)
        caption = (
            f"Total cost, with each death counted at {price}. Policies within the caps come "
            f"first, in order of {winners.cost}."
        )
    if "max_deaths" in winners.result.caps:
        caption += " The search put no price on lives: the cap on deaths stood in for one."
    return replace(chart, caption=caption + _later(winners))


def worst_regret(winners: Winners) -> Chart:
    """Show the most that each policy could cost above the best, the safest first."""
    grid = winners.grid
    worst = {p: winners.worst(p) for p in grid.policies if not winners.fault(p)}
    rows = [
        Bar(
            grid.keys[policy],
            [(row["regret"], grid.keys[policy].colour, f"If {the_models(row['model'])} is right")],
            grid.short_money(row["regret"]),
            strong=policy == ROBUST,
        )
        for policy, row in sorted(worst.items(), key=lambda item: item[1]["regret"])
    ]
    rows += [Bar(grid.keys[p], [], winners.fault(p)) for p in grid.policies if p not in worst]
    caption = (
        f"The most by which a policy’s {winners.cost} exceeds the best found, over the models."
    )
    if "unknown" in map(winners.fault, grid.policies):
        caption += " It is unknown for a policy that some model cannot express."
    x = Axis("", "money", winners.scenario.economy.currency)
    return Chart("Regret in the worst case", [Panel(bars(rows, x))], caption)


def _later(winners: Winners) -> str:
    included = f" Deaths after {horizon(winners.scenario)} are included."
    return included if winners.result.count_later_deaths else ""
