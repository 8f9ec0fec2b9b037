"""Wall-clock time, and the peak memory of a whole process."""

import os
import subprocess
import sys
from time import perf_counter
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    gigabytes: float
    stderr: str


def in_turns(*jobs, rounds, clock=perf_counter):
    """Return each job's best time. They take turns, so that a slow spell falls on all alike."""
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            began = clock()
            job()
            taken.append(clock() - began)
    return [min(taken) for taken in times]


# A child inherits its parent's peak memory, so the command is started by a small go-between.
_GO_BETWEEN = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command(*arguments, cwd, **environment):
    """Run `epiecon ARGUMENTS` as a user would."""
    done = subprocess.run(
        [sys.executable, "-c", _GO_BETWEEN, sys.executable, "-m", "epiecon", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    seconds, peak = map(float, done.stdout.split())
    return Usage(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, done.stderr)
