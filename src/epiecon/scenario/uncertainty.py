"""What is known only roughly: a distribution for a key of the scenario."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epiecon.scenario.settings import Conflict, Problem, Settings, quantity

_NEEDS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sigma"),
}
Positive = Annotated[float, Field(gt=0)]


class Distribution(Settings):
    """A distribution. For the normal and lognormal, `low` and `high` are optional truncation."""

    distribution: Annotated[
        Literal["uniform", "normal", "lognormal", "triangular"], quantity("Its family")
    ] = "uniform"
    low: Annotated[float | None, quantity("Lowest value")] = None
    high: Annotated[float | None, quantity("Highest value")] = None
    mode: Annotated[float | None, quantity("Likeliest value of a triangular")] = None
    mean: Annotated[float | None, quantity("Mean of a normal")] = None
    sd: Annotated[Positive | None, quantity("Standard deviation of a normal")] = None
    median: Annotated[Positive | None, quantity("Median of a lognormal")] = None
    sigma: Annotated[Positive | None, quantity("Standard deviation of a lognormal's log")] = None

    @model_validator(mode="before")
    @classmethod
    def _check_quotes(cls, table: object) -> object:
        """TOML reads an unquoted disease.r0 as a table within a table."""
        if isinstance(table, dict) and any(isinstance(value, dict) for value in table.values()):
            text = 'holds further tables. Put each dotted key in quotes, as "disease.r0".'
            raise Conflict([Problem((), text)])
        return table

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        needs = _NEEDS[self.distribution]
        given = {key for key, value in self if value is not None} - {"distribution"}
        rule = f"A {self.distribution} distribution takes {' and '.join(needs)}."
        problems = [Problem((key,), f"is missing. {rule}") for key in needs if key not in given]
        problems += [
            Problem((key,), f"does not belong here. {rule}")
            for key in sorted(given - {*needs, "low", "high"})
        ]
        if self.low is not None and self.high is not None:
            if self.low >= self.high:
                problems.append(
                    Problem(("high",), f"must be above low ({self.low:g}).", "Raise it.")
                )
            elif self.mode is not None and not self.low <= self.mode <= self.high:
                problems.append(Problem(("mode",), "must lie between low and high.", "Move it."))
        if self.distribution == "lognormal" and self.high is not None and self.high <= 0:
            problems.append(Problem(("high",), "must be above 0 for a lognormal.", "Raise it."))
        if problems:
            raise Conflict(problems)
        return self
