"""What each model can do, and what can be set in it."""

from typing import Any

import pandas as pd

from epiecon.models.protocol import NoOptions
from epiecon.models.registry import built_in, model_names
from epiecon.models.support import support_of, trait
from epiecon.scenario.settings import Settings


def describe_models(model: str | None = None) -> pd.DataFrame:
    """Return the lever matrix or, for one model, its parameters and its scenario options.

    The matrix has a row per model and lever, with `support` ("native", "extended" or
    "unavailable") and `how`. Parameters have `used_by`: "run", or "scenario" for `[models.NAME]`.

    Args:
        model: A built-in model whose parameters and options to list, instead of the matrix.

    Example:
        >>> levers = epiecon.describe_models().set_index(["model", "lever"])
        >>> levers.loc[("sir_solow", "tracing"), "support"]
        'unavailable'
    """
    if model is None:
        return pd.DataFrame(
            [
                {"model": name, "lever": lever, "support": support.kind, "how": support.how}
                for name in model_names()
                for lever, support in support_of(built_in(name)).items()
            ]
        )
    chosen = built_in(model)
    own = _fields(getattr(chosen, "parameters", NoOptions), "run")
    return pd.DataFrame(own + _fields(trait(chosen, "options"), "scenario"))


def _fields(settings: type[Settings], used_by: str) -> list[dict[str, Any]]:
    rows = []
    for name, schema in settings.model_json_schema()["properties"].items():
        choices = [c for part in schema.get("anyOf", [schema]) for c in part.get("enum", ())]
        rows.append(
            {
                "name": name,
                "symbol": schema.get("symbol", ""),
                "default": schema.get("default"),
                "unit": schema.get("unit", ""),
                "meaning": schema.get("description", ""),
                "choices": choices,
                "source": schema.get("source", ""),
                "used_by": used_by,
            }
        )
    return rows
