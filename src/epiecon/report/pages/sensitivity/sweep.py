"""A sweep as arrays, and in words."""

from collections import Counter
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from epiecon.analysis.policy_warnings import postpones
from epiecon.arrays import Bools, Floats
from epiecon.errors import InputError
from epiecon.report.closing_sections import shared_calibration
from epiecon.report.pages.search.common import horizon
from epiecon.report.text.field_labels import setting_at
from epiecon.report.text.grammar import listed, quoted, sentence, several, spelt
from epiecon.report.text.numbers import money, percent, spread
from epiecon.report.theme import policy_keys
from epiecon.results.sensitivity import Sensitivity
from epiecon.scenario.keys import parse_key

NO_CHOICE = -1
_MOST_NAMED = 3


class Sweep:
    """Figures are model × point × policy, where a point has an axis for each key."""

    def __init__(self, result: Sensitivity) -> None:
        self.result, self.scenario, table = result, result.scenario, result.summary
        self.settings = [setting_at(result.scenario, key) for key in result.keys]
        self.values: list[Floats] = [np.unique(table[key].to_numpy(float)) for key in result.keys]
        self.all_models: list[str] = list(dict.fromkeys(table["model"]))
        self.policies = list(result.scenario.all_policies)
        self.keys = policy_keys(self.policies)
        shape = (len(self.all_models), *map(len, self.values), len(self.policies))
        self.figures: dict[str, Floats] = {
            name: table[name].to_numpy(float).reshape(shape)
            for name in ("total_cost", "deaths", "deaths_after_horizon")
        }
        costs = self.figures["total_cost"]
        self.known: Bools = np.isfinite(costs)
        self.models = {
            m: place for place, m in enumerate(self.all_models) if self.known[place].any()
        }
        # A model that can express one policy only has chosen nothing.
        cheapest = np.where(self.known, costs, np.inf).argmin(axis=-1)
        self.best: NDArray[np.intp] = np.where(self.known.sum(axis=-1) > 1, cheapest, NO_CHOICE)
        self.wins = np.bincount(self.best[self.best != NO_CHOICE], minlength=len(self.policies))
        self.ties = int(((table["rank"] == 1).to_numpy().reshape(shape).sum(axis=-1) > 1).sum())

    @cached_property
    def impossible(self) -> Bools:
        """The points that make no valid scenario, as against those that a model cannot run."""
        found = np.zeros(self.known.shape[1:-1], dtype=bool)
        for point in np.argwhere(~self.known.any(axis=(0, -1))):
            at = [float(values[i]) for values, i in zip(self.values, point, strict=True)]
            try:
                self.scenario.replace(dict(zip(self.result.keys, at, strict=True)))
            except InputError:
                found[tuple(point)] = True
        return found

    @cached_property
    def swept(self) -> list[int]:
        """The policies whose own levers are swept, and that have figures."""
        named = [parts[1] for parts in map(parse_key, self.result.keys) if parts[0] == "policies"]
        return [i for i, p in enumerate(self.policies) if p in named and self.known[..., i].any()]

    @cached_property
    def followed(self) -> list[int]:
        """The policies to follow: those swept, or else a winner that most models can express."""
        able = (
            self.known.reshape(len(self.all_models), -1, len(self.policies)).any(axis=1).sum(axis=0)
        )
        standing = [(wins > 0, models, wins) for wins, models in zip(self.wins, able, strict=True)]
        return self.swept or [standing.index(max(standing))]

    def money(self, amount: float) -> str:
        """Say an amount in the scenario's currency."""
        return money(amount, self.scenario.economy.currency)

    def at(self, point: tuple[int, ...]) -> str:
        """Name a point: "R₀ at 2 and the value of a life at $1 million"."""
        return " and ".join(
            f"{setting.name} at {setting.say(values[i])}"
            for setting, values, i in zip(self.settings, self.values, point, strict=True)
        )

    def stretches(self, model: str) -> list[tuple[int, str]]:
        """For a sweep of one key, give each run of values that has the same best policy."""
        [setting], [values] = self.settings, self.values
        runs = []
        for best, places in groupby(range(len(values)), self.best[self.models[model]].__getitem__):
            first, *rest = (setting.say(values[place]) for place in places)
            runs.append((int(best), f"from {first} to {rest[-1]}" if rest else f"at {first}"))
        return [run for run in runs if run[0] != NO_CHOICE]

    def choosers(self) -> list[str]:
        """List the models that choose between policies at some point."""
        return [model for model, i in self.models.items() if (self.best[i] != NO_CHOICE).any()]


def headline(sweep: Sweep) -> list[str]:
    """Say whether the best policy changes, and where, and how far the figures move."""
    if not sweep.models:
        rows = sweep.result.summary["reason"].to_numpy().reshape(sweep.known.shape)
        return [
            "There is no answer: no model could run any point of the sweep.",
            *(
                sentence(f"In {model}, {rows[place][~sweep.impossible].flat[0]}")
                for place, model in enumerate(sweep.all_models)
            ),
        ]
    figures = [text for policy in sweep.followed for text in _figures(sweep, policy)]
    if sweep.wins.any():
        paragraphs = [[_verdict(sweep)], _where(sweep), figures]
    else:
        paragraphs = [[f"As {_ranges(sweep)}, no model has two policies to rank."], figures]
    paragraphs += [_postponed(sweep), _gaps(sweep) + shared_calibration(len(sweep.models))]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _ranges(sweep: Sweep) -> str:
    return " and ".join(
        f"{setting.name} goes from {setting.say(values[0])} to {setting.say(values[-1])}"
        if len(values) > 1
        else f"{setting.name} is held at {setting.say(values[0])}"
        for setting, values in zip(sweep.settings, sweep.values, strict=True)
    )


