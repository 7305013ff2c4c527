"""The tests of bias, trend, rationality and equal accuracy, each with a verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.interface import Floats
from models.method import OFFICIAL
from models.statistics import inference, overlap
from models.statistics.inference import Outcome
from tasks.evaluate.backtest import Backtest

BASELINES = (OFFICIAL, "rw")
LEVEL = 0.05
FEW_YEARS = 30
NO_START = "too few forecasts start from a known actual"
COLUMNS = [
    "series",
    "method",
    "test",
    "estimate",
    "p_value",
    "n",
    "intercept",
    "baseline",
    "verdict",
    "p_robust",
]


def significance_table(test: Backtest, methods: Sequence[str]) -> pd.DataFrame:
    """The backtest must hold the BASELINES as well as these methods."""
    forecasts, years = dict(zip(test.methods, test.forecast, strict=True)), test.years
    rows = []
    for s, name in enumerate(test.names):
        actual = test.actual[s]
        known, steps = _starting_points(test, s)
        has_official = np.isfinite(forecasts[OFFICIAL][s] + actual).any()
        baseline = OFFICIAL if has_official else "rw"
        for method in methods:
            forecast = forecasts[method][s]
            outcomes = {
                "bias": inference.bias(actual, forecast),
                "trend": inference.trend(actual, forecast, years),
                "rationality": inference.rationality(actual, forecast, years),
            }
            robust = {
                "bias": overlap.bias(actual, forecast, years, steps),
                "trend": overlap.trend(actual, forecast, years, steps),
                "rationality": overlap.rationality(actual, forecast, known, years, steps),
            }
            if method != baseline:
                outcomes["dm"] = inference.diebold_mariano(
                    actual, forecast, forecasts[baseline][s], test.window.horizon + 1
                )
                robust["dm"] = outcomes["dm"].p_value  # it allows for the overlap as it is
            for kind, found in outcomes.items():
                against = baseline if kind == "dm" else ""
                numbers = (found.estimate, found.p_value, found.n, found.intercept)
                said = verdict(kind, found, robust[kind], against)
                rows.append((name, method, kind, *numbers, against, said, robust[kind]))
    return pd.DataFrame(rows, columns=COLUMNS)


def _starting_points(test: Backtest, s: int) -> tuple[Floats, int]:
    """The last actual that each round knew, and the usual steps from it to the year forecast."""
    history = test.result.facts.actual[test.rows[s], test.rounds]
    columns = np.arange(history.shape[-1])
    seen = np.isfinite(history) & (columns < test.rounds[:, None])
    last = np.where(seen, columns, -1).max(axis=-1, initial=-1)
    known = np.where(last >= 0, history[np.arange(len(last)), last], np.nan)
    lags = (test.rounds - last)[np.isfinite(known + test.actual[s])]
    return known, test.window.horizon + (int(np.median(lags)) if len(lags) else 1)


def verdict(kind: str, found: Outcome, p_robust: float, baseline: str) -> str:
    if np.isnan(p_robust):
        reason = found.note if np.isnan(found.p_value) else NO_START
        return f"Cannot be tested: {reason.rstrip('.')}."
    size, up = abs(found.estimate), found.estimate > 0
    claim, no_claim = {
        "bias": (
            f"Revenue was {'underestimated' if up else 'overestimated'}, by {size:.1f}% on average",
            "No bias is shown",
        ),
        "trend": (
            f"The errors {'grew' if up else 'shrank'} by {size:.2f} points a year",
            "The errors show no trend",
        ),
        "rationality": (
            "Forecast growth did not match actual growth one for one",
            "Forecast growth may match actual growth one for one",
        ),
        "dm": (
            f"It was {'less' if up else 'more'} accurate than {baseline}, by {size:.1f} points",
            f"No difference in accuracy from {baseline} is shown",
        ),
    }[kind]
    few = found.n < FEW_YEARS
    if p_robust < LEVEL:
        caveat = f", though in {found.n} years one or two can decide that" if few else ""
        return f"{claim}{caveat}."
    limit = "can show little" if few else "can miss a small effect"
    return f"{no_claim}, but {found.n} years {limit}."
