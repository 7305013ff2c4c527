"""`rhw`: robust Holt-Winters, as the ESTV uses it (Gelper, Fried and Croux, 2010)."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from pydantic import Field

from models.failures import Failure
from models.interface import Details, Fit, Flags, Floats, Model, Options, Sample

GRID = tuple(product((0.1, 0.2, 0.3), repeat=2))


class RhwOptions(Options):
    startup: int = Field(10, ge=3)  # m
    lambda1: float = Field(0.3, ge=0, le=1)
    lambda2: float = Field(0.2, ge=0, le=1)
    lambda_sigma: float = Field(0.2, ge=0, lt=1)
    k: float = Field(2.0, gt=0)
    mad_factor: float = Field(1.4826, gt=0, allow_inf_nan=False)
    grid: bool = False  # choose lambda1 and lambda2 in each round


@dataclass(frozen=True)
class _Smoothed:
    level: Floats
    trend: Floats
    sigma: Floats
    fitted: Floats
    clipped: Flags


def rho(x: Floats) -> Floats:
    inside = 1 - np.minimum(x * x / 4, 1)
    return np.asarray(2.52 * (1 - inside * inside * inside))


def _start(sample: Sample, options: RhwOptions) -> tuple[Floats, Floats, Floats]:
    """Level, trend and σ from a repeated-median line through the first m years."""
    m, time = options.startup, sample.y.shape[1]
    i = np.arange(1, m + 1)
    columns = np.minimum((time - sample.length)[:, None] + i - 1, time - 1)
    # The window never moves, so the rounds of one series mostly share it.
    window = np.take_along_axis(sample.y, columns, axis=1)
    fresh = np.r_[True, (window[1:] != window[:-1]).any(axis=1)]
    r, which = window[fresh], np.cumsum(fresh) - 1

    j = np.array([np.delete(np.arange(m), left_out) for left_out in range(m)])
    b = np.median(np.median((r[:, :, None] - r[:, j]) / (i[:, None] - i[j]), axis=2), axis=1)
    residuals = r - b[:, None] * i
    a = np.median(residuals, axis=1)
    mad = np.median(np.abs(residuals - a[:, None]), axis=1)
    size = np.abs(r).mean(axis=1)
    sigma = np.where(mad > 1e-12 * size, options.mad_factor * mad, size / 10)
    return (a + b * m)[which], b[which], sigma[which]


def _smooth(
    sample: Sample, options: RhwOptions, lambda1: Floats | float, lambda2: Floats | float
) -> _Smoothed:
    level, trend, sigma = _start(sample, options)
    time = sample.y.shape[1]
    begin = time - sample.length + options.startup
    fitted = np.full_like(sample.y, np.nan)
    clipped = np.zeros(sample.y.shape, dtype=bool)
    for t in range(begin.min(), time):
        on = t >= begin
        e = np.where(on, sample.y[:, t] - (level + trend), 0)
        sigma = np.where(sigma > 0, sigma, np.abs(e))  # a start window of zeros has no scale
        scale = np.where(sigma > 0, sigma, 1)
        update = options.lambda_sigma * rho(e / scale) + 1 - options.lambda_sigma
        scale = scale * np.sqrt(update)
        new_level = level + trend + lambda1 * scale * np.clip(e / scale, -options.k, options.k)
        fitted[on, t] = (level + trend)[on]
        clipped[:, t] = np.abs(e / scale) > options.k
        sigma = np.where(on & (sigma > 0), scale, sigma)
        trend = np.where(on, lambda2 * (new_level - level) + (1 - lambda2) * trend, trend)
        level = np.where(on, new_level, level)
    return _Smoothed(level, trend, sigma, fitted, clipped)


def _choose_lambdas(sample: Sample, options: RhwOptions) -> tuple[Floats, Floats]:
    """The pair with the least τ² loss. Without any error yet, the set pair."""
    judged = sample.length > options.startup
    losses = []
    for pair in GRID:
        e = (sample.y - _smooth(sample, options, *pair).fitted)[judged]
        s = options.mad_factor * np.nanmedian(np.abs(e), axis=1)
        losses.append(s**2 * np.nanmean(rho(e / np.where(s > 0, s, 1)[:, None]), axis=1))
    pairs = np.tile([options.lambda1, options.lambda2], (len(judged), 1))
    pairs[judged] = np.array(GRID)[np.argmin(losses, axis=0)]
    return pairs[:, 0], pairs[:, 1]


def _rhw(sample: Sample, options: RhwOptions) -> Fit:
    rows, time = sample.y.shape
    if options.grid:
        lambda1, lambda2 = _choose_lambdas(sample, options)
    else:
        lambda1, lambda2 = np.full(rows, options.lambda1), np.full(rows, options.lambda2)
    state = _smooth(sample, options, lambda1, lambda2)
    length = sample.length

    def details(row: int) -> Details:
        return {
            "level": state.level[row],
            "trend": state.trend[row],
            "sigma": state.sigma[row],
            "lambda1": lambda1[row],
            "lambda2": lambda2[row],
            "sample": [sample.last[row] - length[row] + 1, sample.last[row]],
            "clipped": list(sample.last[row] - time + 1 + np.flatnonzero(state.clipped[row])),
        }

    fit = Fit(state.level[:, None] + sample.horizons * state.trend[:, None], state.fitted, details)
    fit.refuse(length < options.startup, Failure("startup", n=options.startup))
    return fit


RHW = Model(_rhw, RhwOptions, clips=True)
