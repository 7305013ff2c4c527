"""Methods fitted to the start of a series and judged on the periods held out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import ValidationError

from models.interface import Details, Floats, Sample
from models.method import MethodError
from models.registry import MODELS
from models.statistics.diagnostics import LAGS, ljung_box, mean_squared_error, theil_u
from tasks.engine.single import NoFit, Setup, fit_method
from tasks.errors import UsageError
from tasks.evaluate.observed import plain_details
from tasks.words.messages import message_column

MEAN_OF_ALL = "mean of all"
_SMOOTHING = ("ses", "holt", "hw_add", "hw_mul", "hw_exp")
_FIELD = ("rw", "drift", "trend", "exptrend", *_SMOOTHING, "arima", "arimax", "vecm")


@dataclass(frozen=True)
class Rival:
    method: str
    fitted: Floats
    path: Floats
    parameters: str = ""
    failure: str = ""
    warning: str = ""


def default_field(season: int, has_drivers: bool) -> list[str]:
    """`var` always stands in it, so that a series without a driver is told what it misses."""
    applicable = [
        name
        for name in _FIELD
        if (season > 1 or not MODELS[name].seasonal)
        and (has_drivers or not MODELS[name].uses_drivers)
    ]
    return [*applicable, "var"]


def fit_rivals(methods: Sequence[str], sample: Sample, setup: Setup) -> list[Rival]:
    rivals = [_fit(method, sample, setup) for method in dict.fromkeys(methods)]
    sound = [rival for rival in rivals if not rival.failure]
    if len(sound) > 1:
        fitted = np.mean([rival.fitted for rival in sound], axis=0)
        path = np.mean([rival.path for rival in sound], axis=0)
        rivals.append(Rival(MEAN_OF_ALL, fitted, path, f"members={len(sound)}"))
    return rivals


def _fit(method: str, sample: Sample, setup: Setup) -> Rival:
    try:
        result = fit_method(method, sample, setup)
    except MethodError as error:
        raise UsageError(str(error)) from None
    except ValidationError as error:
        reason = error.errors()[0]["msg"].lower()
        raise UsageError(f"{method!r} contradicts the series' settings: {reason}.") from None
    except NoFit as error:
        fitted, path = np.full(sample.y.shape[1], np.nan), np.full(sample.steps, np.nan)
        return Rival(method, fitted, path, failure=error.reason)
    parameters = _in_short(plain_details(result.details, sample.season))
    return Rival(method, result.fitted, result.path, parameters, warning=result.warning)


def _in_short(details: Details) -> str:
    flat = dict(details)
    for group in ("weights", "coefficients", "cointegration"):
        flat |= details.get(group, {})
    return ", ".join(
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in flat.items()
        if isinstance(value, float | int | str)
    )


def judge(rivals: Sequence[Rival], y: Floats) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The comparison, best out of sample first, and the Ljung-Box tests."""
    rows, tests = [], []
    for rival in rivals:
        length = len(rival.fitted)
        seen, path = y[:length], rival.path[: len(y) - length]
        q, p_values = ljung_box(seen, rival.fitted)
        rows.append(
            {
                "method": rival.method,
                "mse_in": mean_squared_error(seen, rival.fitted),
                "mse_out": mean_squared_error(y[length:], path),
                "theil_u": theil_u(y[length - 1 :], np.r_[np.nan, path]),
                "theil_u_in": theil_u(seen, rival.fitted),
                "n_in": int(np.isfinite(rival.fitted).sum()),
                "parameters": rival.parameters,
                "failure": rival.failure,
                "warning": rival.warning,
                **{f"q{lag + 1}": q[lag] for lag in range(LAGS)},
            }
        )
        tests += [(rival.method, i + 1, q[i], p_values[i]) for i in np.flatnonzero(np.isfinite(q))]
    comparison = pd.DataFrame(rows)
    for key in ("failure", "warning"):
        comparison[key] = message_column(getattr(rival, key) for rival in rivals)
    return (
        comparison.sort_values(["mse_out", "mse_in"], ignore_index=True),
        pd.DataFrame(tests, columns=["method", "lag", "q", "p_value"]),
    )
