"""A run of age_sector against one of augmented_seir, and a search among its own levers."""

import tomllib

import epiecon
from benchmarks.timing import in_turns
from epiecon.analysis.execution.evaluation import calibrate, evaluate
from epiecon.models.registry import built_in

MODELS = ("age_sector", "augmented_seir")
AGES_ONLY = ("school_closure", "sector_closure", "home_working", "shielding")
ROUNDS = 20
ITALY = """
country = "Italy"
background.vaccination = { share_per_day = 0.01, efficacy = 0.8, uptake = 0.75, start = 300 }

[search]
isolation = { effectiveness = 0.6, start = 10 }
school_closure = { share = [0.0, 1.0], start = 10, days = [0, 530] }
sector_closure = { hospitality = [0.0, 1.0], start = 10, days = [0, 530] }
shielding = { contact_reduction = [0.0, 0.8], start = 10, days = [0, 530] }
mass_testing = { share_per_day = [0.0, 0.1], start = 10, days = [0, 530] }
"""
BEDS = 30_000


def runs(name, scenario):
    """Each of the policies that both models can express: its paths and its ledger."""
    simulator = calibrate(built_in(name), scenario)
    shared = [p for p in scenario.all_policies.values() if not p.model_fields_set & {*AGES_ONLY}]
    schedules = [scenario.schedule(policy) for policy in shared]

    def job():
        for schedule in schedules:
            evaluate(simulator, scenario, schedule, 0)

    return job, len(schedules)


def measure():
    rows = []
    for title, country in (("the bundled example", None), ("Italy", "Italy")):
        scenario = epiecon.load_scenario(country=country)
        (ours, count), (theirs, _) = (runs(name, scenario) for name in MODELS)
        slow, fast = (1e6 * seconds / count for seconds in in_turns(ours, theirs, rounds=ROUNDS))
        rows.append(
            {
                "workload": f"age_sector: a run of {title}, over one of augmented_seir",
                "measured": f"{slow:,.0f} µs against {fast:,.0f} µs",
                "value": slow / fast,
                "limit": 10,
            }
        )
    italy = epiecon.Scenario.from_dict(tomllib.loads(ITALY))
    (seconds,) = in_turns(
        lambda: epiecon.optimize(italy, models="age_sector", max_hospital=BEDS), rounds=1
    )
    search = "age_sector: a search of eight ranges for Italy under a cap on beds, seconds"
    return [
        *rows,
        {"workload": search, "measured": f"{seconds:.1f} s", "value": seconds, "limit": 20},
    ]
