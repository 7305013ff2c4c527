"""`ar2` and `ar`: growth regressed on its own past (KOF Studien No. 78)."""

from typing import Literal

import numpy as np

from models.failures import Failure
from models.fitting.regression import from_growth, growth_rates, regress
from models.interface import Details, Fit, Floats, Ints, Model, Options, Sample, lagged

MAX_ORDER = 4
Z_5_PER_CENT = 1.959964


class Ar2Options(Options):
    intercept: bool = False


class ArOptions(Ar2Options):
    criterion: Literal["bic", "aic"] = "bic"


def _ar2(sample: Sample, options: Ar2Options) -> Fit:
    return _autoregression(sample, 2, options.intercept)


def _ar(sample: Sample, options: ArOptions) -> Fit:
    order = choose_order(growth_rates(sample), options)
    fits = {int(p): _autoregression(sample, int(p), options.intercept) for p in np.unique(order)}
    chosen = Fit.blank(sample)
    for p, fit in fits.items():
        rows = order == p
        chosen.path[rows], chosen.fitted[rows] = fit.path[rows], fit.fitted[rows]
        chosen.failure[rows], chosen.warning[rows] = fit.failure[rows], fit.warning[rows]
    chosen.details = lambda row: {"order": order[row], **fits[order[row]].details(row)}
    return chosen


def _autoregression(sample: Sample, order: int, intercept: bool) -> Fit:
    g = growth_rates(sample)
    lags = [lagged(g, lag) for lag in range(1, order + 1)]
    regression = regress(g, lags, intercept)
    phi = regression.coefficients[:, :order]
    constant = regression.coefficients[:, -1] if intercept else np.zeros(len(g))

    rates = [g[:, -1], *(lag[:, -1] for lag in lags[:-1])][::-1]
    for _ in range(sample.steps):
        rates.append(constant + sum(phi[:, i] * rates[-1 - i] for i in range(order)))

    companion = np.tile(np.eye(order, k=-1), (len(g), 1, 1))
    companion[:, 0] = phi
    fit = from_growth(sample, np.stack(rates[order:], axis=1), regression.fitted, companion)
    fit.refuse(regression.n <= order + intercept, Failure("few_actuals"))
    names = [f"lag {lag}" for lag in range(1, order + 1)]
    if intercept:
        names.append("intercept")

    def details(row: int) -> Details:
        return regression.describe(row, names, sample.last[row])

    fit.details = details
    return fit


def choose_order(g: Floats, options: ArOptions) -> Ints:
    """The best order by BIC or AIC, up to the last significant partial autocorrelation."""
    count = np.isfinite(g).sum(axis=1)
    significant = np.abs(partial_autocorrelations(g)) > Z_5_PER_CENT / np.sqrt(count)[:, None]
    orders = np.arange(1, MAX_ORDER + 1)
    highest = np.maximum((significant * orders).max(axis=1), 1)

    # Criteria compare only on one sample: that of the highest order allowed.
    lags = [lagged(g, lag) for lag in orders.tolist()]
    common = np.isfinite(np.stack(lags)[highest - 1, np.arange(len(g))])
    scores = []
    for p in orders:
        regression = regress(np.where(common, g, np.nan), lags[:p], options.intercept)
        n = regression.n
        penalty = np.log(n) if options.criterion == "bic" else 2
        score = n * np.log(regression.squared_error / n) + penalty * p
        scores.append(np.where((p <= highest) & (n > p + options.intercept), score, np.inf))
    return np.asarray(np.argmin(scores, axis=0) + 1)


def partial_autocorrelations(g: Floats) -> Floats:
    """Lags 1 to 4 from the Yule-Walker equations."""
    deviation = g - np.nanmean(g, axis=1, keepdims=True)
    products = [deviation * lagged(deviation, lag) for lag in range(1, MAX_ORDER + 1)]
    covariance = np.nansum([deviation**2, *products], axis=2).T
    partial = []
    for p in range(1, MAX_ORDER + 1):
        toeplitz = covariance[:, np.abs(np.subtract.outer(np.arange(p), np.arange(p)))]
        partial.append((np.linalg.pinv(toeplitz) @ covariance[:, 1 : p + 1, None])[:, -1, 0])
    return np.stack(partial, axis=1)


AR2 = Model(_ar2, Ar2Options, one_sign=True)
AR = Model(_ar, ArOptions, one_sign=True)
