"""The tests of bias, trend, rationality and equal accuracy, each with a verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.interface import Floats
from models.method import OFFICIAL
from models.statistics import inference, overlap
from models.statistics.inference import Outcome
from tasks.evaluate.backtest import Backtest
from tasks.words.language import Words
from tasks.words.messages import Message, message_column, translated

BASELINES = (OFFICIAL, "rw")
LEVEL = 0.05
FEW_YEARS = 30
NO_EFFECT = {"bias": "no_bias", "trend": "no_trend", "rationality": "rational", "dm": "as_accurate"}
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
    "std_error",
    "intercept_std_error",
]


def significance_table(test: Backtest, methods: Sequence[str]) -> pd.DataFrame:
    """The backtest must hold the BASELINES as well as these methods."""
    forecasts, years = dict(zip(test.methods, test.forecast, strict=True)), test.years
    rows, verdicts = [], []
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
            for kind, outcome in outcomes.items():
                against = baseline if kind == "dm" else ""
                row = {"series": name, "method": method, "test": kind, "baseline": against}
                rows.append(row | vars(outcome) | {"p_robust": robust[kind]})
                verdicts.append(verdict(kind, outcome, robust[kind], against))
    return pd.DataFrame(rows, columns=COLUMNS).assign(verdict=message_column(verdicts))


def _starting_points(test: Backtest, s: int) -> tuple[Floats, int]:
    """The last actual that each round knew, and the usual steps from it to the year forecast."""
    history = test.result.facts.actual[test.rows[s], test.rounds]
    columns = np.arange(history.shape[-1])
    seen = np.isfinite(history) & (columns < test.rounds[:, None])
    last = np.where(seen, columns, -1).max(axis=-1, initial=-1)
    known = np.where(last >= 0, history[np.arange(len(last)), last], np.nan)
    lags = (test.rounds - last)[np.isfinite(known + test.actual[s])]
    return known, test.window.horizon + (int(np.median(lags)) if len(lags) else 1)


def verdict(kind: str, outcome: Outcome, p_robust: float, baseline: str) -> Message:
    """One sentence. It rests on the robust p-value, and says how far so few years can carry it."""
    if np.isnan(p_robust):
        reason = Message.of(outcome.failure) if outcome.failure else Message("no_start")
        return Message("verdict", reason=Message("untested", reason=reason))
    few = outcome.n < FEW_YEARS
    if p_robust < LEVEL:
        finding = _effect(kind, outcome.estimate, baseline)
        if few:
            finding = Message("one_can_decide", reason=finding, n=outcome.n)
    else:
        nothing = Message(NO_EFFECT[kind], method=baseline)
        finding = Message("shows_little" if few else "can_miss", reason=nothing, n=outcome.n)
    return Message("verdict", reason=finding)


def _effect(kind: str, estimate: float, baseline: str) -> Message:
    size, up = abs(estimate), estimate > 0
    if kind == "bias":
        return Message("too_low" if up else "too_high", value=f"{size:.1f}%")
    if kind == "trend":
        return Message("errors_grew" if up else "errors_shrank", value=f"{size:.2f}")
    if kind == "dm":
        code = "less_accurate" if up else "more_accurate"
        return Message(code, method=baseline, value=f"{size:.1f}")
    return Message("not_rational")


def printed_verdicts(words: Words, table: pd.DataFrame) -> list[str]:
    """Each with the p-value on which it rests, since the row has another that may disagree."""
    printed = []
    for sentence, p in zip(table["verdict"], table["p_robust"], strict=True):
        text = translated(words, sentence)
        if np.isfinite(p):
            shown = f"< {words.number(0.001, 3)}" if p < 0.001 else f"= {words.number(p, 3)}"
            text = words("table.with_p", verdict=text.removesuffix("."), p=shown)
        printed.append(text)
    return printed
