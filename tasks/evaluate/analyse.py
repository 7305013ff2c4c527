"""Describes one series, and compares methods on its last periods."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
import pandas as pd

from models.failures import FitError
from models.families.trend import line
from models.guard import MIN_ACTUALS
from models.interface import Floats
from models.statistics.decomposition import Decomposition, Trend, decompose, moving_average
from tasks.engine.single import Setup
from tasks.errors import DataError, UsageError, did_you_mean
from tasks.evaluate.observed import Observed, driver_growth, observe
from tasks.evaluate.rivals import default_field, fit_rivals, judge
from tasks.words.messages import Message

Kind = Literal["additive", "multiplicative"]
ANNUAL_WINDOW = 3


@dataclass(frozen=True, eq=False)
class Analysis:
    name: str
    unit: str
    season: int  # periods in a year
    kind: Kind
    trend: Trend
    window: int  # of the moving average
    held_out: int
    comparison: pd.DataFrame  # a row for each method, the best out of sample first
    decomposition: pd.DataFrame  # period, value, moving_average, trend, season, remainder, adjusted
    trends: pd.DataFrame  # trend, intercept, slope, r_squared; the exponential one is in logs
    ljung_box: pd.DataFrame  # method, lag, q, p_value
    holdout: pd.DataFrame  # period, actual, method, forecast
    notes: tuple[str, ...]  # what was assumed or left out, as sentences for the user


def analyse(
    series: pd.Series,
    *,
    name: str,
    unit: str,
    drivers: pd.DataFrame | None = None,
    percent: Collection[str] = (),
    holdout: int | None = None,
    methods: Sequence[str] = (),
    decomposition: Kind = "additive",
    trend: Trend = "moving_average",
    window: int | None = None,
    setup: Setup | None = None,
) -> Analysis:
    """Drivers are levels, or growth on the period before in per cent if named in `percent`.

    Each method is fitted once, without the last `holdout` periods, and forecasts all of them.
    """
    for word, choices in ((decomposition, get_args(Kind)), (trend, get_args(Trend))):
        if word not in choices:
            raise UsageError(f"{word!r} is not a choice here. {did_you_mean(word, choices)}")
    seen = observe(series, name)
    y, periods, notes = seen.y, seen.periods, list(series.attrs.get("notes", ()))
    if seen.gap:
        notes.append(Message("only_onwards", series=name, period=seen.gap, first=periods[0]))
    if len(y) < ANNUAL_WINDOW:
        raise DataError(" ".join([*notes, f"{name} needs 3 values in a row and has {len(y)}."]))
    if window is None:
        window = seen.season if seen.season > 1 else ANNUAL_WINDOW
    elif not 2 <= window <= len(y):
        raise UsageError(f"the window is {window}. For {name}, choose one from 2 to {len(y)}.")

    if len(y) < 2 * seen.season:
        notes.append(Message("not_decomposed", series=name))
        parts = Decomposition(*np.full((4, len(y)), np.nan))
    else:
        multiplies = decomposition == "multiplicative"
        try:
            parts = decompose(y, seen.season, multiplies=multiplies, trend=trend, window=window)
        except FitError as error:
            model = f"the decomposition ({decomposition}, trend {trend})"
            reason = Message.of(error.failure, model=model)
            raise DataError(f"{name}: {reason}. Choose another kind or trend.") from None
    if trend == "none" and seen.season > 1:
        notes.append(Message("level_in_season"))
    described = {"period": periods, "value": y, "moving_average": moving_average(y, window)}

    setup = setup or Setup()
    held_out = _held_out(holdout, seen, name, setup.min_actuals or MIN_ACTUALS)
    length = len(y) - held_out
    growth = driver_growth(drivers, seen.season, percent)
    sample = seen.sample(length, max(held_out, 1), growth)
    # What a driver did in the held-out periods was not known either.
    known = np.arange(sample.drivers.shape[1])[:, None] < length
    sample = replace(sample, drivers=np.where(known, sample.drivers, np.nan))
    field = methods or default_field(seen.season, bool(sample.driver_names))
    if setup.base:
        last = int(sample.last[0] + 1) // seen.season - 1
        setup = replace(setup, base={year: b for year, b in setup.base.items() if year <= last})
    rivals = fit_rivals(field, sample, setup)
    comparison, tests = judge(rivals, y)
    forecasts = [
        (periods[length + step], y[length + step], rival.method, rival.path[step])
        for rival in rivals
        if not rival.failure
        for step in range(held_out)
    ]
    return Analysis(
        name=name,
        unit=unit,
        season=seen.season,
        kind=decomposition,
        trend=trend,
        window=window,
        held_out=held_out,
        comparison=comparison,
        decomposition=pd.DataFrame(described | vars(parts)),
        trends=_trends(y),
        ljung_box=tests,
        holdout=pd.DataFrame(forecasts, columns=["period", "actual", "method", "forecast"]),
        notes=tuple(notes),
    )


def _held_out(asked: int | None, seen: Observed, name: str, min_actuals: int) -> int:
    """By default two years of quarters or months, or four years, if the models keep enough."""
    n = len(seen.y)
    if asked is None:
        return max(min(max(2 * seen.season, 4), n // 4, n - max(min_actuals, 2 * seen.season)), 0)
    most = max(n - min_actuals, 0)
    if not 0 <= asked <= most:
        raise UsageError(
            f"{asked} periods cannot be held out: {name} has {n}, and a model needs "
            f"{min_actuals}. Hold out from 0 to {most}."
        )
    return asked


def _trends(y: Floats) -> pd.DataFrame:
    logs = np.log(y) if (y > 0).all() else None
    rows = []
    for trend, values in (("linear", y), ("exponential", logs)):
        if values is not None:
            intercept, slope, _, r_squared = line(values[None])
            rows.append((trend, intercept[0], slope[0], r_squared[0]))
    return pd.DataFrame(rows, columns=["trend", "intercept", "slope", "r_squared"])
