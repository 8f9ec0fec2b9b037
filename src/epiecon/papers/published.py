"""The papers' printed figures, and whether ours meet them."""

import csv
from importlib.resources import files
from math import isnan, nan
from typing import NamedTuple

from epiecon.papers.findings import FigureKey

# Only so that binary rounding cannot fail a figure that lies exactly on its tolerance.
_ROUNDING = 1e-12


class Published(NamedTuple):
    """One printed figure."""

    table: str
    case: str
    quantity: str
    published: float | str | None  # a number, a bound such as "<2", or None for a picture
    unit: str
    tolerance: float
    status: str
    note: str

    @property
    def key(self) -> FigureKey:
        """What a paper's experiments file their value under."""
        return self.table, self.case, self.quantity

    def verdict(self, computed: float) -> str:
        """Judge our value."""
        if self.published is None:
            return "no number"
        if self.status == "not-reproducible":
            return "differs"
        if isnan(computed):
            return "missed"
        if isinstance(self.published, str):
            excess = computed - float(self.published[1:])
            met = (excess if self.published[0] == "<" else -excess) < self.tolerance
        else:
            met = abs(computed - self.published) <= self.tolerance + _ROUNDING
        return "met" if met else "missed"


def published_figures(paper: str) -> list[Published]:
    """Read the figures that ship beside a paper's experiments."""
    text = files(f"epiecon.papers.{paper}").joinpath("published.csv").read_text(encoding="utf-8")
    return [
        Published(
            table=row["table"],
            case=row["case"],
            quantity=row["quantity"],
            published=_number_or_bound(row["published"]),
            unit=row["unit"],
            tolerance=float(row["tolerance"] or nan),
            status=row["status"],
            note=row["note"],
        )
        for row in csv.DictReader(text.splitlines())
    ]


def _number_or_bound(text: str) -> float | str | None:
    if not text:
        return None
    return text if text[0] in "<>" else float(text)
