"""Takes an optimiser's answer the rest of the way to the minimum.

An optimiser stops near a minimum, and where it stops depends on the processor. An auditor needs
the same forecast to 1e-9 on another machine, which only the minimum itself gives.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from models.interface import Floats

Loss = Callable[[Any], complex]  # of real or complex parameters
MOST_STEPS = 60
NUDGE = 1e-7  # for the differences of the gradient
FLAT = 1e-10  # of the largest curvature: such a direction is left alone
LAST_STEP = 1e-8  # each step squares the distance, so one this small leaves only rounding
NOISE = 1e-9  # in the loss


def gradient(loss: Loss, x: Floats) -> Floats:
    """By a tiny imaginary step, which unlike a difference loses no digits."""
    return np.array([1e20 * loss(row).imag for row in x + 1e-20j * np.eye(len(x))])


def settle(loss: Loss, x: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """Newton's steps from `x`, within the bounds and never uphill."""
    x = x.clip(low, high)
    for _ in range(MOST_STEPS):
        slope = gradient(loss, x)
        free = ~((x <= low + LAST_STEP) & (slope > 0) | (x >= high - LAST_STEP) & (slope < 0))
        x = np.where(free, x, np.where(slope > 0, low, high))
        axes = np.eye(len(x))[free]
        hessian = np.array([(gradient(loss, x + NUDGE * a) - slope)[free] / NUDGE for a in axes])
        if not free.any() or not np.isfinite(hessian).all():
            break
        step = _downhill(hessian, slope[free]) @ axes
        ceiling = loss(x).real + NOISE
        while np.abs(step).max() > LAST_STEP:
            if loss((x + step).clip(low, high)).real <= ceiling:
                break
            step /= 2
        x = (x + step).clip(low, high)
        if np.abs(step).max() <= LAST_STEP:
            break
    return x


def _downhill(hessian: Floats, slope: Floats) -> Floats:
    """With every curvature taken as positive, the step leads away from a saddle."""
    curvatures, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    curvatures = np.abs(curvatures)
    curvatures[curvatures <= FLAT * max(curvatures.max(), 1)] = np.inf
    return np.asarray(-directions @ (directions.T @ slope / curvatures))
