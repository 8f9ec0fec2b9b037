"""What a saved result gets back as it is opened: its warnings' parts, and newer totals as nulls."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from epiecon.messages import Message, unpacked
from epiecon.results.ledger import TOTAL
from epiecon.scenario.economy import PROGRAMME_COSTS

# The first release saved sentences alone. These are the openings of those whose kind matters.
_FIRST_KINDS = {
    "Many deaths come after the horizon": "postponed_deaths",
    "No scenario can start": "no_scenario",
    "R moves from": "sudden_turn",
    "The exact inversion gives": "impossible_inversion",
}


def warning_lists(fields: dict[str, Any]) -> Iterator[Sequence[str]]:
    """Yield a result's own warnings, and those of each row of its tables."""
    yield fields["warnings"]
    for table in fields.values():
        if isinstance(table, pd.DataFrame) and "warnings" in table:
            yield from table["warnings"]


def with_messages(fields: dict[str, Any], parts: dict[str, Any] | None) -> dict[str, Any]:
    """Turn saved warnings back into messages."""

    def restored(text: str) -> str:
        if parts is not None:
            return unpacked(parts.get(text, text))
        kinds = [kind for opening, kind in _FIRST_KINDS.items() if text.startswith(opening)]
        return Message(text, kind=kinds[0]) if kinds else text

    own, *of_rows = warning_lists(fields)
    for texts in of_rows:
        texts[:] = map(restored, texts)  # type: ignore[index]
    return fields | {"warnings": tuple(map(restored, own))}


def with_every_total(fields: dict[str, Any]) -> dict[str, Any]:
    """Give each table of costs a blank column for what the ledger has gained since."""
    for table in fields.values():
        if isinstance(table, pd.DataFrame) and "test_cost" in table:
            wanted = TOTAL if "total_cost" in table else [cost.column for cost in PROGRAMME_COSTS]
            table[[column for column in wanted if column not in table]] = float("nan")
    return fields
