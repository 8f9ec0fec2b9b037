"""Savings that only a process of the command's own may make."""

import atexit
import gc
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Python's own figure is 700 or 2,000


def trim_overheads(arguments: Sequence[str]) -> None:
    """Skip work that the libraries would do at the start and the end of every command."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nothing is gained by collecting on the way out
    if not any(argument.startswith("--scheduler") for argument in arguments):
        finders: list[Any] = sys.meta_path
        finders[:] = [_WithoutDask if finder is PathFinder else finder for finder in finders]


class _WithoutDask(PathFinder):
    """Finds modules as if Dask were not installed: xarray would import it, which is slow."""

    @classmethod
    def find_spec(cls, fullname: str, *where: Any, **target: Any) -> ModuleSpec | None:
        """Leave no trace in `sys.modules`, where xarray also looks."""
        hidden = fullname in ("dask", "distributed")
        return None if hidden else super().find_spec(fullname, *where, **target)
