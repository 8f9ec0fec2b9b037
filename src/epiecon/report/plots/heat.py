"""A value, or a winner, over a grid of two settings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from epiecon.arrays import Floats
from epiecon.report.blocks import Spec
from epiecon.report.plots.axes import OWN_COLOUR, OWN_TIP, Axis, as_floats, compact, layer


def heat_map(
    xs: ArrayLike,
    ys: ArrayLike,
    values: ArrayLike,
    x: Axis,
    y: Axis,
    colours: Axis | Sequence[str],
    *,
    tips: Sequence[Sequence[str]] | None = None,
    height: int = 220,
) -> Spec:
    """Colour the cell at each of the rising `xs` and `ys` by `values[i][j]`; NaN is left blank.

    `colours` is an `Axis`, for a scale with its own legend, or the colours that the values index.
    """
    x_edges, y_edges = _edges(as_floats(xs), x.log), _edges(as_floats(ys), y.log)
    grid = as_floats(values)
    across, up, shown = compact(x_edges, 7), compact(y_edges, 7), compact(grid)
    rows = [
        {"x": across[i], "x2": across[i + 1], "y": up[j], "y2": up[j + 1]}
        | {"colour": shown[i][j] if isinstance(colours, Axis) else colours[int(grid[i, j])]}
        | ({"tip": tips[i][j]} if tips else {})
        for i, j in np.argwhere(np.isfinite(grid)).tolist()
    ]
    encoding = {
        "x": replace(x, domain=(across[0], across[-1])).encoding("x"),
        "y": replace(y, domain=(up[0], up[-1])).encoding("y"),
        "x2": {"field": "x2"},
        "y2": {"field": "y2"},
        "fill": _scale(colours) if isinstance(colours, Axis) else OWN_COLOUR,
    } | ({"tooltip": OWN_TIP} if tips else {})
    return {"height": height, "layer": [layer(rows, {"type": "rect"}, **encoding)]}


def _scale(axis: Axis) -> Spec:
    scale: Spec = {"scheme": "viridis", "reverse": True, "type": "log" if axis.log else "linear"}
    if axis.domain:
        scale["domain"] = [float(end) for end in axis.domain]
    # A scale's ends are data, not round ticks.
    labels = axis.labels.replace("datum.value", "toNumber(format(datum.value, '.2e'))")
    legend = {"title": axis.title or None, "labelExpr": labels, "titleLimit": 220}
    return {"field": "colour", "type": "quantitative", "scale": scale, "legend": legend}


def _edges(centres: Floats, log: bool) -> Floats:
    """Cells meet halfway between their centres."""
    at = np.log(centres) if log else centres
    halves = np.diff(at) / 2 if len(at) > 1 else np.array([abs(at[0]) / 2 or 0.5])
    edges = np.concatenate([[at[0] - halves[0]], at[:-1] + halves, [at[-1] + halves[-1]]])
    return np.exp(edges) if log else edges
