"""Statistics of each row, oldest value first, that skip NaN and come back as a column."""

import numpy as np

from models.interface import Flags, Floats, Ints


def latest(values: Floats, count: int) -> Floats:
    """The last `count` along the second axis, padded with NaN, so that padding never matters."""
    kept = values[:, max(values.shape[1] - count, 0) :]
    # Sums along short rows are several times quicker when each column lies together.
    window = np.full((len(values), count, *values.shape[2:]), np.nan, order="F")
    window[:, count - kept.shape[1] :] = kept
    return window


def count(flags: Flags) -> Ints:
    return np.asarray(flags.sum(axis=1, keepdims=True))


def total(values: Floats) -> Floats:
    return np.asarray(np.where(np.isnan(values), 0, values).sum(axis=1, keepdims=True))


def ratio(above: Floats, below: Floats | Ints, otherwise: Floats | float = 0.0) -> Floats:
    """`otherwise` where the quotient is no number."""
    with np.errstate(all="ignore"):
        quotient = above / below
    return np.where(np.isfinite(quotient), quotient, otherwise)


def recent_mean(values: Floats, discount: float) -> Floats:
    """Each value weighs `discount` times the next. Zero for an empty row."""
    weights, known = float(discount) ** np.arange(values.shape[1])[::-1], np.isfinite(values)
    above, below = (
        np.einsum("rt...,t->r...", part, weights)[:, None]
        for part in (np.where(known, values, 0), known)
    )
    return ratio(above, below)


def age_of_last(flags: Flags) -> Ints:
    """How far from the end the last true one stands; the row's length if there is none."""
    ages: Ints = flags[:, ::-1].argmax(axis=1, keepdims=True)
    return np.where(count(flags), ages, flags.shape[1])


def until_age(values: Floats, ages: Ints) -> Floats:
    """Each row without so many of its last values, padded with NaN on the left."""
    moved, time = values.copy(order="K"), values.shape[1]
    for age in np.unique(ages[ages > 0]):
        rows = np.flatnonzero(ages == age)
        moved[rows] = latest(values[rows, : time - age], time)
    return moved
