"""The report of `optimize`."""

from collections.abc import Callable
from functools import cached_property, partial

import pandas as pd

from epiecon.report.blocks import Block, Chart, Code, Section
from epiecon.report.closing_sections import provenance, setting_line
from epiecon.report.comparison.grid import Grid
from epiecon.report.page import Page
from epiecon.report.pages.compare import ComparePage, path_charts, small_print
from epiecon.report.pages.compare import tables as compared
from epiecon.report.pages.compare.breakdowns import breakdowns
from epiecon.report.pages.search.common import search_table, stated_assumptions
from epiecon.report.pages.search.optimize import answer, charts, tables
from epiecon.report.pages.search.optimize.view import Winners
from epiecon.results.comparison import every_warning
from epiecon.results.optimum import Optimum


class OptimizePage(Page[Optimum]):
    """The policy first, then what it risks if another model is true, then what it rests on."""

    @cached_property
    def winners(self) -> Winners:
        """The result as plain rows."""
        return Winners(self.result)

    def subtitle(self) -> str:
        scenario, models = self.result.scenario, len(self.result.summary)
        return f"A search for the best policy {setting_line(scenario, models)}"

    def headline(self) -> list[str]:
        return answer.headline(self.winners)

    def charts(self) -> dict[str, Callable[[], Chart]]:
        winners, grid = self.winners, self.winners.grid
        if not winners.own:
            return {}
        drawings: dict[str, Callable[[], Chart]] = {
            "deaths_and_cost": partial(charts.deaths_and_cost, winners),
            "regret": partial(charts.worst_regret, winners),
            "cost_split": partial(charts.cost_split, winners),
            "deaths": partial(path_charts.deaths, grid),
            "infections": partial(path_charts.infections, grid),
            "hospital": partial(path_charts.hospital_load, grid),
            "output_loss": partial(path_charts.output_loss, grid),
            "test_demand": partial(path_charts.tracing_demand, grid),
        }
        if len(winners.own) < 2:
            del drawings["regret"]
        if "hospital" not in self.result.paths:
            del drawings["hospital"]
        if not path_charts.tracing_policies(grid):
            del drawings["test_demand"]
        return drawings

    def sections(self) -> list[Section]:
        result, winners, grid, drawn = self.result, self.winners, self.winners.grid, self.drawn
        levers = {
            model: winners.result.policies[row["policy"]] for model, row in winners.own.items()
        }
        regret = drawn("regret") if winners.own and any(winners.worst_regrets().values()) else []
        return [
            Section(
                "The best found", [*(self._found() if winners.own else []), *answer.upsets(winners)]
            ),
            Section("If another model is true", self._regret() + regret),
            Section("Deaths and costs", drawn("deaths_and_cost", "cost_split")),
            Section(
                "Over time", drawn("deaths", "infections", "hospital", "output_loss", "test_demand")
            ),
            Section("Who bears it", breakdowns(grid)),
            Section("The search", [search_table(result.scenario, levers), *self._to_paste()]),
            Section("Warnings", small_print.cautions(grid)),
            Section("Figures by model", self._details() if winners.own else []),
            Section(
                "Assumptions", stated_assumptions(result.scenario) + small_print.calibration(grid)
            ),
            provenance(result, (row["citation"] for row in grid.calibrations)),
        ]

    def terminal(self) -> list[Block]:
        blocks = self._found() + self._regret()
        pasted = f"# To paste into a scenario:\n{self.result.to_toml()}"
        return [*blocks, Code(pasted)] if self.result.policies else blocks

    def warnings(self) -> list[str]:
        result = self.result
        own = result.summary.drop(columns="policy")
        return [*every_warning(result.warnings, result.calibration, own)]

    def tables(self) -> dict[str, pd.DataFrame]:
        paths = ComparePage(self.result.comparison).tables().get("paths")
        return super().tables() | ({} if paths is None else {"paths": paths})

    def _found(self) -> list[Block]:
        winners = self.winners
        return [
            tables.best(winners),
            *([tables.caps(winners)] if winners.own and winners.caps else []),
        ]

    def _regret(self) -> list[Block]:
        return [tables.regret(self.winners)] if len(self.winners.own) > 1 else []

    def _to_paste(self) -> list[Block]:
        if not self.result.policies:
            return []
        text = "To compare what was found with other policies, paste this into the scenario."
        return [text, Code(self.result.to_toml())]

    def _details(self) -> list[Block]:
        apart = "These tables alone keep later deaths apart, as a comparison does."
        blocks = compared.details(Grid(self.winners.comparison))
        return [apart, *blocks] if self.result.count_later_deaths else blocks


PAGE = OptimizePage
