"""Which epidemic policy costs the fewest lives and the least money, in five published models.

The names here are the public API. Everything in the modules beneath may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from epiecon.version import __version__ as __version__

if TYPE_CHECKING:
    from epiecon.analysis.compare import compare
    from epiecon.analysis.fitting.fit import fit, fit_places
    from epiecon.analysis.paper_run import run
    from epiecon.analysis.replay.counterfactual import counterfactual
    from epiecon.analysis.scenarios import load_scenario
    from epiecon.analysis.schema import scenario_schema
    from epiecon.analysis.search.frontier import frontier
    from epiecon.analysis.search.optimize import optimize
    from epiecon.analysis.uncertainty.sensitivity import sensitivity
    from epiecon.data.options import ReadOptions
    from epiecon.errors import InputError, SolverError, Unavailable
    from epiecon.explorer.server import explore
    from epiecon.models.describing import describe_models
    from epiecon.models.protocol import Calibration, Model, Outcome, Translated
    from epiecon.papers.reproduce import reproduce
    from epiecon.results.base import Result
    from epiecon.results.comparison import Comparison
    from epiecon.results.counterfactual import Counterfactual
    from epiecon.results.fit import Fit, FitPlaces
    from epiecon.results.frontier import Frontier
    from epiecon.results.loading import load_result
    from epiecon.results.model_run import ModelRun
    from epiecon.results.optimum import Optimum
    from epiecon.results.paths import Day
    from epiecon.results.reproduction import Reproduction
    from epiecon.results.sensitivity import Sensitivity
    from epiecon.scenario.presets import init
    from epiecon.scenario.scenario import Scenario
    from epiecon.scenario.schedule import Schedule
    from epiecon.scenario.settings import Settings

# Each name is imported on first use, so that `epiecon --help` loads nothing heavy.
_HOMES = {
    "Calibration": "models.protocol",
    "Comparison": "results.comparison",
    "Counterfactual": "results.counterfactual",
    "Day": "results.paths",
    "Fit": "results.fit",
    "FitPlaces": "results.fit",
    "Frontier": "results.frontier",
    "InputError": "errors",
    "Model": "models.protocol",
    "ModelRun": "results.model_run",
    "Optimum": "results.optimum",
    "Outcome": "models.protocol",
    "ReadOptions": "data.options",
    "Reproduction": "results.reproduction",
    "Result": "results.base",
    "Scenario": "scenario.scenario",
    "Schedule": "scenario.schedule",
    "Sensitivity": "results.sensitivity",
    "Settings": "scenario.settings",
    "SolverError": "errors",
    "Translated": "models.protocol",
    "Unavailable": "errors",
    "compare": "analysis.compare",
    "counterfactual": "analysis.replay.counterfactual",
    "describe_models": "models.describing",
    "explore": "explorer.server",
    "fit": "analysis.fitting.fit",
    "fit_places": "analysis.fitting.fit",
    "frontier": "analysis.search.frontier",
    "init": "scenario.presets",
    "load_result": "results.loading",
    "load_scenario": "analysis.scenarios",
    "optimize": "analysis.search.optimize",
    "reproduce": "papers.reproduce",
    "run": "analysis.paper_run",
    "scenario_schema": "analysis.schema",
    "sensitivity": "analysis.uncertainty.sensitivity",
}
__all__ = [
    "Calibration",
    "Comparison",
    "Counterfactual",
    "Day",
    "Fit",
    "FitPlaces",
    "Frontier",
    "InputError",
    "Model",
    "ModelRun",
    "Optimum",
    "Outcome",
    "ReadOptions",
    "Reproduction",
    "Result",
    "Scenario",
    "Schedule",
    "Sensitivity",
    "Settings",
    "SolverError",
    "Translated",
    "Unavailable",
    "compare",
    "counterfactual",
    "describe_models",
    "explore",
    "fit",
    "fit_places",
    "frontier",
    "init",
    "load_result",
    "load_scenario",
    "optimize",
    "reproduce",
    "run",
    "scenario_schema",
    "sensitivity",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'epiecon' has no attribute {name!r}")
        return getattr(import_module(f"epiecon.{_HOMES[name]}"), name)

    def __dir__():
        return [*__all__, "__version__"]
