"""Melosi and Rottner's figures, redrawn. The published rows are checked with every paper's."""

import numpy as np
import pytest

from epiecon.analysis.execution.executor import Executor
from epiecon.papers.melosi import experiments as melosi


@pytest.fixture(scope="module")
def panels():
    return melosi.reproduce(Executor(1), None, plots=True).panels


def curves(panels, figure, title):
    (panel,) = (p for p in panels if (p.figure, p.title) == (figure, title))
    return {name: np.asarray(y) for name, (_, y) in panel.series.items()}


def test_every_data_figure_is_drawn(panels):
    numbers = ["2", "3", "4", "B.5", "C.6", "G.7", "G.8", "H.9", "I.10", "I.11"]
    assert list(dict.fromkeys(p.figure for p in panels)) == [f"Figure {n}" for n in numbers]
    for x, y in (line for panel in panels for line in panel.series.values()):
        assert len(x) == len(y) <= 300
        assert np.isfinite(y).all()


def test_figure_4_taxes_more_before_the_collapse_only_if_tests_are_limited(panels):
    tax = curves(panels, "Figure 4", "Consumption tax")
    assert tax["Limited tests, 30 weeks"][29] > 2 * tax["Unlimited tests, 30 weeks"][29]
    assert tax["Limited tests, 150 weeks"][35] > tax["Unlimited tests, 150 weeks"][35]


def test_figure_g8_is_steepest_when_every_contact_is_quarantined(panels):
    gains = {name: w[0] - w[-1] for name, w in curves(panels, "Figure G.8", "Welfare").items()}
    assert gains["All contacts quarantined"] > 2 * gains["Tracing"] > 0


def test_figure_h9_ends_at_the_outcome_of_unlimited_tests(panels):
    deaths = curves(panels, "Figure H.9", "Deaths")
    assert deaths["Limited tests"][0] > 1.5 * deaths["Unlimited tests"][0]
    assert deaths["Limited tests"][-1] == pytest.approx(deaths["Unlimited tests"][-1])


def test_figure_i11_moves_the_mode_from_no_meeting_to_one(panels):
    for title, mode in (("Anyone of unknown status", 0), ("Newly infected", 1)):
        assert [c.argmax() for c in curves(panels, "Figure I.11", title).values()] == [mode, mode]
