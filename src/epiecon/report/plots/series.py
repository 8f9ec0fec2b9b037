"""Lines with bands, over shaded periods."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epiecon.arrays import Floats
from epiecon.report.blocks import Spec
from epiecon.report.plots import axes
from epiecon.report.plots.axes import Axis
from epiecon.report.theme import SHADE
from epiecon.results.comparison import INTERVAL

# A path is cut into this many stretches, and each keeps its lowest and its highest point.
_STRETCHES = 100
_TAG_HEIGHT = 11
_DETAIL = {"field": "series", "type": "nominal"}


class Series(NamedTuple):
    """One line, or one set of points, with a band from `low` to `high` if they are given."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    dash: tuple[int, ...] = ()
    mark: Literal["line", "point", "line+point"] = "line"
    width: float = 1.8
    tag: str = ""  # a letter to write at its end; the y axis then needs a domain


def lines(
    series: Sequence[Series],
    x: Axis,
    y: Axis,
    *,
    shaded: Sequence[tuple[float, float]] = (),
    height: int = 170,
) -> Spec:
    """Draw series on one set of axes. `shaded` stretches of x are darker where they overlap."""
    if x.log and not x.domain:
        x = replace(x, domain=axes.extent(_joined([s.x for s in series]), log=True))
    if y.log and not y.domain:
        ends = [values for s in series for values in (s.y, s.high) if values is not None]
        y = replace(y, domain=axes.extent(_joined(ends), log=True))
    layers = series_layers(series, x, y)
    if shaded:
        rows = [{"x": float(a) * x.factor, "x2": float(b) * x.factor} for a, b in shaded]
        mark = {"type": "rect", "color": SHADE, "opacity": 0.1, "clip": True}
        across = x.encoding("x")
        del across["scale"]  # the lines set it: beside an x2, Vega-Lite misreads a domain of dates
        layers.insert(0, axes.layer(rows, mark, x=across, x2={"field": "x2"}))
    if tagged := [one for one in series if one.tag]:
        layers.append(_end_tags(tagged, y, height))
    return {"height": height, "layer": layers}


def _end_tags(series: Sequence[Series], y: Axis, height: int) -> Spec:
    """Write each tag to the right of the plot, as level with its line as the others allow."""
    levels = height * (1 - y.fraction([axes.as_floats(one.y)[-1] for one in series]))
    order = np.argsort(levels, kind="stable")
    steps = _TAG_HEIGHT * np.arange(len(order))
    slack = levels[order] - steps
    down, up = np.maximum.accumulate(slack), np.minimum.accumulate(slack[::-1])[::-1]
    placed = np.clip((down + up) / 2, 0, height - steps[-1] - _TAG_HEIGHT / 2) + steps
    rows = [
        {"y": round(level, 1), "tag": one.tag, "colour": one.colour, "tip": one.name}
        for level, one in zip(placed.tolist(), (series[i] for i in order), strict=True)
    ]
    mark = {"type": "text", "align": "left", "dx": 4, "fontSize": 11, "fontWeight": "bold"}
    place = {"x": {"value": "width"}, "y": axes.pixels("y")}
    return axes.layer(
        rows, mark, **place, text={"field": "tag"}, color=axes.OWN_COLOUR, tooltip=axes.OWN_TIP
    )


