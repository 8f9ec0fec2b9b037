"""The levers. Each class here is all there is to one: its name in snake case is its key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from pydantic.alias_generators import to_snake

from epiecon.messages import voice
from epiecon.scenario.phases import Phase
from epiecon.scenario.settings import WHOLE, Conflict, Problem, Share, Shown, quantity


class Distancing(Phase):
    """Fewer contacts for everyone, throughout the phase or switched by known cases."""

    strength, opening = "contact_reduction", 0.3
    phrase = "contacts cut by {contact_reduction}"
    channels = {key: key for key in ("contact_reduction", "on_off", "on_above", "off_below")}

    contact_reduction: Annotated[
        Share,
        quantity("Share of contacts given up", "share"),
        Shown("Contacts cut", "the strength"),
    ]
    on_above: Annotated[
        Share | None,
        quantity("Switch on when known active cases exceed this", "share"),
        Shown(noun="the on threshold", log_slider=(1e-5, 0.05)),
    ] = None
    off_below: Annotated[
        Share | None,
        quantity("Switch off when known active cases fall below this", "share"),
        Shown(noun="the off threshold", log_slider=(1e-5, 0.05)),
    ] = None

    @property
    def on_off(self) -> bool:
        """Whether it follows the two thresholds."""
        return self.on_above is not None

    def full_phrase(self) -> str:
        rule = "once known cases pass {on_above} of the population and until they fall below"
        return f"{self.phrase} {rule} {{off_below}}" if self.on_off else self.phrase

    @model_validator(mode="after")
    def _check_thresholds(self) -> Self:
        say, on, off = voice(), self.on_above, self.off_below
        if (on is None) != (off is None):
            fix = f"An on-off rule needs both {say.key('on_above')} and {say.key('off_below')}"
            absent = "on_above" if on is None else "off_below"
            raise Conflict([Problem((absent,), "is missing.", f"{fix}: add it.", "missing")])
        if on is not None and off is not None and off > on:
            cause = f"is {say.share(off)}, above {say.key('on_above')} ({say.share(on)})."
            raise Conflict([Problem(("off_below",), cause, "Swap or lower it.")])
        return self


class Masks(Phase):
    """Less transmission per contact, at no cost in output."""

    strength, opening = "transmission_reduction", 0.2
    phrase = "masks stop {transmission_reduction} of transmission"
    channels = {"masks": strength}

    transmission_reduction: Annotated[
        Share,
        quantity("Share of transmission stopped", "share"),
        Shown("Transmission stopped", "the strength"),
    ]


class Isolation(Phase):
    """Confinement of known cases and of quarantined contacts."""

    strength, opening = "effectiveness", 0.6
    phrase = "isolation stops {effectiveness} of known cases’ contacts"
    channels = {"isolation": strength}

    effectiveness: Annotated[Share, quantity("Share of their contacts that is stopped", "share")]


class MassTesting(Phase):
    """Tests of people without symptoms, chosen at random."""

    strength, opening, needs_isolation = "share_per_day", 0.05, True
    phrase = "{share_per_day} of people tested a day"
    channels = {"mass_testing": strength, "test_misses": "misses"}

    share_per_day: Annotated[
        Share,
        quantity("Share of people of unknown status tested each day", "share"),
        Shown("Share each day", "the daily rate", (0, 0.2, 0.005)),
    ]
    sensitivity: Annotated[
        Annotated[float, Field(ge=0.01, le=1)],
        quantity("Share of infections that a test finds", "share"),
    ] = 1.0

    @property
    def misses(self) -> float:
        """The share of infections that a test does not find."""
        return 1 - self.sensitivity

    def full_phrase(self) -> str:
        return f"{self.phrase} with tests that find {{sensitivity}}" if self.misses else self.phrase


class Tracing(Phase):
    """Finding and testing the contacts of known cases."""

    strength, opening, needs_isolation = "coverage", 0.8, True
    phrase = "{coverage} of contacts traced, with tests for {test_share_per_day} of the population"
    channels = {
        "tracing_coverage": strength,
        "lookback_days": "lookback_days",
        "tracing_capacity": "test_share_per_day",
        "quarantine_untested": "quarantines_untested",
        "quarantine_days": "quarantine_days",
    }

    coverage: Annotated[Share, quantity("Share of contacts that are found", "share")]
    lookback_days: Annotated[
        Annotated[int, Field(ge=1, le=60), WHOLE],
        quantity("How far back contacts are sought", "days"),
        Shown("Look-back", slider=(1, 21, 1)),
    ] = 7
    test_share_per_day: Annotated[
        Share,
        quantity("Daily tests for contacts, as a share of the population", "share"),
        Shown("Test capacity", log_slider=(1e-4, 0.1)),
    ] = 0.003
    untested: Annotated[
        Literal["quarantine", "ignore"],
        quantity("What happens to contacts once tests run out"),
        Shown("Untested contacts"),
    ] = "quarantine"
    quarantine_days: Annotated[
        Annotated[int, Field(ge=1, le=120), WHOLE],
        quantity("How long quarantine lasts", "days"),
        Shown("Quarantine", slider=(1, 28, 1)),
    ] = 14

    @property
    def quarantines_untested(self) -> bool:
        """Whether contacts who get no test are confined."""
        return self.untested == "quarantine"

    def full_phrase(self) -> str:
        fate = "quarantined" if self.quarantines_untested else "left free"
        return f"{self.phrase} a day and the untested {fate}"


class Vaccination(Phase):
    """A vaccine that protects at once, and wholly or not at all."""

    strength, opening, outlasts_horizon = "share_per_day", 0.005, True
    phrase = "{share_per_day} of the susceptible vaccinated a day"
    channels = {"vaccination": strength, "vaccine_failure": "failure", "vaccine_refusal": "refusal"}

    share_per_day: Annotated[
        Share,
        quantity("Share of those still waiting who are vaccinated each day", "share"),
        Shown("Share each day", "the daily rate", (0, 0.03, 0.0005)),
    ]
    efficacy: Annotated[Share, quantity("Share of the vaccinated who are protected", "share")] = 1.0
    uptake: Annotated[Share, quantity("Share of people who will ever accept it", "share")] = 1.0

    @property
    def failure(self) -> float:
        """The share vaccinated in vain."""
        return 1 - self.efficacy

    @property
    def refusal(self) -> float:
        """The share who never come forward."""
        return 1 - self.uptake

    def full_phrase(self) -> str:
        if not (self.failure or self.refusal):
            return self.phrase
        return (
            "{share_per_day} of the willing vaccinated a day ({uptake} are willing, and {efficacy} "
            "of them are protected)"
        )


LEVERS: dict[str, type[Phase]] = {
    to_snake(name): lever
    for name, lever in list(globals().items())
    if isinstance(lever, type) and issubclass(lever, Phase) and hasattr(lever, "channels")
}
