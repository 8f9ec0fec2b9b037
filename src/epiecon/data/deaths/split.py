"""A place's rows, divided by the labels of one column."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from epiecon.arrays import Bools, Floats, Ints
from epiecon.data.deaths.summing import as_grid
from epiecon.data.tables import vocabulary
from epiecon.data.tables.read_log import quote
from epiecon.data.tables.table import MAX_ROWS, Column, Field


@dataclass(frozen=True)
class Split:
    """A place's rows, labelled by one column."""

    field: Field
    labels: Column
    days: Ints
    values: Floats
    cumulative: bool
    of_places: bool = False  # whether --place would choose one of the labels

    @cached_property
    def grid(self) -> Floats:
        """The counts by label and date; no dates if there would be too many counts to hold."""
        dates = np.cumsum(np.bincount(self.days - self.days.min()) > 0) - 1
        if len(self.labels.texts) * int(dates[-1] + 1) > MAX_ROWS:
            return np.zeros((len(self.labels.texts), 1))
        numbers = dates[self.days - self.days.min()]
        return as_grid(self.values, self.labels.codes.astype(np.int64), numbers)[0]

    @cached_property
    def sizes(self) -> Floats:
        """Each label's counts, summed over all dates."""
        sums = np.bincount(self.labels.codes, np.nan_to_num(self.values), len(self.labels.texts))
        return sums.astype(float)

    @cached_property
    def _folded(self) -> list[str]:
        return [vocabulary.fold(text[:200]) for text in self.labels.texts]

    def meaning(self, holds: Callable[[str], object]) -> Bools:
        """Return, for each label, whether something holds of its folded text."""
        return np.array([bool(holds(text)) for text in self._folded])

    def marking(self, labels: list[int]) -> Bools:
        """Return, for each label, whether it is one of these."""
        return np.isin(np.arange(len(self.sizes)), labels)

    def texts(self, marked: Bools) -> list[str]:
        """Return the labels marked."""
        return list(compress(self.labels.texts, marked))

    def label(self, label: int | np.integer) -> str:
        """Quote a label, for a message."""
        text = self.labels.texts[int(label)]
        return quote(text) if text else "empty"

    def reports_whenever(self, label: int, others: Bools) -> bool:
        """Say whether a label has counts on as many dates as some others have between them."""
        known = np.isfinite(self.values)
        own, rest = known & (self.labels.codes == label), known & others[self.labels.codes]
        return len(np.unique(self.days[own])) >= len(np.unique(self.days[rest]))
