"""Keep each death once where a table lists totals beside their parts."""

import re
from collections.abc import Callable
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from epiecon.arrays import Bools, Floats, Ints
from epiecon.data.tables import vocabulary
from epiecon.data.tables.read_log import Reading, listing, quote
from epiecon.data.tables.table import Column, Field
from epiecon.messages import FLAG

_CLOSE = 0.02  # how far a total may be from its parts, for rows of unknown region and the like
_OUTLYING = 0.05  # the most that territories add to a mainland's row


class Split(NamedTuple):
    """A place's rows, labelled by one column."""

    field: Field
    labels: Column
    days: Ints
    values: Floats

    def sums(self) -> Floats:
        """Return each label's counts, summed over all dates."""
        sums = np.bincount(self.labels.codes, np.nan_to_num(self.values), len(self.labels.texts))
        return sums.astype(float)

    def meaning(self, holds: Callable[[str], object]) -> Bools:
        """Return, for each label, whether something holds of its folded text."""
        return np.array([bool(holds(vocabulary.fold(text[:200]))) for text in self.labels.texts])

    def texts(self, marked: Bools) -> list[str]:
        """Return the labels marked."""
        return list(compress(self.labels.texts, marked))


def rows_counted_once(split: Split, within: Ints, place: str, reading: Reading) -> Bools:
    """Mark the rows to keep. `within` numbers the wider groups, which may each have a total."""
    codes = split.labels.codes
    is_plain = split.meaning(vocabulary.WHOLE_LABEL.fullmatch)
    is_sum = is_plain | split.meaning(vocabulary.SUM_LABEL.search)
    is_aggregate = split.meaning(vocabulary.AGGREGATE_LABEL.fullmatch)
    if (whole := _stated_total(split, is_plain, is_sum, is_aggregate)) is not None:
        _note_total(split.field, split.labels.texts[whole], reading)
        return np.where(np.isin(within, within[codes == whole]), codes == whole, ~is_sum[codes])

    is_part = ~is_sum
    if is_sum.any():
        totals = listing(split.texts(is_sum))
        reading.guesses.append(f"In {split.field}, totals of other rows are left out: {totals}.")
    if reading.options.repeated_rows == "sum":
        return is_part[codes]
    if is_aggregate.any() and (is_part & ~is_aggregate).any():
        label = split.texts(is_aggregate)[0]
        raise reading.error(
            f"in {split.field}, {quote(label)} may include other rows.",
            f'Leave it out with {FLAG.where} "{split.field.name}!={label}", or add '
            f"{FLAG.repeated_rows} sum if it does not.",
        )
    is_age = split.field.says(vocabulary.AGE)
    if is_age and _are_separate_ages(split.field, split.texts(is_part), reading):
        return is_part[codes]
    whole = _unstated_total(split, is_part, place, reading)
    return is_part[codes] if whole is None else np.equal(codes, whole)


def _stated_total(split: Split, is_plain: Bools, is_sum: Bools, is_aggregate: Bools) -> int | None:
    """Return the label that calls itself the total, if it has all the dates and is large enough."""
    claims = is_plain if is_plain.any() else is_sum | split.meaning(vocabulary.ALL_LABEL.search)
    if not claims.any():
        return None
    sums, codes = split.sums(), split.labels.codes
    whole = int(np.where(claims, sums, -np.inf).argmax())
    is_part = ~is_sum & ~is_aggregate & (np.arange(len(sums)) != whole)
    reported = np.isfinite(split.values)
    own, others = (
        np.unique(split.days[rows & reported]) for rows in (codes == whole, is_part[codes])
    )
    is_large = is_plain[whole] or sums[whole] >= (1 - _CLOSE) * sums[is_part].sum()
    return whole if len(own) >= len(others) and is_large else None


def _unstated_total(split: Split, is_part: Bools, place: str, reading: Reading) -> int | None:
    """Return the largest label if it is the sum of the others on each date. Ask if nearly so."""
    field, codes = split.field, split.labels.codes
    sums = np.where(is_part, split.sums(), -np.inf)
    largest = int(sums.argmax())
    label = split.labels.texts[largest]
    is_own_name = vocabulary.fold(label) == vocabulary.fold(place) and not field.says(
        vocabulary.GROUP
    )
    unnamed = is_own_name or not vocabulary.fold(label)  # M is both Madrid and a sex
    if (sums > 0).sum() < (2 if unnamed else 3):
        return None
    dates, values = np.unique(split.days, return_inverse=True)[1], np.nan_to_num(split.values)
    is_own = codes == largest
    shared = np.bincount(dates, is_own) > 0
    own = np.bincount(dates, values * is_own)[shared]
    rest = np.bincount(dates, values * (is_part[codes] & ~is_own))[shared]
    size, gap = np.abs(own).sum(), np.abs(own - rest).sum()
    if np.count_nonzero(own) >= 3 and gap <= (_CLOSE if unnamed else 1e-9) * size:
        _note_total(field, label, reading)
        return largest
    if gap <= _CLOSE * size or (unnamed and _OUTLYING * size < rest.sum() < (1 + _CLOSE) * size):
        raise reading.error(
            f"the rows where {field} is {_label(label)} may be the total of the others.",
            f'Add {FLAG.where} "{field.name}={label}" if so, or {FLAG.repeated_rows} sum if not.',
        )
    if unnamed and rest.sum() <= _OUTLYING * size:
        reading.guesses.append(
            f"The rows where {field} is {_label(label)} are taken to leave out the others, which "
            f'add {rest.sum() / size:.1%}. For them alone, add {FLAG.where} "{field.name}={label}".'
        )
    return None


def _label(text: str) -> str:
    return quote(text) if text else "empty"


def _note_total(field: Field, label: str, reading: Reading) -> None:
    reading.guesses.append(
        f"The rows where {field} is {_label(label)} are the total, so the others are not added."
    )


def _are_separate_ages(field: Field, labels: list[str], reading: Reading) -> bool:
    """Say whether labels are bands of age; refuse bands that overlap."""
    bands = sorted((band, label) for label in labels if (band := _age_band(label)))
    for ((_, end), first), ((start, _), second) in pairwise(bands):
        if start < end:
            raise reading.error(
                f"in {field}, {quote(first)} and {quote(second)} overlap.",
                f'Leave one out with {FLAG.where} "{field.name}!={first}", or add '
                f"{FLAG.repeated_rows} sum if they do not.",
            )
    return len(bands) >= max(2, len(labels) - 1)


def _age_band(label: str) -> tuple[float, float] | None:
    ages = [int(age) for age in re.findall(r"[0-9]{1,3}", label[:200])]
    text = vocabulary.unaccented(label[:200])
    if re.search(r"month|day|week", text):
        return None
    if len(ages) == 2:
        return ages[0], ages[1]
    if len(ages) == 1 and re.search(r"[+>≥]|over|older|plus|mehr|alter|mas|ge\d", text):
        return ages[0], np.inf
    if len(ages) == 1 and re.search(r"[<≤]|under|unter|less|moins|menos|lt\d", text):
        return 0, ages[0]
    return None
