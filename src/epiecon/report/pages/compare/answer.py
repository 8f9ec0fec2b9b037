"""The recommendation in words: what to do, what is at stake, and how far to trust it."""

from epiecon.report.blocks import Labelled
from epiecon.report.closing_sections import carried_warnings, has_background, what_it_does
from epiecon.report.comparison.claims import Claims, figure
from epiecon.report.comparison.grid import Grid
from epiecon.report.comparison.savings_phrases import lives_saved, of_gdp, who_dies
from epiecon.report.pages.compare import cautions
from epiecon.report.pages.compare.disagreement import postponement
from epiecon.report.pages.compare.turning_points import what_would_change_it
from epiecon.report.text.grammar import quoted, sentence, several, spelt, the_models
from epiecon.report.text.numbers import count, percent, spread, varies
from epiecon.scenario.policy import NO_POLICY


def headline(grid: Grid) -> list[str]:
    """Give the policy, the stakes, the risk, any cautions, and what would change the answer."""
    if not grid.cells:
        reasons = {row["model"]: row["reason"] for row in reversed(grid.rows)}
        return [
            "There is no answer: no model could run this scenario.",
            *(sentence(f"In {the_models(m)}, {why}") for m, why in reversed(reasons.items())),
        ]
    if not grid.advice:
        lacking = (
            "The scenario has no policy to compare with doing nothing."
            if len(grid.policies) == 1
            else "No model can express more than one of the policies, so none is ranked."
        )
        able, unfinished = grid.able(NO_POLICY), postponement(grid, [NO_POLICY])
        toll = [" ".join([_toll(grid, able), *_basis(grid, able)])] if able else []
        return [*toll, lacking, *unfinished, *carried_warnings(grid.result)]
    claims = Claims(grid, grid.advice)
    paragraphs = {
        "At stake": [" ".join(_stakes(claims))],
        "Take care": [*carried_warnings(grid.result), *cautions.of(claims)],
        "How firm": [" ".join([*_risk(claims), *_runner_up(claims), *_draws(claims)])],
        "What would change it": what_would_change_it(claims),
    }
    return [
        Labelled(recommendation(claims), detail=_meaning(claims)),
        *(Labelled(*texts, label=label) for label, texts in paragraphs.items() if any(texts)),
    ]


def recommendation(claims: Claims) -> str:
    """Name the policy, and the ground on which it wins."""
    grid, judges = claims.grid, claims.judges
    name = "do nothing" if claims.policy == NO_POLICY else quoted(claims.policy)
    name += " more" if claims.policy == NO_POLICY and has_background(grid.scenario) else ""
    name += ", but it is too close to call" if claims.is_close else ""
    where = the_models(judges) if len(judges) == 1 else _all(len(judges))
    if len(judges) < len(grid.all_models):
        where += ", the only one that can judge it" if len(judges) == 1 else " that can judge it"
    if not claims.advice.worst_regret:
        return f"Recommended: {name}. It has the lowest total cost in {where}."
    if claims.common_choice(judges) != claims.policy:
        few = f"{spelt(len(judges))} of the {spelt(len(grid.all_models))} models"
        return f"Recommended: {name}. It risks the least, but only because just {few} can judge it."
    return f"Recommended: {name}. It risks the least {'across' if judges[1:] else 'in'} {where}."


def _all(models: int) -> str:
    return "both models" if models == 2 else f"all {spelt(models)} models"


def _meaning(claims: Claims) -> str:
    scenario = claims.grid.scenario
    if claims.policy != NO_POLICY:
        return what_it_does(scenario, scenario.all_policies[claims.policy])
    caution = " People still cut their own contacts as deaths rise."
    return f"No new orders.{caution if scenario.behaviour.response else ''}"


def _toll(grid: Grid, models: list[str]) -> str:
    shown = figure(grid, NO_POLICY, "deaths", models).shown
    rate = f" ({spread(shown, grid.rate)} per 100,000)" if max(shown) >= 0.5 else ""
    which = several(len(models), "model") if models[1:] else the_models(models)
    scope = f"In {which}, with" if len(models) < len(grid.able(NO_POLICY)) else "With"
    return f"{scope} no policy, {who_dies(shown)} in {several(grid.scenario.days, 'day')}{rate}."


