"""The one way to run a model: check its input before, and its forecast after."""

from dataclasses import replace

import numpy as np

from models.interface import Fit, Model, Options, Sample

MIN_ACTUALS = 10


def run_model(
    model: Model,
    sample: Sample,
    options: Options,
    *,
    logs: bool = False,
    min_actuals: int = MIN_ACTUALS,
) -> Fit:
    """Fit the rows that the model can take. The others fail with a reason."""
    result = Fit.blank(sample)
    _check_input(result, model, sample, logs, min_actuals)
    rows = np.flatnonzero(result.failure == "")
    if rows.size:
        usable = sample.take(rows)
        with np.errstate(all="ignore"):
            if logs:
                fit = model.fit(replace(usable, y=np.log(usable.y)), options)
                fit.path, fit.fitted = np.exp(fit.path), np.exp(fit.fitted)
            else:
                fit = model.fit(usable, options)
        result.path[rows], result.fitted[rows] = fit.path, fit.fitted
        result.failure[rows], result.warning[rows] = fit.failure, fit.warning
        result.details = lambda row: fit.details(int(np.searchsorted(rows, row)))
        _check_forecast(result, sample)
    return result


def _check_input(result: Fit, model: Model, sample: Sample, logs: bool, min_actuals: int) -> None:
    length = sample.length
    short = [f"needs {min_actuals} actuals in a row and has {n}" for n in range(min_actuals)]
    result.refuse(length < min_actuals, lambda row: short[length[row]])
    everywhere = np.ones(len(length), dtype=bool)
    if model.uses_drivers and not sample.driver_names:
        result.refuse(everywhere, "needs a driver: name one under `drivers`")
    if model.seasonal and sample.season == 1:
        result.refuse(everywhere, "needs a quarterly or monthly series")
    if model.seasonal:
        result.refuse(length < 2 * sample.season, "needs two full seasons")
    if logs or model.positive:
        result.refuse((sample.y <= 0).any(axis=1), "needs positive values throughout")
    zero = 1.0 if logs else 0.0  # the model sees log y
    if logs and model.positive:
        result.refuse((sample.y <= zero).any(axis=1), "needs positive logs, so values above 1")
    if model.one_sign:
        mixed = (sample.y <= zero).any(axis=1) & (sample.y >= zero).any(axis=1)
        result.refuse(mixed, "works on growth rates, but the series touches zero or changes sign")


def _check_forecast(result: Fit, sample: Sample) -> None:
    needed = sample.horizons <= sample.ahead[:, None]
    result.refuse((needed & ~np.isfinite(result.path)).any(axis=1), "gave no finite forecast")
    for sign, word in ((1, "positive"), (-1, "negative")):
        unseen = ~(sign * sample.y > 0).any(axis=1)
        strays = (needed & (sign * result.path > 0)).any(axis=1)
        result.refuse(unseen & strays, f"forecasts a {word} amount, which no actual ever was")
