"""Turn a workbook on stdin into JSON on stdout: each sheet's name, visibility and CSV text.

This runs as a process of its own. The parser sets aside memory for whatever extent a sheet claims,
and ends its process if that fails, so a small damaged file could otherwise end the user's.
"""

import csv
import io
import json
import os
import sys
from contextlib import suppress

DAMAGED, TOO_LARGE, LOCKED = 3, 4, 5


def cell_text(value: object) -> str:
    """Write a typed cell so that no choice of decimal mark can change it."""
    if not isinstance(value, float):
        return str(value)
    if value.is_integer():
        return f"{value:.0f}"
    text = repr(float(value))
    return text if "e" in text or "n" in text else f"{text}e0"


def _convert(content: bytes, most_cells: int) -> list[tuple[str, bool, str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.height * sheet.width > most_cells:
            raise MemoryError
        if sheet.start is not None:
            text = io.StringIO()
            text.write("\n" * sheet.start[0])  # so that row numbers are those on the screen
            csv.writer(text).writerows(map(cell_text, row) for row in sheet.to_python())
            sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, text.getvalue()))
    return sheets


def _main(most_bytes: int, most_cells: int) -> int:
    from python_calamine import PasswordError

    os.environ["RUST_BACKTRACE"] = "0"  # writing one needs the memory that has just run out
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower cap is in force
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    try:
        json.dump(_convert(sys.stdin.buffer.read(), most_cells), sys.stdout)
    except MemoryError:
        return TOO_LARGE
    except PasswordError:
        return LOCKED
    except BaseException as error:  # a panic in the parser is not an Exception
        return TOO_LARGE if "limit exceeded" in str(error) else DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(_main(*map(int, sys.argv[1:])))
