"""The scenario: everything a user asks, validated as a whole."""

from collections.abc import Mapping
from datetime import date
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from epiecon.errors import InputError, refusal, suggest
from epiecon.files import PathLike, require_new, write_file
from epiecon.limits import MAX_DAYS, MAX_POLICIES
from epiecon.messages import voice
from epiecon.scenario.economy import Economy
from epiecon.scenario.keys import parse_key, value_at, with_value
from epiecon.scenario.phases import read_date
from epiecon.scenario.policy import NO_POLICY, Policy
from epiecon.scenario.problems import InvalidSettings, dotted, explain, shown, validate
from epiecon.scenario.schedule import Schedule, build_schedule
from epiecon.scenario.search import extreme, read_search
from epiecon.scenario.sections import SCALED_WITH_POPULATION, SECTIONS, Disease, Population
from epiecon.scenario.settings import (
    WHOLE,
    Conflict,
    FrozenDict,
    Key,
    Problem,
    Settings,
    Shown,
    as_written,
    quantity,
)
from epiecon.scenario.timing import timing_problems
from epiecon.scenario.uncertainty import Distribution
from epiecon.scenario.writing import to_table, to_toml

FORMAT = 1
_FROZEN = AfterValidator(FrozenDict)
_LONGEST_NAME = 200
Section = TypeVar("Section", bound=Settings)


class _Scaling(Settings):
    """Fills in the totals that scale with the population."""

    @field_validator("population", check_fields=False)
    @classmethod
    def _scale_population(cls, population: Population) -> Population:
        return _scaled(population, "population", population.size)

    @field_validator("economy", check_fields=False)
    @classmethod
    def _scale_economy(cls, economy: Economy, info: ValidationInfo) -> Economy:
        population = info.data.get("population")
        return _scaled(economy, "economy", population.size) if population else economy


class _Sections(_Scaling):
    disease: Disease
    population: Population
    economy: Economy


