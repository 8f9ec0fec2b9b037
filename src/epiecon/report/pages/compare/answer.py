"""The answer in words: what the models prefer, and what that saves and costs."""

from math import isfinite

from epiecon.report.closing_sections import shared_calibration
from epiecon.report.comparison.grid import Grid
from epiecon.report.comparison.savings_phrases import extra_cost, lives_saved, who_dies
from epiecon.report.pages.compare.disagreement import chance, postponement, why_not
from epiecon.report.text.grammar import listed, quoted, sentence, several, spelt
from epiecon.report.text.numbers import percent, spread, varies
from epiecon.scenario.policy import NO_POLICY

_MOST_NAMED = 2


def headline(grid: Grid) -> list[str]:
    """Give the preference, the stakes, and then the reasons for doubt."""
    if not grid.cells:
        reasons = {row["model"]: row["reason"] for row in reversed(grid.rows)}
        return [
            "There is no answer: no model could run this scenario.",
            *(sentence(f"In {model}, {reason}") for model, reason in reversed(reasons.items())),
        ]
    caveat = shared_calibration(len(grid.cells))
    if not grid.choices:
        lacking = (
            "The scenario has no policy to compare with doing nothing."
            if len(grid.policies) == 1
            else "No model can express more than one of the policies, so none is ranked."
        )
        return [*_baseline(grid), lacking, *postponement(grid, brief=True), *caveat]
    named = [policy for policy in grid.favourites if policy != NO_POLICY][:_MOST_NAMED]
    stakes = [
        *_baseline(grid),
        *(s for policy in named or _runner_up(grid) for s in _effect(grid, policy)),
    ]
    paragraphs = [
        [_preference(grid)],
        stakes,
        [s for policy in grid.favourites[1:_MOST_NAMED] for s in why_not(grid, policy, brief=True)],
        [*chance(grid, brief=True), *_odds(grid), *postponement(grid, brief=True)],
        [*_absent(grid), *caveat],
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _preference(grid: Grid) -> str:
    lead, voters = grid.favourites[0], len(grid.choices)
    votes, name = len(grid.backers(lead)), quoted(lead)
    price = grid.money(grid.scenario.price_of_life)
    basis = f"counting each death at {price}"
    if all(grid.level_with_best(model) for model in grid.choices) and len(grid.favourites) == 1:
        shared = set.intersection(*(set(grid.level_with_best(model)) for model in grid.choices))
        if tied := [quoted(policy) for policy in grid.policies if policy in shared]:
            return f"{listed([name, *tied], 4)} tie for the lowest total cost, {basis}."
    if voters == 1:
        return f"{name} has the lowest total cost in {grid.backers(lead)[0]}, {basis}."
    if votes == voters:
        which = "both models" if voters == 2 else f"all {spelt(voters)} models"
        which += " that could make a choice" if voters < len(grid.all_models) else ""
        return f"{name} has the lowest total cost in {which}, {basis}."
    if votes == len(set(grid.able(lead)) & set(grid.choices)):
        which = f"the only model of the {spelt(voters)} that can express it"
        if votes > 1:
            which = f"every model that can express it ({spelt(votes)} of {spelt(voters)})"
        return f"{name} has the lowest total cost in {which}, {basis}."
    tally = [f"{spelt(len(grid.backers(p)))} {quoted(p)}" for p in grid.favourites]
    tally[0] = f"{spelt(votes)} {'chooses' if votes == 1 else 'choose'} {name}"
    return f"The models disagree on what costs least, {basis}: {listed(tally)}."


def _baseline(grid: Grid) -> list[str]:
    if not grid.able(NO_POLICY):
        return []
    who = who_dies(grid.values(NO_POLICY, "deaths"))
    return [f"With no policy, {who} in {several(grid.scenario.days, 'day')}."]


def _runner_up(grid: Grid) -> list[str]:
    """When doing nothing wins, the reader still wants to know what the best action would do."""
    others = [p for p in grid.policies if p != NO_POLICY and grid.able(p)]
    return sorted(others, key=lambda p: sum(grid.values(p, "rank")) / len(grid.able(p)))[:1]


def _effect(grid: Grid, policy: str) -> list[str]:
    saved = [-change for change in grid.changes(policy, "deaths")]
    if not saved:
        return []
    cost = extra_cost(grid, grid.changes(policy, "economic_cost"))
    return [f"{quoted(policy)} {lives_saved(saved)}, {cost}."]


def _odds(grid: Grid) -> list[str]:
    """Say how often the leading policy wins once the uncertain values vary."""
    if not grid.has_draws:
        return []
    lead = grid.favourites[0]
    odds = [grid.cells[m][lead]["chance_best"] for m in grid.able(lead) if m in grid.choices]
    if not any(map(isfinite, odds)):
        return []
    by_model = ", depending on the model" if varies(odds, percent) else ""
    return [
        f"Allowing for what is uncertain, {quoted(lead)} is the best in {spread(odds, percent)} "
        f"of draws{by_model}."
    ]


def _absent(grid: Grid) -> list[str]:
    absent = [model for model in grid.all_models if model not in grid.cells]
    idle = [model for model in grid.cells if model not in grid.choices]
    return [
        f"{listed(models)} {fault}."
        for models, fault in (
            (absent, "could not run this scenario"),
            (idle, "had only one policy to choose from"),
        )
        if models
    ]
