"""`epiecon report`: the report, charts and tables of a saved result."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from epiecon.cli.options import DEFAULT_OUT
from epiecon.cli.terminal import say, tell
from epiecon.errors import refusal


def report(
    result: Annotated[Path, Parameter(help="A result.nc that a command wrote, or its folder.")],
    /,
    *,
    out: Annotated[
        Path | None,
        Parameter(
            help="Folder for report.html, result.nc and summary.csv. "
            f"Without it or --export, {DEFAULT_OUT}."
        ),
    ] = None,
    export: Annotated[
        list[Path] | None,
        Parameter(
            help="A file to write; repeat for several. Its ending chooses what: .html the report, "
            ".csv or .xlsx the tables, .svg, .png or .pdf a chart."
        ),
    ] = None,
    chart: Annotated[
        str | None,
        Parameter(help='The chart to export, or "all" for a file each. Without it, the main one.'),
    ] = None,
    list_charts: Annotated[bool, Parameter(help="Print the names of the charts.")] = False,
) -> None:
    """Rebuild the report of a saved result, or export its charts and tables. Runs no model."""
    from epiecon import report as reports
    from epiecon.files import require_writable
    from epiecon.report.output.files import EVERY_CHART, PICTURES, require_exportable
    from epiecon.report.page import page_of
    from epiecon.results.loading import load_result

    is_picture = {path: require_exportable(path) in PICTURES for path in export or []}
    if chart is not None and not any(is_picture.values()):
        raise refusal("--chart needs a file to draw in.", "Add --export chart.svg, .png or .pdf.")
    folder = out or (None if export or list_charts else DEFAULT_OUT)
    if folder:
        require_writable(folder)
    saved = load_result(result / "result.nc" if result.is_dir() else result)
    if chart not in (None, EVERY_CHART):
        page_of(saved).chart(chart)  # a wrong name is refused before anything is written

    if list_charts:
        for name in reports.chart_names(saved):
            say(name)
    for path, picture in is_picture.items():
        for written in reports.export(saved, path, chart if picture else None):
            tell(f"Wrote {written}.")
    if folder:
        reports.write_outputs(saved, folder)
        for sentence in reports.headline(saved):
            say(sentence)
        tell(f"Wrote {folder / 'report.html'}, with result.nc and summary.csv beside it.")
