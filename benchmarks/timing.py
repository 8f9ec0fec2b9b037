"""Wall-clock time, and the peak memory of a whole process."""

import os
import subprocess
import sys
import tempfile
from time import perf_counter
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    gigabytes: float
    stderr: str


def best_seconds(job, repeats=3):
    times = []
    for _ in range(repeats):
        began = perf_counter()
        job()
        times.append(perf_counter() - began)
    return min(times)


def command(*arguments, cwd, **environment):
    """Run `epiecon ARGUMENTS` as a user would."""
    with tempfile.TemporaryFile("w+") as errors:
        began = perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "epiecon", *map(str, arguments)],
            cwd=cwd,
            env=os.environ | environment,
            stdout=subprocess.DEVNULL,
            stderr=errors,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = perf_counter() - began, os.waitstatus_to_exitcode(status)
        errors.seek(0)
        stderr = errors.read()
    assert process.returncode == 0, stderr
    return Usage(seconds, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6), stderr)
