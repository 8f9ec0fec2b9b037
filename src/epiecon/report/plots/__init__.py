"""Vega-Lite specs as plain dictionaries, which take microseconds where Altair takes seconds.

Each function returns one layered set of axes with a height and no width. Whoever shows it sets the
width, and the parameter `plotWidth` to match. Users' text travels only as data or as a title, never
as a field name or in an expression.
"""

from epiecon.report.plots.axes import Axis, time_axis
from epiecon.report.plots.bars import Bar, bars
from epiecon.report.plots.heat import heat_map
from epiecon.report.plots.points import Dot, scatter
from epiecon.report.plots.series import Series, lines, run_band

__all__ = [
    "Axis",
    "Bar",
    "Dot",
    "Series",
    "bars",
    "heat_map",
    "lines",
    "run_band",
    "scatter",
    "time_axis",
]
