"""Points with intervals, and labels that keep out of each other's way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiecon.arrays import Floats
from epiecon.report.blocks import Spec
from epiecon.report.plots.axes import OWN_COLOUR, OWN_TIP, Axis, compact, extent, layer
from epiecon.report.plots.series import Series, series_layers
from epiecon.report.theme import INK, NEUTRAL

# Labels are placed in the data's units for a plot this narrow, so any wider one parts them further.
_NARROWEST = 220
_LETTER_WIDTH, _LINE_HEIGHT, _DOT_RADIUS = 9.0, 14.0, 5.5
_TURNS = np.radians([45, 0, 90, 135, -45, 180, -90, -135, 22, 68, 112, -22, 158, -68, -112, -158])
_REACHES = np.array([9.0, 16, 24, 34, 46, 60, 76, 94, 114, 136])
_REACH = np.repeat(_REACHES, len(_TURNS))
_DIRECTION = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_REACHES), 1))


class Dot(NamedTuple):
    """One point. A label is a letter or a word; longer text belongs in the tip."""

    x: float
    y: float
    colour: str
    label: str = ""
    tip: str = ""
    x_interval: tuple[float, float] | None = None
    y_interval: tuple[float, float] | None = None
    ringed: bool = False


def scatter(
    dots: Sequence[Dot], x: Axis, y: Axis, *, behind: Sequence[Series] = (), height: int = 220
) -> Spec:
    """Draw labelled points, over any lines `behind` them."""
    x = replace(x, domain=x.domain or extent([dot.x for dot in dots], log=x.log, margin=0.08))
    y = replace(y, domain=y.domain or extent([dot.y for dot in dots], log=y.log, margin=0.08))
    at = {"x": x.encoding("x"), "y": y.encoding("y")}
    ends = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
    rows = [{"x": dot.x, "y": dot.y, "colour": dot.colour, "tip": dot.tip} for dot in dots]
    whiskers = []
    for dot, row in zip(dots, rows, strict=True):
        if dot.x_interval:
            whiskers.append(row | {"x": dot.x_interval[0], "x2": dot.x_interval[1], "y2": dot.y})
        if dot.y_interval:
            whiskers.append(row | {"y": dot.y_interval[0], "y2": dot.y_interval[1], "x2": dot.x})
    labels, leaders = _placed(dots, x, y, height)
    rings = [row for dot, row in zip(dots, rows, strict=True) if dot.ringed]
    marks: list[tuple[list[Spec], Spec, Spec]] = [
        (leaders, {"type": "rule", "color": NEUTRAL, "strokeWidth": 0.6}, ends),
        (
            whiskers,
            {"type": "rule", "strokeWidth": 1.5, "clip": True},
            ends | {"color": OWN_COLOUR},
        ),
        (rings, {"type": "point", "size": 300, "color": INK, "strokeWidth": 1.2, "opacity": 1}, {}),
        (
            rows,
            {"type": "circle", "size": 95, "opacity": 1, "stroke": "white", "strokeWidth": 0.8},
            {"color": OWN_COLOUR, "tooltip": OWN_TIP},
        ),
        (labels, {"type": "text", "fontWeight": "bold"}, {"text": {"field": "label"}}),
    ]
    layers = series_layers(behind, x, y) if behind else []
    layers += [layer(own, mark, **at, **more) for own, mark, more in marks if own or own is rows]
    return {"height": height, "layer": layers}


def _placed(dots: Sequence[Dot], x: Axis, y: Axis, height: int) -> tuple[list[Spec], list[Spec]]:
    """Put each label in the nearest free place, with a leader if that is not beside its point."""
    size = np.array([_NARROWEST, height], dtype=float)
    points = size * np.column_stack(
        [x.fraction([dot.x for dot in dots]), y.fraction([dot.y for dot in dots])]
    )
    centres = list(points)
    halves = [np.full(2, _DOT_RADIUS + 3.5 * dot.ringed) for dot in dots]
    labels, leaders = [], []
    for dot, point in zip(dots, points, strict=True):
        if not dot.label:
            continue
        half = np.array([_LETTER_WIDTH * len(dot.label) + 3, _LINE_HEIGHT]) / 2
        options = point + _DIRECTION * (_REACH[:, np.newaxis] + half)
        apart = np.abs(options[:, np.newaxis] - centres) >= half + np.array(halves)
        inside = ((options >= half) & (options <= size - half)).all(axis=1)
        free = apart.any(axis=2).all(axis=1) & inside
        if not free.any():  # the tip still names it
            continue
        # A label that is nearer to another point than to its own would be read as that point's.
        distances = np.hypot(*(options[:, np.newaxis] - points).transpose(2, 0, 1))
        clear = distances.min(axis=1) >= np.hypot(*(options - point).T) - 0.5
        choice = int(np.where(free, _REACH + 12 * ~clear, np.inf).argmin())
        centres.append(options[choice])
        halves.append(half)
        labels.append({"label": dot.label} | _in_data(options[choice] / size, x, y, ""))
        if _REACH[choice] > _REACHES[0] or not clear[choice]:
            tip = point + _DIRECTION[choice] * (_REACH[choice] - 1)
            leaders.append({"x": dot.x, "y": dot.y} | _in_data(tip / size, x, y, "2"))
    return labels, leaders


def _in_data(fractions: Floats, x: Axis, y: Axis, suffix: str) -> Spec:
    values = [
        low * (high / low) ** fraction if axis.log else low + fraction * (high - low)
        for fraction, axis in zip(fractions, (x, y), strict=True)
        for low, high in [axis.domain or (0, 1)]
    ]
    return dict(zip((f"x{suffix}", f"y{suffix}"), compact(values, 6), strict=True))
