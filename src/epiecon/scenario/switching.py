"""The on-off rule, which several levers can have, each with a switch of its own."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import model_validator

from epiecon.messages import voice
from epiecon.scenario.phases import Phase
from epiecon.scenario.settings import Conflict, Problem, Share, Shown, quantity

OnAbove = Annotated[
    Share | None,
    quantity("Switch on when the people that it follows exceed this share of everyone", "share"),
    Shown(noun="the on threshold", log_slider=(1e-5, 0.05)),
]
OffBelow = Annotated[
    Share | None,
    quantity("Switch off when they fall below this", "share"),
    Shown(noun="the off threshold", log_slider=(1e-5, 0.05)),
]
Follows = Annotated[
    Literal["cases", "hospital"],
    quantity("What the thresholds count: known active cases, or people who need a hospital bed"),
]


def rule_channels(prefix: str) -> dict[str, str]:
    """Return the channels of one lever's rule."""
    return {prefix + key: key for key in ("on_off", "on_above", "off_below", "follows_hospital")}


class Switched(Phase):
    """A lever with these three keys. It declares them itself, so that they come after its own."""

    if TYPE_CHECKING:
        on_above: OnAbove
        off_below: OffBelow
        follows: Follows

    @property
    def on_off(self) -> bool:
        """Whether it follows the two thresholds."""
        return self.on_above is not None

    @property
    def follows_hospital(self) -> bool:
        """Whether those count people who need a bed."""
        return self.follows == "hospital"

    def full_phrase(self) -> str:
        return self.phrase + self._rule_phrase()

    def _rule_phrase(self) -> str:
        who = "those who need a bed" if self.follows_hospital else "known cases"
        rule = "pass {on_above} of the population and until they fall below {off_below}"
        return f" once {who} {rule}" if self.on_off else ""

    @model_validator(mode="after")
    def _check_thresholds(self) -> Self:
        say, on, off = voice(), self.on_above, self.off_below
        if (on is None) != (off is None) or (on is None and self.follows_hospital):
            fix = f"An on-off rule needs both {say.key('on_above')} and {say.key('off_below')}"
            absent = "on_above" if on is None else "off_below"
            raise Conflict([Problem((absent,), "is missing.", f"{fix}: add it.", "missing")])
        if on is not None and off is not None and off > on:
            cause = f"is {say.share(off)}, above {say.key('on_above')} ({say.share(on)})."
            raise Conflict([Problem(("off_below",), cause, "Swap or lower it.")])
        return self
