"""A frontier's tables."""

import numpy as np

from epiecon.report.blocks import UNAVAILABLE, Block, Cell, Code, Folded, Key, Table
from epiecon.report.comparison.grid import Row
from epiecon.report.pages.search.common import in_words
from epiecon.report.pages.search.frontier.view import Placing, by_value_of_life
from epiecon.report.text.grammar import sentence, several
from epiecon.report.text.numbers import count
from epiecon.scenario.writing import to_toml

_Cells = list[str | Cell | Key]
_MOST_POINTS = 6


def chosen(placing: Placing) -> Table:
    """Say what each model's best point does, and how it stands against the scenario's best."""
    grid = placing.grid
    rows: list[_Cells] = []
    for model, row in placing.chosen.items():
        gap: str | Cell = "n/a"
        if model in grid.cells:
            rival = grid.keys[grid.best[model]].tag
            gap = Cell(grid.more_or_less([-placing.gain(model)]), f"than {rival}")
        rows.append([model, *_point(placing, row), gap])
    headings = ["Model", "What it does", "Deaths", "Economic cost", "In total"]
    title = f"The best point at {grid.money(placing.price)} a life"
    caption = "“In total” sets its total cost against that of the scenario’s best policy."
    return Table(headings, rows, title, caption, text_columns=2)


def excess(placing: Placing) -> Table:
    """Give what each policy costs above the cheapest that has no more deaths."""
    grid = placing.grid

    def cell(model: str, policy: str) -> Cell:
        if not (row := grid.cells[model].get(policy)):
            return UNAVAILABLE
        if row["excess_cost"] > 0:
            return Cell(grid.short_money(row["excess_cost"]))
        return Cell("none", style="best")

    rows: list[_Cells] = [
        [grid.keys[policy], *(cell(model, policy) for model in grid.cells)]
        for policy in grid.policies
    ]
    rivals = "frontier point or other policy" if placing.points else "other policy"
    caption = (
        f"What the cheapest {rivals} with no more deaths would save the economy. "
        "M is a million, B a billion and T a trillion."
    )
    return Table(["Policy", *grid.cells], rows, "Needless cost", caption)


def details(placing: Placing) -> list[Block]:
    """Give each model's figures for the policies, and for some of the points."""
    return [
        Folded(model, [*own, *_along(placing, model)])
        for model in placing.models
        for own in [[figures(placing, model)] if model in placing.grid.cells else []]
    ]


def figures(placing: Placing, model: str, title: str = "") -> Table:
    """Give one model's figures for the scenario's policies."""
    grid = placing.grid
    rows: list[_Cells] = [
        [
            grid.keys[policy],
            count(row["deaths"]),
            grid.money(row["economic_cost"]),
            grid.money(row["total_cost"]),
            placing.values_of_life(row),
        ]
        for policy, row in grid.cells[model].items()
    ]
    headings = ["Policy", "Deaths", "Economic cost", "Total cost", "Best if a life is valued at"]
    return Table(headings, rows, title)


def to_paste(placing: Placing) -> list[Block]:
    """Give the best points as policies for a scenario."""
    policies = {f"Best point for {model}": row["policy"] for model, row in placing.chosen.items()}
    text = Code(to_toml({"policies": policies}))
    return [Folded("The best points, to paste into a scenario", [text])] if policies else []


def _along(placing: Placing, model: str) -> list[Table]:
    if model not in placing.points:
        return []
    corners, best = by_value_of_life(placing.points[model]), placing.chosen[model]
    spaced = set(np.rint(np.linspace(0, len(corners) - 1, _MOST_POINTS)).tolist())
    rows: list[_Cells] = [
        [
            *_point(placing, row),
            Cell(placing.values_of_life(row), style="best" if row is best else ""),
        ]
        for place, row in enumerate(corners)
        if place in spaced or row is best
    ]
    caption = (
        f"{len(rows)} of the {several(len(placing.points[model]), 'point')} found, the cheapest "
        "first. An export to .xlsx has them all."
    )
    headings = ["What it does", "Deaths", "Economic cost", "Best point if a life is valued at"]
    return [Table(headings, rows, "Along the frontier", caption)]


def _point(placing: Placing, row: Row) -> list[str]:
    does = sentence(in_words(placing.scenario, row["policy"]))
    return [does, count(row["deaths"]), placing.grid.money(row["economic_cost"])]