def series_layers(series: Sequence[Series], x: Axis, y: Axis) -> list[Spec]:
    """Return the layers that draw series, to put with others on the same axes."""
    rows = [(one, _row(index, one, x, y)) for index, one in enumerate(series)]
    shared = {"x": x.encoding("x"), "color": axes.OWN_COLOUR, "detail": _DETAIL}
    drawn = shared | {"y": y.encoding("y"), "tooltip": axes.OWN_TIP}

    def unpacked(kept: list[Spec], fields: list[str], mark: Spec, **encoding: Any) -> Spec:
        transform: list[Spec] = [{"flatten": ["at", *fields]}]
        transform.append({"calculate": f"datum.at * {x.factor}", "as": "x"})
        others = {"y", "low", "high"} - set(fields)
        kept = [{key: row[key] for key in row if key not in others} for row in kept]
        return axes.layer(kept, mark, **encoding) | {"transform": transform}

    layers = []
    if banded := [row for _, row in rows if "low" in row]:
        band = {"type": "area", "opacity": 0.22, "clip": True}
        ends = {"y": y.encoding("y", "low"), "y2": {"field": "high"}}
        layers.append(unpacked(banded, ["low", "high"], band, **shared, **ends))
    line = {"type": "line", "order": False, "strokeJoin": "round", "clip": y.log}
    layers.append(
        unpacked(
            [row for one, row in rows if "line" in one.mark],
            ["y"],
            line,
            **drawn,
            strokeDash={"field": "dash", "type": "nominal", "scale": None},
            strokeWidth={"field": "width", "type": "quantitative", "scale": None},
        )
    )
    # A line through one point would show nothing.
    if dotted := [row for one, row in rows if "point" in one.mark or len(row["at"]) == 1]:
        size = 36 if max(len(row["at"]) for row in dotted) <= 60 else 10
        dot = {"type": "circle", "size": size, "opacity": 0.9, "clip": y.log}
        layers.append(unpacked(dotted, ["y"], dot, **drawn))
    return layers


def _row(index: int, series: Series, x: Axis, y: Axis) -> Spec:
    """Hold a whole series in one row, which is a fifth the size of a row for each point."""
    at, values = axes.as_floats(series.x), axes.as_floats(series.y)
    kept = thinned(values) if series.mark == "line" else np.arange(len(values))
    kept = kept[np.isfinite(at[kept]) & ((at[kept] > 0) | (not x.log))]
    columns = {"y": values}
    if series.low is not None and series.high is not None:
        columns |= {"low": axes.as_floats(series.low), "high": axes.as_floats(series.high)}
    # On a log scale, zero leaves through the floor rather than breaking the line.
    floor = y.domain[0] / 10 if y.log and y.domain else -np.inf
    places = at[kept]
    whole = (places == np.rint(places)).all() and np.abs(places).max(initial=0) < 1e15
    return {
        "series": index,
        "tip": series.name,
        "colour": series.colour,
        "dash": list(series.dash) or [1, 0],
        "width": series.width,
        "at": places.astype(np.int64).tolist() if whole else axes.compact(places, 7),
        **{
            name: axes.compact(np.maximum(v[kept], floor), _figures(v, y))
            for name, v in columns.items()
        },
    }


def _figures(values: Floats, axis: Axis) -> int:
    """Keep more figures where the axis may zoom in on a small change in a large value."""
    return 4 if axis.zero else 7


def run_band(runs: Floats) -> tuple[Floats, Floats]:
    """Return the paths between which 90% of the runs (the first axis) lie."""
    low, high = np.quantile(runs, [(1 - INTERVAL) / 2, (1 + INTERVAL) / 2], axis=0)
    return low, high


def thinned(values: Floats) -> NDArray[np.intp]:
    """Return the places to keep so that a long path still shows both ends and every peak."""
    size = len(values)
    if size <= 2 * _STRETCHES:
        return np.arange(size)
    step = -(-size // _STRETCHES)
    starts = np.arange(0, size, step)
    stretches = values[np.minimum(starts[:, np.newaxis] + np.arange(step), size - 1)]
    gaps = np.isnan(stretches)
    kept = np.zeros(size + step, dtype=bool)
    kept[starts + np.where(gaps, np.inf, stretches).argmin(axis=1)] = True
    kept[starts + np.where(gaps, -np.inf, stretches).argmax(axis=1)] = True
    kept[[0, size - 1]] = True
    return np.flatnonzero(kept[:size])


def _joined(arrays: Sequence[ArrayLike]) -> Floats:
    return np.concatenate([np.empty(0), *map(axes.as_floats, arrays)])
