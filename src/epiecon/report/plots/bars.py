"""Horizontal bars with each name above its bar, so that long names fit a phone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from epiecon.report.blocks import Key, Spec
from epiecon.report.plots.axes import OWN_COLOUR, OWN_TIP, Axis, extent, layer, pixels
from epiecon.report.theme import INK, QUIET

_ROW, _NAME_AT, _BAR_AT, _THICKNESS = 34, 8, 22, 11
_LETTER = 8  # pixels for one letter of a figure, in a wide font
_PIXELS = pixels("y")


class Bar(NamedTuple):
    """One row. Its parts are (value, colour, tip), stacked outward from `start` by their sign."""

    label: str | Key
    parts: Sequence[tuple[float, str, str]]
    figure: str = ""  # written at the right of the bar
    interval: tuple[float, float] | None = None
    strong: bool = False
    start: float = 0.0


def bars(rows: Sequence[Bar], x: Axis) -> Spec:
    """Draw a bar for each row, in the order given. A row without parts is greyed."""
    pieces: list[Spec] = []
    whiskers: list[Spec] = []
    swatches: list[Spec] = []
    names: dict[bool, list[Spec]] = {}
    for index, row in enumerate(rows):
        top = index * _ROW
        reached = {False: row.start, True: row.start}
        for value, colour, tip in row.parts:
            if value:
                first = reached[value > 0]
                reached[value > 0] += value
                piece = {"x": first, "x2": first + value, "colour": colour, "tip": tip}
                pieces.append(piece | {"y": top + _BAR_AT})
        if row.interval:
            whiskers.append({"x": row.interval[0], "x2": row.interval[1], "y": top + _BAR_AT})
        name = row.label
        if isinstance(name, Key):
            swatches.append({"y": top + _NAME_AT, "colour": name.colour})
            name = f"{name.tag}\N{EN SPACE}{name.name}".strip()
        ink = INK if row.parts else QUIET
        place = {"y": top + _NAME_AT, "beside": top + _BAR_AT, "colour": ink}
        names.setdefault(row.strong, []).append(place | {"tip": name, "figure": row.figure})
    reach = [piece[end] for piece in pieces + whiskers for end in ("x", "x2")]
    across = replace(x, domain=x.domain or extent(reach)).encoding("x")
    room = _LETTER * max([7, *(1 + len(row.figure) for row in rows if row.parts)])  # panels alike
    across["scale"]["range"] = [0, {"expr": f"max(plotWidth / 2, plotWidth - {room})"}]
    span = {"x": across, "x2": {"field": "x2"}, "y": _PIXELS}
    bar = {"type": "rule", "strokeWidth": _THICKNESS, "strokeCap": "butt"}
    layers = [layer(pieces, bar, **span, color=OWN_COLOUR, tooltip=OWN_TIP)]
    if whiskers:
        layers.append(layer(whiskers, {"type": "rule", "color": "white", "size": 3.5}, **span))
        layers.append(layer(whiskers, {"type": "rule", "color": INK, "size": 1.5}, **span))
    if swatches:
        dot = {"type": "circle", "size": 90, "opacity": 1}
        layers.append(layer(swatches, dot, x={"value": 5}, y=_PIXELS, color=OWN_COLOUR))
    indent = 14 if swatches else 0
    for strong, own in names.items():
        text = {"type": "text", "fontWeight": "bold" if strong else "normal"}
        limit = {"expr": f"max(40, plotWidth - {indent})"}
        left, right = text | {"align": "left", "limit": limit}, text | {"align": "right"}
        beside, ink_of = _PIXELS | {"field": "beside"}, {"color": OWN_COLOUR}
        layers += [
            layer(
                own, left, x={"value": indent}, text=OWN_TIP, y=_PIXELS, tooltip=OWN_TIP, **ink_of
            ),
            layer(own, right, x={"value": "width"}, y=beside, text={"field": "figure"}, **ink_of),
        ]
    return {"height": _ROW * len(rows) + 2, "layer": layers}
