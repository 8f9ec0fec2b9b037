"""The terminal: results on stdout, everything else on stderr. Nothing is read as markup."""

import logging
import os
import re
import shutil
import sys
import time
from collections.abc import Iterable, Sequence
from textwrap import fill
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDTH = 100
_SECONDS_BETWEEN_LINES = 5.0


def printable(text: str) -> str:
    """Replace control characters, so that a name in a file cannot drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def _console() -> Console:
    width = min(WIDTH, shutil.get_terminal_size().columns) if sys.stdout.isatty() else WIDTH
    return Console(width=width, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str = "") -> None:
    """Print a paragraph of results."""
    console = _console()
    lines = [fill(line, console.width, break_on_hyphens=False) for line in text.split("\n")]
    console.print(Text(printable("\n".join(lines)), style=style))


def tell(text: str) -> None:
    """Print a notice, a warning or an error."""
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    try:
        print(clear + printable(text), file=sys.stderr, flush=True)
    except BrokenPipeError:  # nobody reads the notices, which must not cost the files
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send what is still written to a closed pipe nowhere."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


def print_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    title: str = "",
    caption: str = "",
    text_columns: int = 1,
) -> None:
    """Print a table whose first `text_columns` are words and whose others are numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        justify = "left" if index < text_columns else "right"
        table.add_column(Text(printable(heading)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if title:
        say(title, "bold")
    _console().print(table)
    say(f"{caption}\n" if caption else "")


class Notices(logging.Handler):
    """Sends the library's notices to stderr."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


class ProgressLine:
    """Shows progress as one changing line, or as occasional lines when stderr is a log."""

    def __init__(self) -> None:
        self._last_shown = 0.0

    def __call__(self, label: str, done: int, total: int) -> None:
        live, now = sys.stderr.isatty(), time.monotonic()
        if done < total and now - self._last_shown < (0.1 if live else _SECONDS_BETWEEN_LINES):
            return
        self._last_shown = now
        line = printable(f"{label}: {done:,} of {total:,}")
        if live and done < total:
            bar = "█" * (20 * done // total)
            print(f"\r\x1b[K{bar:░<20} {line}", end="", file=sys.stderr, flush=True)
        else:
            tell(line)
