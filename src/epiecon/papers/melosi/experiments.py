"""Melosi and Rottner (2023): Table 2, and the numbers in the text and appendices."""

from typing import Any

import numpy as np
from scipy.signal import find_peaks

from epiecon.analysis.execution.executor import Executor
from epiecon.data.inputs import History
from epiecon.models.macro_equilibrium.paper_run import run_paper
from epiecon.models.macro_equilibrium.parameters import Parameters
from epiecon.models.protocol import PaperRun
from epiecon.papers.findings import FigureKey, Findings
from epiecon.papers.melosi.figures import figures
from epiecon.scenario.problems import validate

Cases = dict[str, dict[str, Any]]

_LIMITED = {"strategy": "tracing"}
_UNLIMITED = _LIMITED | {"weekly_test_share": 1}
_TABLE_2: Cases = {
    "limited": _LIMITED,
    "limited_optimal_short": _LIMITED | {"optimal_tax_weeks": 30},
    "limited_optimal_long": _LIMITED | {"optimal_tax_weeks": 150},
    "tighter_quarantine": {"strategy": "tighter_quarantine"},
    "unlimited": _UNLIMITED,
    "comprehensive": {"strategy": "comprehensive", "weekly_test_share": 1},
    "all_exposed_quarantined": {"strategy": "all_exposed_quarantined"},
    "no_testing": {},
    "no_testing_optimal": {"optimal_tax_weeks": 150},
    "random_testing": {"strategy": "random"},
}
_IN_THE_TEXT: Cases = {
    "comprehensive_limited": {"strategy": "comprehensive"},
    "tracing_plus_random": {"strategy": "tracing_and_random"},
    "threshold": _LIMITED | {"find_collapse_threshold": True},
}
_ONLY_DRAWN: Cases = {
    "unlimited_optimal_short": _UNLIMITED | {"optimal_tax_weeks": 30},
    "unlimited_optimal_long": _UNLIMITED | {"optimal_tax_weeks": 150},
    "light_masks": _LIMITED | {"mask_reduction": 0.1},
    "strict_masks": _LIMITED | {"mask_reduction": 0.5},
}
# Each column of Table 2: the run's figure, and the factor that gives the printed unit.
_COLUMNS = {
    "welfare_ce": ("welfare", 100),
    "consumption": ("output_loss_share", -100),
    "mortality": ("deaths_share", 100),
    "recovered": ("recovered_share", 100),
    "social_cost": ("social_cost", 1e-12),
}
_VALUES_OF = {
    "tracing": ("no_testing", "unlimited"),
    "testing": ("all_exposed_quarantined", "unlimited"),
    "comprehensive_tracing": ("unlimited", "comprehensive"),
}
_VISIBLE_PEAK = 0.001  # in the tax rate: above the planner's numerical noise


def reproduce(executor: Executor, history: History | None, plots: bool) -> Findings:
    """Solve every case that the paper reports. It uses no data."""
    cases = _TABLE_2 | _IN_THE_TEXT | (_ONLY_DRAWN if plots else {})
    solved = executor.map(_run, cases.values(), "Melosi and Rottner")
    runs = dict(zip(cases, solved, strict=True))
    values = {
        ("Table 2", case, column): factor * runs[case].summary[name]
        for case in _TABLE_2
        for column, (name, factor) in _COLUMNS.items()
    }
    return Findings(values | _text(runs), figures(runs, executor) if plots else [])


def _run(settings: dict[str, Any]) -> PaperRun:
    return run_paper(validate(Parameters, settings))


def _text(runs: dict[str, PaperRun]) -> dict[FigureKey, float]:
    untested = runs["no_testing"].summary
    fatality_rate = untested["deaths_share"] / untested["infected_share"]
    detected = runs["comprehensive_limited"].paths["detected_silent"]
    first_short = runs["limited"].summary["first_week_short_of_tests"]
    tax_peaks, _ = find_peaks(runs["limited_optimal_long"].paths["tax"], prominence=_VISIBLE_PEAK)
    later, sooner = (np.argmax(runs[c].paths["silent"]) for c in ("tracing_plus_random", "limited"))
    threshold = runs["threshold"].summary["collapse_threshold"]
    values = {
        ("Section 4", "calibration", "R0"): untested["r0"],
        ("Table 1", "calibration", "infection_fatality_rate"): 100 * fatality_rate,
        ("Section 5.1", "no_testing", "ever_infected"): 100 * untested["infected_share"],
        ("Section 5.1", "no_testing", "consumption_trough"): (
            -100 * untested["peak_output_loss_share"]
        ),
        ("Section 5.2", "comprehensive", "asymptomatic_detected_week_20"): 100 * detected[20 - 1],
        ("Section 5.2", "limited", "first_week_capacity_binds"): first_short,
        ("Section 5.3", "limited_optimal_long", "first_tax_peak_week"): tax_peaks[0] + 1,
        ("Appendix C", "tracing_plus_random minus limited", "peak_delay"): later - sooner,
        ("Appendix H", "constant tax in weeks 1-26", "collapse_threshold"): threshold,
    }
    for case in ("unlimited", "comprehensive"):
        peak = runs[case].summary["peak_weekly_test_share"]
        values["Section 5.1", case, "peak_weekly_tests"] = 100 * peak
    for gain, (without, with_it) in _VALUES_OF.items():
        saved = runs[without].summary["social_cost"] - runs[with_it].summary["social_cost"]
        values["Section 5.4", f"{without} minus {with_it}", f"value_of_{gain}"] = saved / 1e12
    return {key: float(value) for key, value in values.items()}
