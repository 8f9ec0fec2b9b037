"""Shorthand for a paper's run and a scenario's."""

from types import SimpleNamespace

from epiecon.data.inputs import PaperInputs
from epiecon.models.macro_equilibrium import MODEL
from epiecon.results.paths import Day
from epiecon.scenario.problems import validate
from models.translations import run_policy


def simulate(scenario, policy=None, follow_up=False):
    outcome = run_policy(MODEL, scenario, policy, follow_up).outcome
    return SimpleNamespace(days=Day(*outcome.paths.T), **vars(outcome))


def run(**settings):
    return MODEL.run(validate(MODEL.parameters, settings), 0, PaperInputs())
