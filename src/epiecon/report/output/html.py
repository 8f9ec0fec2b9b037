"""Pages as HTML: one file that needs no network."""

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from epiecon.report.blocks import Block, Chart, Section, Table
from epiecon.report.output.vega_bundle import vega_script
from epiecon.report.page import page_of
from epiecon.report.theme import CONFIG
from epiecon.results.base import Result

if TYPE_CHECKING:
    from jinja2 import Environment


def render_html(result: Result) -> str:
    """Return a result's report, with its styles, scripts and data inside it."""
    page = page_of(result)
    return _document(page.title(), page.subtitle(), page.headline(), page.sections())


def notebook_html(result: Result) -> str:
    """Return the answer as text, then the first table and the main chart in their own frame."""
    page = page_of(result)
    tables = [block for block in page.sections()[0].blocks if isinstance(block, Table)]
    shown: list[Block] = [*tables[:1], *([page.chart()] if page.charts() else [])]
    framed = _document("", "", [], [Section("", shown)])
    return _render("notebook.html", title=page.title(), headline=page.headline(), framed=framed)


def blocks_html(blocks: Sequence[Block]) -> str:
    """Return blocks for a page that has `stylesheet` and `script`. Then call `epiecon.draw()`."""
    return _render("fragment.html", blocks=blocks)


def stylesheet() -> str:
    """Return the report's CSS."""
    return _asset("report.css")


def script() -> str:
    """Return the JavaScript that draws charts: Vega's, and then `epiecon.draw(element)`."""
    return f"{vega_script()}\n{_asset('charts.js').replace('THEME', _embedded(CONFIG))}"


def _document(title: str, subtitle: str, headline: list[str], sections: list[Section]) -> str:
    sections = [section for section in sections if section.blocks]
    return _render(
        "report.html",
        title=title,
        subtitle=subtitle,
        headline=headline,
        sections=sections,
        stylesheet=stylesheet(),
        script=script() if any(_has_chart(section.blocks) for section in sections) else "",
    )


def _has_chart(blocks: Sequence[Block]) -> bool:
    return any(isinstance(b, Chart) or _has_chart(getattr(b, "blocks", ())) for b in blocks)


def _embedded(value: Any) -> str:
    """Write JSON that no text inside it can break out of a script element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


@cache
def _asset(name: str) -> str:
    return (files("epiecon.report") / "assets" / name).read_text(encoding="utf-8")


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    templates = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"embedded": _embedded, "kind": lambda block: type(block).__name__}
    return templates
