"""`epiecon run`."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from epiecon.cli.options import Format, OptionalOut, Scheduler, Seed, Workers
from epiecon.cli.output import deliver
from epiecon.cli.reading import Reading
from epiecon.errors import refusal
from epiecon.files import require_writable


def run(
    model: str,
    /,
    *,
    changes: Annotated[list[str] | None, Parameter(name="--set")] = None,
    runs: int = 8,
    seed: Seed = 0,
    data: Path | None = None,
    contacts: Path | None = None,
    format: Format = "table",
    out: OptionalOut = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    reading: Reading = None,
) -> None:
    """Run one model in its paper's own terms.

    Parameters
    ----------
    model
        Its name. `epiecon models MODEL` lists what can be set.
    changes
        KEY=VALUE; repeat for several. Without any, the paper's calibration and no policy.
    runs
        Runs to average, for a stochastic model.
    data
        For augmented_seir: the folder of US deaths, mobility and employment.
    contacts
        For contact_network: your own edge list.
    """
    import epiecon

    if out is not None:
        require_writable(out)
    result = epiecon.run(
        model,
        _parse_changes(changes or []),
        runs=runs,
        seed=seed,
        data=data,
        contacts=contacts,
        reading=reading,
        workers=workers,
        scheduler=scheduler,
    )
    deliver(result, format, out)


def _parse_changes(changes: list[str]) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    for change in changes:
        key, equals, text = (part.strip() for part in change.partition("="))
        if not (key and equals):
            raise refusal(f"--set {change} is not KEY=VALUE.", "Write it as in --set days=540.")
        if key in parsed:
            raise refusal(f"--set gives {key} twice.", "Keep one.")
        parsed[key] = _parse_value(text)
    return parsed


def _parse_value(text: str) -> Any:
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    for parse in (int, float, lambda value: tomllib.loads(f"value = {value}")["value"]):
        try:
            return parse(text)
        except (ValueError, RecursionError):
            continue
    return text
