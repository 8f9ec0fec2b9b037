"""How many cores this process may use: in a container or a batch job, not all of them."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_CGROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Count the cores that the process is allowed on, or its quota of them if that is less."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *_quotas()])


def _quotas() -> Iterator[int]:
    """Yield each quota that Docker, Kubernetes or JupyterHub has set, rounded up to whole cores."""
    try:
        groups = [line.split(":", 2) for line in os.fsdecode(_OWN_CGROUPS.read_bytes()).split("\n")]
    except OSError:
        return
    for _, controllers, path in (group for group in groups if len(group) == 3):
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Version 2 names no controller, and keeps both numbers in one file.
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):  # not mounted here, or its quota is "max"
                text = b" ".join((_CGROUPS / controllers / group / n).read_bytes() for n in names)
                quota, period = map(int, text.split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)
