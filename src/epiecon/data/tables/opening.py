"""Open any source as a sheet: a text file, a workbook, an upload or a DataFrame."""

import gzip
import io
import os
import zlib
from collections.abc import Callable

import numpy as np
import pandas as pd

from epiecon.data.options import ReadOptions, Source, Upload
from epiecon.data.tables.delimited import open_text, read_text
from epiecon.data.tables.read_log import Reading, listing, quote
from epiecon.data.tables.table import SAMPLE_ROWS, Column, Field, Sheet, Table, clean, require_size
from epiecon.data.tables.vocabulary import fold
from epiecon.data.tables.workbook import Worksheet, is_workbook, read_workbook
from epiecon.data.tables.workbook_process import cell_text
from epiecon.errors import InputError, refusal
from epiecon.files import read_bytes
from epiecon.limits import MAX_TABLE_BYTES, MEGABYTE, require_memory
from epiecon.messages import FLAG

FRAME_NAME = "the DataFrame"

_OTHER_FORMATS = {b"%PDF": "a PDF", b"PAR1": "Parquet", b"\x89HDF": "HDF5", b"\x89PNG": "a picture"}


def open_sheet(
    source: Source,
    options: ReadOptions | None,
    suits: Callable[[Sheet], object],
    *,
    secondary: bool = False,
) -> Sheet:
    """Find a source's headings. `suits` says which of a workbook's sheets could be the one."""
    options = options or ReadOptions()
    if not isinstance(options, ReadOptions):
        raise InputError('reading must be a ReadOptions, such as ReadOptions(counts="daily").')
    if isinstance(source, pd.DataFrame | pd.Series):
        return _open_frame(pd.DataFrame(source), Reading(FRAME_NAME, options, secondary))
    if isinstance(source, Upload):
        name, content = source
    elif isinstance(source, str | os.PathLike):
        name, content = os.fspath(source), read_bytes(source, MAX_TABLE_BYTES)
    else:
        raise refusal(f"Cannot read a {type(source).__name__}.", "Give a path or a DataFrame.")
    reading = Reading(name, options, secondary)
    if content.startswith(b"\x1f\x8b"):
        content = _gunzip(content, reading)
    if len(content) > MAX_TABLE_BYTES:
        raise _too_large(reading)
    if other := _OTHER_FORMATS.get(content[:4]):
        raise reading.error(
            f"this is {other}, which is not read.", "Save the table as CSV or xlsx."
        )
    require_memory(3 * len(content), f"Reading {name}", "Keep only the part you need.")
    if is_workbook(content):
        return _choose_sheet(read_workbook(content, reading), suits, reading)
    return open_text(read_text(content, reading), reading)


def _too_large(reading: Reading) -> InputError:
    return reading.error(
        f"the table is larger than the limit of {MAX_TABLE_BYTES / MEGABYTE:,.0f} MB.",
        "Keep only the part you need.",
    )


def _gunzip(content: bytes, reading: Reading) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as file:
            size = file.seek(MAX_TABLE_BYTES + 1)  # measures it without keeping it
            if size > MAX_TABLE_BYTES:
                raise _too_large(reading)
            require_memory(3 * size, f"Reading {reading.source}", "Keep only the part you need.")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error):
        raise reading.error("the gzip file is damaged or cut short.", "Fetch it again.") from None


def _choose_sheet(
    worksheets: list[Worksheet], suits: Callable[[Sheet], object], reading: Reading
) -> Sheet:
    if not worksheets:
        raise reading.error("the workbook is empty.", "Check that it was saved whole.")
    names = listing(worksheet.name for worksheet in worksheets)
    if (wanted := reading.options.sheet) is not None:
        named = [each for each in worksheets if each.name == wanted]
        for worksheet in named or [each for each in worksheets if fold(each.name) == fold(wanted)]:
            return open_text(worksheet.text, reading)
        if not reading.secondary:
            raise reading.error(
                f"no sheet {quote(wanted)} has cells.", f"Give {FLAG.sheet} one of: {names}."
            )
    shown = [worksheet for worksheet in worksheets if worksheet.visible] or worksheets
    if len(shown) == 1:
        return open_text(shown[0].text, reading)
    suitable = {}
    for worksheet in shown:
        try:
            sheet = open_text(worksheet.text, reading.fork())
            if suits(sheet):
                suitable[worksheet.name] = sheet
        except InputError:
            continue
    if len(suitable) != 1:
        raise reading.error(
            "the workbook has several sheets.", f"Give {FLAG.sheet} one of: {names}."
        )
    name, sheet = suitable.popitem()
    sheet.reading.guesses.insert(0, f"The table is on the sheet {quote(name)} ({FLAG.sheet}).")
    return sheet


def _open_frame(frame: pd.DataFrame, reading: Reading) -> Sheet:
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise reading.error("there are no rows.", "Check that the table is whole.")
    require_size(1, frame.shape[1], reading)

    def column(position: int, rows: int | None = None) -> Column:
        cells = frame.iloc[:rows, position]
        try:
            codes, values = pd.factorize(cells)
        except TypeError:  # lists and the like
            codes, values = pd.factorize(cells.astype(str))
        texts = ["", *(clean(_frame_text(value)) for value in values)]
        return Column.merging((codes + 1).astype(np.int32), texts).take(np.arange(len(cells)))

    def read(wanted: list[Field]) -> Table:
        require_size(len(frame), len(wanted), reading)
        numbers = np.arange(1, len(frame) + 1, dtype=np.int32)
        columns = {field: column(field.position) for field in wanted}
        return Table(columns, numbers, np.zeros_like(numbers))

    fields = []
    for position, heading in enumerate(frame.columns):
        parts = heading if isinstance(heading, tuple) else (heading,)
        name = " ".join(clean(_frame_text(part)) for part in parts).strip()
        unnamed = isinstance(heading, int) or name in ("", "index")
        head = column(position, SAMPLE_ROWS)
        sample = [head.texts[code] for code in head.codes]
        fields.append(Field(f"column {position + 1}" if unnamed else name, position, sample))
    return Sheet(reading, fields, read, has_header=not isinstance(frame.columns, pd.RangeIndex))


def _frame_text(value: object) -> str:
    if isinstance(value, pd.Period) and value.freqstr.startswith("W"):
        return str(value.end_time.date())
    return cell_text(float(value) if isinstance(value, np.floating) else value)