class Scenario(_Scaling):
    """A disease, a population, an economy and the policies to compare."""

    format: Annotated[Literal[1], quantity("Version of this file's format")] = 1
    name: Annotated[
        str, Field(max_length=_LONGEST_NAME), quantity("Title of the report"), Shown("Title")
    ] = "Untitled scenario"
    start_date: Annotated[
        date | None,
        BeforeValidator(read_date),
        quantity("Date of day 0, so that levers can have dates"),
    ] = None
    days: Annotated[
        Annotated[int, Field(ge=1, le=MAX_DAYS), WHOLE],
        quantity("The horizon: days that are costed", "days"),
        Shown("Horizon", slider=(30, 1500, 10)),
    ] = 540
    disease: Disease = Field(default_factory=Disease)
    population: Population = Field(default_factory=Population)
    economy: Economy = Field(default_factory=Economy, validate_default=True)
    background: Annotated[
        Policy, quantity("Levers in force under every policy, and under none")
    ] = Field(default_factory=Policy)
    policies: Annotated[
        dict[str, Policy], Field(max_length=MAX_POLICIES), _FROZEN, quantity("Policies, by name")
    ] = Field(default_factory=FrozenDict)
    models: Annotated[
        dict[str, Annotated[dict[str, Any], _FROZEN]], _FROZEN, quantity("Options, by model")
    ] = Field(default_factory=FrozenDict)
    search: Annotated[
        dict[str, Any],
        PlainValidator(read_search),
        quantity("A policy in which [low, high] is a range to choose from"),
    ] = Field(default_factory=FrozenDict)
    uncertainty: Annotated[
        dict[str, Distribution], _FROZEN, quantity("Distributions, by dotted key")
    ] = Field(default_factory=FrozenDict)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if problems := _policy_problems(self.__dict__) + self._uncertainty_problems():
            raise Conflict(problems)
        return self

    def _uncertainty_problems(self) -> list[Problem]:
        problems = []
        for name in self.uncertainty:
            try:
                self.number_at(name)
            except InputError as error:
                problems.append(Problem(("uncertainty", name), f"cannot vary: {error}"))
        return problems

    @classmethod
    def from_dict(cls, table: Mapping[str, Any]) -> Self:
        """Validate a table laid out as the TOML file is. An `InputError` lists every problem.

        Args:
            table: Keys and tables, as in the file. What is left out takes its default.

        Example:
            >>> epiecon.Scenario.from_dict({"disease": {"r0": 3}}).disease.r0
            3.0
        """
        if not isinstance(table, Mapping):
            raise InputError("from_dict takes a dictionary. For a file, use load_scenario.")
        table = as_written(dict(table))
        version = table.get("format")
        if isinstance(version, int) and version > FORMAT:
            cause = f"is {version}, and this release reads format {FORMAT}."
            raise InvalidSettings([Problem(("format",), cause, "Upgrade epiecon.", "newer_format")])
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise InvalidSettings(explain(error, cls, table) + _policy_problems(table)) from None

    def replace(self, changes: Mapping[str, object]) -> Self:
        """Return a validated copy with some values changed.

        Args:
            changes: New values by dotted key. A value may be a whole table.

        Example:
            >>> epiecon.load_scenario().replace({"disease.r0": 3.0}).disease.r0
            3.0
        """
        if not hasattr(changes, "items"):
            raise InputError('replace takes a dictionary, such as {"disease.r0": 3.0}.')
        keys = {self._changed_key(key): as_written(value) for key, value in changes.items()}
        # Sampling makes thousands of copies, and nothing else depends on these three sections.
        sections_only = all(key[0] in SECTIONS for key in keys)
        kept = SECTIONS if sections_only else self.model_fields_set
        table = {name: getattr(self, name) for name in kept}
        for key, value in keys.items():
            table = with_value(table, key, value)
        if not sections_only:
            return self.from_dict(table)
        checked = validate(_Sections, table)
        touched = self.model_fields_set | {str(key[0]) for key in keys}
        copy = self.model_copy(update=checked.__dict__)
        copy.model_fields_set.intersection_update(touched)
        return copy

    def _changed_key(self, text: str) -> Key:
        """Parse a key, and catch the slips that validation would misname or let through."""
        if not isinstance(text, str):
            raise refusal(f"{text!r} is not a key.", "Write one such as disease.r0.")
        key = parse_key(text)
        if len(key) == 1 and key[0] not in type(self).model_fields:
            for section in SECTIONS:
                if key[0] in type(getattr(self, section)).model_fields:
                    raise InputError(f"{text} is not a known key. Did you mean {section}.{text}?")
        if key[0] == "policies" and len(key) > 3 and (name := str(key[1])) not in self.policies:
            for near in get_close_matches(name, self.policies, n=1, cutoff=0.8):
                raise refusal(
                    f"{name} is not a policy in the scenario. Did you mean {near}?",
                    f"To add one, give {dotted(key[:2])} a whole table.",
                )
        return key

    def number_at(self, key: str) -> float:
        """Return the number at a dotted key that an analysis may vary.

        Args:
            key: A key in the disease, the population, the economy or a lever.

        Example:
            >>> epiecon.load_scenario().number_at("disease.r0")
            2.5
        """
        parts = parse_key(key)
        if parts[0] not in (sections := (*SECTIONS, "background", "policies")):
            inner = [f"{s}.{name}" for s in SECTIONS for name, _ in getattr(self, s)]
            raise refusal(f"{key} is not in {', '.join(sections)}.", f"{suggest(key, inner)}")
        value = value_at(self, parts)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise refusal(f"{key} is {shown(value)}, not a number.", "Name a key that holds one.")
        return value

    def to_dict(self, *, complete: bool = False) -> dict[str, Any]:
        """Return the table that was given.

        Args:
            complete: Write out the defaults too.

        Example:
            >>> epiecon.Scenario.from_dict({"days": 90}).to_dict()
            {'format': 1, 'days': 90}
        """
        return {"format": FORMAT, **to_table(self, complete=complete)}

    def to_toml(self, *, complete: bool = False) -> str:
        """Return the scenario as the text of a file.

        Args:
            complete: Write out the defaults too.

        Example:
            >>> "r0 = 2.5" in epiecon.Scenario().to_toml(complete=True)
            True
        """
        return to_toml(self.to_dict(complete=complete))

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the scenario as TOML.

        Args:
            path: The file to write.
            force: Replace the file if it exists.

        Example:
            >>> epiecon.load_scenario().save("copy.toml")
        """
        require_new(path, force=force)
        write_file(path, self.to_toml())

    @property
    def defaults(self) -> tuple[str, ...]:
        """The dotted keys that were left out, and so took the example's values."""
        sections = {name: getattr(self, name) for name in SECTIONS}
        horizon = () if "days" in self.model_fields_set else ("days",)
        return horizon + tuple(
            f"{name}.{key}"
            for name, section in sections.items()
            for key in type(section).model_fields
            if key not in section.model_fields_set
        )

    @property
    def all_policies(self) -> dict[str, Policy]:
        """The policies to compare: "No policy", then the user's own."""
        return {NO_POLICY: Policy(), **self.policies}

    def schedule(self, policy: Policy, *, follow_up: bool = False) -> Schedule:
        """Lay a policy over the background.

        Args:
            policy: One of `policies`.
            follow_up: Add the days after the horizon, in which postponed deaths are counted.

        Example:
            >>> scenario = epiecon.load_scenario()
            >>> scenario.schedule(scenario.policies["Short lockdown"]).on(20).contact_reduction
            0.6
        """
        return build_schedule(policy, self.background, self.days, self.start_date, follow_up)


def _scaled(section: Section, name: str, size: int) -> Section:
    """Scale the totals that were left out, and keep them marked as left out."""
    if section.model_fields_set.issuperset(SCALED_WITH_POPULATION[name]):
        return section
    ratio = size / Population.model_fields["size"].default
    scaled = {
        key: type(section).model_fields[key].default * ratio
        for key in SCALED_WITH_POPULATION[name]
        if key not in section.model_fields_set
    }
    if all(getattr(section, key) == value for key, value in scaled.items()):
        return section
    return section.model_construct(set(section.model_fields_set), **section.__dict__ | scaled)


def _policy_problems(table: Mapping[str, Any]) -> list[Problem]:
    named = table.get("policies")
    named = named if isinstance(named, Mapping) else {}
    problems = []
    for name, policy in named.items():
        if not isinstance(name, str):
            continue
        if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
            told = f"needs a name of 1 to {_LONGEST_NAME} printable characters.", "Rename it."
            problems.append(Problem(("policies", name), *told))
        elif name.strip().casefold() == NO_POLICY.casefold() and (
            name != NO_POLICY or policy not in ({}, Policy())
        ):
            instead = voice().either("use [background]", "edit the background")
            fix = f"Rename this policy, or {instead}."
            problems.append(Problem(("policies", name), "is always added, with no levers.", fix))
    policies: dict[Key, Any] = {("policies", name): policy for name, policy in named.items()}
    background, start_date = table.get("background"), table.get("start_date")
    problems += timing_problems(policies, background, start_date)
    if isinstance(search := table.get("search"), FrozenDict) and search:
        # Phases with free timing may overlap for some values: the search passes over those.
        found = timing_problems({("search",): extreme(search)}, background, start_date)
        problems += [problem for problem in found if problem.kind != "overlap"]
    return problems
