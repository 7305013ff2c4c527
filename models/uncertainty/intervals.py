"""Ranges from a method's own past errors, widened for how few there are."""

from functools import cache

import numpy as np

from models.interface import Floats, Ints

FEWEST_ERRORS = 4
MOST_ERRORS = 20  # older errors tell little about today's tax system
LEVELS = (80, 95)


def ranges(
    value: Floats, actuals: Floats, forecasts: Floats, steps: Floats | float = 1
) -> tuple[Floats, Ints]:
    """Bounds (lower80, upper80, lower95, upper95 on the last axis) and the errors counted.

    `actuals` and `forecasts` are the past, with one more axis than `value`: years. A new error
    divided by the root mean square of n earlier ones follows Student's t with n degrees.
    `value` looks `steps` times as far ahead as they did, and variance grows as in a random walk.
    """
    with np.errstate(all="ignore"):
        miss = actuals - forecasts
        known = np.isfinite(miss)
        known &= known[..., ::-1].cumsum(axis=-1, dtype=np.int16)[..., ::-1] <= MOST_ERRORS
        n = known.sum(axis=-1)
        logs = np.log(np.where(known, actuals / forecasts, 1))
        spread = np.sqrt(np.einsum("...y,...y", logs, logs) / n)
        # Ratios suit a growing series, but mean nothing at or across zero.
        absolute = ~np.isfinite(spread) | (value == 0)
        miss = np.where(known[absolute], miss[absolute], 0)
        spread[absolute] = np.sqrt((miss**2).sum(axis=-1) / n[absolute])
        reach = _quantiles()[n] * (spread * np.sqrt(steps))[..., None]
        value = value[..., None]
        bounds = np.where(
            absolute[..., None], value + reach, value * np.exp(np.sign(value) * reach)
        )
    return bounds, n


@cache
def _quantiles() -> Floats:
    """For each count of errors, the four quantiles of t; NaN for too few."""
    # From the density, because importing scipy would cost more than a whole forecast.
    angle = np.linspace(0, np.pi / 2, 20_001)
    table = np.full((MOST_ERRORS + 1, 4), np.nan)
    for n in range(FEWEST_ERRORS, MOST_ERRORS + 1):
        density = np.cos(angle) ** (n - 1)
        mass = np.r_[0, np.cumsum(density[1:] + density[:-1])]
        t = np.sqrt(n) * np.tan(np.interp(np.array(LEVELS) / 100, mass / mass[-1], angle))
        table[n] = np.outer(t, (-1, 1)).ravel()
    return table
