"""Made-up figures, handed to the engine without a warehouse."""

import tomllib
from datetime import date

import numpy as np
import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.evaluate.backtest import Window, backtest
from tasks.forecast.forecast import forecast
from tasks.project.resolve import resolve
from tasks.project.settings import Settings

AS_OF = "2026-12-21"


def figure(series, period, value, kind="actual", published="2026-03-31", **more):
    row = {"series": series, "kind": kind, "period": str(period), "value": float(value)}
    defaults = {"unit": "mCHF", "source": "office", "name": "", "lasting": False}
    return row | {"published": published} | defaults | more


def actuals(series, values, last=2025, **more):
    first = last - len(values) + 1
    return [figure(series, first + i, value, **more) for i, value in enumerate(values)]


def walk(seed, n=30, size=1000.0):
    """Revenue that grows by about 3% a year."""
    return size * np.exp(np.random.default_rng(seed).normal(0.03, 0.05, n).cumsum())


def inputs_of(rows, toml, as_of=AS_OF, year=None, adopted=(), released=None):
    frame = pd.DataFrame(rows).astype({"published": "datetime64[us]"})
    frame = frame[frame["published"] <= as_of].fillna({"name": "", "lasting": False})
    vintage = frame["published"].astype(str) + frame["source"]
    stored = {"vintage": vintage, "resolution": 1e-9, "place": "", "corrects": ""}
    frame = frame.assign(**{"name": "", "lasting": False} | dict(frame) | stored)
    settings = resolve(Settings.model_validate(tomllib.loads(toml)), frame["series"].unique())
    day = date.fromisoformat(as_of)
    return Inputs.of(settings, frame, day, year or day.year + 1, adopted, released)


def forecast_of(rows, toml, scenario=None, **when):
    """The forecast by series and year, and its notices."""
    result = forecast(inputs_of(rows, toml, **when), scenario=scenario)
    table = result.table.assign(period=result.table["period"].astype(int))
    return table.set_index(["series", "period"]), result.notices


def errors_of(rows, toml, methods=("project",), window=None, **when):
    test = backtest(inputs_of(rows, toml, **when), (), methods, window or Window())
    table = test.errors_table()
    return table.assign(period=table["period"].astype(int)).set_index(
        ["series", "method", "period"]
    )


def codes(notices, series=None):
    return {notice.code for notice in notices if series in (None, notice.series)}
