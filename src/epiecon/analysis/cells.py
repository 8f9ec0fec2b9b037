"""One model under one policy: its runs, and the row of the summary that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from epiecon.analysis.evaluation import calibrate, evaluate
from epiecon.analysis.intervals import margin, mean_interval
from epiecon.arrays import Floats
from epiecon.errors import SolverError, Unavailable
from epiecon.models.protocol import Model
from epiecon.results.comparison import WITH_INTERVALS
from epiecon.results.ledger import TOTAL, Totals
from epiecon.scenario.levers import Policy
from epiecon.scenario.scenario import Scenario


class RunTask(NamedTuple):
    """One run to make."""

    model: Model
    scenario: Scenario
    policy: Policy
    seed: int


class FinishedRun(NamedTuple):
    """What is kept of a run: its paths stop at the horizon."""

    totals: Totals
    paths: Floats
    warnings: tuple[str, ...]


def run_once(task: RunTask) -> FinishedRun | str:
    """Make a run with follow-up, or return the reason that there is none."""
    model, scenario, policy, seed = task
    try:
        schedule = scenario.schedule(policy, follow_up=True)
        outcome, totals = evaluate(calibrate(model, scenario), scenario, schedule, seed)
    except (Unavailable, SolverError) as reason:
        return str(reason) or "the model cannot express this policy"
    return FinishedRun(totals, outcome.paths[: scenario.days + 1].copy(), outcome.warnings)


@dataclass
class Cell:
    """The runs of one policy in one model. If any run is unavailable, so is the cell."""

    model: str
    policy: str
    runs: list[Totals] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reason: str | None = None

    def add(self, run: FinishedRun | str) -> None:
        """Take in one run's answer."""
        if isinstance(run, str):
            self.reason = self.reason or run
        else:
            self.runs.append(run.totals)
            self.warnings += [text for text in run.warnings if text not in self.warnings]

    @property
    def mean(self) -> Totals:
        """The mean over runs, all NaN if the cell is unavailable."""
        if self.reason:
            return Totals._make([np.nan] * len(TOTAL))
        return Totals._make(np.mean(self.runs, axis=0).tolist())

    def row(self, stochastic: bool) -> dict[str, Any]:
        """Return the cell as a row of a summary."""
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
        }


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
