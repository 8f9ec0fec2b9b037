"""One place from a CSV file of a million rows: seconds and peak memory, in a fresh process."""

import json
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

PLACES, DAYS = 1_000, 1_000
MOST_SECONDS, MOST_MEGABYTES = 5.0, 1_000.0

_READ = """
import json, re, resource, sys
from epiecon.data.deaths import read_deaths
total = read_deaths(sys.argv[1], place="Place 777").reported_deaths
if sys.platform == "linux":  # ru_maxrss would start from the parent's peak
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([total, peak / 1e6]))
"""


def write_table(path: Path, further_columns: int) -> int:
    """Write running totals by place and day, and return the total of the place to be read."""
    random = np.random.default_rng(0)
    dates = [str(date(2020, 1, 1) + timedelta(day)) for day in range(DAYS)]
    waves = 1 + np.sin(np.arange(DAYS) / 40) ** 2
    totals = random.poisson(random.uniform(1, 200, (PLACES, 1)) * waves).cumsum(axis=1)
    headings = "".join(f",index_{number}" for number in range(further_columns))
    with path.open("w") as file:
        file.write(f"date,location,code,cases,deaths,population{headings}\n")
        for place, deaths in enumerate(totals.tolist()):
            for day, total in zip(dates, deaths, strict=True):
                further = f",{total / 997:.2f}" * further_columns
                file.write(f"{day},Place {place},P{place},{total * 50},{total},90000000{further}\n")
    return int(totals[777, -1])


def measure() -> list[dict]:
    """Time the whole process, imports included, on a narrow file and one as wide as OWID's."""
    rows = []
    for columns in (6, 33):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "deaths.csv")
            expected = write_table(path, columns - 6)
            size = path.stat().st_size / 1e6
            start = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", _READ, path], stdout=subprocess.PIPE, check=True
            )
            seconds = time.perf_counter() - start
        total, megabytes = json.loads(done.stdout)
        if total != expected:
            raise RuntimeError(f"read {total} deaths where the file has {expected}")
        workload = f"One place from a million rows of {columns} columns ({size:.0f} MB)"
        rows += [
            {
                "workload": workload,
                "measured": f"{seconds:.1f} s",
                "value": seconds,
                "limit": MOST_SECONDS,
            },
            {
                "workload": f"{workload}, peak memory",
                "measured": f"{megabytes:.0f} MB",
                "value": megabytes,
                "limit": MOST_MEGABYTES,
            },
        ]
    return rows


if __name__ == "__main__":
    for row in measure():
        print(f"{row['workload']}: {row['measured']}")
