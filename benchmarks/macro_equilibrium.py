"""One equilibrium of Table 2's first row, against the same code with the compiler switched off."""

import json
import os
import subprocess
import sys
from time import process_time

import numpy as np

from epiecon.models.macro_equilibrium.parameters import Parameters
from epiecon.models.macro_equilibrium.weekly import WeeklyEconomy


def best_time(repeats: int) -> tuple[float, list[float]]:
    """Return the least time from parameters to equilibrium, and the path of deaths."""
    times = []
    for _ in range(1 + repeats):  # the first warms up
        start = process_time()
        weekly = WeeklyEconomy.of(Parameters(strategy="tracing"))
        equilibrium = weekly.solve(weekly.constant_tax(0.0))
        times.append(process_time() - start)
    return min(times[1:]), equilibrium.people.dead.tolist()


def measure() -> list[dict]:
    """Time the compiled solver here, and the uncompiled one in another process."""
    ours, deaths = best_time(repeats=50)
    uncompiled = subprocess.run(
        [sys.executable, __file__],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    theirs, their_deaths = json.loads(uncompiled.stdout)
    np.testing.assert_allclose(deaths, their_deaths, rtol=1e-8)
    return [
        {
            "workload": "One Melosi equilibrium",
            "measured": f"{1000 * ours:.2f} ms against {1000 * theirs:.0f} ms uncompiled",
            "ratio": theirs / ours,
            "target": 50.0,
        }
    ]


if __name__ == "__main__":
    print(json.dumps(best_time(repeats=3)))
