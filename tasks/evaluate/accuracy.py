"""The accuracy table."""

import numpy as np
import pandas as pd

from models.interface import Flags, Floats, Texts, texts
from tasks.errors import listed
from tasks.evaluate.backtest import Backtest
from tasks.words.messages import Message, message_column

SHORT_RECORD = 0.5  # of the longest: a method with fewer years would shrink everyone's sample


def mean_over(values: Floats | Flags, where: Flags) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.where(where, values, 0).sum(axis=-1) / where.sum(axis=-1))


def by_series_and_method(test: Backtest, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """From arrays of methods x series."""
    keys = {
        "series": np.repeat(test.names, len(test.methods)),
        "method": np.tile(test.methods, len(test.names)),
    }
    return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def accuracy_table(test: Backtest) -> pd.DataFrame:
    """Each method on its own years, and its ranks on the years that the ranked methods share."""
    error, judged = test.error, np.isfinite(test.error)
    # An actual of zero has an error in money, but none in per cent.
    compared, n = np.isfinite(test.actual - test.forecast), judged.sum(axis=-1)
    ranked = n > 0
    # Where the methods share too few years, those with a short record stay out of the ranking.
    few = (judged | ~ranked[..., None]).all(axis=0).sum(axis=-1) < np.minimum(n.max(axis=0), 5)
    ranked &= ~few | (n >= SHORT_RECORD * n.max(axis=0))
    common = (judged | ~ranked[..., None]).all(axis=0) & ranked[..., None]
    mape_common = mean_over(np.abs(error), common)
    rmspe_common = np.sqrt(mean_over(error**2, common))

    lower, upper = test.bounds[..., 0], test.bounds[..., 1]
    ranged = judged & np.isfinite(lower)
    with np.errstate(all="ignore"):
        width = 100 * (upper - lower) / np.abs(test.actual)
    squared = mean_over((test.actual - test.forecast) ** 2, compared)
    table = by_series_and_method(
        test,
        {
            "n": compared.sum(axis=-1),
            "mape": mean_over(np.abs(error), judged),
            "rmspe": np.sqrt(mean_over(error**2, judged)),
            "mpe": mean_over(error, judged),
            "rmse": np.sqrt(squared),
            "mse": squared,
            "n_realtime": (compared & test.realtime).sum(axis=-1),
            "rank": _ranks(mape_common),
            "n_common": common.sum(axis=-1),
            "mape_common": mape_common,
            "n_ranges": ranged.sum(axis=-1),
            "coverage80": 100 * mean_over((lower <= test.actual) & (test.actual <= upper), ranged),
            "width80": mean_over(width, ranged),
            "chosen": _last_choice(test, judged),
            "failure": np.full(n.shape, ""),
            "n_zero": (compared & ~judged).sum(axis=-1),
            "rank_rmspe": _ranks(rmspe_common),
            "rmspe_common": rmspe_common,
        },
    )
    table["failure"] = message_column(_failures(test, compared).T.ravel())
    return table.astype({"rank": "Int64", "rank_rmspe": "Int64", "chosen": "str"})


def _ranks(errors: Floats) -> Floats:
    """Methods x series. Methods that differ only by rounding share a rank."""
    return pd.DataFrame(errors.round(9)).rank(method="min").to_numpy()


def _failures(test: Backtest, compared: Flags) -> Texts:
    """Methods x series: why there is no year to judge, as the last round has it."""
    failures = texts(compared.shape[:2], Message("no_actual_to_compare"))
    if len(test.years):
        last = test.field("failure")[..., -1]
        failures = np.where(last == "", failures, last)
    return np.where(compared.any(axis=-1), "", failures)


def _last_choice(test: Backtest, judged: Flags) -> np.ndarray:
    """What `auto` chose in the last round judged."""
    if not len(test.years):
        return np.full(judged.shape[:2], "")
    last = judged.shape[-1] - 1 - judged[..., ::-1].argmax(axis=-1)
    return np.take_along_axis(test.field("chosen"), last[..., None], axis=-1)[..., 0]


def skipped_zeros(table: pd.DataFrame) -> list[str]:
    names = table.loc[table["n_zero"] > 0, "series"].unique()
    if not len(names):
        return []
    return [
        f"{listed(names)}: an actual of zero has no error in per cent. The n_zero such years count "
        "in n, rmse and mse, and are left out of the other measures."
    ]


def pooled_coverage(table: pd.DataFrame) -> list[str]:
    """For each method of an accuracy table, how its 80% ranges did over all series."""
    ranged = table[table["n_ranges"] > 0]
    keys = ["method", "years"] if "years" in table else ["method"]
    return [
        f"{', '.join(map(str, key))}: "
        f"{np.average(rows['coverage80'], weights=rows['n_ranges']):.0f}% of "
        f"{rows['n_ranges'].sum()} actuals lay in the 80% range, whose mean width was "
        f"{np.average(rows['width80'], weights=rows['n_ranges']):.0f}% of the actual."
        for key, rows in ranged.groupby(keys, sort=False)
    ]
