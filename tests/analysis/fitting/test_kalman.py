"""The smoother against the same normal distribution, conditioned with whole matrices."""

import numpy as np

from epiecon.analysis.fitting import kalman
from epiecon.analysis.fitting.kalman import OBSERVED, SHOCKED, SIZE


def test_smoother_agrees_with_conditioning_directly():
    random, days = np.random.default_rng(0), 12
    transition = random.normal(0, 0.45, (days, SIZE, SIZE))
    root, start = random.normal(size=(SIZE, 2)), random.normal(size=SIZE)
    shock, drift, observed = random.uniform(0.5, 2, days), *random.normal(size=(2, days))
    noise = np.where(np.arange(days) % 3 == 1, 0.3, np.inf)
    seen = np.flatnonzero(noise < np.inf)

    # Each state is its mean plus loadings on independent standard normal sources.
    means, loadings = [start], [np.hstack([root, np.zeros((SIZE, days))])]
    for day in range(days):
        means.append(transition[day] @ means[-1] + drift[day] * np.eye(SIZE)[SHOCKED])
        loadings.append(transition[day] @ loadings[-1])
        loadings[-1][SHOCKED, 2 + day] = np.sqrt(shock[day])
    means, loadings = np.array(means), np.array(loadings)
    design = loadings[seen + 1, OBSERVED]
    precision = np.linalg.inv(design @ design.T + np.diag(noise[seen]))
    scores = precision @ (observed[seen] - means[seen + 1, OBSERVED])
    sources, learnt = design.T @ scores, design.T @ precision @ design

    gains = kalman.gains(transition, root, shock, noise)
    smoothed = kalman.smooth(transition, start, drift, observed, gains)
    covariance = loadings @ (np.eye(days + 2) - learnt) @ loadings.transpose(0, 2, 1)
    for found, wanted in [
        (smoothed.states, (means + loadings @ sources)[:-1]),
        (kalman.smoothed_covariance(gains), covariance[:-1]),
        (smoothed.shock_scores, sources[2:] / np.sqrt(shock)),
        (gains.shock_information, np.diag(learnt)[2:] / shock),
        (smoothed.noise_scores[seen], scores),
        (gains.noise_information[seen], np.diag(precision)),
    ]:
        np.testing.assert_allclose(found, wanted, atol=1e-10)
