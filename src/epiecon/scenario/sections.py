"""The disease, the population and the economy. Defaults are those of the bundled example."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from epiecon.scenario.settings import WHOLE, Conflict, Problem, Settings, Share, quantity

Duration = Annotated[float, Field(ge=0.05, le=365)]
Money = Annotated[float, Field(ge=0, le=1e21)]

# Shorter stages than this would need thousands of steps a day.
_SHORTEST_STAGE_DAYS = 0.05


class Disease(Settings):
    """How an infection runs its course, and how readily it spreads."""

    r0: Annotated[
        float,
        Field(ge=0, le=50),
        quantity("Infections per case, with no policy and no change of behaviour", "", "R₀"),
    ] = 2.5
    latent_days: Annotated[Duration, quantity("From infection to infectiousness", "days")] = 3.0
    incubation_days: Annotated[Duration, quantity("From infection to symptoms", "days")] = 6.0
    infectious_days: Annotated[
        Duration, quantity("Time infectious, as a mean over all infections", "days")
    ] = 8.0
    symptomatic_share: Annotated[
        float, Field(gt=0, le=1), quantity("Share of infections that bring symptoms", "share")
    ] = 0.6
    relative_infectiousness: Annotated[
        float, Field(ge=0, le=10), quantity("Infectiousness without symptoms, against with")
    ] = 0.6
    infection_fatality_rate: Annotated[
        Share, quantity("Share of infections that end in death", "share")
    ] = 0.01

    @model_validator(mode="after")
    def _check_course(self) -> Self:
        problems = []
        silent_days = self.incubation_days - self.latent_days
        if silent_days < _SHORTEST_STAGE_DAYS - 1e-12:
            text = (
                f"is {self.incubation_days:g}, but symptoms must come after infectiousness "
                f"(latent_days = {self.latent_days:g}). "
                f"Raise it to at least {self.latent_days + _SHORTEST_STAGE_DAYS:g}."
            )
            problems.append(Problem(("incubation_days",), text))
        elif self.infectious_days - silent_days < _SHORTEST_STAGE_DAYS - 1e-12:
            text = (
                f"is {self.infectious_days:g}, which leaves no time with symptoms after the "
                f"{silent_days:g} days from latent_days to incubation_days. "
                f"Raise it to at least {silent_days + _SHORTEST_STAGE_DAYS:g}."
            )
            problems.append(Problem(("infectious_days",), text))
        if self.infection_fatality_rate >= self.symptomatic_share:
            text = (
                f"is {self.infection_fatality_rate:g}, but only those with symptoms die. "
                f"Keep it below symptomatic_share ({self.symptomatic_share:g}); 1% is 0.01."
            )
            problems.append(Problem(("infection_fatality_rate",), text))
        if problems:
            raise Conflict(problems)
        return self


class Population(Settings):
    """Who is exposed, and their state on day 0."""

    size: Annotated[
        int, Field(ge=1, le=100_000_000_000), WHOLE, quantity("People alive on day 0", "people")
    ] = 329_500_000
    infected_share: Annotated[
        Share, quantity("Infected on day 0, latent and infectious together", "share")
    ] = 0.0002
    immune_share: Annotated[Share, quantity("Immune on day 0", "share")] = 0.0
    contacts_per_day: Annotated[
        float,
        Field(ge=0.1, le=200),
        quantity("Contacts close enough to infect, and to be traced", "a day"),
    ] = 4.0
    imports_per_day: Annotated[float, Field(ge=0), quantity("Infections from outside", "a day")] = (
        470.0
    )

    @model_validator(mode="after")
    def _check_totals(self) -> Self:
        problems = []
        if self.infected_share + self.immune_share > 1 + 1e-12:
            text = (
                f"is {self.immune_share:g}, and infected_share is {self.infected_share:g}: "
                "together they exceed 1. Lower one of them."
            )
            problems.append(Problem(("immune_share",), text))
        if "imports_per_day" in self.model_fields_set and self.imports_per_day > self.size:
            text = f"is {self.imports_per_day:g}, more than the population. Lower it."
            problems.append(Problem(("imports_per_day",), text))
        if problems:
            raise Conflict(problems)
        return self

    @property
    def susceptible_share(self) -> float:
        """The share neither infected nor immune on day 0."""
        return max(0.0, 1 - self.infected_share - self.immune_share)

    @property
    def import_rate(self) -> float:
        """The daily hazard of infection from outside, for one susceptible person."""
        return self.imports_per_day / self.size


class Economy(Settings):
    """The prices in the cost ledger, all in one currency."""

    gdp: Annotated[Money, quantity("Output without the disease", "money a year")] = 21.4e12
    value_of_life: Annotated[Money, quantity("Cost put on one death", "money")] = 7e6
    cost_per_test: Annotated[Money, quantity("Cost of one test", "money")] = 100.0
    cost_per_quarantine_day: Annotated[
        Money, quantity("Cost of confining one person for a day, besides lost wages", "money")
    ] = 143.0
    tracing_programme_cost: Annotated[
        Money, quantity("Fixed cost of any policy that traces", "money")
    ] = 25e9
    discount_rate: Annotated[
        Share, quantity("Yearly discount on every cost, lives too", "share")
    ] = 0.0
    currency: Annotated[
        str,
        Field(min_length=1, max_length=8),
        quantity("Symbol shown beside money; converts nothing"),
    ] = "$"


# Left out of a scenario, these take the example's value per head.
SCALED_WITH_POPULATION = {
    "population": ("imports_per_day",),
    "economy": ("gdp", "tracing_programme_cost"),
}
