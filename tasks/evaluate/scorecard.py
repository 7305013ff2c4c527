"""The ESTV's four requirements for a budget method: unbiased, accurate, steady, adaptive."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.interface import Floats
from models.method import OFFICIAL, PROJECT
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Plan, replay
from tasks.evaluate.accuracy import by_series_and_method, mean_over
from tasks.evaluate.backtest import Backtest
from tasks.kinds import ACTUAL
from tasks.periods import fiscal_year

SCORECARD_METHODS = (PROJECT, "rhw", "rhw(k=inf)", "mean", OFFICIAL)
STEP = 0.10


def scorecard_table(test: Backtest) -> pd.DataFrame:
    judged = np.isfinite(test.error)
    neighbours = judged[..., 1:] & judged[..., :-1]
    return by_series_and_method(
        test,
        {
            "n": judged.sum(axis=-1),
            "mpe": mean_over(test.error, judged),
            "rmse": np.sqrt(
                mean_over(
                    (test.actual - test.forecast) ** 2, np.isfinite(test.actual - test.forecast)
                )
            ),
            "change": mean_over(np.abs(np.diff(test.forecast)), neighbours),
            "change_of_actuals": mean_over(np.abs(np.diff(test.actual)), neighbours),
            "years_to_adapt": _years_to_adapt(test, judged),
        },
    )


def _years_to_adapt(test: Backtest, judged: np.ndarray) -> Floats:
    """From the year of a lasting step to the first year whose forecast contains half of it.

    The mean is over the judged years up to the last whose step is seen to close. A step before
    that which never closes counts with the years that it had.
    """
    plan, past = Plan(list(test.result.forecasts), horizons=()), test.result.frame.in_calendar
    horizon, years = test.window.horizon, test.result.frame.years[:past] + test.window.horizon

    def forecasts(inputs: Inputs) -> Floats:
        tracks = replay(inputs, plan).forecasts
        return np.stack(
            [tracks[method].value[test.rows, :past, horizon] for method in test.methods]
        )

    before = forecasts(test.inputs)
    waited, closed = np.zeros(judged.shape), np.zeros(judged.shape, dtype=bool)
    for i in np.flatnonzero(judged.any(axis=(0, 1))):
        year = int(test.years[i])
        with np.errstate(all="ignore"):
            half = forecasts(_stepped(test.inputs, year)) / before - 1 >= STEP / 2 - 1e-9
        closed[..., i] = half.any(axis=-1) & judged[..., i]
        waited[..., i] = np.where(closed[..., i], years[half.argmax(axis=-1)], years[-1] + 1) - year
    return mean_over(waited, judged & (closed[..., ::-1].cumsum(axis=-1)[..., ::-1] > 0))


def _stepped(inputs: Inputs, year: int) -> Inputs:
    figures = inputs.figures
    of_taxes = (figures["kind"] == ACTUAL) & figures["series"].isin(list(inputs.settings.series))
    month = inputs.settings.project.fiscal_year_start
    later = of_taxes & (fiscal_year(figures["season"], figures["ordinal"], month) >= year)
    return replace(inputs, figures=figures.assign(value=figures["value"] * (1 + STEP * later)))
