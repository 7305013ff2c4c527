"""Any method on one history at its own frequency, with no rounds and no official figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models import auto
from models.combine import absolute_errors, inverse_error_weights, mix
from models.guard import MIN_ACTUALS
from models.interface import Details, Fit, Floats, Options, Sample
from models.method import AUTO, OFFICIAL, SUM, Member, MethodError, parse
from models.one_by_one import FitError

LEAD = 2  # weights come from errors this many steps ahead, as a budget's are


@dataclass(frozen=True)
class Result:
    path: Floats
    fitted: Floats
    details: Details
    warning: str


def fit_method(
    text: str, sample: Sample, configured: Mapping[str, Options], min_actuals: int = MIN_ACTUALS
) -> Result:
    """Fit a sample of one row. The `FitError` of a failure names the member."""
    method = parse(text)
    for member in method.members:
        if member.name in (OFFICIAL, SUM):
            raise MethodError(
                f"{text!r}: {member.name} is not a model, so it cannot be fitted to a single "
                "series. Leave it out, or use forecast or backtest in a project."
            )
    fits = {member.text: _fit(member, sample, configured, min_actuals) for member in method.members}
    if failures := [f"{name} {fit.failure[0]}" for name, fit in fits.items() if fit.failure[0]]:
        raise FitError("; ".join(failures))

    weights, details = np.full(len(fits), 1 / len(fits)), {}
    if len(fits) > 1 and method.window:
        targets = sample.y[0, LEAD:][-method.window * sample.season :]
        past = _earlier_origins(sample, len(targets))
        paths = [_fit(member, past, configured, min_actuals).path for member in method.members]
        errors = absolute_errors(targets, np.array(paths)[:, :, LEAD - 1])
        weights = inverse_error_weights(errors)
        details = {"errors_behind_weights": np.isfinite(errors).all(axis=0).sum()}
    members = {name: fit.details(0) for name, fit in fits.items()}
    combined = {"weights": dict(zip(fits, weights, strict=True)), **details, "members": members}
    return Result(
        mix(np.array([fit.path[0] for fit in fits.values()]), weights),
        mix(np.array([fit.fitted[0] for fit in fits.values()]), weights),
        combined if len(fits) > 1 else members[method.members[0].text],
        "; ".join(f"{name} {fit.warning[0]}" for name, fit in fits.items() if fit.warning[0]),
    )


def _fit(
    member: Member, sample: Sample, configured: Mapping[str, Options], min_actuals: int
) -> Fit:
    if member.name != AUTO:
        return member.fit(sample, configured, min_actuals)
    fits = {
        name: Member(name, name).fit(sample, configured, min_actuals)
        for name in auto.members(sample.season)
    }
    sound = np.array([fit.failure == "" for fit in fits.values()])
    weights = sound / np.maximum(sound.sum(axis=0), 1)

    def left_out(row: int) -> dict[str, str]:
        return {name: fit.failure[row] for name, fit in fits.items() if fit.failure[row]}

    def details(row: int) -> Details:
        members = {name: fit.details(row) for name, fit in fits.items() if not fit.failure[row]}
        return {"chosen": "+".join(members), "left_out": left_out(row), "members": members}

    def reason(row: int) -> str:
        return f"has no model left ({'; '.join(map(' '.join, left_out(row).items()))})"

    mean = Fit(
        mix(np.array([fit.path for fit in fits.values()]), weights),
        mix(np.array([fit.fitted for fit in fits.values()]), weights),
        details,
    )
    mean.refuse(~sound.any(axis=0), reason)
    return mean


def _earlier_origins(sample: Sample, count: int) -> Sample:
    """A row for each of the last `count` periods, with what was known `LEAD` steps before it."""
    time = sample.y.shape[1]
    back = np.arange(count)[::-1] + LEAD
    y = np.full((count, time), np.nan)
    drivers = np.full((count, time + LEAD, len(sample.driver_names)), np.nan)
    for row, shift in enumerate(back):
        y[row, shift:] = sample.y[0, :-shift]
        drivers[row, shift:time] = sample.drivers[0, : time - shift]
    assumed = np.zeros(drivers.shape, dtype=bool)
    ahead = np.full(count, LEAD)
    return Sample(
        y, sample.last[0] - back, ahead, drivers, assumed, sample.driver_names, sample.season
    )
