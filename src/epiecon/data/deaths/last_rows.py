"""Spot the last dates of a table that are only partly filled in."""

import numpy as np

from epiecon.arrays import Floats, Ints
from epiecon.data.deaths.counting import Counts
from epiecon.data.deaths.sums import CLOSE
from epiecon.data.tables.read_log import quote

_MOST_DATES = 3
_DATES_BEFORE = 5  # that show what a full date is like
_TOO_MANY_TO_VANISH = 10
_STEEP_FALL = 0.05


def partly_filled(
    counts: Counts, days: Ints, grid: Floats, names: list[str], is_cut: bool
) -> tuple[int, str]:
    """Count the last dates to leave out, and say why. `is_cut`: the table has later ones."""
    cumulative, totals = counts.likely_cumulative, np.nansum(grid, axis=0)
    every, filled, _ = counts.by_date
    recent = filled[np.searchsorted(every, days[-_MOST_DATES - 1 :])]
    is_full = recent[-1] == recent.max() and (len(grid) == 1 or (grid[:, -1] > 0).all())
    most = 0 if is_full or np.isnan(grid[:, -1]).all() else _MOST_DATES
    for dates in range(min(most, len(days) - _DATES_BEFORE), 0, -1):
        before, last = slice(-dates - _DATES_BEFORE, -dates), slice(-dates, None)
        if (part := _absent_part(grid[:, before], grid[:, last], counts)) is not None:
            return dates, f"{quote(names[part])} has no count"
        if _sums_fewer_rows(counts, days[before.start :], totals[before.start :], dates):
            return dates, "it adds up only the parts that are filled in"
    if cumulative and len(grid) == 1 and len(days) > _DATES_BEFORE and not is_cut:
        earlier, latest = grid[0, -2:]
        if 0 < latest < min((1 - _STEEP_FALL) * earlier, earlier - 20):
            return 1, f"the running total falls from {earlier:,.0f} to {latest:,.0f}"
    return 0, ""


def _absent_part(before: Floats, last: Floats, counts: Counts) -> int | None:
    """Return the largest part that always reported and now does not, if such parts matter."""
    cumulative = counts.likely_cumulative
    is_absent = np.isnan(last) | (cumulative & (last == 0) & (before[:, -1:] > 20))
    is_absent = is_absent.all(axis=1) & np.isfinite(before).all(axis=1)
    recent = np.nan_to_num(before[:, -1] - before[:, 0] if cumulative else before.sum(axis=1))
    if cumulative:  # a zero would take all its deaths from the total
        recent += np.nan_to_num(before[:, -1]) * (last[:, -1] == 0)
    elif counts.may_omit_zeros:
        is_absent &= (before >= _TOO_MANY_TO_VANISH).all(axis=1)
    if is_absent.all() or recent[is_absent].sum() <= CLOSE * max(0, recent.sum()):
        return None
    return int(np.where(is_absent, recent, -np.inf).argmax())


def _sums_fewer_rows(counts: Counts, days: Ints, own: Floats, dates: int) -> bool:
    """Say whether these counts are a total of other rows, of which the last dates have fewer."""
    every, filled, sums = counts.by_date
    at = np.searchsorted(every, days)
    if not (filled[at[-dates:]] < filled[at[:-dates]].min()).all() or not own[:-dates].any():
        return False
    if counts.likely_cumulative and (own[-dates:] < own[-dates - 1]).all():
        return True
    if counts.may_omit_zeros:
        return False
    others = sums[at] - own
    levels = round(others[:-dates].sum() / own[:-dates].sum())
    gaps = np.abs(others - levels * own)
    is_total = levels >= 1 and gaps[:-dates].sum() <= CLOSE * levels * own[:-dates].sum()
    return bool(is_total and gaps[-dates:].max() <= gaps[:-dates].max())
