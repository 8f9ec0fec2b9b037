"""Which epidemic policy costs the fewest lives and the least money, in five published models."""

from importlib import import_module
from typing import Any

from epiecon.version import __version__ as __version__

# Each name is imported on first use, so that `epiecon --help` loads nothing heavy.
_HOMES = {
    "Comparison": "results.comparison",
    "InputError": "errors",
    "Scenario": "scenario.scenario",
    "compare": "analysis.compare",
    "counterfactual": "analysis.counterfactual",
    "fit": "analysis.fit",
    "load_result": "results.loading",
    "load_scenario": "analysis.scenarios",
    "reproduce": "papers.reproduce",
    "run": "analysis.run",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epiecon' has no attribute {name!r}")
    return getattr(import_module(f"epiecon.{_HOMES[name]}"), name)
