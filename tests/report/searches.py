"""What the tests of the pages for searches and sweeps all ask."""

from xml.etree import ElementTree

import openpyxl

import epiecon
from epiecon.report import export, headline, render_html
from epiecon.report.blocks import Table
from epiecon.report.page import page_of
from report.opening import opened, require_readable
from report.stand_ins import HOSTILE_NAMES
from toys import Quadratic, toy_scenario

FIVE = [Quadratic(f"model_{n}", price=0.2 + 0.3 * n) for n in range(5)]
HOSTILE_MODELS = [Quadratic(HOSTILE_NAMES[1]), Quadratic("W" * 60, price=1.4, noise=0.05)]
UNABLE = [Quadratic(name, limit=-1) for name in "ab"]


def hostile_scenario(**tables):
    policies = {
        name: {"distancing": {"contact_reduction": 0.12 * number}}
        for number, name in enumerate(HOSTILE_NAMES, 1)
    }
    scenario = toy_scenario(name=HOSTILE_NAMES[0], policies=policies, **tables)
    return scenario.replace({"economy.currency": "'\"\\</"})


def answer(result):
    return " ".join(headline(result))


def table(result, heading):
    """Return the first table with this heading or title, as rows of plain text."""
    blocks = [block for section in page_of(result).sections() for block in section.blocks]
    found = next(b for b in blocks if isinstance(b, Table) and heading in (b.title, *b.headings))
    return [[cell if isinstance(cell, str) else cell[0] for cell in row] for row in found.rows]


def drawn(panel, mark):
    layers = [layer for layer in panel.spec["layer"] if layer["mark"]["type"] == mark]
    return [row for layer in layers for row in layer["data"]["values"]]


def require_opens(browser, result, folder):
    result.export(folder / "report.html")
    with opened(browser, folder / "report.html") as page:
        require_readable(page)
        assert (page.locator(".plot").count() > 0) == bool(result.chart_names())
        assert page.evaluate("[window.escaped, document.images.length]") == [None, 0]
        assert page.locator("h2").all_inner_texts()[-2:] == ["Assumptions", "Sources"]
        assert not {"nan", "inf", "None"} & set(page.inner_text("main").split())


def require_exports(result, folder):
    """Require every chart as SVG, a workbook with no formula, and the same report once saved."""
    for file in export(result, folder / "chart.svg", "all") if result.chart_names() else ():
        nodes = list(ElementTree.parse(file).getroot().iter())
        assert [node for node in nodes if node.tag.endswith("text")]
        assert not [node for node in nodes if node.tag.endswith(("script", "img"))]
    result.export(folder / "result.xlsx")
    book = openpyxl.load_workbook(folder / "result.xlsx")
    assert book["summary"].max_row == len(result.summary) + 1
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    result.save(folder / "result.nc")
    assert render_html(epiecon.load_result(folder / "result.nc")) == render_html(result)
