"""A search's winners in every model, ranked as the goal ranks them."""

from dataclasses import replace
from math import nan
from typing import NamedTuple

from epiecon.report.comparison.grid import Grid, Row
from epiecon.report.pages.search.common import horizon, in_words, with_later_deaths
from epiecon.report.text.grammar import listed
from epiecon.report.text.numbers import count, stated
from epiecon.report.titles import titled
from epiecon.results.optimum import CAPS, ROBUST, Optimum, optimum_name
from epiecon.scenario.policy import NO_POLICY


class Cap(NamedTuple):
    """A limit on one column of the figures."""

    column: str
    what: str
    limit: float


class Winners:
    """In `grid`, deaths and costs are those that the goal counts, and rank 1 meets it best."""

    def __init__(self, result: Optimum) -> None:
        result = titled(result)
        self.result, self.scenario = result, result.scenario
        self.comparison = replace(result.comparison, warnings=result.warnings)
        counted = self.comparison
        if result.count_later_deaths:
            counted = with_later_deaths(counted)
        ranks = _ranks(counted.summary.to_dict("records"))
        self.grid = Grid(replace(counted, summary=counted.summary.assign(rank=ranks)))
        self.caps = [Cap(*CAPS[name], limit) for name, limit in result.caps.items()]
        rows = result.summary.to_dict("records")
        self.reasons = {r["model"]: r["reason"] for r in rows if r["status"] == "unavailable"}
        self.own: dict[str, Row] = {
            row["model"]: self.grid.cells[row["model"]][row["name"]]
            for row in rows
            if row["model"] not in self.reasons
        }
        self.has_robust = result.robust is not None and len(self.own) > 1
        self.cost = "economic cost" if "max_deaths" in result.caps else "total cost"

    def does(self, policy: str) -> str:
        """Say what a winner does."""
        return in_words(self.scenario, self.result.policies[policy])

    def goal(self) -> str:
        """Say what was searched for, in one sentence."""
        text = f"The goal is the lowest {self.cost}"
        if "max_deaths" not in self.result.caps:
            text += f", counting each death at {self.grid.money(self.scenario.price_of_life)}"
        if self.caps:
            text += f", with at most {listed(f'{stated(c.limit)} {c.what}' for c in self.caps)}"
        later = f" Deaths after {horizon(self.scenario)} count too, here and in every figure."
        return f"{text}.{later}" if self.result.count_later_deaths else f"{text}."

    def broken(self, row: Row) -> list[Cap]:
        """List the caps that a policy breaks in a model."""
        return [cap for cap in self.caps if row[cap.column] > cap.limit]

    def dearer_than_nothing(self, rows: list[Row]) -> list[tuple[Row, Row]]:
        """Pair each row that "No policy" beats, within the caps, with that of "No policy"."""
        return [
            (row, none)
            for row in rows
            if (none := self.grid.cells[row["model"]].get(NO_POLICY))
            and none["feasible"]
            and none["objective"] < row["objective"]
        ]

    def robust_rows(self) -> list[Row]:
        """Return the robust policy's figures in each model that was searched and has them."""
        return self.across(ROBUST) if self.has_robust else []

    def across(self, policy: str) -> list[Row]:
        """Return a policy's figures in each model that was searched and can express it."""
        return [
            self.grid.cells[model][policy] for model in self.own if model in self.grid.able(policy)
        ]

    def fault(self, policy: str) -> str:
        """Say why a policy has no worst-case regret, if it has none."""
        rows = self.across(policy)
        if not all(row["feasible"] for row in rows):
            return "over a cap"
        return "" if len(rows) == len(self.own) else "unknown"

    def worst_regrets(self) -> dict[str, float]:
        """Return the greatest regret of each policy that keeps the caps in every model."""
        return {p: self.worst(p)["regret"] for p in self.grid.policies if not self.fault(p)}

    def worst(self, policy: str) -> Row:
        """Return a policy's figures in the model where its regret is greatest."""
        return max(self.across(policy), key=lambda row: row["regret"])


def against(figure: float, cap: Cap) -> str:
    """Write a figure with enough digits to tell it from its cap."""
    if count(figure) != count(cap.limit):
        return count(figure)
    alike = figure > cap.limit and round(figure) <= cap.limit
    return f"just over {stated(cap.limit)}" if alike else f"{figure:,.0f}"


def _ranks(rows: list[Row]) -> list[float]:
    """Rank what keeps the caps by the objective, then the nearest found, then the rest."""

    def standing(row: Row) -> tuple[bool, bool, float]:
        over = not row["feasible"]
        return over, over and row["policy"] != optimum_name(row["model"]), row["objective"]

    known = [row for row in rows if row["status"] == "ok"]
    return [
        1.0
        + sum(standing(other) < standing(row) for other in known if other["model"] == row["model"])
        if row["status"] == "ok"
        else nan
        for row in rows
    ]
