"""Series for the tests of models, and short ways to fit them."""

import csv
from functools import cache

import numpy as np

from models.guard import MIN_ACTUALS
from models.interface import Sample
from models.method import parse
from tasks.words.messages import Message
from tests.shared_data import STARTER, shared


@cache
def _figures(paths):
    rows = [row for path in paths for row in csv.DictReader(path.read_text("utf-8").splitlines())]
    return sorted(rows, key=lambda row: row["published"])


def by_year(name, first, last, kind="actual", folder=STARTER):
    """The newest figures, NaN where there is none."""
    rows = _figures(tuple(sorted(folder.glob("*.csv"))))
    found = {r["period"]: r["value"] for r in rows if (r["series"], r["kind"]) == (name, kind)}
    return np.array([float(found.get(str(year), "nan")) for year in range(first, last + 1)])


def starter(name, last=2025):
    return by_year(name, 1990, last)


def textbook(name):
    return np.loadtxt(shared(f"textbook/{name}.csv"), delimiter=",", skiprows=1, usecols=1)


def padded(histories):
    width = max(map(len, histories))
    return np.array([np.r_[np.full(width - len(y), np.nan), y] for y in histories])


def with_drivers(y, growth, season=1, last=0):
    """One driver, whose growth reaches as far as the forecast."""
    y, growth = np.atleast_2d(y), np.atleast_2d(growth)[..., None]
    ahead = np.full(len(y), growth.shape[1] - y.shape[1])
    assumed = np.zeros(growth.shape, dtype=bool)
    return Sample(y, np.full(len(y), last), ahead, growth, assumed, ("wages",), season)


def fit(text, y, steps=2, season=1, last=0, min_actuals=MIN_ACTUALS):
    sample = y if isinstance(y, Sample) else Sample.of(y, steps, season, last)
    return parse(text).members[0].fit(sample, {}, min_actuals)


def budgets(text, y, years):
    """Two-step forecasts by rolling origin, for a series that starts in 1990."""
    return fit(text, padded([y[: year - 1991] for year in years])).path[:, 1]


def mape(actual, forecast):
    return 100 * np.abs(1 - forecast / actual).mean()


def simulated(seed, n=30, season=1):
    """A series that grows by about 4% a year."""
    rng = np.random.default_rng(seed)
    level = 900 * np.exp(np.cumsum(rng.normal(0.04 / season, 0.02, n)))
    if season == 1:
        return level
    return level * np.resize(rng.uniform(0.8, 1.2, season), n) * rng.normal(1, 0.015, n)


def in_english(failure):
    """As it follows the model's name."""
    return failure and Message.of(failure, model="")
