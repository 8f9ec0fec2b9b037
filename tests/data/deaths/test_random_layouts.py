"""Tables with known totals, in random layouts, are read rightly or refused with sound advice."""

import json
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.advice import outcomes
from data.samples import upload
from epiecon.data.options import Upload

SYLLABLES = ["ka", "lo", "mi", "ru", "ve", "zo", "ba", "ti"]
NAMES = ["".join(each).title() + "x" for each in product(SYLLABLES, repeat=2)]
AGES = {"0-39": [0], "40-69": [1], "70+": [2]}


def with_sums(rng, names, count, total_names):
    """Give each label its parts: every part alone, some sums of them, and perhaps the whole."""
    labels = {next(names): [part] for part in range(count)}
    for _ in range(rng.integers(4) if count > 2 else 0):  # nested, side by side or crossing
        parts = sorted(rng.choice(count, rng.integers(2, count), replace=False).tolist())
        if parts not in labels.values():
            labels[rng.choice(["", "", "Total "]) + next(names)] = parts
    if rng.random() < 0.6:
        labels[rng.choice([*total_names, next(names)])] = list(range(count))
    return {str(label): labels[label] for label in rng.permutation(list(labels))}


def build(seed):
    """Return a table, its true total, and the totals of its labelled places."""
    rng = np.random.default_rng(seed)
    count, step = rng.choice([2, 3, 5, 9, 25]), rng.choice([1, 7])
    days = [date(2020, 9, 6) + timedelta(int(step * at)) for at in range(rng.integers(16, 70))]
    time = np.linspace(0, 1, len(days))[:, None, None]
    peaks = 0.5 + rng.normal(0, rng.choice([0, 0.1]), (count, 1))
    sizes = rng.choice([4, 30, 300]) * rng.lognormal(0, 0.8, (count, 1)) * [0.1, 0.3, 0.6]
    weekdays = rng.lognormal(0, rng.choice([0, 0.3]), time.shape)
    deaths = rng.poisson(weekdays * sizes * (0.1 + np.exp(-(((time - peaks) / 0.25) ** 2))))

    places = with_sums(rng, iter(rng.permutation(NAMES)), count, ["Total", "ALL", "Insgesamt"])
    ages = {"": [0, 1, 2]}
    shape = rng.choice(["long", "long", "places across", "dates across", "json"])
    if shape != "places across" and rng.random() < 0.5:
        extra = {"00+": [0, 1, 2], "0": [0, 1, 2], "40+": [1, 2], "<70": [0, 1]}
        ages = AGES | {age: parts for age, parts in extra.items() if rng.random() < 0.3}
    is_running = rng.random() < 0.5
    counts = deaths.cumsum(axis=0) if is_running else deaths
    series = {
        (place, age): counts[:, parts][:, :, bands].sum(axis=(1, 2)).tolist()
        for place, parts in places.items()
        for age, bands in ages.items()
    }
    keys = ["region", "age"][: 1 + (len(ages) > 1)]
    if shape == "places across":
        rows = [["date", *places], *zip(days, *series.values(), strict=True)]
    elif shape == "dates across":
        rows = [[*keys, *days], *([*key[: len(keys)], *each] for key, each in series.items())]
    else:
        rows = [
            [str(day), *key[: len(keys)], each[at]]
            for at, day in enumerate(days)
            for key, each in series.items()
            if is_running or each[at] or at == 0 or seed % 3  # some tables leave out their zeros
        ]
        rows = [["date", *keys, "deaths"], *(rows[at] for at in rng.permutation(len(rows)))]
    source = upload(rows, rng.choice([",", ";", "\t"]))
    if shape == "json":
        records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        source = Upload("table.json", json.dumps({"data": records}).encode())
    totals = {place: deaths[:, parts].sum() for place, parts in places.items()}
    return source, "cumulative" if is_running else "daily", deaths.sum(), totals


def check(seed):
    """Return whether the whole table was read at the first try."""
    source, counts, whole, totals = build(seed)
    place = list(totals)[seed % len(totals)]
    for asked in (place, "all"):
        ends = outcomes(source, [("--place", asked), ("--counts", counts)])
        for options, series in ends:
            chosen = dict(options)["--place"]
            assert series.reported_deaths == totals.get(chosen, whole), (seed, options)
    return len(ends[0][0]) == 2


@settings(max_examples=80, deadline=None)
@given(st.integers(0, 10**6))
def test_no_total_is_added_to_its_parts(seed):
    check(seed)


@pytest.mark.parametrize("seed", [808, 10261, 10367, 11439])
def test_a_place_that_is_near_a_mix_of_others_by_chance_does_not_hide_the_sums_it_is_in(seed):
    assert check(seed)
