"""The main job: every policy in every model."""

from collections.abc import Sequence
from math import nan

import numpy as np
import pandas as pd
import xarray as xr

from epiecon.analysis.cautions import outcome_warnings, scenario_warnings
from epiecon.analysis.cells import Cell, RunTask, ranking, run_once
from epiecon.analysis.evaluation import DEFAULT_RUNS, DEFAULT_SEED, calibrate, run_seeds
from epiecon.analysis.executor import Executor
from epiecon.analysis.scenarios import ScenarioSource, resolve
from epiecon.arrays import Floats
from epiecon.errors import SolverError, Unavailable
from epiecon.limits import MAX_RUNS, require_count, require_memory
from epiecon.models.course import Course, doubling_days
from epiecon.models.protocol import Calibration, Model, Translated
from epiecon.models.registry import ModelChoice, is_stochastic
from epiecon.results.comparison import Comparison
from epiecon.results.paths import COLUMN, MEANING
from epiecon.scenario.scenario import Scenario


def compare(
    scenario: ScenarioSource = None,
    *,
    models: ModelChoice = None,
    runs: int = DEFAULT_RUNS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Comparison:
    """Run every policy of a scenario in every model, and price each with the same ledger.

    A stochastic model makes `runs` runs of each policy, on the same seeds.
    """
    scenario, chosen = resolve(scenario, models)
    with Executor(workers, scheduler) as executor:
        return compare_policies(scenario, chosen, runs, seed, executor)


def compare_policies(
    scenario: Scenario, models: Sequence[Model], runs: int, seed: int, executor: Executor
) -> Comparison:
    """Compare at the scenario's stated values, leaving `[uncertainty]` aside."""
    require_count("runs", runs, MAX_RUNS)
    seeds = run_seeds(seed, runs if any(map(is_stochastic, models)) else 1)
    policies = scenario.all_policies
    shape = (len(COLUMN), len(models), len(policies), len(seeds), scenario.days + 1)
    require_memory(
        2 * 8 * np.prod(shape, dtype=float),  # a second copy is made on saving
        f"Keeping {len(seeds):,} runs of {len(policies):,} policies over {scenario.days:,} days",
        "Use fewer runs, policies, days or models.",
    )
    calibration, parameters = _calibrations(scenario, models)

    paths = np.empty(shape)
    cells = [[Cell(model.name, name) for name in policies] for model in models]
    tasks = {
        (m, p, r): RunTask(model, scenario, policy, run_seed)
        for m, model in enumerate(models)
        for p, policy in enumerate(policies.values())
        for r, run_seed in enumerate(seeds if is_stochastic(model) else seeds[:1])
    }
    answers = executor.stream(run_once, tasks.values(), "Running policies")
    for (m, p, r), answer in zip(tasks, answers, strict=True):
        cells[m][p].add(answer)
        if not isinstance(answer, str):
            filled = slice(r, r + 1) if is_stochastic(models[m]) else slice(None)
            paths[:, m, p, filled] = answer.paths.T[:, np.newaxis]

    rows = []
    for m, model in enumerate(models):
        for p, (cell, rank) in enumerate(zip(cells[m], ranking(cells[m]), strict=True)):
            if cell.reason:
                paths[:, m, p] = nan
            else:
                mean_paths = paths[:, m, p].mean(axis=1).T
                cell.warnings += outcome_warnings(
                    scenario, policies[cell.policy], cell.mean, mean_paths
                )
            rows.append(cell.row(is_stochastic(model)) | rank)
    calibration["runs"] = [len(seeds) if is_stochastic(model) else 1 for model in models]
    return Comparison(
        summary=pd.DataFrame(rows),
        warnings=tuple(scenario_warnings(scenario)),
        scenario=scenario,
        seed=int(seed),
        paths=_labelled(paths, scenario, models),
        calibration=calibration,
        parameters=parameters,
    )


def _calibrations(scenario: Scenario, models: Sequence[Model]) -> tuple[pd.DataFrame, pd.DataFrame]:
    target_doubling_days = doubling_days(Course.of(scenario).growth_rate)
    rows, parameters = [], []
    for model in models:
        achieved, reason = Calibration(nan, nan, nan), None
        try:
            achieved = calibrate(model, scenario).calibration()
        except (Unavailable, SolverError) as error:
            reason = str(error) or "the model cannot express this disease"
        rows.append(
            {
                "model": model.name,
                "status": "unavailable" if reason else "ok",
                "reason": reason,
                "r0": float(achieved.r0),
                "doubling_days": float(achieved.doubling_days),
                "target_doubling_days": target_doubling_days,
                "fatality_rate": float(achieved.fatality_rate),
                "warnings": list(achieved.warnings),
                "citation": getattr(model, "citation", ""),
            }
        )
        parameters += [(model.name, *parameter) for parameter in achieved.parameters]
    table = pd.DataFrame(parameters, columns=["model", *Translated._fields])
    return pd.DataFrame(rows), table.astype({"value": float})


def _labelled(paths: Floats, scenario: Scenario, models: Sequence[Model]) -> xr.Dataset:
    """Name the axes, and turn shares of the population into people."""
    days = np.arange(scenario.days + 1)
    labelled = xr.Dataset(
        coords={
            "model": [model.name for model in models],
            "policy": list(scenario.all_policies),
            "run": np.arange(paths.shape[3]),
            "day": days,
        }
    )
    if scenario.start_date:
        dates = np.datetime64(scenario.start_date, "D") + days
        labelled.coords["date"] = ("day", dates.astype("datetime64[s]"))
    for name, (meaning, unit) in MEANING.items():
        values = paths[COLUMN[name]]
        if unit != "share":
            values *= scenario.population.size
        labelled[name] = (
            ("model", "policy", "run", "day"),
            values,
            {"long_name": meaning, "units": unit},
        )
    return labelled
