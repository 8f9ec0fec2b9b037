"""The last step of every command: keep the result, then print it."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from epiecon.cli.options import FormatName
from epiecon.cli.terminal import say, tell

if TYPE_CHECKING:
    import pandas as pd

    from epiecon.results.base import Result

Shown = TypeVar("Shown", bound="Result")


def deliver(
    result: Shown, format: FormatName, out: Path | None, print_tables: Callable[[Shown], None]
) -> None:
    """Print a result in the chosen format, and write its three files if there is a folder."""
    from epiecon.report import csv_text, write_outputs

    try:
        if format == "json":
            print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
        elif format == "csv":
            sys.stdout.write(csv_text(result.summary))
        else:
            print_tables(result)
        sys.stdout.flush()
    finally:  # a closed pipe must not cost the files
        for warning in result.warnings:
            tell(f"Warning: {warning}")
        if out is not None:
            write_outputs(result, out)
            tell(f"Wrote {out / 'report.html'}, with result.nc and summary.csv beside it.")


def print_headline(result: Result) -> None:
    """Print the sentences that open the report."""
    for sentence in result.headline():
        say(sentence)


def warn_by_cell(*tables: pd.DataFrame) -> None:
    """Print the warnings in the tables' rows."""
    from epiecon.results.comparison import grouped_warnings

    for warning in grouped_warnings(*tables):
        tell(f"Warning: {warning}")
