"""Why the models disagree, and how firm each one's choice is."""

from statistics import fmean

from epiecon.report.numbers import percent, spread
from epiecon.report.pages.compare.grid import COST_PARTS, Grid, cost_part
from epiecon.report.words import day_name, listed, quoted, spelt
from epiecon.scenario.levers import NO_POLICY

_MOST_LISTED = 3


def doubts(grid: Grid) -> list[str]:
    """List every disagreement with its cause, and every reason to hold a choice lightly."""
    return [
        *(text for policy in grid.favourites[1:] for text in why_not(grid, policy)),
        *_spread_of_costs(grid),
        *_ties(grid),
        *chance(grid),
        *_other_odds(grid),
        *postponement(grid),
        *_warned(grid),
    ]


def why_not(grid: Grid, rival: str) -> list[str]:
    """Explain why some models prefer `rival` to the leading policy."""
    lead = grid.favourites[0]
    unable = [model for model in grid.backers(rival) if lead not in grid.cells[model]]
    against = [model for model in grid.backers(rival) if model not in unable]
    texts = []
    if unable:
        texts.append(
            f"{listed(unable)} cannot express {quoted(lead)}, and of the rest "
            f"{_prefer(unable)} {quoted(rival)}."
        )
    if not against:
        return texts

    def gaps(models: list[str], part: str) -> list[float]:
        return [
            cost_part(grid.cells[m][rival], part) - cost_part(grid.cells[m][lead], part)
            for m in models
        ]

    # The cause is the part of the cost in which the two camps' verdicts differ most.
    camp = [model for model in grid.backers(lead) if rival in grid.cells[model]]
    cause = min(COST_PARTS, key=lambda p: fmean(gaps(against, p)) - fmean(gaps(camp, p) or [0]))
    there = f"{grid.more_or_less(gaps(against, cause))} in {cause} than {quoted(lead)}"
    elsewhere = (
        f", against {grid.more_or_less(gaps(camp, cause))} in {listed(camp)}"
        if camp
        else f"; {listed(grid.backers(lead))} cannot express it"
    )
    texts.append(
        f"{listed(against)} {_prefer(against)} {quoted(rival)}, mainly because there it costs "
        f"{there}{elsewhere}."
    )
    return texts


def chance(grid: Grid, *, brief: bool = False) -> list[str]:
    """Say where a stochastic model's choice could be luck."""
    texts = []
    for model, best in grid.choices.items():
        if close := grid.close_to_best(model):
            gap = f"{quoted(best)} and {listed(map(quoted, close), _MOST_LISTED)}"
            fix = f" It made {spelt(grid.runs[model])} runs of each; more would tell them apart."
            texts.append(f"In {model}, the gap between {gap} is within chance.{fix * (not brief)}")
    return texts


def postponement(grid: Grid, *, brief: bool = False) -> list[str]:
    """Name the policies whose deaths come after the horizon, and any choice that hangs on that."""
    end = day_name(grid.scenario.days, grid.scenario.start_date)
    postponing = [policy for policy in grid.policies if grid.only_postponing(policy)]
    unfinished = [p for p in grid.policies if grid.unfinished(p) and p not in postponing]
    if brief:
        postponing.sort(key=lambda policy: policy not in grid.favourites)
        unfinished = [p for p in unfinished if p in (grid.favourites or [NO_POLICY])]
    texts = []
    for policies, find, one, many in (
        (postponing, grid.only_postponing, "mostly postpones deaths", "mostly postpone deaths"),
        (
            unfinished,
            grid.unfinished,
            "leaves the outbreak unfinished",
            "leave the outbreak unfinished",
        ),
    ):
        if not policies:
            continue
        later = [grid.cells[m][p]["deaths_after_horizon"] for p in policies for m in find(p)]
        everywhere = all(find(policy) == grid.able(policy) for policy in policies)
        where = f" in {listed(find(policies[0]))}" if len(policies) == 1 else " in some models"
        texts.append(
            f"{listed(map(quoted, policies), _MOST_LISTED if brief else 8)} "
            f"{one if len(policies) == 1 else many}{where * (not everywhere)}: another "
            f"{spread(later)} people die after {end} with the levers lifted. "
            "They are not in the cost."
        )
    switches: dict[str, list[str]] = {}
    for model, best in grid.choices.items():
        if (instead := grid.best_with_later_deaths(model)) != best:
            switches.setdefault(instead, []).append(model)
    if switches:
        changes = [f"{listed(models)} would prefer {quoted(p)}" for p, models in switches.items()]
        texts.append(f"If deaths after {end} were counted, {'; '.join(changes)}.")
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
        f"{grid.money(low['total_cost'])} in {low['model']} and {grid.money(high['total_cost'])} "
        f"in {high['model']}. The largest difference is in {part}: "
        f"{grid.money(cost_part(low, part))} against {grid.money(cost_part(high, part))}."
    ]


def _ties(grid: Grid) -> list[str]:
    tied: dict[str, list[str]] = {}
    for model, best in grid.choices.items():
        if level := grid.level_with_best(model):
            tied.setdefault(listed(map(quoted, [best, *level])), []).append(model)
    return [
        f"In {listed(models)}, {names} cost exactly the same." for names, models in tied.items()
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
                    f"In {model}, {quoted(likeliest)} is the best in more draws than "
                    f"{quoted(best)}: {percent(odds[likeliest])} against {percent(odds[best])}."
                )
    return texts


def _warned(grid: Grid) -> list[str]:
    models = [model for model, best in grid.choices.items() if grid.cells[model][best]["warnings"]]
    return [f"In {listed(models)}, the preferred policy carries a warning, given below."] * bool(
        models
    )


def _prefer(models: list[str]) -> str:
    return "prefers" if len(models) == 1 else "prefer"
