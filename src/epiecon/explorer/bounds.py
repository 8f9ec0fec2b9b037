"""The most that one request may send or ask for. docs/explorer.md states them."""

from epiecon.limits import MEGABYTE
from epiecon.models.registry import built_in, options_of
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.settings import Problem

MAX_REQUEST_BYTES = 2 * MEGABYTE
MAX_UPLOAD_BYTES = 100 * MEGABYTE
MAX_POLICIES = 50
MAX_POLICY_DAYS = 60_000
MAX_AGENTS = 5_000_000
MAX_RANGES = 16
MAX_JOB_MINUTES = 30
MAX_JOBS_IN_A_LANE = 8

_ELSEWHERE = "or download the scenario for epiecon compare."


def size_problems(scenario: Scenario, models: list[str]) -> list[Problem]:
    """Return what makes a valid scenario too large for a live page."""
    problems, policies = [], len(scenario.all_policies)
    if policies - 1 > MAX_POLICIES:
        text = f"number {policies - 1:,}, and the explorer runs at most {MAX_POLICIES}."
        problems.append(Problem(("policies",), f"{text} Remove some, {_ELSEWHERE}"))
    elif scenario.days > (longest := MAX_POLICY_DAYS // policies):
        text = f"is {scenario.days:,}. With these policies the explorer runs {longest:,} at most."
        problems.append(Problem(("days",), f"{text} Shorten it, {_ELSEWHERE}"))
    for name in models:
        agents = getattr(options_of(built_in(name), scenario.models), "agents", 0)
        if agents > MAX_AGENTS:
            text = f"is {agents:,}, and the explorer runs at most {MAX_AGENTS:,}."
            problems.append(Problem(("models", name, "agents"), f"{text} Lower it, {_ELSEWHERE}"))
    return problems
