"""The kinds of value that several papers' parameters share, with their limits."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from epiecon.limits import MAX_DAYS
from epiecon.scenario.settings import WHOLE, Settings

PositiveDays = Annotated[int, Field(ge=1, le=MAX_DAYS), WHOLE]
R0 = Annotated[float, Field(ge=0, le=50)]
Factor = Annotated[float, Field(ge=0, le=10)]
PopulationSize = Annotated[float, Field(ge=1, le=1e11)]

ONE_OR_MORE = BeforeValidator(
    lambda given: tuple(given) if isinstance(given, list | tuple) else (given,)
)
OURS = "our extension"  # the source of a parameter that its paper does not have


def is_changed(settings: Settings, name: str) -> bool:
    """Say whether a parameter differs from its default."""
    return bool(getattr(settings, name) != type(settings).model_fields[name].default)
