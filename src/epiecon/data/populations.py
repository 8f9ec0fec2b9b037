"""Populations by place, from a user's table."""

from dataclasses import dataclass

import pandas as pd

from epiecon.data.options import ReadOptions, Source


@dataclass(frozen=True)
class Populations:
    """Populations, found by any name or code that their file gives a place."""

    source: str
    _by_name: dict[str, float]
    guesses: tuple[str, ...] = ()

    def get(self, *names: str) -> float | None:
        """Return the population under the first name known: `get(series.place, *series.codes)`."""
        return next((self._by_name[name] for name in names if name in self._by_name), None)


def read_populations(source: Source, options: ReadOptions | None = None) -> Populations:
    """Read a table of places and their populations."""
    frame = source if isinstance(source, pd.DataFrame) else pd.read_csv(str(source))
    return Populations(str(source), dict(zip(frame.iloc[:, 0], frame["population"], strict=True)))
