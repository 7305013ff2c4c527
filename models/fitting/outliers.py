"""Keeps one faulty year from steering a forecast."""

import numpy as np

from models.interface import Flags, Floats

LIMIT = 3.0  # robust standard deviations of the yearly change
MAD_TO_SIGMA = 1.4826
SMALLEST_SIGMA = 0.02  # of the series' size: a very smooth series may still take a step


def row_median(values: Floats) -> Floats:
    """The median of each row without its NaN, as a column. Far quicker than `nanmedian`."""
    count = np.isfinite(values).sum(axis=1, keepdims=True)
    middle = np.hstack([(count - 1) // 2, count // 2])
    pair = np.take_along_axis(np.sort(values, axis=1), middle, axis=1)
    return np.asarray(pair.mean(axis=1, keepdims=True))


def clean(y: Floats) -> tuple[Floats, Flags]:
    """The series with isolated spikes bridged and a wild first or last value pulled in.

    A step that the next year confirms stays. Also returns which values were changed.
    """
    size = row_median(np.abs(y))
    sign = np.sign(row_median(y))
    # One year at or beyond zero is a spike like any other. With more, ratios mean nothing.
    ratios = ((sign * y <= 0).sum(axis=1, keepdims=True) <= 1) & (sign != 0)
    unit = np.where(size > 0, size, 1)
    z = np.where(ratios, np.log(np.where(sign * y <= 0, 1e-6, np.abs(y) / unit)), y / unit)
    before = z.copy()

    change = np.diff(z, axis=1)
    usual = row_median(change)
    limit = LIMIT * np.maximum(MAD_TO_SIGMA * row_median(np.abs(change - usual)), SMALLEST_SIGMA)
    into, out = change[:, :-1] - usual, change[:, 1:] - usual
    spike = (into * out < 0) & (np.minimum(np.abs(into), np.abs(out)) > limit)
    # Next to a spike a sound year can look like one too: only the larger counts.
    height = np.pad(np.where(spike, np.abs(into - out), 0), ((0, 0), (1, 1)))
    spike &= (height[:, 1:-1] >= height[:, :-2]) & (height[:, 1:-1] > height[:, 2:])
    z[:, 1:-1] = np.where(spike, (before[:, :-2] + before[:, 2:]) / 2, z[:, 1:-1])

    rows, first = np.arange(len(z)), np.isnan(z).sum(axis=1)
    usual, limit = usual[:, 0], limit[:, 0]
    for end, expected in ((first, z[rows, first + 1] - usual), (-1, z[:, -2] + usual)):
        z[rows, end] = np.clip(z[rows, end], expected - limit, expected + limit)

    changed = np.isfinite(y) & (z != before)
    return np.where(changed, unit * np.where(ratios, sign * np.exp(z), z), y), changed
