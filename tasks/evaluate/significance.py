"""The tests of bias, trend, rationality and equal accuracy, each with a verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models import inference
from models.inference import Outcome
from models.method import OFFICIAL
from tasks.evaluate.backtest import Backtest

BASELINES = (OFFICIAL, "rw")
LEVEL = 0.05
FEW_YEARS = 30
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
]


def significance_table(test: Backtest, methods: Sequence[str]) -> pd.DataFrame:
    """The backtest must hold the BASELINES as well as these methods."""
    forecasts, years = dict(zip(test.methods, test.forecast, strict=True)), test.years
    rows = []
    for s, name in enumerate(test.names):
        actual = test.actual[s]
        has_official = np.isfinite(forecasts[OFFICIAL][s] + actual).any()
        baseline = OFFICIAL if has_official else "rw"
        for method in methods:
            forecast = forecasts[method][s]
            outcomes = {
                "bias": inference.bias(actual, forecast),
                "trend": inference.trend(actual, forecast, years),
                "rationality": inference.rationality(actual, forecast, years),
            }
            if method != baseline:
                steps = test.window.horizon + 1
                outcomes["dm"] = inference.diebold_mariano(
                    actual, forecast, forecasts[baseline][s], steps
                )
            for kind, found in outcomes.items():
                against = baseline if kind == "dm" else ""
                numbers = (found.estimate, found.p_value, found.n, found.intercept)
                rows.append((name, method, kind, *numbers, against, verdict(kind, found, against)))
    return pd.DataFrame(rows, columns=COLUMNS)


def verdict(kind: str, found: Outcome, baseline: str) -> str:
    if np.isnan(found.p_value):
        return f"Cannot be tested: {found.note.rstrip('.')}."
    size, up = abs(found.estimate), found.estimate > 0
    claim, no_claim = {
        "bias": (
            f"Revenue was {'under' if up else 'over'}estimated, by {size:.1f}% on average",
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
    if found.p_value < LEVEL:
        caveat = f", though in {found.n} years one or two can decide that" if few else ""
        return f"{claim}{caveat}."
    limit = "can show little" if few else "can miss a small effect"
    return f"{no_claim}, but {found.n} years {limit}."
