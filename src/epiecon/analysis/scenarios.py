"""Scenarios checked against the models that will run them."""

import os
from functools import partial

from epiecon.errors import InputError
from epiecon.files import PathLike
from epiecon.models.protocol import Model
from epiecon.models.registry import ModelChoice, choose_models, option_problems
from epiecon.scenario.loading import example_scenario, read_scenario
from epiecon.scenario.problems import InvalidSettings
from epiecon.scenario.scenario import Scenario

# A scenario, the path of its file, or None for the bundled example.
ScenarioSource = Scenario | PathLike | None


def load_scenario(path: PathLike | None = None, *, models: ModelChoice = None) -> Scenario:
    """Read a scenario file, or the bundled example. An `InputError` lists every problem in it.

    Args:
        path: A TOML file. By default, the bundled example.
        models: Models of your own, if the file holds options for them.

    Example:
        >>> epiecon.load_scenario().days
        540
    """
    if path is None:
        return example_scenario()
    own = [] if models is None else choose_models(models)
    return read_scenario(path, partial(option_problems, own=own))


def resolve(source: ScenarioSource, choice: ModelChoice) -> tuple[Scenario, list[Model]]:
    """Return what an analysis was asked to run, with every model's options checked."""
    models = choose_models(choice)
    if source is None or isinstance(source, str | os.PathLike):
        return load_scenario(source, models=models), models
    if not isinstance(source, Scenario):
        raise InputError(
            "A scenario must be a Scenario or a path. For a table, use Scenario.from_dict."
        )
    if problems := option_problems(source.models, models):
        raise InvalidSettings(problems)
    return source, models
