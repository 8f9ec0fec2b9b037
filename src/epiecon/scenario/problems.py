"""Turning failed validation into one message that gives every problem its key, cause and fix."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from threading import RLock
from typing import Any, TypeVar, cast, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from epiecon.errors import InputError, suggest
from epiecon.messages import voice
from epiecon.scenario.settings import Conflict, Key, Problem, unit_of

Validated = TypeVar("Validated", bound=BaseModel)

_BUILDING = RLock()
_MOST_LISTED = 50
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_EXPECTED = {
    "bool_type": "true or false",
    "date_type": "a date such as 2020-03-01",
    "dict_type": "a table of keys and values",
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "model_type": "a table of keys and values, such as { key = 1 }",
    "string_type": "text in quotes",
    "tuple_type": "a list in square brackets",
}


class InvalidSettings(InputError):
    """Every problem found in one set of settings."""

    def __init__(
        self, problems: Sequence[Problem], where: Callable[[Key], str] | None = None
    ) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        lines = [
            f"{where(one.key) if where else ''}{dotted(one.key)} {one.text}".strip()
            for one in self.problems[:_MOST_LISTED]
        ]
        if len(self.problems) > _MOST_LISTED:
            lines.append(f"There are {len(self.problems) - _MOST_LISTED:,} more problems.")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


def validate(schema: type[Validated], values: Mapping[str, Any], under: Key = ()) -> Validated:
    """Return validated settings, or raise `InvalidSettings` with keys prefixed by `under`."""
    if not schema.__pydantic_complete__:
        # While one thread builds a class, an older pydantic lends others its parent's rules.
        with _BUILDING:
            schema.model_rebuild()
    try:
        return schema.model_validate(dict(values))
    except ValidationError as error:
        raise InvalidSettings(explain(error, schema, values, under)) from None


def explain(
    error: ValidationError, schema: type[BaseModel], values: object, under: Key = ()
) -> list[Problem]:
    """Restate pydantic's errors in the user's keys and terms."""
    problems = []
    for details in error.errors():
        key = under + _as_typed(details["loc"], values)
        cause = details.get("ctx", {}).get("error")
        if isinstance(cause, Conflict):
            problems += [inner._replace(key=key + inner.key) for inner in cause.problems]
        else:
            told = _describe(details, *_find(schema, details["loc"]))
            problems.append(Problem(key, *told, kind=details["type"]))
    return problems


def dotted(key: Key) -> str:
    """Spell a key as TOML does, with phases counted from 0: policies."A b".distancing[1].days."""
    parts = [f"[{part}]" if isinstance(part, int) else f".{toml_key(part)}" for part in key]
    return "".join(parts).removeprefix(".")


def toml_key(name: str) -> str:
    """Quote a name unless TOML allows it bare."""
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)


def shown(value: object) -> str:
    """Spell a value as the user typed it, cut to a readable length."""
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _as_typed(location: Key, values: Any) -> Key:
    """Drop the phase number where the user wrote a single table rather than a list."""
    key: list[str | int] = []
    for part in location:
        if isinstance(part, int) and not isinstance(values, list | tuple):
            continue
        key.append(part)
        if isinstance(values, Mapping):
            values = values.get(part)
        else:
            values = values[part] if isinstance(part, int) else None
    return tuple(key)


def _find(
    schema: type[BaseModel], location: Key
) -> tuple[Mapping[str, FieldInfo], FieldInfo | None]:
    """Return the fields of the table that holds a location, and its own field if it has one."""
    fields: Mapping[str, FieldInfo] = schema.model_fields
    field: FieldInfo | None = None
    names = iter(part for part in location if isinstance(part, str))
    for name in names:
        if field is not None:
            inner = _settings_within(field.annotation)
            if inner is None:
                break
            fields = inner.model_fields
            if get_origin(field.annotation) in (dict, Mapping):  # `name` is the user's own
                name = next(names, "")
        field = fields.get(name)
    return fields, field


def _settings_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_settings_within, get_args(annotation))), None)


def _describe(
    details: ErrorDetails, fields: Mapping[str, FieldInfo], field: FieldInfo | None
) -> tuple[str, str]:
    """Return the cause and the fix."""
    kind, given, context = details["type"], details["input"], details.get("ctx", {})
    either, typed = voice().either, _amount(given, field)
    if kind == "extra_forbidden":
        return "is not a known key.", suggest(str(details["loc"][-1]), fields)
    if kind == "missing":
        meaning = f": {field.description}" if field and field.description else ""
        return either("is missing.", "needs a value."), either(f"Add it{meaning}.")
    if kind == "too_long":
        return "has too many entries.", f"Keep to the limit of {context['max_length']:,}."
    if kind == "value_error":
        return f"is {typed}.", str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        fix = suggest(str(given), choices) if choices else f"Use {context['expected']}."
        return f"is {typed}, which is not a choice.", fix
    if bounds := _bounds(context):
        bounds = _field_bounds(field) | bounds
        ends = {name: _amount(end, field, f"{end:,.10g}") for name, end in bounds.items()}
        rule = " and ".join(
            f"{words} {ends[name]}" for name, words in _BOUNDS.items() if name in ends
        )
        return f"is {typed}. It must be {rule}.", _range_fix(given, bounds, field)
    rule = f"It must be {_EXPECTED[kind]}" if kind in _EXPECTED else details["msg"]
    rule += either(", without quotes") if kind in ("bool_type", "date_type") else ""
    cause, fix = f"is {typed}. {rule}.", _default_fix(field)
    if kind in ("float_type", "int_type") and isinstance(given, str):
        cause = either(cause, f"is {typed}, which is not a number.")
        fix = either(number_fix(given) or fix, "Write one such as 2.5 or 1,200.")
    return cause, fix


def _amount(value: object, field: FieldInfo | None, as_typed: str = "") -> str:
    """Write a field's value, which a form may take as a percentage."""
    text = as_typed or shown(value)
    is_share = type(value) in (int, float) and unit_of(field).startswith("share") and len(text) < 30
    return voice().either(text, voice().share(cast(float, value))) if is_share else text