def _stakes(claims: Claims) -> list[str]:
    grid, models = claims.grid, claims.measured_in
    if not models:
        return []
    saved, extra = claims.lives_saved(), claims.extra_cost()
    lives, costs = saved.shown, extra.shown
    instead = f"The best action, {quoted(claims.action)},"
    who = "The policy" if claims.action == claims.policy else instead
    cost = f"costs the economy {grid.more_or_less(costs)}{of_gdp(grid, costs)}"
    texts = [_toll(grid, models), f"{who} {lives_saved(lives)} and {cost}."]
    if saved.interval:
        at_stated = f"At the stated values it {lives_saved([saved.middle])}."
        return [*texts, *_basis(grid, models), at_stated]
    if varies(saved.by_model, count) or varies(extra.by_model, grid.money):
        texts.append(
            f"Those are medians: from model to model it {lives_saved(saved.by_model)} "
            f"and costs {grid.more_or_less(extra.by_model)}."
        )
        if not grid.scenario.uncertainty:
            return [*texts, "That spread is not the uncertainty: every input is taken as exact."]
    return texts + _basis(grid, models)


def _basis(grid: Grid, models: list[str]) -> list[str]:
    """Say what the figures' ranges are, and are not."""
    if figure(grid, NO_POLICY, "deaths", models).interval:
        return ["These are 90% intervals, over the scenario’s uncertain values."]
    if grid.scenario.uncertainty:
        return ["These are at the stated values, without their uncertainty."]
    return ["Every input is taken as exact, so this is less sure than it looks."]


def _risk(claims: Claims) -> list[str]:
    grid, regret, model = claims.grid, claims.advice.worst_regret, claims.worst_model
    if not regret:
        return []
    share = f" ({grid.of_gdp(regret)} of GDP)" if grid.scenario.economy.gdp else ""
    case = f"At worst, if {the_models(model)} is right," if claims.judges[1:] else "At worst"
    return [
        f"{case} it costs {grid.money(regret)}{share} more "
        f"in total than {quoted(grid.best[model])}."
    ]


def _runner_up(claims: Claims) -> list[str]:
    """Only a model that can judge both policies is counted for either."""
    grid, leads, name = claims.grid, list(claims.leads.values()), quoted(claims.runner_up)
    if not leads:
        return [f"No model can judge it against the runner-up, {name}."]
    where = the_models(claims.leads) if len(leads) == 1 else _all(len(leads))
    where += " that can judge both" if 1 < len(leads) < len(claims.judges) else ""
    where = f" in {where}" if len(grid.cells) > 1 else ""
    if not any(leads):
        return [f"The runner-up, {name}, costs exactly the same{where}."]
    if claims.advice.worst_regret and grid.best[claims.worst_model] == claims.runner_up:
        subject = "That policy, the runner-up,"
    else:
        subject = f"The runner-up, {name},"
    if min(leads) >= 0:
        texts = [f"{subject} costs {grid.more_or_less(leads)} in total{where}."]
    else:
        cheaper, worst = sum(lead < 0 for lead in leads), claims.worst[claims.runner_up]
        both = f"{spelt(cheaper)} of the {spelt(len(leads))} models that can judge both"
        texts = [
            f"{subject} is cheaper{where if len(leads) == 1 else f' in {both}'}, but "
            f"at worst costs {grid.money(worst)} more than the best."
        ]
    if any(grid.cells[model][claims.runner_up]["close_to_best"] for model in claims.leads):
        texts += ["That gap is within chance."] if claims.is_close else []
    return texts


def _draws(claims: Claims) -> list[str]:
    if not (chances := claims.chance_best()):
        return []
    own, likeliest = chances[claims.policy], max(chances, key=chances.__getitem__)
    if own >= 0.5:
        return [f"The recommended policy is the cheapest in {percent(own)} of the draws."]
    rival = f", and {quoted(likeliest)} in {percent(chances[likeliest])}"
    return [
        f"The recommended policy loses most draws: it is the cheapest in {percent(own)}"
        f"{rival if chances[likeliest] > own else ''}."
    ]
