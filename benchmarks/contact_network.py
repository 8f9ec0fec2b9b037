"""The network model beside its peers, and at 10 and 330 million agents.

The peers run in benchmarks/peers.py, under the Python that PEERS_PYTHON names. That file describes
the common workload, and how their models differ from ours.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import process_time

import psutil

from epiecon.data.inputs import PaperInputs
from epiecon.models.contact_network import MODEL
from epiecon.models.contact_network.parameters import Parameters

SEEDS = range(7)
REPEATS = 3
FINAL_SIZE = 0.9695  # the root of z = 1 − exp(−3.6·z)
US_RESIDENTS = 330_000_000


def timed(seed, **settings):
    """Return the seconds and the final size of one run, from raw settings to the summary."""
    start = process_time()
    run = MODEL.run(Parameters(**settings), seed, PaperInputs())
    return process_time() - start, run.summary["infected_share"]


def typical(**settings):
    """Take each seed's best time, then the median over seeds."""
    runs = [min(timed(seed, **settings) for _ in range(REPEATS)) for seed in SEEDS]
    return median(seconds for seconds, _ in runs), median(size for _, size in runs)


def peers():
    python = os.environ.get("PEERS_PYTHON")
    if not python:
        raise SystemExit("Set PEERS_PYTHON to a Python that has benchmarks/peers.txt installed.")
    return output_of(python, Path(__file__).with_name("peers.py"))


def output_of(*command):
    done = subprocess.run([str(part) for part in command], stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def beside(workload, ours, name, peer, target, within):
    seconds, size = ours
    assert abs(size - peer["infected_share"]) < within, (size, peer)
    return {
        "workload": f"{workload}, against {name}",
        "measured": f"{seconds * 1e3:.1f} ms against {peer['seconds']:.2f} s; "
        f"{size:.1%} and {peer['infected_share']:.1%} infected",
        "ratio": peer["seconds"] / seconds,
        "target": target,
    }


def alone(agents, repeats):
    """Run in a process of its own, whose peak memory is then this run's."""
    return output_of(sys.executable, __file__, agents, repeats)


def measure_here(agents, repeats):
    timed(0, agents=1_000)
    before = psutil.Process().memory_info().rss
    seconds, size = min(timed(0, agents=agents) for _ in range(repeats))
    assert abs(size - FINAL_SIZE) < 0.002, size
    peak = peak_memory()
    return {"seconds": seconds, "grew": peak - before, "peak": peak}


def peak_memory():
    """Return this process's peak resident bytes. Linux's `ru_maxrss` includes its parent's."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes, on macOS


def at_scale(full):
    million, ten_million = alone(1_000_000, 3 * REPEATS), alone(10_000_000, REPEATS)
    rows = [
        {
            "workload": "network, 10 million agents: bytes an agent",
            "measured": f"peak memory grew by {ten_million['grew'] / 1e6:.0f} MB",
            "value": ten_million["grew"] / 1e7,
            "limit": 32.0,
        },
        {
            "workload": "network, 10 million agents: time per agent, over that of 1 million",
            "measured": f"{ten_million['seconds']:.2f} s against {million['seconds'] * 1e3:.0f} ms",
            "value": ten_million["seconds"] / million["seconds"] / 10,
            "limit": 2.5,
        },
    ]
    if full:
        country = alone(US_RESIDENTS, 1)
        rows.append(
            {
                "workload": "network, 330 million agents: peak GB",
                "measured": f"finished in {country['seconds']:.0f} s",
                "value": country["peak"] / 1e9,
                "limit": 12.0,
            }
        )
    return rows


def measure(full: bool = False) -> list[dict]:
    """With `full`, also run one agent for each US resident."""
    theirs = peers()
    uncontrolled, traced = typical(), typical(strategy="track_and_quarantine")
    tracer = min(("epiworldpy", "Covasim"), key=lambda name: theirs[f"{name} tracing"]["seconds"])
    no_policy, tracing = "network, no policy", "network, isolation and tracing"
    return [
        beside(no_policy, uncontrolled, "epiworldpy", theirs["epiworldpy"], 80.0, within=0.01),
        beside(no_policy, uncontrolled, "Covasim", theirs["Covasim"], 1_000.0, within=0.01),
        beside(tracing, traced, tracer, theirs[f"{tracer} tracing"], 40.0, within=0.08),
        *at_scale(full),
    ]


if __name__ == "__main__":
    print(json.dumps(measure_here(*map(int, sys.argv[1:]))))
