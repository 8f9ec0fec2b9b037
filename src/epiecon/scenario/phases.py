"""What every lever has: a start, a length, and a description of itself."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, ClassVar

from pydantic import Field, PlainValidator, WithJsonSchema

from epiecon.limits import MAX_DAYS
from epiecon.scenario.settings import WHOLE, Settings, Shown, quantity


def read_date(value: object) -> object:
    """Let a quoted ISO date, which is all that JSON has, stand for a date."""
    if isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            pass
    return value


def _read_start(value: object) -> int | date:
    start = read_date(value)
    if isinstance(start, date) and not isinstance(start, datetime):
        return start
    is_number = isinstance(start, float) or hasattr(start, "__index__")
    if is_number and not isinstance(start, bool) and start in range(MAX_DAYS + 1):
        return range(MAX_DAYS + 1).index(start)  # type: ignore[arg-type]
    raise ValueError(f"Use a whole day from 0 to {MAX_DAYS:,}, or a date such as 2020-03-01.")


Start = Annotated[
    int | date,
    PlainValidator(_read_start),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "integer", "minimum": 0, "maximum": MAX_DAYS},
                {"type": "string", "format": "date"},
            ]
        }
    ),
]
Days = Annotated[int, Field(ge=0, le=MAX_DAYS), WHOLE]


class Phase(Settings):
    """A lever held at one setting on days `start` to `start + days - 1`."""

    strength: ClassVar[str]  # the key that switches it off when it is zero
    opening: ClassVar[float]  # its strength when it is first added in the explorer
    phrase: ClassVar[str]  # what it does, with each {key} written out in its unit
    # What models read from `schedule.on(day)`, each with the attribute that gives it.
    channels: ClassVar[Mapping[str, str]]
    needs_isolation: ClassVar[bool] = False  # it only finds cases
    outlasts_horizon: ClassVar[bool] = False

    start: Annotated[
        Start, quantity("First day in force, or its date", "day"), Shown(noun="the first day")
    ] = 0
    days: Annotated[
        Days | None, quantity("How long it lasts; to the end if left out", "days"), Shown("Length")
    ] = None

    @property
    def is_active(self) -> bool:
        """Whether it does anything while in force."""
        return bool(getattr(self, self.strength) > 0)

    def full_phrase(self) -> str:
        """Return `phrase`, or the variant of it that these settings call for."""
        return self.phrase


def as_phases(value: object) -> object:
    """Let a single table stand for a list of one phase."""
    if value is None:
        return None
    return tuple(value) if isinstance(value, list | tuple) else (value,)
