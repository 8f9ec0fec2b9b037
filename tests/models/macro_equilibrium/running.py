"""Shorthand for the two doors."""

from types import SimpleNamespace

from epiecon.analysis.evaluation import calibrate
from epiecon.data.inputs import PaperInputs
from epiecon.models.macro_equilibrium import MODEL
from epiecon.results.paths import Day
from epiecon.scenario.levers import Policy
from epiecon.scenario.problems import validate

NO_CAUTION = {"macro_equilibrium": {"voluntary_caution": False}}


def simulate(scenario, policy=None, follow_up=False):
    schedule = scenario.schedule(validate(Policy, policy or {}), follow_up=follow_up)
    outcome = calibrate(MODEL, scenario).simulate(schedule, 0)
    return SimpleNamespace(days=Day(*outcome.paths.T), **vars(outcome))


def run(**settings):
    return MODEL.run(validate(MODEL.parameters, settings), 0, PaperInputs())
