"""The array types used throughout, and records that grow by declaration."""

from collections import namedtuple
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def extended(record: Any, name: str, more: Iterable[str], default: float) -> Any:
    """Return a `NamedTuple` class with further fields after its own, which keep their places."""
    fields = list(dict.fromkeys([*record._fields, *more]))
    defaults = [record._field_defaults.get(field, default) for field in fields]
    return namedtuple(name, fields, defaults=defaults, module=record.__module__)
