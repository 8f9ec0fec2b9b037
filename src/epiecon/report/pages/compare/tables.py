"""A comparison's tables."""

from collections.abc import Callable
from functools import partial
from math import isfinite, isnan

from epiecon.report.blocks import UNAVAILABLE, Block, Cell, Folded, Key, Table
from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.text.grammar import listed, quoted, sentence, several
from epiecon.report.text.numbers import count, number, percent, spread, varies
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
            rows.append([grid.keys[policy], UNAVAILABLE, "", "", ""])
            continue
        gains = [-change for change in grid.changes(policy, "total_cost")]
        later = "mostly postponed" if grid.only_postponing(policy) else ""
        later += " in some models" if 0 < len(grid.only_postponing(policy)) < len(saved) else ""
        votes = len(grid.backers(policy))
        rows.append(
            [
                grid.keys[policy],
                Cell(spread(saved), later),
                spread(grid.changes(policy, "economic_cost"), grid.money),
                spread(gains, grid.money),
                Cell(f"{votes} of {len(grid.able(policy))}", style="best" if votes else "quiet"),
            ]
        )
    caption = (
        f"{grid.economic_costs()} Net gain is the value of "
        "the lives saved, less the extra economic cost."
    )
    if len(grid.cells) > 1:
        caption += " Ranges and counts are over the models that can express the policy."
    if grid.has_draws:
        caption += " Figures are at the stated values, without their uncertainty."
    headings = [
        "Against no policy",
        "Lives saved",
        "Extra economic cost",
        "Net gain",
        "Preferred by",
    ]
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
    caption = "The last column prices the same outcomes anew: nobody’s behaviour changes with it."
    return Table(headings, rows, "Each model’s choice", caption, text_columns=2)


def details(grid: Grid) -> list[Block]:
    """Fold away each model's figures."""
    folds = (Folded(model, [figures(grid, model), *_health(grid, model)]) for model in grid.cells)
    return [LATER_DEATHS, *folds]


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
        "runs": f"Means of {several(grid.runs[model], 'run')}, with 90% intervals beneath.",
        "draws": "Figures at the stated values, with the range of 90% of the draws beneath.",
    }.get(next(iter(cells.values()))["interval"], "")
    return Table(["Policy", *columns], rows, title, caption)


def cautions(grid: Grid) -> list[Block]:
    """Give each warning once with where it applies, and then what is missing."""
    warned: dict[str, list[Row]] = {text: [] for text in grid.result.warnings}
    for row in grid.calibrations + grid.rows:
        for text in row["warnings"]:
            warned.setdefault(text, []).append(row)
    return _by_place(grid, warned, "Warning") + unavailable(grid)


def unavailable(grid: Grid) -> list[Block]:
    """Give each reason for a missing figure once, with where it applies."""
    missing: dict[str, list[Row]] = {}
    for row in grid.rows:
        if row["status"] != "ok":
            missing.setdefault(row["reason"], []).append(row)
    caption = "These have no figures and are not ranked."
    return _by_place(grid, missing, "Reason", "What a model cannot express", caption)


def _by_place(
    grid: Grid, found: dict[str, list[Row]], heading: str, title: str = "", caption: str = ""
) -> list[Block]:
    rows = [(_where(grid, own), sentence(text)) for text, own in found.items()]
    return [Table(["Where", heading], rows, title, caption, text_columns=2)] if rows else []


def calibration(grid: Grid) -> list[Block]:
    """Show how near each model comes to the scenario's disease, and with which parameters."""

    def row(name: str, r0: float, doubling: float, fatality: float) -> list[str]:
        growth = f"{doubling:.1f} days" if isfinite(doubling) else "no growth"
        return [
            name,
            f"{r0:.2f}",
            "n/a" if isnan(doubling) else growth,
            f"{number(100 * fatality)}%",
        ]

    disease, target = grid.scenario.disease, grid.calibrations[0]["target_doubling_days"]
    rows = [row("The scenario", disease.r0, target, disease.infection_fatality_rate)]
    rows += [
        row(own["model"], own["r0"], own["doubling_days"], own["fatality_rate"])
        if own["status"] == "ok"
        else [own["model"], "unavailable", "", ""]
        for own in grid.calibrations
    ]
    caption = "Each model’s parameters are set to match the scenario. This is what they achieve."
    headings = ["Model", "R₀", "Doubling time", "Fatality rate"]
    blocks: list[Block] = [Table(headings, rows, "The disease in each model", caption)]
    translated: dict[str, list[list[str]]] = {}
    for own in grid.result.parameters.to_dict("records"):
        name, unit = own["name"].replace("_", " "), "" if own["unit"] == "share" else own["unit"]
        cells = [sentence(name)[:-1], own["symbol"], f"{number(own['value'], 4)} {unit}".strip()]
        translated.setdefault(own["model"], []).append(cells)
    return blocks + [
        Folded(
            f"Parameters of {model}", [Table(["Parameter", "Symbol", "Value"], own, text_columns=2)]
        )
        for model, own in translated.items()
    ]


def _where(grid: Grid, rows: list[Row]) -> str:
    """Name the cells briefly: models with the same policies go together."""
    by_model: dict[str, list[str]] = {}
    for row in rows:
        by_model.setdefault(row["model"], []).extend([row["policy"]] if "policy" in row else [])
    by_policies: dict[str, list[str]] = {}
    for model, policies in by_model.items():
        every = len(policies) in (0, len(grid.policies))
        names = "Every policy" if every else listed(map(quoted, policies), 12)
        by_policies.setdefault(names, []).append(model)
    places = [
        f"{names} in {'every model' if len(models) == len(grid.all_models) > 1 else listed(models)}"
        for names, models in by_policies.items()
    ]
    return "; ".join(places) or "The scenario"
