import numpy as np
from hypothesis import given

from epiecon import Scenario
from epiecon.models._shared.daily import distancing_in_force, levers_on, switched_on
from epiecon.scenario.levers import LEVERS
from epiecon.scenario.loading import parse_scenario
from epiecon.scenario.schedule import FOLLOW_UP_DAYS, Levers, PaperLevers
from strategies import scenarios

FIELDS = {lever: lever for lever in LEVERS} | {
    "distancing": "contact_reduction",
    "tracing": "tracing_coverage",
}


def literally(policy, lever, day):
    for phase in getattr(policy, lever) or ():
        if phase.start <= day and (phase.days is None or day <= phase.start + phase.days - 1):
            return getattr(phase, phase.strength)
    return 0


@given(scenarios())
def test_a_lever_acts_from_start_for_its_days_and_only_vaccination_outlasts_the_horizon(scenario):
    policy = scenario.policies["Tried"]
    schedule = scenario.schedule(policy, follow_up=True)
    table = schedule.table()
    assert schedule.days == scenario.days + FOLLOW_UP_DAYS
    for day in range(scenario.days + 200):
        assert levers_on(table, day) == schedule.on(day)[: len(PaperLevers._fields)]
        for lever, field in FIELDS.items():
            ended = day >= scenario.days and lever != "vaccination"
            assert getattr(schedule.on(day), field) == (
                0 if ended else literally(policy, lever, day)
            )


@given(scenarios())
def test_a_scenario_survives_being_written(scenario):
    assert parse_scenario(scenario.to_toml(), "") == scenario
    complete = parse_scenario(scenario.to_toml(complete=True), "")
    assert complete.to_dict(complete=True) == scenario.to_dict(complete=True)


def test_a_policys_lever_replaces_the_backgrounds_and_others_are_inherited():
    scenario = Scenario.from_dict(
        {
            "background": {
                "masks": {"transmission_reduction": 0.1},
                "vaccination": {"share_per_day": 0.01},
            },
            "policies": {"A": {"masks": {"transmission_reduction": 0.5, "start": 10}}},
        }
    )
    schedule = scenario.schedule(scenario.policies["A"])
    assert schedule.on(9) == Levers(vaccination=0.01)
    assert schedule.on(10) == Levers(vaccination=0.01, masks=0.5)


def test_the_on_off_rule_holds_its_state_between_the_thresholds():
    levers = Levers(contact_reduction=0.7, on_off=1.0, on_above=0.02, off_below=0.01)
    is_on, in_force = False, []
    for known in np.array([0.015, 0.02, 0.021, 0.015, 0.01, 0.009, 0.015]):
        is_on = switched_on(levers, known, is_on)
        in_force.append(distancing_in_force(levers, is_on))
    assert in_force == [0, 0, 0.7, 0.7, 0.7, 0, 0]
