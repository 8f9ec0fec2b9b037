"""Split rows in bulk, for as long as each is one line with a cell for every heading.

This is several times faster than the csv module, which reads whatever follows. pandas is no use
here: asked for some of the columns, it passes over rows with too many cells without a word.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epiecon.arrays import Ints
from epiecon.data.tables.table import MAX_CELLS, MAX_ROWS, Codes, group_numbers

BLOCK_BYTES = 1 << 18
_LONGEST_CELL = 128
_NEWLINE, _RETURN, _QUOTE = b'\n\r"'
_WORD = 8
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], np.uint64)


class RegularRows(NamedTuple):
    """Some columns of the leading regular rows, each as codes and the cells that they stand for."""

    columns: list[tuple[Codes, list[str]]]
    rows: int
    end: int  # where the bytes that are left begin


def read_regular_rows(
    content: bytes, start: int, delimiter: str, width: int, positions: list[int]
) -> RegularRows:
    """Read whole blocks of UTF-8 from `start`, up to the first with anything unusual in it."""
    starts, lengths, rows = [], [], 0
    while delimiter != " " and rows <= min(MAX_ROWS, MAX_CELLS // max(1, len(positions))):
        end = content.find(b"\n", start + BLOCK_BYTES) + 1
        if not 0 < end < len(content) - _LONGEST_CELL - _WORD:
            break
        block = np.frombuffer(content, np.uint8, end - start, start)
        ends = _cell_ends(block, ord(delimiter), width)
        if ends is None:
            break
        begins = np.r_[0, ends[:-1] + 1].reshape(-1, width)[:, positions]
        sizes = ends.reshape(-1, width)[:, positions] - begins
        if sizes.max(initial=0) > _LONGEST_CELL:
            break
        starts.append((start + begins).astype(np.uint32))
        lengths.append(sizes.astype(np.uint8))
        start, rows = end, rows + len(begins)
    if not rows:
        return RegularRows([(np.zeros(0, np.int32), []) for _ in positions], 0, start)
    cells = zip(np.concatenate(starts).T, np.concatenate(lengths).T, strict=True)
    columns = [_encode(content, at.astype(np.int64), size.astype(np.int64)) for at, size in cells]
    return RegularRows(columns, rows, start)


def _cell_ends(block: NDArray[np.uint8], delimiter: int, width: int) -> NDArray[np.intp] | None:
    is_newline = block == _NEWLINE
    ends = np.flatnonzero(is_newline | (block == delimiter))
    if len(quotes := np.flatnonzero(block == _QUOTE)):
        opens_cell = np.isin(block[quotes[::2] - 1], (delimiter, _NEWLINE, _QUOTE))
        closes_cell = np.isin(block[quotes[1::2] + 1], (delimiter, _NEWLINE, _RETURN, _QUOTE))
        if not (opens_cell.all() and closes_cell.all()):
            return None
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    lines = np.count_nonzero(is_newline)
    whole_lines = len(ends) == lines * width and is_newline[ends[width - 1 :: width]].all()
    return ends if whole_lines and is_newline[np.flatnonzero(block == _RETURN) + 1].all() else None


def _encode(content: bytes, starts: Ints, lengths: Ints) -> tuple[Codes, list[str]]:
    """Number the distinct cells by comparing them eight bytes at a time, and decode each once."""
    words = np.ndarray(len(content) - _WORD + 1, "<u8", content, strides=(1,))
    keys = (
        pd.factorize(words[starts + at] & _FIRST_BYTES[np.clip(lengths - at, 0, _WORD)])[0]
        for at in range(0, int(lengths.max()), _WORD)
    )
    codes = group_numbers(len(starts), *keys)
    example = np.empty(codes.max() + 1, np.int64)
    example[codes] = np.arange(len(codes))
    bounds = zip(starts[example].tolist(), (starts + lengths)[example].tolist(), strict=True)
    cells = [content[start:end].decode() for start, end in bounds]
    return codes.astype(np.int32), [
        cell.removesuffix("\r")[1:-1].replace('""', '"') if cell[:1] == '"' else cell
        for cell in cells
    ]
