"""The smoother against the same normal distribution, conditioned with whole matrices."""

import numpy as np
import pytest

from epiecon.analysis.fitting.kalman import System


@pytest.mark.parametrize(("size", "streams"), [(5, 1), (8, 2)])
def test_smoother_agrees_with_conditioning_directly(size, streams):
    random, days = np.random.default_rng(0), 12
    transition = random.normal(0, size**-0.5, (days, size, size))
    root, start = random.normal(size=(size, 2)), random.normal(size=size)
    shock = random.uniform(0.5, 2, (days, streams))
    drift, observed = random.normal(size=(2, days, streams))
    noise = np.where(np.arange(days)[:, None] % np.array([3, 2])[:streams] == 1, 0.3, np.inf)
    day_seen, stream_seen = seen = np.nonzero(noise < np.inf)

    # Each state is its mean plus loadings on independent standard normal sources.
    shocked, sources = size - 2 * streams + np.arange(streams), shock.size + 2
    means, loadings = [start], [np.hstack([root, np.zeros((size, shock.size))])]
    for day in range(days):
        means.append(transition[day] @ means[-1] + drift[day] @ np.eye(size)[shocked])
        loadings.append(transition[day] @ loadings[-1])
        loadings[-1][shocked, 2 + day * streams + np.arange(streams)] = np.sqrt(shock[day])
    means, loadings = np.array(means), np.array(loadings)
    places = (day_seen + 1, size - streams + stream_seen)
    design = loadings[places]
    precision = np.linalg.inv(design @ design.T + np.diag(noise[seen]))
    scores = precision @ (observed[seen] - means[places])
    inferred, learnt = design.T @ scores, design.T @ precision @ design

    system = System(transition, root, shock, noise)
    gains = system.gains()
    smoothed = system.smooth(start, drift, observed, gains)
    covariance = loadings @ (np.eye(sources) - learnt) @ loadings.transpose(0, 2, 1)
    for found, wanted in [
        (smoothed.states, (means + loadings @ inferred)[:-1]),
        (system.smoothed_covariance(), covariance[:-1]),
        (smoothed.shock_scores.ravel(), inferred[2:] / np.sqrt(shock.ravel())),
        (gains.shock_information.ravel(), np.diag(learnt)[2:] / shock.ravel()),
        (smoothed.noise_scores[seen], scores),
        (gains.noise_information[seen], np.diag(precision)),
    ]:
        np.testing.assert_allclose(found, wanted, atol=1e-9)
