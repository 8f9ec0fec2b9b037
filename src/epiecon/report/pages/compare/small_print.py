"""A comparison's warnings, what is missing from it, and how each model was calibrated."""

from math import isfinite, isnan

from epiecon.report.blocks import Block, Cell, Folded, Table
from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.text.grammar import listed, quoted, sentence, the_models
from epiecon.report.text.numbers import number
from epiecon.results.comparison import general_warnings


def cautions(grid: Grid) -> list[Block]:
    """Give each warning once with where it applies, and then what is missing."""
    warned: dict[str, list[Row]] = {text: [] for text in general_warnings(grid.result.warnings)}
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

    def row(name: str | Cell, r0: float, doubling: float, fatality: float) -> list[str | Cell]:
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
        row(name, own["r0"], own["doubling_days"], own["fatality_rate"])
        if own["status"] == "ok"
        else [name, "unavailable", "", ""]
        for own in grid.calibrations
        for name in [Cell(own["model"], own["name"] if own["name"] != own["model"] else "")]
    ]
    caption = f"{_day_zero(grid)} Each model is set to match the scenario, and achieves this."
    headings = ["Model", "R₀", "Doubling time if nobody is immune", "Fatality rate"]
    blocks: list[Block] = [Table(headings, rows, "The disease in each model", caption)]
    translated: dict[str, list[list[str]]] = {}
    for own in grid.result.parameters.to_dict("records"):
        name, unit = own["name"].replace("_", " "), "" if own["unit"] == "share" else own["unit"]
        cells = [sentence(name)[:-1], own["symbol"], f"{number(own['value'], 4)} {unit}".strip()]
        translated.setdefault(own["model"], []).append(cells)
    return blocks + [
        Folded(
            f"Parameters of {the_models(model)}",
            [Table(["Parameter", "Symbol", "Value"], own, text_columns=2)],
        )
        for model, own in translated.items()
    ]


def _day_zero(grid: Grid) -> str:
    """Those who are immune can turn growth into decline."""
    row = grid.calibrations[0]
    if "start_r" not in row:
        from epiecon.analysis.compare import day_zero  # slow to import; only older results need it

        row = day_zero(grid.scenario)
    paces = {"double": row["start_doubling_days"], "halve": row["start_halving_days"]}
    pace = [f"{verb} in {days:.1f} days" for verb, days in paces.items() if isfinite(days)]
    return (
        f"On day 0, before any lever or caution, R is {row['start_r']:.2f}: infections "
        f"{pace[0] if pace else 'hold steady'}."
    )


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
    places = [f"{names} in {grid.some(own)}" for names, own in by_policies.items()]
    return "; ".join(places) or "The scenario"
