"""Colours, dashes and type, the same in every chart."""

from collections.abc import Iterable
from string import ascii_uppercase
from typing import Any

from epiecon.report.blocks import Key
from epiecon.scenario.policy import NO_POLICY

INK = "#1c2430"
QUIET = "#5b6573"
GRID = "#e6e9ed"
NEUTRAL = "#7d8590"
SHADE = "#8a94a3"
FONT = "Helvetica, Arial, Liberation Sans, sans-serif"

# Six of Okabe and Ito's colours and three of Paul Tol's: both sets are made for colour blindness.
PALETTE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#332288",
    "#56b4e9",
    "#882255",
    "#999933",
)
DASHES: tuple[tuple[int, ...], ...] = ((), (8, 3), (2, 2), (9, 3, 2, 3), (4, 5), (14, 4))

CONFIG: dict[str, Any] = {
    "font": FONT,
    "background": "white",
    # Vega-Lite would paste users' text into the expressions that describe each mark.
    "aria": False,
    "view": {"stroke": None},
    "axis": {
        "domainColor": NEUTRAL,
        "tickColor": NEUTRAL,
        "tickSize": 4,
        "gridColor": GRID,
        "labelColor": QUIET,
        "labelFontSize": 12,
        "labelOverlap": "greedy",
        "labelSeparation": 6,
        "titleColor": QUIET,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
    },
    "axisX": {"grid": False, "labelFlush": True},
    "axisY": {
        "domain": False,
        "ticks": False,
        "labelPadding": 6,
        "labelSeparation": 1,
        "minExtent": 40,
        "titleAngle": 0,
        "titleAlign": "left",
        "titleBaseline": "bottom",
        "titleX": -40,
        "titleY": -10,
    },
    "legend": {
        "orient": "bottom",
        "labelColor": QUIET,
        "labelFontSize": 12,
        "titleColor": QUIET,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
    },
    "text": {"color": INK, "fontSize": 12},
    "title": {"anchor": "start", "color": INK, "subtitleColor": QUIET, "subtitleFontSize": 12},
}


def colour(index: int) -> str:
    """Return the palette's colours in turn, and then darker and lighter rounds of them."""
    round_, place = divmod(index, len(PALETTE))
    toward, weight = ((0, 0.0), (0, 0.4), (255, 0.4), (0, 0.65))[round_ % 4]
    channels = bytes.fromhex(PALETTE[place][1:])
    return "#" + bytes(round(c + weight * (toward - c)) for c in channels).hex()


def policy_keys(policies: Iterable[str]) -> dict[str, Key]:
    """Give each policy its colour and letter, by its place in the scenario. No policy is grey."""
    keys: dict[str, Key] = {}
    for place, name in enumerate(policies):
        own = NEUTRAL if name == NO_POLICY else colour(place - (NO_POLICY in keys))
        keys[name] = Key(name, own, _letters(place))
    return keys


def model_keys(models: Iterable[str]) -> dict[str, Key]:
    """Tell models apart by dashes, since colour belongs to the policies."""
    return {
        name: Key(name, INK, symbol="line", dash=DASHES[place % len(DASHES)])
        for place, name in enumerate(models)
    }


def _letters(place: int) -> str:
    earlier, last = divmod(place, len(ascii_uppercase))
    return (_letters(earlier - 1) if earlier else "") + ascii_uppercase[last]
