"""Why the models disagree, and how firm each one's choice is."""

from statistics import fmean

from epiecon.report.closing_sections import shared_calibration
from epiecon.report.comparison.grid import COST_PARTS, Grid, cost_part
from epiecon.report.text.grammar import day_name, listed, quoted, sentence, spelt, the_models
from epiecon.report.text.numbers import percent, spread
from epiecon.scenario.policy import NO_POLICY

_MOST_LISTED = 3


def doubts(grid: Grid) -> list[str]:
    """List every disagreement with its cause, and every reason to hold a choice lightly."""
    return [
        *(" ".join(why_not(grid, policy)) for policy in grid.favourites[1:]),
        *_spread_of_costs(grid),
        *_ties(grid),
        *chance(grid),
        *_other_odds(grid),
        *postponement(grid, grid.policies),
        *_warned(grid),
        *shared_calibration(len(grid.cells)),
    ]


def why_not(grid: Grid, rival: str) -> list[str]:
    """Explain why the models split between `rival` and the leading policy."""
    lead = grid.favourites[0]
    texts, camps = [], {}
    for own, other in ((lead, rival), (rival, lead)):
        camps[own] = [model for model in grid.backers(own) if other in grid.cells[model]]
        if unable := [model for model in grid.backers(own) if model not in camps[own]]:
            verb = "prefers" if len(unable) == 1 else "prefer"
            instead = f"and of the rest {verb} {quoted(own)}"
            texts.append(
                sentence(f"{the_models(unable)} cannot express {quoted(other)}, {instead}")
            )
    if not camps[rival]:
        return texts

    def gaps(camp: str, part: str) -> list[float]:
        cells = [grid.cells[model] for model in camps[camp]]
        return [cost_part(own[rival], part) - cost_part(own[lead], part) for own in cells]

    # The cause is the part of the cost in which the two camps' verdicts differ most.
    cause = min(COST_PARTS, key=lambda p: fmean(gaps(rival, p)) - fmean(gaps(lead, p) or [0]))
    turns = f"{'Elsewhere the' if texts else 'The'} choice turns on {cause}"
    why = (
        f"On that count {quoted(rival)} costs {grid.more_or_less(gaps(rival, cause))} than "
        f"{quoted(lead)} in {the_models(camps[rival])}, "
        f"which {'prefers' if len(camps[rival]) == 1 else 'prefer'} it"
    )
    if camps[lead]:
        why += (
            f", and {grid.more_or_less(gaps(lead, cause))} in {the_models(camps[lead])}, "
            f"which {'does' if len(camps[lead]) == 1 else 'do'} not"
        )
    return [*texts, f"{turns}.", f"{why}."]


def chance(grid: Grid) -> list[str]:
    """Say where a stochastic model's choice could be luck."""
    texts = []
    for model, best in grid.choices.items():
        if close := grid.close_to_best(model):
            gap = f"{quoted(best)} and {listed(map(quoted, close), _MOST_LISTED)}"
            made = spelt(grid.runs[model])
            fix = f" It made {made} runs of each; more would tell them apart."
            texts.append(f"In {the_models(model)}, the gap between {gap} is within chance.{fix}")
    return texts


def postponement(grid: Grid, among: list[str]) -> list[str]:
    """Name those of some policies whose deaths come after the horizon."""
    end = day_name(grid.scenario.days, grid.scenario.start_date)
    postponing = [policy for policy in among if grid.only_postponing(policy)]
    unfinished = [p for p in among if grid.unfinished(p) and p not in postponing]
    texts = []
    verb = "postpones" if len(postponing) == 1 else "postpone"
    for policies, find, claim in (
        (postponing, grid.only_postponing, f"{{}} mostly {verb} deaths"),
        (unfinished, grid.unfinished, "The outbreak is not over under {}"),
    ):
        if not policies:
            continue
        later = [grid.cells[m][p]["deaths_after_horizon"] for p in policies for m in find(p)]
        everywhere = all(find(policy) == grid.able(policy) for policy in policies)
        models = dict.fromkeys(model for policy in policies for model in find(policy))
        where = f" in {the_models(models)}" if len(models) == 1 else " in some models"
        names = listed(map(quoted, policies), 8)
        lifted = "" if policies == [NO_POLICY] else " if the levers end then"
        texts.append(
            f"{claim.format(names)}{'' if everywhere else where}: another {spread(later)} die "
            f"after {end}{lifted}, and they are not in the cost."
        )
    return texts


def _spread_of_costs(grid: Grid) -> list[str]:
    """Even models that choose alike can price a policy very differently."""
    shared = [policy for policy in grid.policies if len(grid.able(policy)) > 1]
    if not shared:
        return []

    def width(values: list[float]) -> float:
        return max(values) - min(values)

    policy = max(shared, key=lambda p: width(grid.values(p, "total_cost")))
    by_cost = sorted(grid.able(policy), key=lambda m: grid.cells[m][policy]["total_cost"])
    low, high = (grid.cells[model][policy] for model in (by_cost[0], by_cost[-1]))
    if grid.money(low["total_cost"]) == grid.money(high["total_cost"]):
        return []
    part = max(COST_PARTS, key=lambda part: cost_part(high, part) - cost_part(low, part))
    return [
        f"The models are furthest apart on {quoted(policy)}, which costs "
        f"{grid.money(low['total_cost'])} in {the_models(low['model'])} and "
        f"{grid.money(high['total_cost'])} in {the_models(high['model'])}. "
        f"The largest difference is in {part}: "
        f"{grid.money(cost_part(low, part))} against {grid.money(cost_part(high, part))}."
    ]


def _ties(grid: Grid) -> list[str]:
    tied: dict[str, list[str]] = {}
    for model, best in grid.choices.items():
        if level := grid.level_with_best(model):
            tied.setdefault(listed(map(quoted, [best, *level])), []).append(model)
    return [
        f"In {the_models(models)}, {names} cost exactly the same." for names, models in tied.items()
    ]


def _other_odds(grid: Grid) -> list[str]:
    """The best policy at the stated values need not be the one that wins most draws."""
    texts = []
    for model, best in grid.choices.items():
        cells = grid.cells[model]
        if cells[best]["interval"] == "draws":
            odds = {policy: row["chance_best"] for policy, row in cells.items()}
            likeliest = max(odds, key=odds.__getitem__)
            if odds[likeliest] > odds[best]:
                texts.append(
                    f"In {the_models(model)}, {quoted(likeliest)} is the best in more draws than "
                    f"{quoted(best)}: {percent(odds[likeliest])} against {percent(odds[best])}."
                )
    return texts


def _warned(grid: Grid) -> list[str]:
    """A choice is no firmer than the figures of the policies that contend for it."""
    return [
        f"The figures for {quoted(policy)} in {the_models(models)} carry a warning, given below."
        for policy in grid.favourites
        if (models := [m for m in grid.able(policy) if grid.cells[m][policy]["warnings"]])
    ]
