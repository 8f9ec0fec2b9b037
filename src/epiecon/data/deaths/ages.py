"""Bands of age, as labels write them."""

import re
from collections.abc import Mapping

from epiecon.data.tables import vocabulary

_OVER = re.compile(r"[+>≥]|over|older|plus|mehr|alter|mas|ge\d|以上")
_UNDER = re.compile(r"[<≤]|under|unter|less|moins|menos|lt\d|未満|以下")


def age_band(label: str) -> tuple[float, float] | None:
    """Return the first and last age that a label names, if it is a band of years."""
    ages = [int(age) for age in re.findall(r"[0-9]{1,3}", label[:200])]
    text = vocabulary.unaccented(label[:200])
    if re.search(r"month|day|week", text):
        return None
    if len(ages) == 2:
        return ages[0], ages[1]
    if len(ages) == 1 and _OVER.search(text):
        return ages[0], float("inf")
    if len(ages) == 1 and _UNDER.search(text):
        return 0, ages[0]
    return None


def overlapping_bands(deaths: Mapping[str, float]) -> list[str]:
    """Return the labels to leave out, so that no bands overlap and the most deaths are kept."""
    bands = sorted((band[::-1], label) for label in deaths if (band := age_band(label)))[:500]
    # Each choice is its deaths, its number of bands, its last age and its labels.
    choices: list[tuple[float, int, float, list[str]]] = [(0.0, 0, -1.0, [])]
    for (end, start), label in bands:
        kept, count, _, labels = max(choice for choice in choices if choice[2] <= start)
        choices.append((kept + max(0.0, deaths[label]), count + 1, end, [*labels, label]))
    return [label for _, label in bands if label not in max(choices)[3]]
