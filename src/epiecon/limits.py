"""The largest inputs accepted. Each is far above real use; docs/limits.md states them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from epiecon.errors import refusal

MEGABYTE = 1_000_000

MAX_DAYS = 20_000
MAX_AGENTS = 2_000_000_000
MAX_RUNS = 100_000
MAX_DRAWS = 1_000_000
MAX_EVALUATIONS = 1_000_000
MAX_WORKERS = 1_024
MAX_POLICIES = 1_000
MAX_PHASES = 1_000
MAX_NESTING = 16
MAX_SCENARIO_BYTES = 2 * MEGABYTE
MAX_TABLE_BYTES = 1_000 * MEGABYTE
MAX_UNPACKED_WORKBOOK_BYTES = 500 * MEGABYTE

_OWN_CGROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# By controller, which has no name in version 2: the limit, the use, and the cache within that use.
_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def require_count(name: str, value: int, most: int, least: int = 1) -> None:
    """Refuse a count given as an argument or flag that is not a whole number in its range."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise refusal(f"{name} is {value!r}.", f"Use a whole number from {least:,} to {most:,}.")


def require_memory(needed_bytes: float, job: str, fix: str) -> None:
    """Refuse a job at once if it cannot fit in the memory that is free."""
    free = free_memory()
    if needed_bytes > free:
        raise refusal(
            f"{job} needs {needed_bytes / 1e9:,.1f} GB of memory and {free / 1e9:,.1f} GB is free.",
            f"{fix}",
        )


def free_memory() -> int:
    """Return the bytes this process could still use, within any cap on it or on its container."""
    free = min([int(psutil.virtual_memory().available), *_free_in_cgroups()])
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        if cap != psutil.RLIM_INFINITY:
            free = min(free, max(0, cap - process.memory_info().vms))
    return free


def _free_in_cgroups() -> Iterator[int]:
    """Yield what is left under each limit that Docker, JupyterHub or Slurm has set."""
    try:
        lines = _OWN_CGROUPS.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for _, controller, path in (line.split(":", 2) for line in lines if line.count(":") > 1):
        if controller not in _CGROUP_FILES:
            continue
        limit, used, cache = _CGROUP_FILES[controller]
        own = PurePosixPath(path.lstrip("/"))
        for folder in (_CGROUPS / controller / group for group in (own, *own.parents)):
            with suppress(OSError, ValueError):  # not mounted here, or its limit is "max"
                free = int((folder / limit).read_text()) - int((folder / used).read_text())
                stats = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                yield max(0, free + int(stats.get(cache, 0)))
