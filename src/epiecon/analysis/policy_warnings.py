"""Warnings about a policy that hold whatever the model."""

from epiecon.arrays import Floats
from epiecon.messages import Message
from epiecon.results.ledger import Totals
from epiecon.results.paths import COLUMN
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.policy import Policy
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.schedule import span

# Deaths after the horizon matter once they would change the total by this much.
_POSTPONED_SHARE = 0.25
_TOO_LATE_SHARE = 0.5


def postpones(deaths: float, deaths_after_horizon: float) -> bool:
    """Say whether so many die after the horizon that the deaths before it mislead."""
    return deaths_after_horizon >= 1 and deaths_after_horizon > _POSTPONED_SHARE * deaths


def outcome_warnings(
    scenario: Scenario, policy: Policy, totals: Totals, paths: Floats
) -> list[str]:
    """Warn of deaths that are only postponed, and of a policy that starts too late."""
    warnings: list[str] = []
    if postpones(totals.deaths, totals.deaths_after_horizon):
        warnings.append(
            Message(
                "Many deaths come after the horizon, once the levers end. The total cost omits "
                "them.",
                kind="postponed_deaths",
            )
        )
    first = min(_starts(scenario, policy).values(), default=0)
    if 0 < first < scenario.days:
        infections = paths[:, COLUMN["infections"]]
        early = float(paths[0, COLUMN["infected"]] + infections[: first + 1].sum())
        if early > _TOO_LATE_SHARE * scenario.population.susceptible_share > 0:
            warnings.append(
                Message(
                    f"Most people are infected before the policy starts on day {first}: too late "
                    "to contain the outbreak.",
                    kind="too_late",
                )
            )
    return warnings


def scenario_warnings(scenario: Scenario) -> list[str]:
    """Repeat the scenario's own notes, and warn of levers that never act within the horizon."""
    return [Message(note, kind="note") for note in scenario.notes] + [
        f"In {name}, {lever} starts on day {start}, after the {scenario.days} days that are costed."
        for name, policy in scenario.policies.items()
        for lever, start in _starts(scenario, policy).items()
        if start >= scenario.days
    ]


def _starts(scenario: Scenario, policy: Policy) -> dict[str, int]:
    return {
        lever: min(span(phase.start, phase.days, scenario.start_date)[0] for phase in phases)
        for lever in LEVERS
        if (phases := getattr(policy, lever))
    }