def _verdict(sweep: Sweep) -> str:
    choosers = sweep.choosers()
    changing = [m for m in choosers if len(set(sweep.best[sweep.models[m]].flat) - {NO_CHOICE}) > 1]
    every = "both models" if len(choosers) == 2 else f"all {spelt(len(choosers))} models"
    every = choosers[0] if len(choosers) == 1 else every
    if np.count_nonzero(sweep.wins) == 1:
        name = quoted(sweep.policies[sweep.wins.argmax()])
        gaps = any((sweep.best[sweep.models[model]] == NO_CHOICE).any() for model in choosers)
        where = every + (", wherever there are figures to rank" if gaps else "")
        return f"As {_ranges(sweep)}, {name} keeps the lowest total cost in {where}."
    if not changing:
        return f"As {_ranges(sweep)}, no model changes its choice, but the models disagree."
    some = f"{spelt(len(changing))} of the {spelt(len(choosers))} models"
    where = every if changing == choosers else some
    return f"As {_ranges(sweep)}, the best policy changes in {where}."


def _where(sweep: Sweep) -> list[str]:
    choosers = sweep.choosers()
    tied = (
        [f"Policies tie at {several(sweep.ties, 'point')}, where the first is named."]
        if sweep.ties
        else []
    )
    if np.count_nonzero(sweep.wins) == 1:
        return tied
    if len(sweep.values) == 1 and len(choosers) == 1:
        runs = [f"{quoted(sweep.policies[p])} {at}" for p, at in sweep.stretches(choosers[0])]
        return [f"Of the values tried, the total cost is lowest with {listed(runs)}.", *tied]
    if len(sweep.values) == 1:
        places = np.flatnonzero((sweep.best != NO_CHOICE).any(axis=0))
        return [_votes(sweep, place) for place in dict.fromkeys(places[[0, -1]].tolist())] + tied
    lead, *others = (p for p in np.argsort(-sweep.wins, kind="stable") if sweep.wins[p])
    shares = sweep.wins / sweep.wins.sum()
    rest = [f"{quoted(sweep.policies[p])} at {percent(shares[p])}" for p in others]
    first = (
        f"{quoted(sweep.policies[lead])} has the lowest total cost at {percent(shares[lead])} of "
        f"the points ranked{', counted over the models' if len(choosers) > 1 else ''}"
    )
    return [f"{listed([first, *rest], _MOST_NAMED + 1)}.", *tied]


def _votes(sweep: Sweep, place: int) -> str:
    votes = Counter(best for best in sweep.best[:, place].tolist() if best != NO_CHOICE)
    tally = [
        f"{quoted(sweep.policies[p])} in {several(n, 'model')}" for p, n in votes.most_common()
    ]
    return f"With {sweep.at((place,))}, the best is {listed(tally)}."


def _postponed(sweep: Sweep) -> list[str]:
    points = [tuple(point) for point in np.argwhere(sweep.best != NO_CHOICE)]
    deaths, later = sweep.figures["deaths"], sweep.figures["deaths_after_horizon"]
    late = sum(postpones(deaths[at][sweep.best[at]], later[at][sweep.best[at]]) for at in points)
    if not late:
        return []
    return [
        f"At {percent(late / len(points))} of the points ranked, the best policy leaves many "
        f"deaths until after {horizon(sweep.scenario)}, and they are not in the cost."
    ]


def _figures(sweep: Sweep, policy: int) -> list[str]:
    costs, deaths = (sweep.figures[name][..., policy] for name in ("total_cost", "deaths"))
    over = "the sweep and the models" if len(sweep.models) > 1 else "the sweep"
    texts = [
        f"Over {over}, {quoted(sweep.policies[policy])} has {spread(deaths.flat)} deaths and a "
        f"total cost of {spread(costs.flat, sweep.money)}."
    ]
    if all(parse_key(key)[:2] == ("policies", sweep.policies[policy]) for key in sweep.result.keys):
        cheapest: dict[str, list[str]] = {}
        for model, place in sweep.models.items():
            if sweep.known[place, ..., policy].any():
                point = np.unravel_index(np.nanargmin(costs[place]), costs[place].shape)
                at = " and ".join(
                    s.say(v[i]) for s, v, i in zip(sweep.settings, sweep.values, point, strict=True)
                )
                cheapest.setdefault(at, []).append(model)
        places = [
            f"at {at}" + (f" in {listed(own)}" if len(sweep.models) > 1 else "")
            for at, own in cheapest.items()
        ]
        texts.append(f"It costs least {'; '.join(places)}.")
    return texts


def _gaps(sweep: Sweep) -> list[str]:
    texts = []
    if impossible := int(sweep.impossible.sum()):
        verb = "is" if impossible == 1 else "are"
        texts.append(
            f"Of the {sweep.impossible.size:,} points swept, {impossible:,} {verb} impossible."
        )
    if absent := [model for model in sweep.all_models if model not in sweep.models]:
        texts.append(f"No point could be run in {listed(absent)}.")
    if partial := [
        m for m, i in sweep.models.items() if not sweep.known[i][~sweep.impossible].all()
    ]:
        texts.append(
            f"In {listed(partial)}, some policies or points have no figures and are not ranked."
        )
    return texts
