"""A model's option that names a file. Its numbers take the name's place as the scenario is loaded.

So a saved result holds all that it was made from, and no model, worker or web page opens a file.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epiecon.progress import notify
from epiecon.scenario.scenario import Scenario

_MODEL, _KEY = "age_sector", "contacts"


def _named_file(tables: Mapping[str, Any]) -> str | None:
    own = tables.get(_MODEL)
    name = own.get(_KEY) if isinstance(own, Mapping) else None
    return name if isinstance(name, str) else None


def without_files(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return a scenario's `[models]`, less what cannot be checked until it is read."""
    if _named_file(tables) is None:
        return tables
    return {**tables, _MODEL: {k: v for k, v in tables[_MODEL].items() if k != _KEY}}


def with_files_read(scenario: Scenario, folder: Path) -> Scenario:
    """Return the scenario with the numbers in it. A relative path starts from `folder`."""
    if (name := _named_file(scenario.models)) is None:
        return scenario
    from epiecon.data.contact_matrices import read_contact_matrices  # it brings in pandas

    matrices, notes = read_contact_matrices(folder / name, scenario.place)
    for note in notes:
        notify(note)
    return scenario.replace({f"models.{_MODEL}.{_KEY}": matrices})
