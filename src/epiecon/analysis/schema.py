"""The scenario's JSON Schema, for editors and for the explorer's controls."""

from copy import deepcopy
from typing import Any

from epiecon.models.registry import built_in, model_names
from epiecon.models.support import trait
from epiecon.scenario.scenario import Scenario


def scenario_schema() -> dict[str, Any]:
    """Return the schema of a scenario file as it is typed, with each model's options.

    Example:
        >>> epiecon.scenario_schema()["$defs"]["Disease"]["properties"]["r0"]["default"]
        2.5
    """
    schema: dict[str, Any] = _without_null(Scenario.model_json_schema())
    definitions, properties = schema["$defs"], schema["properties"]
    search = {}
    for lever, rule in definitions["Policy"]["properties"].items():
        phase = rule["items"]
        ranged = deepcopy(definitions[phase["$ref"].rpartition("/")[2]])
        ranged["properties"] = {
            key: _or_range(value) for key, value in ranged["properties"].items()
        }
        definitions[f"{ranged['title']}Search"] = ranged
        search[lever] = _one_or_more({"$ref": f"{phase['$ref']}Search"}, rule["maxItems"])
        definitions["Policy"]["properties"][lever] = _one_or_more(phase, rule["maxItems"])
    properties["search"] |= {"type": "object", "properties": search, "additionalProperties": False}
    properties["models"]["properties"] = {
        name: _without_null(trait(built_in(name), "options").model_json_schema())
        for name in model_names()
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _without_null(node: Any) -> Any:
    """TOML has no null: an optional key is simply left out."""
    if isinstance(node, list):
        return [_without_null(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _without_null(value) for key, value in node.items() if value is not None}
    kinds = [kind for kind in node.get("anyOf", ()) if kind != {"type": "null"}]
    if len(kinds) == 1:
        del node["anyOf"]
        return kinds[0] | node
    return node


def _one_or_more(phase: dict[str, Any], most: int) -> dict[str, Any]:
    return {"anyOf": [phase, {"type": "array", "items": phase, "maxItems": most}]}


def _or_range(value: dict[str, Any]) -> dict[str, Any]:
    if "enum" in value:
        return value
    return {"anyOf": [value, {"type": "array", "items": value, "minItems": 2, "maxItems": 2}]}