def _bounds(context: Mapping[str, Any]) -> dict[str, float]:
    return {name: context[name] for name in _BOUNDS if name in context}


def _field_bounds(field: FieldInfo | None) -> dict[str, float]:
    rules = field.metadata if field else []
    return {name: getattr(rule, name) for rule in rules for name in _BOUNDS if hasattr(rule, name)}


def _range_fix(given: Any, bounds: Mapping[str, float], field: FieldInfo | None) -> str:
    if bounds.get("le", bounds.get("lt")) == 1 and 1 < given <= 100:
        return voice().either(f"Shares are fractions: for {given:g}%, write {given / 100:g}.")
    nearest = min(max(given, bounds.get("ge", given)), bounds.get("le", given))
    if nearest != given:
        return f"The nearest valid value is {_amount(nearest, field, f'{nearest:.10g}')}."
    return _default_fix(field)


def _default_fix(field: FieldInfo | None) -> str:
    if field is not None and isinstance(field.default, bool | int | float | str):
        omit = voice().either("leave it out", "clear it")
        return f"Correct it, or {omit} to use the default, {_amount(field.default, field)}."
    return "Correct it."


def number_fix(given: object) -> str:
    """Say how to write a number that was typed as "60%", "1,000" or "0,6"; else return ""."""
    if not isinstance(given, str):
        return ""
    text = given.strip().lstrip("$€£").strip()
    if percent := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%", text):
        return f"Shares are fractions: write {float(percent[1].replace(',', '.')) / 100:g}."
    if re.fullmatch(r"[1-9]\d{0,2}(?:[, '\u00a0\u202f]\d{3})+|[1-9]\d{0,2}(?:\.\d{3}){2,}", text):
        return f"Leave out the separators: write {re.sub(r'[^0-9]', '', text)}."
    if re.fullmatch(r"-?\d+,\d+", text):
        return f"Use a decimal point: write {text.replace(',', '.')}."
    if re.fullmatch(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", text):
        return f"Write {text}, without quotes or units."
    return ""
