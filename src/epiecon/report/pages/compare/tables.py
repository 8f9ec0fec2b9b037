"""A comparison's tables."""

from collections.abc import Callable
from functools import partial
from math import isfinite, nan

from epiecon.report.blocks import UNAVAILABLE, Block, Cell, Folded, Key, Table
from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.text.grammar import several
from epiecon.report.text.numbers import count, percent, spread, varies
from epiecon.scenario.policy import NO_POLICY

_Cells = list[str | Cell | Key]
_short = partial(count, short=True)

LATER_DEATHS = (
    "Later deaths are those still to come if every lever but vaccination ended on the last "
    "day. They are not in the cost. k is a thousand, M a million, B a billion and T a trillion."
)


def savings(grid: Grid) -> Table:
    """Set each policy against no policy, as a range over the models."""
    rows: list[_Cells] = []
    for policy in grid.policies:
        saved = [-change for change in grid.changes(policy, "deaths")]
        if policy == NO_POLICY:
            continue
        if not saved:
            rows.append([grid.keys[policy], UNAVAILABLE, "", ""])
            continue
        gains = [-change for change in grid.changes(policy, "total_cost")]
        later = "mostly postponed" if grid.only_postponing(policy) else ""
        later += " in some models" if 0 < len(grid.only_postponing(policy)) < len(saved) else ""
        rows.append(
            [
                grid.keys[policy],
                Cell(spread(saved), later),
                spread(grid.changes(policy, "economic_cost"), grid.money),
                spread(gains, grid.money),
            ]
        )
    caption = (
        f"{grid.economic_costs()} Net gain is the value of "
        "the lives saved, less the extra economic cost."
    )
    if len(grid.cells) > 1:
        caption += " Ranges run from one model to another, and are not the uncertainty."
    if grid.has_draws:
        caption += " Figures are at the stated values, without their uncertainty."
    headings = ["Against no policy", "Lives saved", "Extra economic cost", "Net gain"]
    return Table(headings, rows, caption=caption)


def total_costs(grid: Grid) -> Table:
    """Give every policy's total cost in every model."""

    def cell(model: str, policy: str) -> Cell:
        if not (row := grid.cells[model].get(policy)):
            return UNAVAILABLE
        best = row["rank"] == 1 and model in grid.choices
        notes = (["lowest"] if best else []) + (
            ["within chance of the lowest"] if row["close_to_best"] else []
        )
        text = ("† " if row["warnings"] else "") + grid.short_money(row["total_cost"])
        return Cell(text, "".join(notes), "best" if best else "")

    rows: list[_Cells] = [
        [grid.keys[p], *(cell(model, p) for model in grid.cells)] for p in grid.policies
    ]
    caption = "Lives and economic cost together. B is a billion and T a trillion."
    if any(row["warnings"] for row in grid.rows):
        caption += " † marks a figure that carries a warning."
    return Table(["Policy", *grid.cells], rows, "Total cost in each model", caption)


def choices(grid: Grid) -> Table:
    """Give each model's choice, its lead, and the values of a life for which it stands."""
    rows: list[_Cells] = []
    for model, best in grid.choices.items():
        cells = grid.cells[model]
        second = min((p for p in cells if p != best), key=lambda p: cells[p]["rank"])
        lead = cells[second]["total_cost"] - cells[best]["total_cost"]
        holds = grid.values_between(*grid.holds_for(model))
        ahead = Cell(grid.money(lead) if lead else "a tie", f"next is {grid.keys[second].tag}")
        rows.append([Cell(model, grid.brings(model)), grid.keys[best], ahead, holds])
    headings = ["Model", "Prefers", "Ahead by", "Holds if a life is valued at"]
    caption = (
        "Each chooses among the policies that it can express. The last column prices the same "
        "outcomes anew, with people’s behaviour held as it is."
    )
    return Table(headings, rows, "Each model’s choice", caption, text_columns=2)


def details(grid: Grid) -> list[Block]:
    """Fold away each model's figures."""
    folds = (Folded(model, [figures(grid, model), *further(grid, model)]) for model in grid.cells)
    return [LATER_DEATHS, *folds]


def further(grid: Grid, model: str) -> list[Table]:
    """Give the tables that only some models have."""
    return _runs(grid, model) + _health(grid, model)


def _runs(grid: Grid, model: str) -> list[Table]:
    """Say what single runs of a stochastic model do. Older results do not hold it."""
    rows: list[_Cells] = [
        [
            grid.keys[policy],
            spread([row["deaths_runs_low"], row["deaths_runs_high"]]),
            percent(row["chance_dies_out"]),
        ]
        for policy, row in grid.cells[model].items()
        if isfinite(row.get("chance_dies_out", nan))
    ]
    caption = (
        f"Over {several(grid.runs[model], 'run')}. An outbreak dies out if it ends having infected "
        "under 1% of people."
    )
    headings = ["Policy", "Deaths in 90% of runs", "Dies out in"]
    return [Table(headings, rows, "From run to run", caption)] if rows else []


def _health(grid: Grid, model: str) -> list[Table]:
    """Give what a model knows of years of life, hospitals and schools. Older results have none."""
    cells, headings = (
        grid.cells[model],
        {
            "life_years_lost": "Years of life lost",
            "peak_hospital": "Most in need of a bed",
            "overflow_deaths": "Deaths for want of one",
            "school_years_lost": "School years lost",
        },
    )
    known = {c: h for c, h in headings.items() if any(row[c] > 0 for row in cells.values())}
    rows: list[_Cells] = [
        [grid.keys[p], *(_short(row[c]) for c in known)] for p, row in cells.items()
    ]
    return [Table(["Policy", *known.values()], rows)] if known else []


def figures(grid: Grid, model: str, title: str = "") -> Table:
    """Give one model's figures for each policy, with their intervals."""
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "Deaths": ("deaths", _short),
        "Later deaths": ("deaths_after_horizon", _short),
        "Infected": ("infected_share", partial(percent, short=True)),
        "Output lost": ("output_loss_share", partial(percent, short=True)),
        "Tests": ("tests", _short),
        "Days confined": ("quarantine_days", _short),
        "Total cost": ("total_cost", grid.short_money),
    }

    def cell(row: Row, column: str, say: Callable[[float], str]) -> Cell:
        ends = [row[f"{column}_low"], row[f"{column}_high"]]
        best = column == "total_cost" and row["rank"] == 1 and model in grid.choices
        return Cell(
            say(row[column]),
            spread(ends, say) if row["interval"] != "none" and varies(ends, say) else "",
            "best" if best else "",
        )

    cells = grid.cells[model]
    rows: list[_Cells] = [
        [grid.keys[policy], *(cell(row, *how) for how in columns.values())]
        for policy, row in cells.items()
    ]
    caption = {
        "runs": f"Means of {several(grid.runs[model], 'run')}, and 90% intervals for the mean.",
        "draws": "Figures at the stated values, with the range of 90% of the draws beneath.",
    }.get(next(iter(cells.values()))["interval"], "")
    return Table(["Policy", *columns], rows, title, caption)
