"""Opening a report in a browser, for the tests of any page."""

from contextlib import contextmanager

PHONE = {"width": 360, "height": 740}

# Pairs of texts in one plot whose boxes cross by more than a hair.
OVERLAPS = """() => [...document.querySelectorAll(".plot")].flatMap((plot) => {
  const texts = [...plot.querySelectorAll("text")]
    .filter((text) => text.textContent && text.getAttribute("opacity") !== "0")
    .map((text) => [text.textContent, text.getBoundingClientRect()]);
  return texts.flatMap(([name, a], i) => texts.slice(0, i).filter(([, b]) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3.5
  ).map(([other]) => [plot.getAttribute("aria-label"), name, other]));
})"""
FITTED = """() => [...document.querySelectorAll(".plot")].every((plot) =>
  !plot.clientWidth ||
  Math.abs(plot.querySelector("svg").getAttribute("width") - plot.clientWidth) < 3
)"""


@contextmanager
def opened(browser, file):
    """Yield a page, and then require that it logged nothing and asked for nothing but itself."""
    page = browser.new_page(viewport={"width": 1100, "height": 800})
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri(), timeout=120_000)
    yield page
    page.close()
    assert complaints == []
    assert requests == [file.as_uri()]


def require_readable(page):
    """Require that every chart is drawn with no label on another, on a desk and on a phone."""
    page.wait_for_selector("html[data-drawn]", timeout=120_000)
    assert page.locator(".plot svg").count() == page.locator(".plot").count()
    assert page.evaluate(OVERLAPS) == []
    page.set_viewport_size(PHONE)
    page.wait_for_function(FITTED)
    assert page.evaluate(OVERLAPS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
