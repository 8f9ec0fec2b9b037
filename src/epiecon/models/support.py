"""What a model says of itself, and the one check that refuses whatever it does not express."""

from collections.abc import Mapping
from typing import Any

from epiecon.errors import Unavailable
from epiecon.models.protocol import Model, Support
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.schedule import Schedule
from epiecon.scenario.sections import Disease, EveryModel
from epiecon.scenario.settings import declared

# What a policy can ask of a model, and the channels that show whether it does.
_CHANNELS = {name: tuple(lever.channels) for name, lever in LEVERS.items()} | {
    "triggers": ("on_off",)
}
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
    own = trait(model, "expresses")
    lacking = {name: _lacking(name) for name in (*_CHANNELS, *_PROPERTIES)}
    return lacking | dict(own if isinstance(own, Mapping) else dict.fromkeys(own, _NATIVE))


class Gate:
    """Raises `Unavailable` for a disease, or a schedule, that needs more than a model declares."""

    def __init__(self, model: Model, disease: Disease) -> None:
        own = trait(model, "expresses")
        for key, default in _PROPERTIES.items():
            if getattr(disease, key) != default and (reason := _refusal(own, key)):
                raise Unavailable(reason)
        self._refused = [
            (c, why) for n, cs in _CHANNELS.items() if (why := _refusal(own, n)) for c in cs
        ]

    def require(self, schedule: Schedule) -> None:
        """Refuse a schedule in which such a lever is ever on."""
        for channel, reason in self._refused:
            if any(getattr(levers, channel) for _, levers in schedule.periods):
                raise Unavailable(reason)


_NATIVE = Support("native", "")


def _lacking(name: str) -> Support:
    what = "on-off rules" if name == "triggers" else name.replace("_", " ")
    return Support(
        "unavailable",
        f"it has no {what}" if name in _CHANNELS else f"it cannot take disease.{name}",
    )


def _refusal(expresses: Any, name: str) -> str:
    if name not in expresses:
        return _lacking(name).how
    kind, how = expresses[name] if isinstance(expresses, Mapping) else _NATIVE
    return (how or _lacking(name).how) if kind == "unavailable" else ""
