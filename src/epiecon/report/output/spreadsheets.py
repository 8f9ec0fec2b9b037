"""Tables as CSV and as a workbook, in which no text can become a formula."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from epiecon.results.base import plain

_FORMULA = re.compile(r"[\t\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_SHEET_ROWS = 1_048_575  # below the heading
_WIDEST_COLUMN = 45


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV. Text that a spreadsheet would run gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_inert(str(name)) for name in table.columns)
    writer.writerows([_inert(_flat(cell)) for cell in row] for row in _rows(table))
    return text.getvalue()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Return a CSV file in UTF-8, with the mark without which Excel would garble accents."""
    text = csv_text(table)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook_bytes(about: Sequence[str], tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook: a sheet of sentences, then one for each table."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        large = book.add_format({"num_format": "#,##0"})
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(1, len(table)), _SHEET_ROWS)):
                sheet = book.add_worksheet(f"{name[:26]} {part + 1}" if part else name[:31])
                sheet.freeze_panes(1, 0)
                widths = [max(12, len(str(title)) + 2) for title in table.columns]
                for column, title in enumerate(table.columns):
                    sheet.write_string(0, column, str(title), heading)
                for row, cells in enumerate(_rows(table.iloc[first : first + _SHEET_ROWS]), 1):
                    for column, cell in enumerate(cells):
                        width = _write_cell(sheet, row, column, cell, day, large)
                        widths[column] = max(widths[column], width)
                for column, width in enumerate(widths):
                    sheet.set_column(column, column, min(width, _WIDEST_COLUMN))
        sheet = book.add_worksheet("about")
        sheet.set_column(0, 0, 120, book.add_format({"text_wrap": True, "valign": "top"}))
        for row, line in enumerate(about):
            sheet.write_string(row, 0, _unmarked(line))
    return content.getvalue()


def _write_cell(sheet: Any, row: int, column: int, cell: Any, day: Any, large: Any) -> int:
    """Write a cell as its own type, never by guessing from its text, and return its width."""
    value = _flat(cell)
    if isinstance(cell, date) and value is not None and cell.year >= 1900:
        sheet.write_datetime(row, column, cell, day)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float):
        is_large = abs(value) >= 10_000
        sheet.write_number(row, column, value, large if is_large else None)
        return len(f"{value:,.0f}") + 2
    elif value:
        sheet.write_string(row, column, _unmarked(str(value)))
        return len(str(value)) + 2
    return 0


def _unmarked(text: str) -> str:
    """XlsxWriter copies text between <r> and </r> into the file as XML, unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _rows(table: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for _, column in table.items()), strict=True)


def _flat(cell: Any) -> Any:
    """Fit any value in one cell: a list of sentences runs on, and a nested table becomes JSON."""
    value = plain(cell)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return " | ".join(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = re.sub(r"\r\n?", "\n", value)  # Python 3.11 would leave a lone return unquoted
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
