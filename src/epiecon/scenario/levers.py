"""The six levers, and a policy as a choice of them."""

from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from epiecon.limits import MAX_DAYS, MAX_PHASES
from epiecon.scenario.settings import WHOLE, Conflict, Problem, Settings, Share, quantity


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

    start: Annotated[Start, quantity("First day in force, or its date", "day")] = 0
    days: Annotated[Days | None, quantity("How long it lasts; to the end if left out", "days")] = (
        None
    )


class Distancing(Phase):
    """Fewer contacts for everyone, throughout the phase or switched by known cases."""

    contact_reduction: Annotated[Share, quantity("Share of contacts given up", "share")]
    on_above: Annotated[
        Share | None, quantity("Switch on when known active cases exceed this", "share")
    ] = None
    off_below: Annotated[
        Share | None, quantity("Switch off when known active cases fall below this", "share")
    ] = None

    @model_validator(mode="after")
    def _check_thresholds(self) -> Self:
        if (self.on_above is None) != (self.off_below is None):
            absent = "on_above" if self.on_above is None else "off_below"
            text = "is missing. An on-off rule needs both on_above and off_below: add it."
            raise Conflict([Problem((absent,), text)])
        if (self.off_below or 0) > (self.on_above or 0):
            text = f"is {self.off_below:g}, above on_above ({self.on_above:g}). Swap or lower it."
            raise Conflict([Problem(("off_below",), text)])
        return self


class Masks(Phase):
    """Less transmission per contact, at no cost in output."""

    transmission_reduction: Annotated[Share, quantity("Share of transmission stopped", "share")]


class Isolation(Phase):
    """Confinement of known cases and of quarantined contacts."""

    effectiveness: Annotated[Share, quantity("Share of their contacts that is stopped", "share")]


class MassTesting(Phase):
    """Tests of people without symptoms, chosen at random."""

    share_per_day: Annotated[
        Share, quantity("Share of people of unknown status tested each day", "share")
    ]


class Tracing(Phase):
    """Finding and testing the contacts of known cases."""

    coverage: Annotated[Share, quantity("Share of contacts that are found", "share")]
    lookback_days: Annotated[
        int, Field(ge=1, le=60), WHOLE, quantity("How far back contacts are sought", "days")
    ] = 7
    test_share_per_day: Annotated[
        Share, quantity("Daily tests for contacts, as a share of the population", "share")
    ] = 0.003
    untested: Annotated[
        Literal["quarantine", "ignore"], quantity("What happens to contacts once tests run out")
    ] = "quarantine"
    quarantine_days: Annotated[
        int, Field(ge=1, le=120), WHOLE, quantity("How long quarantine lasts", "days")
    ] = 14


class Vaccination(Phase):
    """Immunity for the susceptible, at once and for good."""

    share_per_day: Annotated[
        Share, quantity("Share of the susceptible protected each day", "share")
    ]


def as_phases(value: object) -> object:
    """Let a single table stand for a list of one phase."""
    if value is None:
        return None
    return tuple(value) if isinstance(value, list | tuple) else (value,)


_PHASES = BeforeValidator(as_phases)
_FEW = Field(max_length=MAX_PHASES)


class Policy(Settings):
    """Levers, each a sequence of phases. One left out is inherited from the background."""

    distancing: Annotated[tuple[Distancing, ...] | None, _FEW, _PHASES] = None
    masks: Annotated[tuple[Masks, ...] | None, _FEW, _PHASES] = None
    isolation: Annotated[tuple[Isolation, ...] | None, _FEW, _PHASES] = None
    mass_testing: Annotated[tuple[MassTesting, ...] | None, _FEW, _PHASES] = None
    tracing: Annotated[tuple[Tracing, ...] | None, _FEW, _PHASES] = None
    vaccination: Annotated[tuple[Vaccination, ...] | None, _FEW, _PHASES] = None


# Each lever, and the key that switches it off when it is zero.
STRENGTH = {
    "distancing": "contact_reduction",
    "masks": "transmission_reduction",
    "isolation": "effectiveness",
    "mass_testing": "share_per_day",
    "tracing": "coverage",
    "vaccination": "share_per_day",
}
LEVERS = tuple(STRENGTH)
NO_POLICY = "No policy"
