"""The prices. A price that carries a `Cost` is a line of the ledger, and is all there is to one."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from epiecon.scenario.settings import Settings, Share, Shown, declared, quantity

Money = Annotated[float, Field(ge=0, le=1e21)]


@dataclass(frozen=True)
class Cost:
    """What a price is paid for, and where the cost is shown."""

    column: str  # in every summary
    name: str  # in a list of costs
    of: str  # a variable of the paths, or a channel of a lever
    # The price is for: one person for a day; a year at 100%; one more person in a stock; or,
    # for a lever, using it at all.
    per: Literal["person_day", "year", "person", "programme"] = "person_day"
    part: str = ""  # the bar that it joins in a chart, if not one of its own name


class Economy(Settings):
    """The prices in the cost ledger, all in one currency."""

    gdp: Annotated[
        Money,
        quantity("Output without the disease", "money a year"),
        Shown("GDP", "GDP", log_slider=(1e9, 1e14)),
        Cost("output_cost", "lost output", of="output_loss", per="year"),
    ] = 21.4e12
    value_of_life: Annotated[
        Money,
        quantity("Cost put on one death", "money"),
        Shown("Value of a life", log_slider=(1e4, 5e7)),
        Cost("life_cost", "lives", of="dead", per="person"),
    ] = 7e6
    cost_per_test: Annotated[
        Money,
        quantity("Cost of one test", "money"),
        Shown("Cost of a test", log_slider=(1, 1000)),
        Cost("test_cost", "tests", of="tests", part="tests and tracing"),
    ] = 100.0
    cost_per_quarantine_day: Annotated[
        Money,
        quantity("Cost of confining one person for a day, besides lost wages", "money"),
        Shown("Cost of a quarantine day", log_slider=(1, 1000)),
        Cost("quarantine_cost", "quarantine", of="confined"),
    ] = 143.0
    tracing_programme_cost: Annotated[
        Money,
        quantity("Fixed cost of any policy that traces", "money"),
        Shown("Cost of tracing", log_slider=(1e6, 1e12)),
        Cost("tracing_cost", "tracing", "tracing_coverage", "programme", "tests and tracing"),
    ] = 25e9
    discount_rate: Annotated[
        Share,
        quantity("Yearly discount on every cost, lives too", "share"),
        Shown(slider=(0, 0.1, 0.0025)),
    ] = 0.0
    currency: Annotated[
        Annotated[str, Field(min_length=1, max_length=8)],
        quantity("Symbol shown beside money; converts nothing"),
    ] = "$"


# Every line of the ledger, by the key of its price.
COSTS = {key: cost for key, f in Economy.model_fields.items() if (cost := declared(f, Cost))}
ECONOMIC_COSTS = [cost for cost in COSTS.values() if cost.column != "life_cost"]
PROGRAMME_COSTS = [cost for cost in ECONOMIC_COSTS if cost.column != "output_cost"]
