"""One model under one policy: its runs, and the row of the summary that they make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epiecon.analysis.execution.checkpoint import Batch
from epiecon.analysis.mean_intervals import margin, mean_interval
from epiecon.arrays import Floats
from epiecon.results.comparison import INTERVAL, OF_RUNS, WITH_INTERVALS
from epiecon.results.ledger import TOTAL, Totals
from epiecon.scenario.economy import PRICE_CASES

# An outbreak has died out if it infected under this share, and nobody in the last of these days.
_MINOR_SHARE, _QUIET_DAYS = 0.01, 30


@dataclass
class Cell:
    """The runs of one policy in one model. If any run is unavailable, so is the cell."""

    model: str
    policy: str
    runs: list[Totals] = field(default_factory=list)
    costs_by_price: list[Floats] = field(default_factory=list)  # for each run
    warnings: list[str] = field(default_factory=list)
    reason: str | None = None
    # Summed over the runs, by quantity, what it is split by, unit and group.
    breakdowns: dict[tuple[str, str, str, str], float] = field(default_factory=dict)

    def add(self, run: Batch) -> None:
        """Take in one answer of a `RunJob`."""
        if run.arrays:
            self.runs.append(Totals._make(run.arrays[0].tolist()))
            self.costs_by_price.append(run.arrays[2])
            self.warnings += [text for text in run.notes if text not in self.warnings]
            for (quantity, by, unit, groups), values in zip(
                run.labels, run.arrays[3:], strict=True
            ):
                for group, value in zip(groups, values.tolist(), strict=True):
                    key = (quantity, by, unit, str(group))
                    self.breakdowns[key] = self.breakdowns.get(key, 0.0) + value
        else:
            self.reason = self.reason or run.notes[0]

    @property
    def mean(self) -> Totals:
        """The mean over runs, all NaN if the cell is unavailable."""
        if self.reason:
            return Totals._make([np.nan] * len(TOTAL))
        return Totals._make(np.mean(self.runs, axis=0).tolist())

    def breakdown_rows(self, population: int) -> Iterator[tuple[Any, ...]]:
        """Yield the rows of `Comparison.breakdowns`: means over the runs, for the population."""
        for (quantity, by, unit, group), total in () if self.reason else self.breakdowns.items():
            value = total / len(self.runs) * (1 if unit == "share" else population)
            yield self.model, self.policy, quantity, by, group, value, unit

    def price_rows(self) -> Iterator[tuple[Any, ...]]:
        """Yield the rows of `Comparison.prices`."""
        if not self.reason:
            for case, cost in zip(PRICE_CASES, np.mean(self.costs_by_price, axis=0), strict=True):
                yield self.model, self.policy, case, float(cost)

    def row(self, stochastic: bool, infections: Floats) -> dict[str, Any]:
        """Return the cell as a row of a summary. `infections` is run × day, in shares."""
        low = high = np.array(self.mean)
        if stochastic and not self.reason:
            low, high = mean_interval(np.array(self.runs))
        ends = {
            f"{name}_{side}": float(end[TOTAL[name]])
            for name in WITH_INTERVALS
            for side, end in (("low", low), ("high", high))
        }
        return {
            "model": self.model,
            "policy": self.policy,
            "status": "unavailable" if self.reason else "ok",
            "reason": self.reason,
            **self.mean._asdict(),
            "warnings": [] if self.reason else self.warnings,
            "interval": "runs" if stochastic and not self.reason and len(self.runs) > 1 else "none",
            **ends,
            **dict(zip(OF_RUNS, self._of_runs(infections), strict=True)),
        }

    def _of_runs(self, infections: Floats) -> list[float]:
        if self.reason or len(self.runs) < 2:
            return [np.nan] * len(OF_RUNS)
        levels = [(1 - INTERVAL) / 2, (1 + INTERVAL) / 2]
        ends = np.quantile([run.deaths for run in self.runs], levels)
        over = ~infections[:, -_QUIET_DAYS:].any(axis=1)
        return [*ends.tolist(), float((over & (infections.sum(axis=1) < _MINOR_SHARE)).mean())]


def ranking(cells: Sequence[Cell]) -> list[dict[str, Any]]:
    """Rank one model's available cells by total cost, and mark those that might be the best."""
    costs = {
        cell.policy: np.array([run.total_cost for run in cell.runs])
        for cell in cells
        if not cell.reason
    }
    means = {policy: runs.mean() for policy, runs in costs.items()}
    rows: list[dict[str, Any]] = []
    for cell in cells:
        if cell.reason:
            rows.append({"rank": np.nan, "close_to_best": False})
            continue
        rank = 1 + sum(mean < means[cell.policy] for mean in means.values())
        # Runs share seeds across policies, so the gap is judged run by run.
        gaps = costs[cell.policy] - costs[min(means, key=means.__getitem__)]
        close = rank > 1 and gaps.mean() <= margin(gaps)
        rows.append({"rank": float(rank), "close_to_best": bool(close)})
    return rows
