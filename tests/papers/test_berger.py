"""Berger's figures, redrawn. The published rows are checked with every other paper's."""

import numpy as np
import pytest

from epiecon.analysis.execution.executor import Executor
from epiecon.papers.berger import experiments as berger


@pytest.fixture(scope="module")
def findings():
    return berger.reproduce(Executor(1), None, plots=True)


def curves(findings, figure, title):
    (panel,) = (p for p in findings.panels if (p.figure, p.title) == (figure, title))
    return [np.asarray(y) for _, y in panel.series.values()]


def test_figure_6_shows_equal_deaths_later_and_with_more_output(findings):
    common, targeted = curves(findings, "Figure 6", "Deaths so far")
    assert targeted[-1] == pytest.approx(common[-1], rel=0.01)
    assert (targeted <= common + 1e-12).all()  # equal but for rounding until quarantine begins
    common, targeted = curves(findings, "Figure 6", "Output")
    assert (targeted >= common - 1e-9).all()


def test_figure_a1_peaks_as_table_9_does(findings):
    peaks = [ill.max() / 100 * 340e6 for ill in curves(findings, "Figure A1", "Ill now")]
    assert peaks == pytest.approx([6_436_466, 6_114_739, 68_366_268], rel=0.003)


def test_nothing_is_drawn_unless_asked_for():
    assert berger.reproduce(Executor(1), None, plots=False).panels == []
