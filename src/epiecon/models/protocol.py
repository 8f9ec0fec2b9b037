"""What a model must offer. `Model` is all that analyses need; the five also have a paper."""

from collections.abc import Collection, Mapping, Sequence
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


class Breakdown(NamedTuple):
    """A further table of one run, up to the horizon: "deaths" by "age", say."""

    quantity: str
    by: str
    groups: Sequence[str]
    values: Sequence[float] | Floats  # for each person alive on day 0, unless the unit is "share"
    unit: str = "people"


@dataclass(frozen=True)
class Outcome:
    """One run under one policy."""

    paths: Floats  # a row of `Day` for each of days 0 to `schedule.days`
    warnings: tuple[str, ...] = ()
    further_paths: Mapping[str, Floats] = field(default_factory=dict)  # any of `FURTHER_PATHS`
    breakdowns: Sequence[Breakdown] = ()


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


# What a model that declares nothing is taken to express. Nothing is ever added here.
FIRST_LEVERS = frozenset(
    ("distancing", "masks", "isolation", "mass_testing", "tracing", "vaccination", "triggers")
)


class Model(Protocol):
    """Anything that can run a scenario. Subclass it to inherit the defaults."""

    name: str
    title: str = ""  # its name in plain words, for pages and charts: "the TITLE model"
    caveat: str = ""  # what to bear in mind when an answer rests on it alone, in whole sentences
    stochastic: bool = False  # if so, it is run many times, on the same seeds for every policy
    options: type[Settings] = NoOptions  # the schema of its `[models.NAME]` table
    # The levers and further keys of [disease] that it takes into account. It is refused the rest.
    expresses: Collection[str] = FIRST_LEVERS
    brings: str = ""  # what it adds to the others, in a phrase
    citation: str = ""
    needs_country: bool = False  # if so, it is among the default models only with a country
    quick: bool = False  # if so, it runs while a slider moves, and again at other values of R0
    weighs_lives: bool = False  # if so, its people behave otherwise at another value of a life

    def calibrate(self, scenario: Scenario, options: Any) -> Simulator:
        """Match the scenario's disease and population, or raise `Unavailable`."""
        ...


class Support(NamedTuple):
    """How a model expresses a lever: as its paper does, by our extension, or not at all.

    `Model.expresses` may map each lever to one. The `how` of an unavailable lever is the reason.
    """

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
    """A model that also runs on its paper's own parameters."""

    paper: str  # the short name that `reproduce` takes
    parameters: type[Settings]  # the defaults are the paper's calibration, with no policy

    def run(self, parameters: Any, seed: int, inputs: "PaperInputs") -> PaperRun:
        """Run the paper's model. Raises `InputError` or `SolverError` rather than mislead."""
        ...
