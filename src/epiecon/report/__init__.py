"""Results for people: the answer in words, charts, the HTML report and spreadsheets."""

from epiecon.report.document import notebook_html, render_html
from epiecon.report.outputs import chart, chart_names, export, headline, write_outputs
from epiecon.report.spreadsheets import csv_text

__all__ = [
    "chart",
    "chart_names",
    "csv_text",
    "export",
    "headline",
    "notebook_html",
    "render_html",
    "write_outputs",
]
