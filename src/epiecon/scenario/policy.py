"""A policy: a choice of levers."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, create_model

from epiecon.limits import MAX_PHASES
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.phases import as_phases
from epiecon.scenario.settings import Settings

NO_POLICY = "No policy"


_PHASES = Field(max_length=MAX_PHASES), BeforeValidator(as_phases)

if TYPE_CHECKING:

    class Policy(Settings):
        def __getattr__(self, lever: str) -> tuple[Any, ...] | None: ...

else:
    Policy = create_model(
        "Policy",
        __doc__="Levers, each a sequence of phases. One left out is inherited from the background.",
        __base__=Settings,
        __module__=__name__,
        **{key: (Annotated[tuple[of, ...] | None, *_PHASES], None) for key, of in LEVERS.items()},
    )
