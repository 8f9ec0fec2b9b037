"""What the pages of `optimize` and `frontier` share: the deaths that count, and the search."""

from collections.abc import Mapping
from dataclasses import replace
from math import nan
from typing import Any

from epiecon.messages import kind_of
from epiecon.report.blocks import Block, Cell, Table
from epiecon.report.closing_sections import assumptions
from epiecon.report.comparison.grid import Grid
from epiecon.report.text.field_labels import Setting, lever_name
from epiecon.report.text.grammar import day_name, listed, several, the_models
from epiecon.report.text.policy_text import policy_phrases
from epiecon.results.comparison import OF_RUNS, Comparison
from epiecon.results.ledger import later_deaths_counted
from epiecon.scenario.policy import Policy
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.search import Range, filled, search_ranges
from epiecon.scenario.settings import unit_of


def with_later_deaths(comparison: Comparison) -> Comparison:
    """Return a comparison whose deaths and costs take in those after the horizon."""
    table = comparison.summary
    table = table.assign(
        **later_deaths_counted(table, comparison.scenario),
        # The interval of a sum does not follow from those of its parts.
        **{f"{name}_{end}": nan for name in ("deaths", "total_cost") for end in ("low", "high")},
        **dict.fromkeys(OF_RUNS, nan),
        close_to_best=False,
        warnings=table["warnings"].map(
            lambda texts: [text for text in texts if kind_of(text) != "postponed_deaths"]
        ),
    )
    ranks = table.groupby("model")["total_cost"].rank(method="min")
    return replace(comparison, summary=table.assign(rank=ranks))


def horizon(scenario: Scenario) -> str:
    """Name the last day that is costed."""
    return day_name(scenario.days, scenario.start_date)


def in_words(scenario: Scenario, levers: Mapping[str, Any]) -> str:
    """Say what a policy that a search found does."""
    phrases = policy_phrases(Policy.model_validate(levers), scenario.start_date)
    background = policy_phrases(scenario.background, scenario.start_date)
    return "; ".join(phrases) or "do nothing" + (" beyond the background" if background else "")


def fresh_seeds(grid: Grid, what: str) -> list[str]:
    """Say that a random model's figures do not come from the runs that chose them."""
    return [
        f"Chance plays a part in {the_models(model)}, so its {what} judged on "
        f"{several(grid.runs[model], 'fresh run')}, with seeds that the search did not use."
        for model in grid.cells
        if grid.runs[model] > 1
    ]


def stated_assumptions(scenario: Scenario) -> list[Block]:
    """Show the assumptions of an analysis that leaves [uncertainty] aside."""
    if not scenario.uncertainty:
        return assumptions(scenario)
    unused = "The scenario’s [uncertainty] table plays no part in this report."
    return [unused, *assumptions(scenario.replace({"uncertainty": {}}))]


def search_table(scenario: Scenario, winners: Mapping[str, Mapping[str, Any]]) -> Table:
    """List the ranges, and the models whose winner would perhaps have gone past the top of one."""
    ranges = search_ranges(scenario.search, scenario.start_date)
    lowest = Policy.model_validate(filled(scenario.search, ranges, [one.low for one in ranges]))
    rows: list[list[str | Cell]] = []
    for one in ranges:
        phases = getattr(lowest, one.lever)
        name = lever_name(one.lever, one.key, one.phase, len(phases))
        setting = Setting(name, unit_of(type(phases[one.phase]).model_fields[one.key]))
        ends = [
            day_name(int(end), scenario.start_date) if one.key == "start" else setting.say(end)
            for end in (one.low, one.high)
        ]
        pressed = [model for model, levers in winners.items() if _at_top(scenario, one, levers)]
        rows.append([setting.title, " to ".join(ends), listed(pressed)])
    caption = "Everything else stays as the scenario’s [search] table gives it."
    headings = ["Setting", "Range", "The best is at the top of the range in"]
    if any(row[-1] for row in rows):
        caption += " Where the best is at the top of a range, a wider one may do better."
    else:
        headings, rows = headings[:-1], [row[:-1] for row in rows]
    return Table(headings, rows, "What the search could choose", caption, len(headings))


def _at_top(scenario: Scenario, one: Range, levers: Mapping[str, Any]) -> bool:
    phases = getattr(Policy.model_validate(levers), one.lever) or ()
    if len(phases) != len(scenario.search[one.lever]):  # idle phases are dropped: which is which?
        return False
    room = one.low < one.high < (scenario.days if one.whole else 1)
    return room and getattr(phases[one.phase], one.key) >= one.high - 1e-3 * (one.high - one.low)
