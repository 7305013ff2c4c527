"""Bias, trend and rationality, tested so that they hold their size where errors overlap.

An optimal forecast h steps ahead shares h − 1 shocks with the next. Each test is a least-squares
fit whose errors have the covariance σ²(I + λO). O holds the correlations of a random walk's
errors, 1 − k/h at a distance of k years, and λ is estimated. Arrays run by year and may hold NaN.
"""

import math

import numpy as np

from models.interface import Floats, Ints
from models.statistics.inference import NOISE, SPARE_YEARS, percentage_errors

KEPT_DEGREES = 0.7  # of freedom; the rest pays for estimating λ. Set by simulation.


def bias(actual: Floats, forecast: Floats, years: Ints, steps: int) -> float:
    """The p-value of PE on a constant."""
    errors = percentage_errors(actual, forecast)
    return _p_value(errors, [np.ones(len(years))], 1, _overlap(years, steps))


def trend(actual: Floats, forecast: Floats, years: Ints, steps: int) -> float:
    """That of the slope of |PE| on time. Absolute values correlate about as the square."""
    errors = np.abs(percentage_errors(actual, forecast))
    time = (years - years[:1]).astype(float)
    return _p_value(errors, [np.ones(len(years)), time], 1, _overlap(years, steps) ** 2)


def rationality(actual: Floats, forecast: Floats, known: Floats, years: Ints, steps: int) -> float:
    """That of intercept 0 and slope 1, with both growth rates from the last actual `known`.

    A forecast that always grows alike has no slope, and is tested on the intercept alone.
    """
    with np.errstate(all="ignore"):
        came, expected = actual / known, forecast / known
    usable = np.isfinite([came, expected]).all(axis=0) & (came > 0) & (expected > 0)
    came, expected = (np.where(usable, ratio, np.nan) for ratio in (came, expected))
    regressors = [np.ones(len(years))]
    if usable.any() and np.ptp(expected[usable]) > NOISE:
        regressors.append(expected - expected[usable].mean())
    return _p_value(came - expected, regressors, len(regressors), _overlap(years, steps))


def _overlap(years: Ints, steps: int) -> Floats:
    distance = np.abs(years[:, None] - years)
    return np.asarray(np.maximum(1 - distance / steps, 0) * (distance > 0))


def _p_value(y: Floats, regressors: list[Floats], tested: int, overlap: Floats) -> float:
    """Of the F test that the last `tested` coefficients are zero."""
    from scipy.special import fdtrc

    used = np.isfinite(y)
    y, x, overlap = y[used], np.column_stack(regressors)[used], overlap[np.ix_(used, used)]
    if len(y) < len(regressors) + SPARE_YEARS:
        return math.nan
    solve, identity = np.linalg.pinv(x), np.eye(len(y))
    rest = identity - x @ solve
    residuals = rest @ y
    if np.abs(residuals).max() < NOISE:
        return math.nan

    shape = identity + _strength(residuals, rest, overlap) * overlap
    left, last = rest @ shape, solve[-tested:]
    covariance = residuals @ residuals / np.trace(left) * last @ shape @ last.T
    statistic = (last @ y) @ np.linalg.solve(covariance, last @ y) / tested
    degrees = np.trace(left) ** 2 / np.trace(left @ left)  # Satterthwaite's
    degrees *= KEPT_DEGREES if overlap.any() else 1
    return float(fdtrc(tested, degrees, statistic))


def _strength(residuals: Floats, rest: Floats, overlap: Floats) -> float:
    """λ, from the residuals' squares and cross products and what these are expected to be."""
    shared = rest @ overlap
    expected = [[np.trace(rest), np.trace(shared)], [np.trace(shared), np.trace(shared @ shared)]]
    observed = [residuals @ residuals, residuals @ overlap @ residuals]
    variance, covariance = np.linalg.lstsq(expected, observed, rcond=None)[0]
    return float(np.clip(covariance / variance, 0, 1)) if variance > 0 else 1
