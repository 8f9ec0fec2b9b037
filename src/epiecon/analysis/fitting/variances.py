"""How noisy the reports are and how fast things change, as estimated from the reports themselves.

Each update is MacKay's (1992) fixed point for the marginal likelihood: a variance is scaled by the
squares fitted, over the freedom that they used. docs/fit.md says how the priors were chosen.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import xlogy

from epiecon.arrays import Floats

USUAL_SCATTER = 0.05  # of a week's total about its mean, beyond counting noise
SCATTER_WEIGHT = 1.0  # the strength of that belief, in observations
NOISE_TAILS = 4.0  # degrees of freedom: now and then a week is far out, as around a holiday
LAST_SCATTER = 0.05  # more for the last total, whose shortfall or surplus nothing evens out
_FEWEST_IN_ODD_WEEK = 10.0  # smaller counts are skewed by chance alone
_LARGEST_STEP = 0.25


class Steps(NamedTuple):
    """A belief about the daily steps of a logarithm, which may be large in some weeks only."""

    window_days: float  # standard deviation of the window in which steps are of like size
    # Where the data asks for nothing else, a step has this share of the series' typical variance,
    # and at least this standard deviation.
    quiet_share: float
    quiet_step: float
    weight: float  # the strength of that belief, in observations

    def likelier(self, variances: Floats, scores: Floats, information: Floats) -> Floats:
        """Update each day's variance, pooling the days in its window."""
        window = np.sqrt(2 * np.pi) * self.window_days
        fitted, freedom = window * gaussian_filter1d(
            variances * np.stack([scores**2, information]), self.window_days, mode="constant"
        )
        quiet = max(self.quiet_step**2, self.quiet_share * float(np.exp(np.log(variances).mean())))
        scaled = (variances * fitted + self.weight * quiet) / (freedom + self.weight)
        return np.asarray(np.minimum(scaled, _LARGEST_STEP**2))


R_STEPS = Steps(window_days=8.0, quiet_share=0.8, quiet_step=0.015, weight=0.4)
FOUND_STEPS = Steps(window_days=28.0, quiet_share=0.8, quiet_step=0.03, weight=1.0)


class Noise(NamedTuple):
    """A total with mean m has variance oddness · (clumping · m + (scatter · m)²)."""

    clumping: float
    scatter: float
    oddness: Floats  # for each total: 1, or more if it is far from its neighbours

    def variance(self, mean: Floats) -> Floats:
        """Return the variance of the totals, if these are their means."""
        return self.oddness * (self.clumping * mean + self._scatters() * mean**2)

    def misfit(self, seen: Floats, mean: Floats) -> float:
        """Return half the negative binomial deviance, scaled to those variances."""
        size = self.clumping / self._scatters()
        each = xlogy(seen, seen / mean) - (seen + size) * np.log1p((seen - mean) / (mean + size))
        return float(np.sum(each / self.oddness)) / self.clumping

    def likelier(self, means: Floats, scores: Floats, information: Floats) -> Self:
        """Update each part. Counting noise is the least allowed."""

        def scaled(value: float, per_unit: Floats, usual: float, weight: float) -> float:
            fitted, freedom = (value * np.sum(per_unit * part) for part in (scores**2, information))
            return float((value * fitted + weight * usual) / (freedom + weight))

        # A total whose mean is under one says little of the noise, and that is far from normal.
        telling, variances = means >= 1, self.variance(means) / means**2
        misfit, freedom = variances * scores**2, variances * information
        oddness = (self.oddness * misfit + NOISE_TAILS) / (freedom + NOISE_TAILS)
        return self._replace(
            clumping=max(1.0, scaled(self.clumping, telling * self.oddness / means, 1.0, 4.0)),
            scatter=scaled(self.scatter**2, self.oddness, USUAL_SCATTER**2, SCATTER_WEIGHT) ** 0.5,
            oddness=np.where(means >= _FEWEST_IN_ODD_WEEK, np.maximum(oddness, 1.0), 1.0),
        )

    def _scatters(self) -> Floats:
        squares = np.full(len(self.oddness), self.scatter**2)
        squares[-1] += LAST_SCATTER**2
        return squares
