"""A chart as one Vega-Lite spec that carries its own title, legend and caption, for export."""

import re
import textwrap
from collections.abc import Sequence

from epiecon.report.blocks import Chart, Key, Panel, Spec
from epiecon.report.plots.axes import OWN_COLOUR, layer, pixels
from epiecon.report.theme import CONFIG

PADDING = 16
_WIDTH, _GAP, _AXIS = 1080, 28, 44
_LETTER_WIDTH, _KEY_HEIGHT, _KEY_INDENT = 6.6, 19, 32
# Vega draws nothing if a line of a title is a name that every JavaScript object has.
_BUILT_IN = re.compile(
    r"constructor|to(Locale)?String|valueOf|hasOwnProperty|isPrototypeOf"
    r"|propertyIsEnumerable|__\w+__"
)
_X, _Y = pixels("x"), pixels("y")


def standalone(chart: Chart) -> Spec:
    """Put a chart's panels in a grid, under its legend."""
    columns = max(1, min(chart.columns, len(chart.panels)))
    width = (_WIDTH - _GAP * (columns - 1)) // columns - _AXIS
    noted = any(panel.note for panel in chart.panels)
    grid = {
        "concat": [_panel(panel, width, noted) for panel in chart.panels],
        "columns": columns,
        "spacing": _GAP,
        "resolve": {"scale": {"fill": "independent"}},
    }
    title = {"text": _wrapped(chart.title, _WIDTH * 0.68), "fontSize": 17, "offset": 14}
    if chart.caption:
        title |= {"subtitle": _wrapped(chart.caption, _WIDTH * 1.1), "subtitlePadding": 6}
    return {
        "title": title,
        "vconcat": [_legend(chart.legend), grid] if chart.legend else [grid],
        "params": [{"name": "plotWidth", "value": width}],
        "padding": PADDING,
        "config": CONFIG,
    }


def _wrapped(text: str, pixels: float) -> list[str]:
    lines = textwrap.wrap(text, int(pixels / _LETTER_WIDTH)) or [" "]
    return [f"{line} " if _BUILT_IN.fullmatch(line) else line for line in lines]


def _named(key: Key | str) -> str:
    return key if isinstance(key, str) else f"{key.tag}\N{EN SPACE}{key.name}".strip()


def _panel(panel: Panel, width: int, noted: bool) -> Spec:
    spec: Spec = (panel.spec or {"height": 20, **layer([], {"type": "text"})}) | {"width": width}
    if panel.title or panel.note:
        spec["title"] = {"text": _wrapped(_named(panel.title), width), "fontSize": 13, "offset": 8}
        if noted:  # an empty line keeps this title level with its neighbours'
            spec["title"]["subtitle"] = _wrapped(panel.note, width + _AXIS)
    return spec


def _legend(keys: Sequence[Key]) -> Spec:
    """Draw the legend as marks, so that it can hold dots, dashes and rings together."""
    rows, x, y = [], 0.0, _KEY_HEIGHT / 2
    for key in keys:
        needs = min(_WIDTH, _KEY_INDENT + 16 + _LETTER_WIDTH * len(_named(key)))
        if x + needs > _WIDTH:
            x, y = 0.0, y + _KEY_HEIGHT
        row = {"x": x, "x2": x + 26, "y": y, "colour": key.colour, "name": _named(key)}
        rows.append((key.symbol, row | {"dash": list(key.dash) or [1, 0]}))
        x += needs
    stroke = {"x2": {"field": "x2"}}
    dashed = stroke | {"strokeDash": {"field": "dash", "type": "nominal", "scale": None}}
    symbols: dict[str, tuple[Spec, Spec]] = {
        "dot": ({"type": "circle", "size": 110, "opacity": 1, "xOffset": 20}, {}),
        "ring": ({"type": "point", "size": 170, "strokeWidth": 1.2, "xOffset": 19}, {}),
        "line": ({"type": "rule", "strokeWidth": 2}, dashed),
        "area": ({"type": "rule", "strokeWidth": 11}, stroke),
    }
    layers = [
        layer(own, mark, x=_X, y=_Y, color=OWN_COLOUR, **more)
        for symbol, (mark, more) in symbols.items()
        if (own := [row for kind, row in rows if kind == symbol])
    ]
    text = {"type": "text", "align": "left", "dx": _KEY_INDENT, "limit": _WIDTH - _KEY_INDENT}
    layers.append(layer([row for _, row in rows], text, x=_X, y=_Y, text={"field": "name"}))
    return {"width": _WIDTH - _AXIS, "height": y + _KEY_HEIGHT / 2, "layer": layers}
