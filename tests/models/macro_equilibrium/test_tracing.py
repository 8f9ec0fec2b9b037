"""The closed forms against the paper's sums over binomial distributions, written out in full."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from epiecon.models.macro_equilibrium import tracing
from epiecon.models.macro_equilibrium.choice import Meetings
from epiecon.models.macro_equilibrium.parameters import Parameters
from epiecon.models.macro_equilibrium.records import Chances
from epiecon.models.macro_equilibrium.weekly import WeeklyEconomy

counts = st.tuples(st.integers(0, 12), st.integers(0, 12), st.integers(1, 12))
shares = st.tuples(*[st.floats(1e-12, 0.6)] * 3)
chances = st.floats(0, 1)
contagions = st.floats(0.01, 0.6)


def distribution(counts, shares):
    """Eqs. 1 to 3 and 22."""
    kinds = zip(counts, shares, strict=True)
    return reduce(np.convolve, [binom.pmf(np.arange(n + 1), n, p) for n, p in kinds])


def given_that(f, likelihood):
    """Bayes' theorem: eqs. 24, A.5, A.6, A.11, A.12 and B.20."""
    return f * likelihood / (f @ likelihood)


def traced(f, onset):
    """Eqs. 23, 25, A.16 and B.21."""
    return (1 - (1 - onset) ** np.arange(len(f))) @ f


def thinned(f, active, lost=0):
    """Eqs. A.13, A.14, A.20 and A.21: links that are still active, once `lost` are set aside."""
    k = np.arange(len(f))
    return binom.pmf(k[:, None], np.maximum(k - lost, 0), active) @ f


def meetings(counts, shares):
    return Meetings(*map(float, counts), *shares)


@given(counts, shares, contagions, chances)
def test_tracing_this_week(counts, shares, contagion, onset):
    f = distribution(counts, shares)
    escapes = (1 - contagion) ** np.arange(len(f))
    literal = [traced(g, onset) for g in (f, given_that(f, 1 - escapes), given_that(f, escapes))]
    closed = tracing.at_least_once(meetings(counts, shares), contagion, onset)
    assert closed == pytest.approx(literal, abs=1e-12)


@pytest.mark.parametrize("share", [0.0, 1e-300, 1e-100, 1e-14])
def test_with_few_spreaders_the_newly_infected_met_just_one(share):
    closed = tracing.at_least_once(meetings((10, 10, 10), [share] * 3), 0.05, 0.4)
    assert closed.infected == pytest.approx(0.4, rel=1e-10)
    assert closed.anyone == pytest.approx(30 * share * 0.4, rel=1e-10, abs=0)


@given(
    counts,
    shares,
    shares,
    contagions,
    st.floats(0.01, 0.5),
    st.floats(0.01, 0.5),
    st.tuples(*[st.floats(0, 0.95).map(lambda chance: round(chance, 6))] * 7),
)
def test_tracing_last_week(counts, spreaders, susceptible, contagion, onset, recovery, others):
    infection, positive_new, positive_silent, tested, tested_earlier, earlier, missed = others
    caught = tested * (1 - missed)
    f = distribution(counts, spreaders)
    k = np.arange(len(f))
    untraced, escapes = (1 - onset) ** k, (1 - contagion) ** k
    f_infected, f_spared = given_that(f, 1 - escapes), given_that(f, escapes)

    def a_links(f, caught):
        not_positive = 1 - (1 - untraced) * caught
        f = given_that(f, not_positive)
        weight = untraced / not_positive  # eqs. A.23 and A.24
        if_untraced = thinned(f * weight, (1 - recovery) * (1 - positive_silent))
        if_traced = thinned(f * (1 - weight), (1 - onset - recovery) * (1 - positive_silent), 1)
        return if_untraced + if_traced  # eq. A.22

    def t_links(chance_infected, positive):
        return thinned(distribution(counts, chance_infected * np.array(susceptible)), 1 - positive)

    now = caught * ((1 - (1 - onset) ** (k - 1.0)) @ f_infected)  # eq. A.19
    own = now + (1 - now) * earlier * tested_earlier * (1 - missed)
    either = contagion + (1 - contagion) * infection  # eq. A.2
    average = (contagion * own + (1 - contagion) * infection * positive_new) / either  # eq. A.18
    as_spreader, as_other = t_links(either, average), t_links(infection, positive_new)
    pairs = {
        "type_a": (as_spreader, a_links(f, caught)),
        "type_t": (as_other, a_links(f_infected, caught)),
        "type_s": (as_other, a_links(f_spared, 0)),
        "type_r": (as_other, a_links(f, 0)),
        "type_ra": (as_spreader, a_links(f, 0)),
    }
    literal = {name: traced(np.convolve(*pair), onset) for name, pair in pairs.items()}  # eq. A.15

    settings = Parameters(symptom_rate=onset, recovery_rate=recovery, false_negative_rate=missed)
    outlook = Chances(*[0.0] * len(Chances._fields))._replace(
        infection=infection, positive_new=positive_new, positive_silent=positive_silent
    )
    closed = tracing.links_left(
        WeeklyEconomy.of(settings).economy,
        meetings(counts, spreaders),
        meetings(counts, susceptible),
        contagion,
        tracing.at_least_once(meetings(counts, spreaders), contagion, onset),
        tracing.Testing(outlook, tested, tested_earlier),
        tracing.Trail(0.0, 0.0, 0.0, just_infected=earlier),
    )
    assert closed._asdict() == pytest.approx(literal, abs=1e-12)
