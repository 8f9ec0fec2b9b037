"""Sobol indices as plain rows, and in words."""

from collections import Counter
from functools import partial
from math import isfinite
from statistics import fmean
from typing import NamedTuple

from epiecon.report.closing_sections import carried_warnings, shared_calibration
from epiecon.report.comparison.grid import Row
from epiecon.report.text.field_labels import setting_at
from epiecon.report.text.grammar import listed, quoted, sentence, spelt, the_models
from epiecon.report.text.numbers import money, spread, varies
from epiecon.report.theme import policy_keys
from epiecon.report.titles import titled
from epiecon.results.sensitivity import Sensitivity

OUTPUTS = {"total_cost": "total cost", "deaths": "deaths"}
_SLIGHT = 0.05


class Case(NamedTuple):
    """One output of one policy in one model: a row per key, the weightiest first."""

    rows: list[Row]

    @property
    def top(self) -> Row:
        """The row of the key that matters most."""
        return self.rows[0]

    @property
    def varies(self) -> bool:
        """Whether any key moves the output."""
        return bool(self.top["total_order"] > 0)

    @property
    def close(self) -> bool:
        """Whether the intervals leave the first place open."""
        return any(row["total_order_high"] >= self.top["total_order_low"] for row in self.rows[1:])


class Indices:
    """`cases[output][model]` holds only the policies that the model could express."""

    def __init__(self, result: Sensitivity) -> None:
        result = titled(result)
        self.result, self.scenario = result, result.scenario
        self.settings = {key: setting_at(result.scenario, key) for key in result.keys}
        self.rows: list[Row] = result.summary.to_dict("records")
        self.keys = policy_keys(result.scenario.all_policies)
        self.cases: dict[str, dict[str, dict[str, Case]]] = {output: {} for output in OUTPUTS}
        for row in self.rows:
            if row["status"] == "ok":
                own = self.cases[row["output"]].setdefault(row["model"], {})
                own.setdefault(row["policy"], Case([])).rows.append(row)
        for case in (case for output in OUTPUTS for case in self.every(output)):
            case.rows.sort(key=lambda row: -row["total_order"])
        self.models = list(self.cases["total_cost"])

    def every(self, output: str) -> list[Case]:
        """Return an output's cases, over models and policies."""
        return [case for own in self.cases[output].values() for case in own.values()]

    def varying(self, output: str) -> list[Case]:
        """Return the cases that have indices."""
        return [case for case in self.every(output) if case.varies]

    def cheapest(self, model: str) -> str:
        """Return the policy of least mean total cost, among those that have the most draws."""
        own = self.cases["total_cost"][model]
        return min(own, key=lambda policy: (-own[policy].top["draws"], own[policy].top["mean"]))

    def of_cheapest(self, output: str) -> list[Case]:
        """Return the case of each model's cheapest policy."""
        own = (self.cases[output].get(model, {}).get(self.cheapest(model)) for model in self.models)
        return [case for case in own if case]

    def by_weight(self, output: str) -> list[str]:
        """Order the keys by their mean index."""
        rows = [row for case in self.varying(output) for row in case.rows]
        return sorted(
            self.settings,
            key=lambda key: -fmean([r["total_order"] for r in rows if r["key"] == key] or [0]),
        )


def bounded(index: float) -> float:
    """Keep an estimate, which can stray, within what a share can be."""
    return min(max(index, 0.0), 1.0)


def share(index: float) -> str:
    """Write an index as a whole percentage."""
    return f"{bounded(index):.0%}"


def interval(row: Row) -> str:
    """Write the interval of a key's total index, unless both ends read alike."""
    ends = [row["total_order_low"], row["total_order_high"]]
    return spread(ends, share) if varies(ends, share) else ""


