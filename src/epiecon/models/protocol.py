"""What a model must offer. `Model` is all that analyses need; the five also have a paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from epiecon.arrays import Floats
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import Schedule
from epiecon.scenario.settings import Settings

if TYPE_CHECKING:
    from epiecon.data.inputs import PaperInputs


class Translated(NamedTuple):
    """One of a model's own parameters, at the value that the scenario implies."""

    name: str
    value: float
    unit: str = ""
    symbol: str = ""


@dataclass(frozen=True)
class Calibration:
    """What a model achieves for the scenario's disease, worked out from its own parameters."""

    r0: float
    doubling_days: float  # infinite if the outbreak does not grow
    fatality_rate: float
    parameters: tuple[Translated, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """One run under one policy."""

    paths: Floats  # a row of `Day` for each of days 0 to `schedule.days`
    warnings: tuple[str, ...] = ()


class Simulator(Protocol):
    """A model calibrated to one scenario. Several threads may use it at once."""

    def calibration(self) -> Calibration:
        """Describe the translation, for the report."""
        ...

    def simulate(self, schedule: Schedule, seed: int) -> Outcome:
        """Run one policy, or raise `Unavailable` with the reason that the model cannot."""
        ...


class NoOptions(Settings):
    """For a model that takes nothing from `[models.NAME]`."""


class Model(Protocol):
    """Anything that can run a scenario. Subclass it to inherit the defaults."""

    name: str
    stochastic: bool = False  # if so, it is run many times, on the same seeds for every policy
    options: type[Settings] = NoOptions  # the schema of its `[models.NAME]` table

    def calibrate(self, scenario: Scenario, options: Any) -> Simulator:
        """Match the scenario's disease and population, or raise `Unavailable`."""
        ...


class Support(NamedTuple):
    """How a model expresses a lever: as its paper does, by our extension, or not at all."""

    kind: Literal["native", "extended", "unavailable"]
    how: str


@dataclass(frozen=True)
class PaperRun:
    """One run in a paper's own terms."""

    summary: Mapping[str, float]  # deaths_share, infected_share, output_loss_share, and its own
    paths: Mapping[str, Floats]  # of equal length, in the paper's own variables
    step: Literal["day", "week"] = "day"
    first_step: int = 0
    warnings: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)  # what each path is, with its unit


class PublishedModel(Model, Protocol):
    """A model with a second door: its paper's own parameters."""

    paper: str  # the short name that `reproduce` takes
    citation: str
    brings: str  # what it adds to the others, in a phrase
    levers: Mapping[str, Support]  # the six levers, then "triggers" and "imports"
    parameters: type[Settings]  # the defaults are the paper's calibration, with no policy

    def run(self, parameters: Any, seed: int, inputs: "PaperInputs") -> PaperRun:
        """Run the paper's model. Raises `InputError` or `SolverError` rather than mislead."""
        ...
