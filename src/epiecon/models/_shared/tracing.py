"""Whom tracing can find, in the chain latent → silent → ill: Hornstein (2021), eqs. 19-20."""

from math import exp, expm1

from epiecon.models._shared.compiling import kernel


@kernel
def infectees(onset: float, silent_exit: float, lookback: float) -> tuple[float, float]:
    """Return a new case's infectees who are now latent, and silent, per infection a day."""
    latent = -expm1(-(silent_exit + onset) * lookback) / (silent_exit + onset)
    # The chance that case and infectee are both still silent after the lookback, in a form that
    # holds at φ = k, the paper's own calibration.
    gap = abs(onset - silent_exit)
    overlap = -expm1(-gap * lookback) / gap if gap > 0 else lookback
    both_silent = onset * overlap * exp(-(silent_exit + min(onset, silent_exit)) * lookback)
    return latent, (onset * latent - both_silent) / (2 * silent_exit)
