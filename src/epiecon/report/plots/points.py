"""Points with intervals, and labels that keep out of each other's way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiecon.arrays import Floats
from epiecon.report.blocks import Spec
from epiecon.report.plots.axes import OWN_COLOUR, OWN_TIP, Axis, extent, layer
from epiecon.report.plots.series import Series, series_layers
from epiecon.report.theme import INK, QUIET

# A label sits at a fixed offset from its point, and must be clear at every width between these.
_WIDTHS = np.array([[200.0], [1000.0]])
_LETTER_WIDTH, _LINE_HEIGHT, _DOT_RADIUS, _RING_RADIUS = 9.5, 14.0, 5.5, 9.0
_TURNS = np.radians([0, 45, 90, 135, 180, -45, -90, -135, 22, 68, 112, -22, 158, -68, -112, -158])
_REACHES = np.array([6.0, 10, 16, 24, 34, 46, 60])
_BESIDE = 10  # further than this, a label needs a leader
_REACH = np.repeat(_REACHES, len(_TURNS))
_DIRECTION = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_REACHES), 1))


class _Box(NamedTuple):
    """A rectangle whose sides are a fraction of the plot's width, plus some pixels."""

    left_fraction: float
    left: float
    right_fraction: float
    right: float
    bottom: float
    top: float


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
    dx, dy = {"expr": "datum.dx"}, {"expr": "datum.dy"}
    marks: list[tuple[list[Spec], Spec, Spec]] = [
        (
            leaders,
            {"type": "rule", "color": QUIET, "strokeWidth": 0.7, "x2Offset": dx, "y2Offset": dy},
            ends,
        ),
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
        (
            labels,
            {"type": "text", "fontWeight": "bold", "dx": dx, "dy": dy},
            {"text": {"field": "label"}},
        ),
    ]
    layers = series_layers(behind, x, y) if behind else []
    layers += [layer(own, mark, **at, **more) for own, mark, more in marks if own or own is rows]
    return {"height": height, "layer": layers}


def _placed(dots: Sequence[Dot], x: Axis, y: Axis, height: int) -> tuple[list[Spec], list[Spec]]:
    """Put each label in the nearest free place, with a leader if that is not beside its point."""
    across = x.fraction([dot.x for dot in dots])
    up = height * y.fraction([dot.y for dot in dots])
    taken, whiskers = [], []
    for dot, at, level in zip(dots, across, up, strict=True):
        radius = _RING_RADIUS if dot.ringed else _DOT_RADIUS
        taken.append(_Box(at, -radius, at, radius, level - radius, level + radius))
        if dot.x_interval:
            first, last = x.fraction(dot.x_interval)
            whiskers.append(_Box(first, 0, last, 0, level, level))
        if dot.y_interval:
            whiskers.append(_Box(at, 0, at, 0, *(height * y.fraction(dot.y_interval))))
    labels, leaders = [], []
    for index in sorted(range(len(dots)), key=lambda index: not dots[index].ringed):
        dot, at, level = dots[index], across[index], up[index]
        if not dot.label:
            continue
        half = np.array([_LETTER_WIDTH * len(dot.label) + 3, _LINE_HEIGHT]) / 2
        offsets = _DIRECTION * (_REACH[:, np.newaxis] + half)
        dx, dy = offsets.T
        options = (at * _WIDTHS + dx - half[0], at * _WIDTHS + dx + half[0])
        levels = (level + dy - half[1], level + dy + half[1])
        inside = (options[0][0] >= 0) & (options[1][0] <= _WIDTHS[0] + 6)
        inside &= (levels[0] >= 0) & (levels[1] <= height + 6)
        free = inside & _clear_of(taken, *options, *levels)
        if not free.any():  # the tip still names it
            continue
        # A label about as near to another point as to its own could be read as that point's.
        gaps = np.hypot(
            (at - across)[:, np.newaxis] * _WIDTHS[0] + dx, (level - up)[:, np.newaxis] + dy
        )
        own = (gaps < gaps[index] + 4).sum(axis=0) == 1
        beyond_another = gaps.min(axis=0) < gaps[index] - 1
        on_whisker = ~_clear_of(whiskers, *options, *levels)
        bother = _REACH + 12 * ~own + 25 * beyond_another + 14 * on_whisker
        best = int(np.where(free, bother, np.inf).argmin())
        taken.append(
            _Box(at, dx[best] - half[0], at, dx[best] + half[0], levels[0][best], levels[1][best])
        )
        point = {"x": dot.x, "y": dot.y}
        labels.append(point | {"label": dot.label} | _offset(offsets[best]))
        if _REACH[best] > _BESIDE or not own[best]:
            end = _DIRECTION[best] * (_REACH[best] + 2)
            leaders.append(point | {"x2": dot.x, "y2": dot.y} | _offset(end))
    return labels, leaders


def _clear_of(
    boxes: list[_Box], left: Floats, right: Floats, bottom: Floats, top: Floats
) -> NDArray[np.bool_]:
    """Say which options miss every box. Sides move linearly, so the two extreme widths suffice."""
    other = np.array(boxes).reshape(-1, len(_Box._fields), 1, 1).swapaxes(0, 1)
    left_fraction, other_left, right_fraction, other_right, other_bottom, other_top = other
    before = (right <= left_fraction * _WIDTHS + other_left).all(axis=1)
    after = (left >= right_fraction * _WIDTHS + other_right).all(axis=1)
    above_or_below = ((bottom >= other_top) | (top <= other_bottom))[:, 0]
    return np.asarray((before | after | above_or_below).all(axis=0))


def _offset(pixels: Floats) -> Spec:
    return {"dx": round(float(pixels[0]), 1), "dy": round(-float(pixels[1]), 1)}
