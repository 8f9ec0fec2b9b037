"""`result.chart()` as a notebook uses it, and pictures on a machine that lacks a font."""

import re

import altair as alt
import pytest
import vl_convert

from epiecon.report.output.chart_export import standalone
from epiecon.report.page import page_of
from report.opening import opened
from report.stand_ins import CHEAP, HOSTILE_NAMES, MASKS, case, compare

SHAPES = r' d="[^"]+"|>[^<]+</'
LABELS = "(svg) => [...svg.querySelectorAll('.role-axis-label text')].map((t) => t.textContent)"


def cell(chart, folder):
    """Return a page that holds what Jupyter would be given."""
    html = chart._repr_mimebundle_()["text/html"]
    (folder / "cell.html").write_text(f'<meta charset="utf-8">{html}', encoding="utf-8")
    return folder / "cell.html"


def test_combined_charts_draw_with_no_network_and_names_stay_text(browser, tmp_path):
    own = alt.Chart({"values": [{"a": 1}]}, title="Mine").mark_point().encode(x="a:Q")
    chart = (case("hostile").chart() | case("one_of_each").chart("deaths")) & own
    with opened(browser, cell(chart, tmp_path)) as page:
        drawing = page.frame_locator("iframe").locator("svg")
        for name in ("Mine", "Masks", *HOSTILE_NAMES[:-1]):
            assert name in drawing.text_content()
        assert drawing.bounding_box()["width"] <= page.viewport_size["width"]


def test_an_interactive_chart_zooms_with_the_wheel(browser, tmp_path):
    still = case("one_of_each").chart("deaths")
    with opened(browser, cell(still.interactive(), tmp_path)) as page:
        drawing = page.frame_locator("iframe").locator("svg")
        before = drawing.evaluate(LABELS)
        drawing.locator(".mark-line path").first.hover(force=True)
        page.mouse.wheel(0, -900)
        page.frames[1].wait_for_function(
            f"(before) => String(({LABELS})(document)) !== String(before)", arg=before
        )
        assert drawing.evaluate(LABELS) != before
    assert '"select"' not in still.to_json(validate=False)


def test_what_is_combined_is_valid_and_keeps_the_theme_under_ones_own():
    a, b = case("one_of_each").chart(), case("run").chart()
    spec = (a.interactive() | b).configure_axis(labelFontSize=20).to_dict()
    assert len(spec["hconcat"]) == 2
    assert "config" not in spec["hconcat"][0]
    assert spec["config"]["axis"] == a.to_dict()["config"]["axis"] | {"labelFontSize": 20}
    assert len(alt.vconcat(a, b).to_dict()["vconcat"]) == 2


@pytest.mark.parametrize("name", ["one_of_each", "run"])
def test_each_chart_draws_as_it_is_exported(name):
    page = page_of(case(name))
    for chart in page.charts():
        specs = (case(name).chart(chart).to_dict(validate=False), standalone(page.chart(chart)))
        drawn, exported = (vl_convert.vegalite_to_svg(s, allowed_base_urls=[]) for s in specs)
        assert re.findall(SHAPES, drawn) == re.findall(SHAPES, exported) != []


def test_a_renderer_that_the_user_chose_is_used():
    with alt.renderers.enable("json"):
        bundle, _ = case("run").chart()._repr_mimebundle_()
    assert "vconcat" in bundle["application/json"]


@pytest.mark.parametrize(("name", "told"), [("Карантин β", False), ("Masks \U00030edd", True)])
def test_a_picture_says_which_letters_no_font_has(tmp_path, caplog, name, told):
    """The rare Chinese character is in no system's usual fonts."""
    compare({name: MASKS}, [CHEAP]).export(tmp_path / "chart.png")
    assert [name[-1] in message for message in caplog.messages] == [True] * told
