"""Follows receipts period by period, as a yearly run rate times each period's share of it.

This is a multiplicative Holt-Winters that divides by the rate only, so a period may be zero or
negative. No optimiser is used: a few fixed gains run side by side, weighted by their errors.
"""

from itertools import product

import numpy as np

from models.fitting.rows import count, ratio, recent_mean
from models.interface import Floats

RATE_GAINS = (0.02, 0.06, 0.15, 0.4)  # for a month
SHARE_GAINS = (0.2, 0.5, 1.0)
SLOPE_GAIN = 0.05
DAMPING = 0.9  # of the slope, each month
DISCOUNT = 0.7  # a year's weight against the next, in shares and errors
SHARPNESS = 15  # gains whose errors are 5% larger get half the weight
LIMIT = 1.5  # a period moves the rate as if it had missed by at most so many usual misses
RUN = 4  # after so many larger misses in a row on one side, the level has shifted: no limit
LEAP = 3  # a year that is so many times the last one tells nothing of a slope
NOISE = 0.1  # of a period, that is assumed until some years have shown it


def follow(past: Floats, running: Floats, start: Floats, growth: Floats) -> Floats:
    """Rows x (open years + 1): what the unknown periods will bring, and then a whole year.

    `past` holds years of periods with a positive sum, or all NaN, and `running` the open years.
    `start` is the first open year's expected total, and `growth` the expected one, in logs, of
    each past year and of that one.
    """
    rows, time, season = past.shape
    months = 12 / season
    sums = past.sum(axis=2, keepdims=True)
    limit, weight = _reliability(past / sums)
    periods = np.concatenate([past, running, np.full((rows, 1, season), np.nan)], axis=1)
    periods = periods.transpose(1, 2, 0).copy()
    totals = np.hstack([sums[..., 0], start]).T

    # Each state is gains x rows.
    alpha, gamma = np.array(list(product(RATE_GAINS, SHARE_GAINS))).T[..., None]
    alpha = 1 - (1 - alpha) ** months
    share = np.repeat(recent_mean(past / sums, 1 / DISCOUNT).T, len(alpha), axis=1)
    rate, slope, loss = np.ones_like(share[0]), np.zeros_like(share[0]), np.zeros_like(share[0])
    run = np.zeros_like(rate)  # how many periods in a row lay beyond the limit, with their sign
    unknown = np.zeros((len(periods) - time, *rate.shape))
    first = int(np.isfinite(totals).any(axis=1).argmax())
    for year in range(first, len(periods)):
        drift = growth[:, min(year, time)] / season
        if year <= time:  # after a year without periods, or of another size, it starts afresh
            change = totals[year] / (totals[year - 1] if year else np.nan)
            fresh = np.isfinite(totals[year]) & ~((change > 1 / LEAP) & (change < LEAP))
            rate = np.where(fresh, totals[year] * np.exp(-drift * (season + 1) / 2), rate)
            slope = np.where(fresh, 0, slope)
        for period, amount in enumerate(periods[year]):
            known = np.isfinite(amount)
            slope *= DAMPING**months
            rate *= np.exp(drift + slope)
            if year >= time:
                unknown[year - time] += np.where(known, 0, rate * share[period])
            miss = np.where(known, amount / rate - share[period], 0)
            loss = loss * DISCOUNT ** (known / season) + np.abs(miss) * weight[period]
            heard = alpha * season * weight[period]
            gain = heard / (1 - alpha + heard * np.abs(share[period]))
            most = limit[period] * np.where(run * np.sign(miss) >= RUN, np.inf, 1)
            far = np.sign(miss) * (np.abs(miss) > limit[period])
            run = np.where(known, far + run * (run * far > 0), run)
            move = (gain * miss.clip(-most, most)).clip(-0.5, 0.5)
            rate *= 1 + move
            slope += SLOPE_GAIN * months * move * np.isfinite(most)
            share[period] += gamma * np.where(known, amount / rate - share[period], 0)
        whole = share.sum(axis=0).clip(0.5, 2)
        share /= whole
        rate *= whole
    loss += 1e-6  # so that rounding cannot decide between gains that make no error
    votes = (loss.min(axis=0) / loss) ** SHARPNESS
    return np.asarray((unknown * votes).sum(axis=1) / votes.sum(axis=0)).T


def _reliability(shares: Floats) -> tuple[Floats, Floats]:
    """Season x rows: the largest miss that counts in full, and each period's weight."""
    season = shares.shape[2]
    usual = recent_mean(shares, DISCOUNT)
    size = np.abs(usual) + 0.1 / season
    years = count(np.isfinite(shares))
    noise = recent_mean(np.abs(shares - usual), 0.9) + size * (0.01 + NOISE / years)
    weight = 1 / (1 + ratio(noise / size, noise.sum(axis=2, keepdims=True)))
    weight /= (weight * size).sum(axis=2, keepdims=True) / size.sum(axis=2, keepdims=True)
    return LIMIT * noise[:, 0].T.copy(), weight[:, 0].T.copy()
