"""Two threads against one, and ten times the job against the usual one."""

import tracemalloc

import epiecon
from benchmarks.timing import in_turns


def peak_bytes(job):
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth(what, usual, larger):
    """Ten times the job should take no more than ten times the time or the memory."""
    # Ten usual jobs in a row last as long as the large one, and so meet the same noise.
    tenfold, large = in_turns(lambda: [usual() for _ in range(10)], larger, rounds=3)
    seconds = tenfold / 10, large
    memory = peak_bytes(usual), peak_bytes(larger)
    return {
        "workload": f"ten times the {what}: growth in time or memory",
        "measured": f"{seconds[0]:.2f} s to {seconds[1]:.1f} s, "
        f"{memory[0] / 1e6:,.0f} MB to {memory[1] / 1e6:,.0f} MB",
        "value": max(seconds[1] / seconds[0], memory[1] / memory[0]),
        "limit": 10,
    }


def measure():
    example = epiecon.load_scenario()
    epiecon.compare(example)

    def compare(scenario=example, **settings):
        return lambda: epiecon.compare(scenario, **settings)

    ensembles = [compare(models="contact_network", runs=16, workers=n) for n in (1, 2)]
    one, two = in_turns(*ensembles, rounds=6)
    yield {
        "workload": "an ensemble of 128 network runs, two threads against one",
        "measured": f"{two:.2f} s against {one:.2f} s",
        "ratio": one / two,
        "target": 1.7,
    }

    policies = [*example.all_policies.values()] * 10
    many = example.replace({"policies": {f"Copy {n}": p for n, p in enumerate(policies[1:])}})
    uncertain = example.replace({"uncertainty": {"disease.r0": {"low": 2, "high": 3}}})
    yield growth("days", compare(), compare(example.replace({"days": 5400})))
    yield growth("policies", compare(), compare(many))
    yield growth("runs", compare(), compare(runs=80))
    yield growth("draws", *(compare(uncertain, models="sir_solow", draws=n) for n in (128, 1280)))
