"""A frontier as plain rows: its points, and the scenario's policies placed against them."""

from math import isnan

import xarray as xr

from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.pages.search.common import with_later_deaths
from epiecon.report.titles import titled
from epiecon.results.comparison import Comparison
from epiecon.results.frontier import Frontier
from epiecon.results.ledger import later_deaths_counted


class Placing:
    """In `grid` and `points`, deaths and total costs are those that count."""

    def __init__(self, result: Frontier) -> None:
        result = titled(result)
        self.result, self.scenario = result, result.scenario
        self.price = result.scenario.price_of_life
        comparison = Comparison(
            summary=result.summary,
            warnings=result.warnings,
            scenario=result.scenario,
            seed=result.seed,
            paths=xr.Dataset(),
            calibration=result.calibration,
            parameters=result.parameters,
        )
        points = result.points
        if result.count_later_deaths:
            comparison = with_later_deaths(comparison)
            points = points.assign(**later_deaths_counted(points, result.scenario))
        self.grid = Grid(comparison)
        self.points: dict[str, list[Row]] = {}
        for row in points.to_dict("records"):
            self.points.setdefault(row["model"], []).append(row)
        # The point of least total cost at the scenario's value of a life.
        self.chosen = {
            model: min(own, key=lambda row: row["total_cost"]) for model, own in self.points.items()
        }
        self.models = [m for m in self.grid.all_models if m in self.grid.cells or m in self.points]

    def in_turn(self, model: str) -> list[Row]:
        """Return the scenario's policies that are the best at some value of a life, rising."""
        return by_value_of_life(list(self.grid.cells[model].values()))

    def gain(self, model: str) -> float:
        """Return how much less the chosen point costs in total than the scenario's best policy."""
        best = self.grid.cells[model][self.grid.best[model]]
        return float(best["total_cost"] - self.chosen[model]["total_cost"])

    def values_of_life(self, row: Row, *, short: bool = False) -> str:
        """Say for which values of a life a policy or a point is the best."""
        low, high = row["preferred_from"], row["preferred_to"]
        return "never" if isnan(low) else self.grid.values_between(low, high, short=short)


def by_value_of_life(rows: list[Row]) -> list[Row]:
    """Keep the rows that some value of a life prefers, the lowest value first."""
    preferred = [row for row in rows if not isnan(row["preferred_from"])]
    return sorted(preferred, key=lambda row: row["preferred_from"])
