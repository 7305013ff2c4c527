"""Weights from past errors, and the weighted mean (KOF Studien No. 78). Members come first."""

from typing import Literal

import numpy as np

from models.interface import Floats

Weighting = Literal["inverse_of_mean", "mean_of_inverses"]
NO_ERROR = 1e-12  # rounding noise must not decide between members that are all exact


def absolute_errors(actual: Floats, forecast: Floats) -> Floats:
    """|R − F| / |R|. An actual of zero has no percentage error."""
    return np.asarray(np.abs((actual - forecast) / np.where(actual == 0, np.nan, actual)))


def inverse_error_weights(errors: Floats, weighting: Weighting = "inverse_of_mean") -> Floats:
    """Weights from absolute errors, members x … x years, over the years that all members have."""
    common = np.isfinite(errors).all(axis=0)
    errors = np.where(errors < NO_ERROR, 0, errors)
    with np.errstate(divide="ignore"):
        if weighting == "inverse_of_mean":
            score = 1 / np.where(common, errors, 0).sum(axis=-1)
        else:
            score = np.where(common, 1 / errors, 0).sum(axis=-1)
    faultless = np.isinf(score)
    score = np.where(faultless.any(axis=0), faultless, score)
    return normalised(score)


def normalised(weights: Floats) -> Floats:
    """Weights that add up to one; equal ones where all are zero."""
    weights = np.where(weights.sum(axis=0) > 0, weights, 1.0)
    return np.asarray(weights / weights.sum(axis=0))


def mix(paths: Floats, weights: Floats) -> Floats:
    """The weighted mean of paths. A member without weight may lack numbers."""
    if weights.ndim < paths.ndim:  # one weight for the whole path
        weights = weights[..., None]
    return np.asarray(np.where(weights > 0, paths * weights, 0).sum(axis=0))
