"""Savings that only a process of the command's own may make."""

import atexit
import gc
import sys
from collections.abc import Sequence

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Python's own figure is 700 or 2,000


def trim_overheads(arguments: Sequence[str]) -> None:
    """Skip work that the libraries would do at the start and the end of every command."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nothing is gained by collecting on the way out
    if not any(argument.startswith("--scheduler") for argument in arguments):
        # xarray imports Dask wherever it is installed, which takes as long as the models do.
        for name in ("dask", "distributed"):
            sys.modules.setdefault(name, None)  # type: ignore[arg-type]  # None means absent