def headline(indices: Indices) -> list[str]:
    """Say what cost and deaths hang on, what does not matter, and how sure that is."""
    reasons = {row["model"]: row["reason"] for row in reversed(indices.rows)}
    absent = [model for model in reversed(reasons) if model not in indices.models]
    if not indices.models:
        return [
            "There is no answer: no model could run enough of the draws.",
            *(sentence(f"In {the_models(model)}, {reasons[model]}") for model in absent),
        ]
    cost, *more = _hangs_on(indices, "total_cost", "the total cost hangs")
    paragraphs = [
        [cost],
        more + _stakes(indices),
        _hangs_on(indices, "deaths", "deaths hang") + _slight(indices),
        carried_warnings(indices.result),
        [
            *_doubt(indices),
            *([f"Too few draws could be run in {the_models(absent)}."] if absent else []),
            *shared_calibration(len(indices.models)),
        ],
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _hangs_on(indices: Indices, output: str, hangs: str) -> list[str]:
    cases, every = indices.varying(output), indices.every(output)
    if not cases:
        return [f"{hangs.capitalize()} on none of the uncertain values."]
    if len(indices.settings) == 1:
        return [f"{hangs.capitalize()} on {_leads(indices, cases)}, the only uncertain value."]
    votes, many = Counter(case.top["key"] for case in cases), len(indices.models) > 1
    if len(votes) == 1:
        scope = (" under every policy" if len(cases) > len(indices.models) else "") + (
            " in every model" if many else ""
        )
        scope = scope if len(cases) == len(every) else " wherever there is any change"
        return [f"{hangs.capitalize()} most on {_leads(indices, cases)}{scope}.", _part(cases)]
    firsts = [f"{indices.settings[key].name} in {n}" for key, n in votes.most_common()]
    tally = (
        f"Of the {len(cases)} {'pairs of policy and model' if many else 'policies'}, what matters "
        f"most is {listed(firsts, 4)}."
    )
    chosen = [case for case in indices.of_cheapest(output) if case.varies]
    if not chosen:
        return [f"What {hangs} on differs from case to case.", tally]
    lead = f"Under {_cheapest(indices)}, {hangs} most on {_leads(indices, chosen)}."
    return [lead, _part(chosen), tally]


def _leads(indices: Indices, cases: list[Case]) -> str:
    names = dict.fromkeys(indices.settings[case.top["key"]].name for case in cases)
    return " or ".join(names) + (", depending on the model" if len(names) > 1 else "")


def _part(cases: list[Case]) -> str:
    shares = spread((case.top["total_order"] for case in cases), share)
    return f"That value has a part in {shares} of the variance."


def _cheapest(indices: Indices) -> str:
    names = {indices.cheapest(model) for model in indices.models}
    return quoted(*names) if len(names) == 1 else "each model’s cheapest policy"


def _stakes(indices: Indices) -> list[str]:
    """The policy that would be chosen is the one whose uncertainty matters."""
    cases, currency = indices.of_cheapest("total_cost"), indices.scenario.economy.currency
    mean, sd = (
        spread((case.top[name] for case in cases), partial(money, currency=currency))
        for name in ("mean", "sd")
    )
    who = _cheapest(indices)
    if len({indices.cheapest(model) for model in indices.models}) == 1 and len(
        indices.every("total_cost")
    ) > len(cases):
        who += ", the cheapest policy,"
    return [f"On average {who} costs {mean} in total, with a standard deviation of {sd}."]


def _slight(indices: Indices) -> list[str]:
    rows = [row for output in OUTPUTS for case in indices.varying(output) for row in case.rows]
    heavy = {row["key"] for row in rows if not row["total_order_high"] < _SLIGHT}
    slight = [setting.name for key, setting in indices.settings.items() if key not in heavy]
    if not rows or not slight:
        return []
    return [
        f"Little would be gained by pinning down {listed(slight)}: "
        f"{'it has' if len(slight) == 1 else 'each has'} a part in under {_SLIGHT:.0%} of the "
        "variance of cost or deaths."
    ]


def _doubt(indices: Indices) -> list[str]:
    cases = [case for output in OUTPUTS for case in indices.varying(output)]
    close = sum(case.close or not isfinite(case.top["total_order_low"]) for case in cases)
    texts = ["These shares hold only for the ranges in [uncertainty]."]
    if close:
        draws = spread((case.top["draws"] for case in cases), "{:,.0f}".format)
        texts.append(
            f"With {draws} draws, first place is too close to call in {spelt(close)} of the "
            f"{spelt(len(cases))} rankings; more draws would narrow the intervals."
        )
    return texts
