"""The reasons given for the figures that do not reproduce, and the sharing of runs."""

import numpy as np
import pytest

from epiecon.analysis.execution.executor import Executor
from epiecon.papers.kolumbus import figures as kolumbus_figures
from epiecon.papers.kolumbus.ensembles import CLOSED, OPEN, Case, Ensembles


def test_the_missed_figures_are_those_of_one_infectious_day_fewer():
    """At R0 = 3.6·7/8: Fig. 1's 40%, Fig. 7a's 30%, and Fig. 3's cheaper quarantine."""
    lockdown = Case.of(20, CLOSED, r0=3.15, lockdown=0.6)
    both = Case.of(20, CLOSED, r0=3.15, lockdown=0.6, strategy="quarantine")
    quarantine = Case.of(5, OPEN, r0=3.15, strategy="quarantine")
    runs = Ensembles([lockdown, both, quarantine], Executor(1))
    assert runs.infected(lockdown) == pytest.approx(40, abs=3)
    assert 100 * runs.mean(quarantine, "peak_active_share") == pytest.approx(30, abs=3)
    assert runs.labour_lost(both) < runs.labour_lost(lockdown)


def test_a_case_has_the_same_runs_whatever_else_is_asked_for():
    few = Case.of(3, OPEN, agents=1_000, days=60)
    many = few.with_runs(25)
    alone, together = Ensembles([few], Executor(1)), Ensembles([few, many], Executor(2))
    assert np.array_equal(alone.paths(few, "active_cases"), together.paths(few, "active_cases"))
    assert len(np.unique(together.paths(many, "active_cases"), axis=0)) == 25


def test_the_figures_cover_all_24_policies():
    letters = {case.parameters.on_off_policy for case in kolumbus_figures.cases()}
    assert len(letters - {None}) == 24
