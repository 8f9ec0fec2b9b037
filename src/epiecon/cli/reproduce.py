"""`epiecon reproduce`."""

from __future__ import annotations

import re
from collections import Counter
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING

from epiecon.cli.options import Format, Scheduler, Workers
from epiecon.cli.output import deliver
from epiecon.cli.terminal import print_table, say
from epiecon.files import require_writable

if TYPE_CHECKING:
    from epiecon.results.reproduction import Reproduction


def reproduce(
    paper: str | None = None,
    /,
    *,
    data: Path | None = None,
    format: Format = "table",
    out: Path | None = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> int:
    """Recompute the papers, and set published against computed.

    Exits with 1 if a figure that should reproduce misses its tolerance.

    Parameters
    ----------
    paper
        hornstein, kobayashi, berger, kolumbus or melosi. Without one, all five.
    data
        The folder of public US data that Hornstein's tables need.
    out
        Also write a report here, with the papers' figures redrawn.
    """
    import epiecon

    if out is not None:
        require_writable(out)
    result = epiecon.reproduce(
        paper, data=data, plots=out is not None, workers=workers, scheduler=scheduler
    )
    deliver(result, format, out, _print)
    return 1 if len(result.missed) else 0


def _print(result: Reproduction) -> None:
    for paper, citation in zip(result.papers["paper"], result.papers["citation"], strict=True):
        figures = result.summary[result.summary["paper"] == paper].to_dict("records")
        reasons = list(dict.fromkeys(figure["note"] for figure in figures if figure["note"]))
        rows = [
            [
                figure["table"],
                re.sub(r"; *", "; ", figure["case"]).replace("_", " "),
                figure["quantity"].replace("_", " "),
                _digits(figure["published"], 7),
                _digits(figure["computed"], 5),
                _digits(figure["tolerance"], 3),
                figure["verdict"].replace("missed", "MISSED")
                + (f" [{reasons.index(figure['note']) + 1}]" if figure["note"] else ""),
            ]
            for figure in figures
            if figure["verdict"] != "needs data"
        ]
        headings = ["Where", "Case", "Quantity", "Published", "Computed", "±", "Verdict"]
        print_table(headings, rows, title=citation, text_columns=3)
        for number, reason in enumerate(reasons, start=1):
            if any(row[-1].endswith(f"[{number}]") for row in rows):
                say(f"[{number}] {reason}")
        say()
    verdicts = Counter(result.summary["verdict"])
    say(
        f"{verdicts['met']} figures are within tolerance and {verdicts['missed']} missed it. "
        f"{verdicts['differs']} do not follow from their papers, for the reasons given."
        + (f" {verdicts['needs data']} need --data." if verdicts["needs data"] else ""),
        "bold",
    )


def _digits(value: float | str | None, significant: int) -> str:
    if isinstance(value, str):
        return value
    if value is None or isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.{significant}g}"
