"""Keep each death once where a table lists totals beside their parts."""

import re
from itertools import pairwise

import numpy as np

from epiecon.arrays import Bools, Floats, Ints
from epiecon.data.tables import words
from epiecon.data.tables.reading import Reading, listing, quote
from epiecon.data.tables.table import Column, Field

_CLOSE = 0.02  # how far a total may be from its parts, for rows of unknown region and the like
_OUTLYING = 0.05  # the most that territories add to a mainland's row


def rows_counted_once(
    field: Field,
    labels: Column,
    within: Ints,
    days: Ints,
    values: Floats,
    place: str,
    reading: Reading,
) -> Bools:
    """Mark the rows to keep, given one column's labels. `within` numbers the wider groups."""
    folded = [words.fold(text[:200]) for text in labels.texts]
    sums = np.bincount(labels.codes, np.nan_to_num(values), len(folded))
    is_total = np.array([bool(words.TOTAL_LABEL.search(text)) or text == "t" for text in folded])
    is_total |= [words.AGGREGATE_LABEL.fullmatch(text) is not None for text in folded]
    if is_total.all() and not any(map(words.WHOLE_LABEL.fullmatch, folded)):
        is_total[:] = False  # continents alone are parts
    candidates = np.ones(len(days), bool)

    if is_total.any():
        plain = np.array([words.WHOLE_LABEL.fullmatch(text) is not None for text in folded])
        whole = int(np.where(plain if plain.any() else is_total, sums, -np.inf).argmax())
        is_whole, is_part = labels.codes == whole, ~is_total[labels.codes]
        reported = np.isfinite(values)
        covers = len(np.unique(days[is_whole & reported])) >= len(
            np.unique(days[is_part & reported])
        )
        if covers and (plain[whole] or sums[whole] >= (1 - _CLOSE) * sums[~is_total].sum()):
            _note_total(field, labels.texts[whole], reading)
            kept: Bools = is_whole | (is_part & ~np.isin(within, within[is_whole]))
            return kept
        totals = listing(text for text, total in zip(labels.texts, is_total, strict=True) if total)
        reading.guesses.append(f"In {field}, totals of other rows are left out: {totals}.")
        candidates = is_part
        sums[is_total] = -np.inf

    if reading.options.repeated_rows == "sum":
        return candidates
    parts = [text for text, total in zip(labels.texts, is_total, strict=True) if not total]
    if field.says(words.AGE) and _are_separate_ages(field, parts, reading):
        return candidates
    largest = int(sums.argmax())
    is_largest: Bools = labels.codes == largest
    unnamed = folded[largest] in ("", words.fold(place))
    others = int((sums > 0).sum()) - 1
    if others < (1 if unnamed else 2):
        return candidates

    dates = np.unique(days, return_inverse=True)[1]
    own, rest = (
        np.bincount(dates, np.nan_to_num(values) * r)
        for r in (is_largest, candidates & ~is_largest)
    )
    shared = np.bincount(dates, is_largest) > 0
    own, rest = own[shared], rest[shared]
    size, gap = np.abs(own).sum(), np.abs(own - rest).sum()
    label = labels.texts[largest]
    if np.count_nonzero(own) >= 3 and gap <= (_CLOSE if unnamed else 1e-9) * size:
        _note_total(field, label, reading)
        return is_largest
    if gap <= _CLOSE * size or (unnamed and _OUTLYING * size < rest.sum() < (1 + _CLOSE) * size):
        raise reading.error(
            f"the rows where {field} is {_label(label)} may be the total of the others. Add "
            f'--where "{field.name}={label}" if so, or --repeated-rows sum if not.'
        )
    if unnamed and rest.sum() <= _OUTLYING * size:
        reading.guesses.append(
            f"The rows where {field} is {_label(label)} are taken to leave out the others, which "
            f'add {rest.sum() / size:.1%}. For them alone, add --where "{field.name}={label}".'
        )
    return candidates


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
                f"in {field}, {quote(first)} and {quote(second)} overlap. Leave one out with "
                f'--where "{field.name}!={first}", or add --repeated-rows sum if they do not.'
            )
    return len(bands) >= max(2, len(labels) - 1)


def _age_band(label: str) -> tuple[float, float] | None:
    ages = [int(age) for age in re.findall(r"[0-9]{1,3}", label[:200])]
    text = words.unaccented(label[:200])
    if re.search(r"month|day|week", text):
        return None
    if len(ages) == 2:
        return ages[0], ages[1]
    if len(ages) == 1 and re.search(r"[+>≥]|over|older|plus|mehr|alter|mas|ge\d", text):
        return ages[0], np.inf
    if len(ages) == 1 and re.search(r"[<≤]|under|unter|less|moins|menos|lt\d", text):
        return 0, ages[0]
    return None
