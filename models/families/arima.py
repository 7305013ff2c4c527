"""`arima`, and `arimax` with the drivers' levels as regressors, from statsmodels."""

from typing import Any

import numpy as np
from pydantic import NonNegativeInt

from models.failures import Failure, FitError
from models.fitting import parameter_cache
from models.fitting.newton import settle
from models.fitting.one_by_one import NUMERICAL_FAULTS, Estimate, History, one_by_one
from models.interface import Floats, Model, Options

Order = tuple[NonNegativeInt, NonNegativeInt, NonNegativeInt]
LARGEST_CORRELATION = 0.9999  # a likelihood that rises towards 1 would have no maximum


class ArimaOptions(Options):
    order: Order | None = None  # (1, 0, 0) with seasons, (1, 1, 0) without
    seasonal_order: Order = (0, 1, 1)


def _solve(y: Floats, exog: Floats | None, season: int, options: ArimaOptions) -> Any:
    from statsmodels.tsa.arima.model import ARIMA

    if season > 1 and len(y) < 2 * season:
        raise FitError(Failure("two_seasons"))
    order = options.order or ((1, 0, 0) if season > 1 else (1, 1, 0))
    seasonal = (*options.seasonal_order, season) if season > 1 else (0, 0, 0, 0)
    model = ARIMA(y, exog, order=order, seasonal_order=seasonal, concentrate_scale=True)
    if not model.k_params:
        return model.filter([])
    if options == ArimaOptions():  # these orders have one clear maximum, on any processor
        return model.filter(_optimum(model))
    data = y if exog is None else np.append(y, exog)
    name = f"ARIMA{order}{seasonal}".replace(" ", "")
    return model.filter(
        parameter_cache.parameters(name, data, lambda: _optimum(model), model.loglike)
    )


def _optimum(model: Any) -> Floats:
    try:
        result = model.fit(method_kwargs={"maxiter": 200})
        if not result.mle_retvals["converged"]:
            result = model.fit(result.params, method_kwargs={"method": "nm", "maxiter": 1000})
        if not result.mle_retvals["converged"]:
            raise FitError(Failure("converge"))
        return np.asarray(_settled(model, result.mlefit.params))
    except NUMERICAL_FAULTS as error:
        raise FitError(Failure("not_fitted", error=str(error))) from error


def _settled(model: Any, unconstrained: Floats) -> Any:
    """The likelihood's maximum, sought in partial autocorrelations because they have bounds."""
    lag = np.array([name.startswith(("ar.", "ma.")) for name in model.param_names])

    def coefficients(x: Any) -> Any:
        return model.transform_params(x / np.sqrt(1 - lag * x**2))

    def loss(x: Any) -> Any:
        return -model.loglike(coefficients(x), complex_step=np.iscomplexobj(x)) / model.nobs

    limit = np.where(lag, LARGEST_CORRELATION, np.inf)
    start = unconstrained / np.sqrt(1 + lag * unconstrained**2)
    return coefficients(settle(loss, start, -limit, limit))


def _report(result: Any, path: Floats, history: History) -> Estimate:
    # A driver is divided by its mean, so its coefficient is the amount that this mean brings.
    drivers = {f"x{i}": name for i, name in enumerate(history.driver_names, start=1)}
    names = [drivers.get(name, name) for name in result.param_names]
    amounts = {"const", *drivers}
    unit = np.array([history.scale if name in amounts else 1 for name in result.param_names])
    details = {
        "coefficients": dict(zip(names, result.params * unit, strict=True)),
        "standard_errors": dict(zip(names, result.bse * unit, strict=True)) if names else {},
        "n": int(result.nobs),
    }
    return path, result.fittedvalues[result.loglikelihood_burn :], details


def _arima(history: History, options: ArimaOptions) -> Estimate:
    result = _solve(history.y, None, history.season, options)
    return _report(result, result.forecast(history.steps), history)


def _arimax(history: History, options: ArimaOptions) -> Estimate:
    start, levels = history.driver_levels()
    for level in levels.T:
        # Past its last published figure, a driver follows an ARIMA of its own.
        known = int(np.isfinite(level).sum())
        if known < len(level):
            driver_fit = _solve(level[:known], None, history.season, options)
            level[known:] = driver_fit.forecast(len(level) - known)
    y = history.y[start:]
    result = _solve(y, levels[: len(y)], history.season, options)
    return _report(result, result.forecast(history.steps, exog=levels[len(y) :]), history)


ARIMA = Model(one_by_one(_arima), ArimaOptions, fixed_log_unit=True, slow=True)
ARIMAX = Model(one_by_one(_arimax), ArimaOptions, uses_drivers=True, fixed_log_unit=True, slow=True)
