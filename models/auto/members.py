"""`auto`: which models it averages, and when it moves away from the official forecast."""

import numpy as np

from models.interface import Flags, Floats

ANNUAL = ("rtheta", "rdrift", "rgrowth")
SEASONAL = ("hw_add", "hw_mul", "sdrift")
FEWEST_YEARS = 8
CRITICAL_T = 2.5  # strict, because the question is asked again in every round


def members(season: int) -> tuple[str, ...]:
    """Their plain mean is the forecast. One that fails is left out."""
    return ANNUAL if season == 1 else SEASONAL


def beats_official(blend: Floats, official: Floats) -> Flags:
    """Whether the blend's absolute errors, … x years, were clearly smaller than the official."""
    gain = official - blend
    known = np.isfinite(gain)
    n = known.sum(axis=-1)
    with np.errstate(all="ignore"):
        mean = np.where(known, gain, 0).sum(axis=-1) / n
        deviation = np.where(known, gain - mean[..., None], 0)
        # Two-step errors overlap, so neighbouring years are not separate evidence.
        overlap = np.maximum((deviation[..., 1:] * deviation[..., :-1]).sum(axis=-1), 0)
        error = np.sqrt(((deviation**2).sum(axis=-1) + 2 * overlap) / (n * (n - 1)))
    return np.asarray((n >= FEWEST_YEARS) & (mean > 1e-9) & (mean > CRITICAL_T * error))
