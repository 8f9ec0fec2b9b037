"""What a model says of itself, and the one check that refuses whatever it does not express."""

from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple

from epiecon.errors import Unavailable
from epiecon.models.protocol import Model, Support
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.schedule import Levers, Schedule
from epiecon.scenario.sections import Disease, EveryModel
from epiecon.scenario.settings import declared

# What a policy can ask of a model, and the channels that show whether it does.
_CHANNELS = {name: [*lever.channels] for name, lever in LEVERS.items()} | {"triggers": ["on_off"]}
_PROPERTIES = {
    key: field.default
    for key, field in Disease.model_fields.items()
    if not declared(field, EveryModel)
}


def trait(model: Model, name: str) -> Any:
    """Return an attribute of `Model`, which a user's object may leave out."""
    return getattr(model, name, getattr(Model, name))


def support_of(model: Model) -> dict[str, Support]:
    """Say how a model takes each lever and further property of the disease."""
    return dict(_read(_declaration(model))[0])


class Gate(NamedTuple):
    """Raises `Unavailable` for a disease, or a schedule, that needs more than a model declares."""

    refused: tuple[tuple[int, str], ...]  # a channel's place among the levers, and the reason

    @staticmethod
    def of(model: Model, disease: Disease) -> "Gate":
        """Check the disease, and note the levers to refuse."""
        support, gate = _read(_declaration(model))
        for key, default in _PROPERTIES.items():
            if getattr(disease, key) != default and support[key].kind == "unavailable":
                raise Unavailable(support[key].how)
        return gate

    def require(self, schedule: Schedule) -> None:
        """Refuse a schedule in which such a lever is ever on."""
        for _, levers in schedule.periods:
            for place, reason in self.refused:
                if levers[place]:
                    raise Unavailable(reason)


def _declaration(model: Model) -> tuple[Any, ...]:
    own = trait(model, "expresses")
    return tuple(own.items() if hasattr(own, "items") else zip(own, repeat(Support("native", ""))))


@lru_cache(maxsize=64)  # every draw calibrates anew
def _read(declaration: tuple[Any, ...]) -> tuple[dict[str, Support], Gate]:
    lacks = {name: name.replace("_", " ") for name in _CHANNELS} | {"triggers": "on-off rules"}
    lacks |= {key: f"disease.{key}" for key in _PROPERTIES}
    support = {name: Support("unavailable", f"it has no {what}") for name, what in lacks.items()}
    support |= dict(declaration)
    refused = [
        (name, support[name].how) for name in _CHANNELS if support[name].kind == "unavailable"
    ]
    places = [(Levers._fields.index(c), why) for name, why in refused for c in _CHANNELS[name]]
    return support, Gate(tuple(places))
