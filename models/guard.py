"""The one way to run a model: check its input before, and its forecast after."""

from dataclasses import replace

import numpy as np

from models.failures import Failure
from models.interface import Details, Fit, Floats, Ints, Model, Options, Sample

MIN_ACTUALS = 10
MEAN_LOG = 10.0


def run_model(
    model: Model,
    sample: Sample,
    options: Options,
    *,
    logs: bool = False,
    min_actuals: int | None = None,
) -> Fit:
    """Fit the rows that the model can take. The others fail with a reason."""
    result = Fit.blank(sample)
    fewest = 1 if model.one_is_enough(options) else min_actuals or MIN_ACTUALS
    _check_input(result, model, sample, logs, fewest)
    rows = np.flatnonzero(result.failure == "")
    if rows.size:
        usable = sample.once(rows.tobytes(), lambda: sample.take(rows))
        unit = _unit_for_logs(model, usable.y) if logs else np.ones((len(rows), 1))
        with np.errstate(all="ignore"):
            if logs:
                fit = model.fit(replace(usable, y=np.log(usable.y / unit)), options)
                fit.path, fit.fitted = np.exp(fit.path) * unit, np.exp(fit.fitted) * unit
            else:
                fit = model.fit(usable, options)
        result.path[rows], result.fitted[rows] = fit.path, fit.fitted
        result.failure[rows], result.warning[rows] = fit.failure, fit.warning
        _check_forecast(result, sample)

        def details(row: int) -> Details:
            if result.failure[row]:
                return {}
            position = int(np.searchsorted(rows, row))
            return fit.details(position) | (
                {} if unit[position, 0] == 1 else {"log_unit": unit[position, 0]}
            )

        result.details = details
    return result


def _unit_for_logs(model: Model, y: Floats) -> Floats:
    """Ratios of logs change with the unit, so such models get the one with a set mean log."""
    if not (model.one_sign or model.positive or model.fixed_log_unit):
        return np.ones((len(y), 1))
    return np.asarray(np.exp(np.nanmean(np.log(y), axis=1, keepdims=True) - MEAN_LOG))


def refuse_short(result: Fit, length: Ints, fewest: int) -> None:
    short = [Failure("short", n=fewest, has=n) for n in range(fewest)]
    result.refuse(length < fewest, lambda row: short[length[row]])


def _check_input(result: Fit, model: Model, sample: Sample, logs: bool, fewest: int) -> None:
    length = sample.length
    refuse_short(result, length, fewest)
    everywhere = np.ones(len(length), dtype=bool)
    if model.uses_drivers and not sample.driver_names:
        result.refuse(everywhere, Failure("driver"))
    if model.uses_base and sample.base is None:
        result.refuse(everywhere, Failure("no_base_key"))
    if model.seasonal and sample.season == 1:
        result.refuse(everywhere, Failure("seasonal"))
    if model.seasonal:
        result.refuse(length < 2 * sample.season, Failure("two_seasons"))
    if logs or model.positive:
        result.refuse((sample.y <= 0).any(axis=1), Failure("positive"))
    if logs and (model.positive or model.one_sign):
        with np.errstate(all="ignore"):
            y = np.where(result.failure[:, None] == "", sample.y, 1)
            tiny = (y <= _unit_for_logs(model, y)).any(axis=1)
        result.refuse(tiny, Failure("tiny"))
    if model.one_sign:
        mixed = (sample.y <= 0).any(axis=1) & (sample.y >= 0).any(axis=1)
        result.refuse(mixed, Failure("sign"))


def _check_forecast(result: Fit, sample: Sample) -> None:
    """A fault within the guarded steps fails the row. A later one ends its path."""
    guarded = sample.ahead if sample.guarded is None else sample.guarded
    near, faults = sample.horizons <= guarded[:, None], ~np.isfinite(result.path)
    result.refuse((near & faults).any(axis=1), Failure("not_finite"))
    for sign, failure in ((1, Failure("turns_positive")), (-1, Failure("turns_negative"))):
        strays = ~(sign * sample.y > 0).any(axis=1, keepdims=True) & (sign * result.path > 0)
        result.refuse((near & strays).any(axis=1), failure)
        faults |= strays
    result.path[np.logical_or.accumulate(faults, axis=1)] = np.nan
