"""Listed networks: Kleinberg's small world, and a user's own contacts."""

from math import isqrt
from typing import TYPE_CHECKING

import numpy as np

from epiecon.arrays import Floats, Ints
from epiecon.limits import MAX_DAYS
from epiecon.models.contact_network.world import LINK, Network

if TYPE_CHECKING:
    from epiecon.data.inputs import ContactList

# The most that building a network holds at once, for each pair.
BYTES_A_PAIR = 130


def from_pairs(people: int, first: Ints, second: Ints, chance: Floats) -> Network:
    """Index pairs who can meet on any day."""
    return _index(people, first, second, np.zeros(len(first), np.int64), chance, period=1)


def from_contacts(contacts: "ContactList", repeat: bool) -> Network:
    """Index a user's list. A dated one starts again after its last day, if `repeat`."""
    first, second = contacts.first, contacts.second
    chance = np.ones(len(first)) if contacts.probability is None else contacts.probability
    if contacts.day is None:
        return from_pairs(contacts.people, first, second, chance)
    span = int(contacts.day.max(initial=0)) + 1
    period = span if repeat else max(span, MAX_DAYS)
    return _index(contacts.people, first, second, contacts.day, chance, period)


def daily_contacts(network: Network) -> float:
    """Return the mean number of people met in a day, over the days that the list covers."""
    span = int(network.links["day"].max(initial=0)) + 1
    return float(network.links["chance"].sum(dtype=np.float64)) / span / (len(network.starts) - 1)


def small_world_pairs(
    agents: int, radius: int, long_links: int, exponent: float, seed: int
) -> tuple[Ints, Ints]:
    """Draw Kleinberg's (2000) graph: each linked pair once.

    People fill a square grid row by row, and it wraps round, so that everyone has the same
    surroundings. Each is linked to all within `radius` steps, and picks `long_links` others
    further off, with a chance that falls as distance to the power −`exponent`.
    """
    width = isqrt(agents)
    # Moving `shift` places along the rows goes some rows down and then right, or one more and left.
    shifts = np.arange(1, agents // 2 + 1)
    down, right = np.divmod(shifts, width)
    distance = down + np.minimum(right, 1 + width - right)
    near, far = shifts[distance <= radius], shifts[distance > radius]

    steps = np.broadcast_to(near, (agents, len(near)))
    if len(far):
        random = np.random.default_rng([seed, 1])
        weights = (distance[distance > radius] / (radius + 1)) ** -exponent
        picks = random.choice(far, (agents, long_links), p=weights / weights.sum())
        steps = np.hstack((steps, picks * random.choice((-1, 1), picks.shape)))
    everyone = np.arange(agents)[:, None]
    others = (everyone + steps) % agents
    pairs = np.sort((np.minimum(everyone, others) * agents + np.maximum(everyone, others)).ravel())
    first, second = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], agents)
    return first, second


def _index(
    people: int, first: Ints, second: Ints, day: Ints, chance: Floats, period: int
) -> Network:
    """List each pair under both ends. One listed twice for a day keeps its higher chance."""
    ends = np.concatenate((first, second)).astype(np.int64, copy=False)
    links = np.empty(len(ends), LINK)
    links["other"] = np.concatenate((second, first))
    links["day"], links["chance"] = np.tile(day, 2), np.tile(chance, 2)
    order = np.argsort(ends * people + links["other"], kind="stable")
    if period > 1:
        order = order[np.argsort((ends * period + links["day"])[order], kind="stable")]
    ends, links = ends[order], links.take(order)

    is_new = np.ones(len(ends), np.bool_)
    is_new[1:] = (
        (np.diff(ends) != 0) | (np.diff(links["other"]) != 0) | (np.diff(links["day"]) != 0)
    )
    if not is_new.all():
        highest = np.maximum.reduceat(links["chance"], np.flatnonzero(is_new))
        ends, links = ends[is_new], links[is_new]
        links["chance"] = highest
    starts = np.concatenate(([0], np.bincount(ends, minlength=people).cumsum()))
    return Network(period, starts, links)
