"""A search's tables."""

from epiecon.report.blocks import UNAVAILABLE, Cell, Key, Table
from epiecon.report.closing_sections import background_note
from epiecon.report.comparison.grid import Row
from epiecon.report.pages.search.optimize.view import Winners, against
from epiecon.report.text.grammar import listed, sentence, the_models
from epiecon.report.text.numbers import spread, stated
from epiecon.results.optimum import ROBUST, optimum_name
from epiecon.scenario.policy import NO_POLICY

_Cells = list[str | Cell | Key]


def best(winners: Winners) -> Table:
    """Say what each winner does, and set it against no policy."""
    grid = winners.grid

    def line(policy: str, rows: list[Row]) -> _Cells:
        pairs = [(row, none) for row in rows if (none := grid.cells[row["model"]].get(NO_POLICY))]
        over = not all(row["feasible"] for row in rows)
        later = set(grid.only_postponing(policy)) & {row["model"] for row in rows}
        postponed = "mostly postponed" + (" in some models" if len(later) < len(rows) else "")
        return [
            grid.keys[policy],
            Cell(sentence(winners.does(policy)), "Over a cap." if over else ""),
            Cell(
                spread(none["deaths"] - r["deaths"] for r, none in pairs),
                postponed if later else "",
            ),
            spread((r["economic_cost"] - none["economic_cost"] for r, none in pairs), grid.money),
        ]

    rows = [line(row["policy"], [row]) for row in winners.own.values()]
    rows += [line(ROBUST, winners.robust_rows())] if winners.has_robust else []
    rows += [
        [optimum_name(model), Cell(sentence(f"Unavailable: {reason}"), style="quiet"), "", ""]
        for model, reason in winners.reasons.items()
    ]
    caption = f"Against no policy. {grid.economic_costs()}"
    if winners.has_robust:
        caption += " Each best is in its own model; the robust policy’s ranges are over the models."
    headings = ["Policy", "What it does", "Lives saved", "Extra economic cost"]
    return Table(
        headings, rows, caption=caption + background_note(winners.scenario), text_columns=2
    )


def caps(winners: Winners) -> Table:
    """Set each winner's figures against the caps."""

    def line(policy: str, rows: list[Row]) -> _Cells:
        cells: _Cells = [winners.grid.keys[policy]]
        for cap in winners.caps:
            highest = max(row[cap.column] for row in rows)
            over = highest > cap.limit
            note = "over the cap" if over else "holds"
            cells.append(Cell(against(highest, cap), note, "bad" if over else ""))
        return cells

    rows = [line(row["policy"], [row]) for row in winners.own.values()]
    caption = ""
    if winners.has_robust:
        rows.append(line(ROBUST, winners.robust_rows()))
        caption = "Each best is in its own model; the robust policy’s figure is its highest. "
    if random := [model for model in winners.own if winners.grid.runs[model] > 1]:
        caption += (
            f"In {the_models(random)} a cap applies to the mean of the runs: one run may pass it."
        )
    headings = [f"{cap.what.capitalize()}, at most {stated(cap.limit)}" for cap in winners.caps]
    return Table(["Policy", *headings], rows, "Whether the caps hold", caption.strip())


def regret(winners: Winners) -> Table:
    """Give what each policy costs above the best, if each model in turn were true."""
    grid = winners.grid

    def cell(model: str, policy: str) -> Cell:
        if not (row := grid.cells[model].get(policy)):
            return UNAVAILABLE
        if not row["feasible"]:
            return Cell("over a cap", listed(cap.what for cap in winners.broken(row)), "bad")
        return Cell(grid.short_money(row["regret"]), "" if row["regret"] else "the best")

    worst = winners.worst_regrets()

    def last(policy: str) -> Cell:
        if fault := winners.fault(policy):
            return Cell(fault, style="quiet")
        least = worst[policy] == min(worst.values())
        return Cell(
            grid.short_money(worst[policy]), "lowest" if least else "", "best" if least else ""
        )

    rows: list[_Cells] = [
        [grid.keys[policy], *(cell(model, policy) for model in winners.own), last(policy)]
        for policy in grid.policies
    ]
    caption = (
        f"Regret is a policy’s {winners.cost} above that of the best found, if each model in "
        "turn is true. M is a million, B a billion and T a trillion."
    )
    return Table(["Policy", *winners.own, "Worst case"], rows, "Regret in each model", caption)
