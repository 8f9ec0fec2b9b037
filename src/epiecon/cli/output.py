"""The last step of every command: keep the result, then print it."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from epiecon.cli.options import FormatName
from epiecon.cli.terminal import print_table, say, tell
from epiecon.errors import InputError
from epiecon.files import as_path, require_writable

if TYPE_CHECKING:
    import pandas as pd

    from epiecon.report.blocks import Table
    from epiecon.results.base import Result

Shown = TypeVar("Shown", bound="Result")

_OUTPUTS = ("report.html", "result.nc", "summary.csv")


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


def require_out(out: Path, *kept: Path | None) -> None:
    """Check that `--out` can be written, and that its files would replace none of those `kept`."""
    require_writable(out)
    folder = as_path(out).resolve()
    taken = {folder, *folder.parents, *(folder / name for name in _OUTPUTS)}
    for file in kept:
        if file is not None and (path := as_path(file).resolve()) in taken and not path.is_dir():
            raise InputError(
                f"--out {out} would write over {file}. Choose another folder, or another name."
            )


def tell_scenario_written(file: Path, what_to_edit: str) -> None:
    """Give the next command, ready to paste."""
    quoted = f'"{file}"' if " " in str(file) else file
    tell(f"Wrote {file}. Edit {what_to_edit}, then run: epiecon compare {quoted}")


def print_block(table: Table) -> None:
    """Print one of the report's tables."""
    rows = [[cell if isinstance(cell, str) else cell[0] for cell in row] for row in table.rows]
    notes = [table.caption] if table.caption else []
    print_table(table.headings, rows, text_columns=table.text_columns, notes=notes)


def print_headline(result: Result) -> None:
    """Print the sentences that open the report."""
    for sentence in result.headline():
        say(sentence)


def warn_by_cell(*tables: pd.DataFrame) -> None:
    """Print the warnings in the tables' rows."""
    from epiecon.results.comparison import grouped_warnings

    for warning in grouped_warnings(*tables):
        tell(f"Warning: {warning}")
