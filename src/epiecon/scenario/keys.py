"""Dotted keys, such as disease.r0 or policies."Long distancing".distancing[1].days."""

import json
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pydantic import BaseModel

from epiecon.errors import InputError, refusal, suggest
from epiecon.scenario.problems import dotted
from epiecon.scenario.settings import Key

_PART = re.compile(r"""\.?(?:"((?:[^"\\]|\\["\\])*)"|'([^']*)'|\[(\d{1,9})\]|([^.\["']+))""")


@lru_cache(maxsize=1024)
def parse_key(text: str) -> Key:
    """Split a dotted key. A name needs quotes only if it holds a dot or a bracket."""
    parts = list(_PART.finditer(text))
    if not parts or "".join(part[0] for part in parts) != text:
        raise refusal(f"{text!r} is not a key.", "Write one such as disease.r0.")
    return tuple(_part(*part.groups()) for part in parts)


def _part(quoted: str | None, literal: str | None, number: str | None, bare: str) -> str | int:
    if number is not None:
        return int(number)
    if quoted is not None:
        return str(json.loads(f'"{quoted}"', strict=False))
    return bare if literal is None else literal


def value_at(node: Any, key: Key) -> Any:
    """Return the value at a key, or say which part of the key does not exist."""
    for depth, part in enumerate(key):
        if isinstance(node, tuple) and isinstance(part, str):
            node = node[_only_phase(node, key[:depth])]
        children = dict(enumerate(node)) if isinstance(node, tuple) else _children(node)
        if part not in children:
            fix = suggest(str(part), map(str, children)) if children else "Check the key."
            raise refusal(f"{dotted(key[: depth + 1])} is not in the scenario.", f"{fix}")
        node = children[part]
    return node


def with_value(node: Any, key: Key, value: object, above: Key = ()) -> Any:
    """Return a copy with one value changed. Only the tables on the way to it become raw again."""
    if not key:
        return value
    part, rest = key[0], key[1:]
    if isinstance(node, tuple | list):
        if isinstance(part, str):
            part, rest = _only_phase(node, above), key
        if part >= len(node):
            raise InputError(f"{dotted(above)} has no phase [{part}]. Phases count from 0.")
        changed = with_value(node[part], rest, value, (*above, part))
        return [*node[:part], changed, *node[part + 1 :]]
    if isinstance(part, int):
        raise refusal(f"{dotted(above) or 'The scenario'} has no phases.", f"Leave out [{part}].")
    if isinstance(node, BaseModel):
        node = {name: getattr(node, name) for name in node.model_fields_set}
    table = _children(node)
    return {**table, part: with_value(table.get(part), rest, value, (*above, part))}


def _children(node: Any) -> dict[Any, Any]:
    return dict(node) if isinstance(node, BaseModel | Mapping) else {}


def _only_phase(phases: tuple[Any, ...] | list[Any], key: Key) -> int:
    if len(phases) != 1:
        raise refusal(
            f"{dotted(key)} has {len(phases)} phases.", f"Name one, as in {dotted((*key, 0))}."
        )
    return 0
