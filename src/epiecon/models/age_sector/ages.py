"""The eight age groups, and the contacts between them in four settings."""

from collections.abc import Sequence

import numpy as np

from epiecon.arrays import Floats
from epiecon.scenario.groups import AGES_FROM

GROUPS = len(AGES_FROM)
PUPILS, FIRST_WORKERS, LAST_WORKERS = 1, 2, 4  # 5-19, and 20-34 to 50-64
HOME, SCHOOL, WORK, COMMUNITY = range(4)

# Contacts a day: medians over the 34 countries of Mistry et al. (2021), Nat Commun 12:323.
_DAILY = np.array(
    [
        [4.1, 4.1, 3.7, 3.7, 3.5, 3.3, 2.8, 2.4],
        [3.3, 10.7, 2.2, 0.4, 0.4, 0.1, 0.0, 0.0],
        [0.0, 0.4, 5.4, 6.4, 4.4, 1.1, 0.4, 0.1],
        [2.8] * GROUPS,
    ]
)
_WITHIN_OWN_GROUP = 0.7  # of contacts at school
_FIRST_BANDS = [age // 5 for age in AGES_FROM]
_MID_BAND = np.append(np.arange(2.5, 80, 5), 85)


def summed(by_band: Sequence[float] | Floats) -> Floats:
    """Add up five-year bands into the groups."""
    return np.add.reduceat(np.asarray(by_band, dtype=float), _FIRST_BANDS)


def pooled(by_band: Sequence[float], weights: Sequence[float] | Floats) -> Floats:
    """Return each group's mean over its five-year bands."""
    return summed(np.multiply(by_band, weights)) / summed(weights)


def built_contacts(bands: Sequence[float]) -> Floats:
    """Return setting × a × b: the contacts a day of one person in group a with people in b."""
    active = _DAILY * summed(bands)
    whom = np.repeat((active / active.sum(axis=1, keepdims=True))[:, None], GROUPS, axis=1)
    whom[SCHOOL] += _WITHIN_OWN_GROUP * (np.eye(GROUPS) - whom[SCHOOL])
    # A home holds people of one's own age, people a generation away, and a few of any age.
    gap = abs(_MID_BAND[:, None] - _MID_BAND)
    met = bands * (np.exp(-(gap**2) / 72) + 0.6 * np.exp(-((gap - 29) ** 2) / 98) + 0.08)
    by_band = np.add.reduceat(met / met.sum(axis=1, keepdims=True), _FIRST_BANDS, axis=1)
    whom[HOME] = np.column_stack([pooled(column, bands) for column in by_band.T])
    return np.asarray(_DAILY[:, :, None] * whom)


def reciprocal(contacts: Floats, people: Floats) -> Floats:
    """Return the contacts with which group a meets b as often as b meets a."""
    meetings = people[:, None] * contacts
    return np.asarray((meetings + meetings.swapaxes(1, 2)) / (2 * people[:, None]))
