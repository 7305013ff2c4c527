"""Releases of made-up figures, without a warehouse."""

import tomllib
from datetime import date

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.forecast.forecast import current_round
from tasks.forecast.table import forecast_table
from tasks.project.resolve import resolve
from tasks.project.settings import Settings
from tasks.release.diff import Side
from tests.synthetic import actuals, figure

# 1000 in 2025, and 10 more each year: `rw` gives 1000, and `drift` 1020 for 2027.
TAX = actuals("tax", range(810, 1001, 10))
GDP = [
    *actuals("gdp", [2] * 20, unit="%"),
    *(figure("gdp", year, 2, "forecast", unit="%") for year in range(2026, 2031)),
]
RATE = actuals("fuss", [100] * 20, unit="%")
LATER = "2026-06-01"


def versions_of(rows):
    frame = pd.DataFrame(rows).astype({"published": "datetime64[us]"})
    vintage = frame["published"].astype(str)
    return frame.assign(vintage=vintage, resolution=1e-9, place="", corrects="")


def settings_of(rows, tables, rules=2, plan_years=3):
    toml = f"[project]\nrules = {rules}\nplan_years = {plan_years}\n{tables}"
    return resolve(Settings.model_validate(tomllib.loads(toml)), {row["series"] for row in rows})


def side(name, rows, tables, rules=2, plan_years=3, year=2027, released=None, day=None):
    versions, settings = versions_of(rows), settings_of(rows, tables, rules, plan_years)
    inputs = Inputs.of(
        settings, versions, date.fromisoformat(day or f"{year - 1}-12-01"), year, (), released
    )
    return Side(name, inputs, versions, forecast_table(inputs, current_round(inputs)))


def later(series, period, value, kind="actual", **more):
    return figure(series, period, value, kind, **{"published": LATER} | more)


def named(kind, value, series="tax", period=2027, **more):
    return later(series, period, value, kind, name="reason", **more)
