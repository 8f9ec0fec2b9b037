"""Axes whose labels read like the text, and numbers made small enough to embed."""

import json
import math
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from epiecon.arrays import Floats
from epiecon.report.blocks import Spec
from epiecon.report.text.numbers import currency_prefix

_LOG_RATIO = 30
_EPOCH = date(1970, 1, 1)
_MILLISECONDS_A_DAY = 86_400_000
_SIZE = "abs(datum.value)"
_SHORT = (
    f"({_SIZE} >= 1000 ? replace(replace(format({_SIZE}, '.6~s'), 'G', 'B'), 'P', 'Q')"
    f" : format({_SIZE}, '.6~g'))"
)
_SIGN = "(datum.value < 0 ? '−' : '')"
_DATE = "utcFormat(datum.value, utcdate(datum.value) > 1 ? '%-d %b' : '%b %Y')"

# Encodings for rows that carry their own colour and tooltip.
OWN_COLOUR = {"field": "colour", "type": "nominal", "scale": None}
OWN_TIP = {"field": "tip", "type": "nominal"}


@dataclass(frozen=True)
class Axis:
    """What an axis measures. Percentages are given as shares, dates as days since 1970."""

    title: str = ""
    kind: Literal["number", "money", "percent", "date"] = "number"
    currency: str = "$"
    log: bool = False
    domain: tuple[float, float] | None = None  # set it to give several panels one scale
    zero: bool = True  # without a domain, whether the axis reaches zero

    def encoding(self, channel: Literal["x", "y"], field: str | None = None) -> Spec:
        """Return the Vega-Lite encoding of a field, by default the one named as the channel."""
        scale: Spec = {"type": "utc" if self.kind == "date" else "log" if self.log else "linear"}
        if self.domain:
            scale |= {"domain": [float(end) * self.factor for end in self.domain], "nice": False}
        elif scale["type"] == "linear":
            scale["zero"] = self.zero
        axis: Spec = {
            "title": self.title or None,
            "titleLimit": {"expr": "plotWidth + 30" if channel == "y" else "plotWidth"},
            "labelExpr": self.labels,
        }
        if self.log and self.domain:
            axis["values"] = _log_ticks(*self.domain)
        else:
            axis["tickCount"] = (
                {"expr": "clamp(round(plotWidth / 75), 3, 8)"} if channel == "x" else 4
            )
        kind = "temporal" if self.kind == "date" else "quantitative"
        return {"field": field or channel, "type": kind, "scale": scale, "axis": axis}

    def fraction(self, values: ArrayLike) -> Floats:
        """Return how far along the domain each value lies."""
        scaled = np.concatenate([self.domain or (0, 1), as_floats(values)])
        scaled = np.log(np.maximum(scaled, scaled[0] / 10)) if self.log else scaled
        return np.asarray((scaled[2:] - scaled[0]) / (scaled[1] - scaled[0]))

    @property
    def factor(self) -> int:
        """What a value is multiplied by for Vega, which counts time in milliseconds."""
        return _MILLISECONDS_A_DAY if self.kind == "date" else 1

    @property
    def labels(self) -> str:
        """The Vega expression that writes a tick."""
        prefix = json.dumps(currency_prefix(self.currency) if self.kind == "money" else "")
        special = {"date": _DATE, "percent": "format(100 * datum.value, ',.6~g') + '%'"}
        return special.get(self.kind, f"{_SIGN} + {prefix} + {_SHORT}")


def time_axis(start_date: date | None, days: int) -> tuple[Axis, int]:
    """Return the axis for days 0 to `days`, and what to add to a day to place it there."""
    if start_date is None:
        return Axis("Day", domain=(0, days)), 0
    first = (start_date - _EPOCH).days
    return Axis(kind="date", domain=(first, first + days)), first


def as_floats(values: ArrayLike) -> Floats:
    """Return values as floats, and NumPy or pandas dates as days since 1970."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        array = array.astype("datetime64[D]")
    return array.astype(np.float64)


def compact(values: ArrayLike, figures: int = 4) -> list[Any]:
    """Round to significant figures for JSON, which has null for whatever is not finite."""
    array = as_floats(values)
    finite = np.isfinite(array)
    array = np.where(finite & (np.abs(array) > 1e-18), array, 0.0)
    decimals = figures - 1 - np.floor(np.log10(np.abs(array), where=array != 0, out=array * 0))
    # Only whole powers of ten are exact, and so give short decimals.
    up, down = 10.0 ** np.maximum(decimals, 0), 10.0 ** np.maximum(-decimals, 0)
    rounded = np.rint(array * up / down) * down / up
    cells = rounded.astype(object)
    cells[~finite] = None
    return list(cells.tolist())


def extent(values: ArrayLike, *, log: bool = False, margin: float = 0.04) -> tuple[float, float]:
    """Return a domain that holds the values with room to spare, and zero unless it is `log`."""
    array = as_floats(values).ravel()
    array = array[np.isfinite(array)]
    if log:
        array = array[array > 0]
        low, high = (float(array.min()), float(array.max())) if array.size else (1.0, 10.0)
        room = max((high / low) ** margin, 1.1)
        return low / room, high * room
    low, high = float(array.min(initial=0)), float(array.max(initial=0))
    room = margin * (high - low)
    return (low - room * (low < 0), high + room) if high > low else (0.0, 1.0)


def _log_ticks(low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5), range(1, 10)):
        ticks = [t for p in powers for s in steps if low <= (t := float(f"{s}e{p}")) <= high]
        if len(ticks) >= 3:
            break
    return ticks[:: 1 + len(ticks) // 8] or compact([math.sqrt(low * high)], 2)


def pixels(field: str) -> Spec:
    """Return the encoding of a field that holds a position in pixels."""
    return {"field": field, "type": "quantitative", "scale": None}


def layer(rows: list[dict[str, Any]], mark: Spec, **encoding: Any) -> Spec:
    """Return one layer that draws its own rows."""
    return {"data": {"values": rows}, "mark": mark, "encoding": encoding}


def spans_decades(low: float, high: float, least: float = 0.0) -> bool:
    """Say whether values above `least` range so widely that a linear axis would heap them up."""
    return bool(low > least and high > _LOG_RATIO * low)
