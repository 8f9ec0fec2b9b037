"""What a reader must know before acting on a recommendation."""

from epiecon.analysis.policy_warnings import unpriced_warning
from epiecon.messages import kind_of
from epiecon.report.comparison.claims import Claims
from epiecon.report.comparison.grid import Grid
from epiecon.report.pages.compare.disagreement import postponement
from epiecon.report.text.grammar import day_name, listed, quoted, sentence, several, the_models
from epiecon.report.text.numbers import count, percent, spread
from epiecon.scenario.policy import NO_POLICY

_WIDE = 2  # runs are far apart if the highest has this many times the deaths of the lowest
_NOTABLE = 0.05


def of(claims: Claims) -> list[str]:
    """List the cautions, the gravest first."""
    grid, policy = claims.grid, claims.policy
    scenario = grid.scenario
    later = claims.with_later_deaths()
    end = day_name(scenario.days, scenario.start_date)
    counted = f"If deaths after {end} were counted, {quoted(later)} would be recommended."
    return [
        *few_judges(claims),
        *unpriced_warning(scenario, scenario.all_policies[policy], quoted(policy)),
        *postponement(grid, [policy]),
        *([counted] if later and later != policy else []),
        *_chance(grid),
        *_overshoot(grid),
        *_absent(grid),
    ]


def few_judges(claims: Claims) -> list[str]:
    """A policy is never held against a model that cannot judge it, which can favour it."""
    grid, judges, texts = claims.grid, claims.judges, []
    if len(judges) < len(grid.choices):
        fair, common = claims.common_choice(judges), claims.common_choice(grid.choices)
        others = several(len(grid.choices) - len(judges), "model").capitalize()
        text = f"{others} cannot judge {quoted(claims.policy)}"
        if fair != claims.policy:
            text += (
                f"; in {'those' if judges[1:] else 'the one'} that can, {quoted(fair)} is better"
            )
        instead = f" For a policy that every model can judge, choose {quoted(common)}."
        texts.append(f"{text}.{instead if common else ''}")
    if len(judges) == 1:
        caveat = grid.about(judges[0], "caveat")
        texts.append(f"The recommendation rests on {the_models(judges)} alone. {caveat}".strip())
    return texts


def _chance(grid: Grid) -> list[str]:
    """In a small outbreak the mean is of runs that are nothing like it."""
    for model in grid.able(NO_POLICY):
        row = grid.cells[model][NO_POLICY]
        low, high = row.get("deaths_runs_low", 0), row.get("deaths_runs_high", 0)
        dies = row.get("chance_dies_out", 0)
        if high >= 1 and (high > _WIDE * low or _NOTABLE < dies < 1 - _NOTABLE):
            out = f", and the outbreak dies out in {percent(dies)} of them" if dies else ""
            return [
                f"Chance matters: with no policy, 90% of the runs of {the_models(model)} have "
                f"{spread([low, high], count)} deaths{out}."
            ]
    return []


def _overshoot(grid: Grid) -> list[str]:
    moved = [row["policy"] for row in grid.rows if "overshoot" in map(kind_of, row["warnings"])]
    if not moved:
        return []
    names = listed(map(quoted, dict.fromkeys(moved)), 3)
    return [
        f"Under {names}, doing more kills more in at least one model: the wave is only moved, "
        "and overshoots."
    ]


def _absent(grid: Grid) -> list[str]:
    absent = [model for model in grid.all_models if model not in grid.cells]
    idle = [model for model in grid.cells if model not in grid.choices]
    unjudged = [quoted(policy) for policy in grid.policies if not grid.able(policy)]
    texts = [
        sentence(f"{the_models(models)} {fault}")
        for models, fault in (
            (absent, "could not run this scenario"),
            (idle, "had only one policy to choose from"),
        )
        if models
    ]
    return texts + ([f"No model can judge {listed(unjudged, 3)}."] if unjudged else [])
