"""Results for people: the answer in words, charts, the HTML report and spreadsheets."""

from epiecon.report.output.files import chart, chart_names, export, headline, write_outputs
from epiecon.report.output.html import notebook_html, render_html
from epiecon.report.output.spreadsheets import csv_text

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
