"""`fiskal.fit`: one method on one pandas Series, with no project."""

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from fiskal.arguments import known_rules
from models.interface import Options
from models.method import MethodError, parse
from models.registry import MODELS
from tasks.engine.single import NoFit, Setup, fit_method
from tasks.errors import DataError, UsageError, did_you_mean
from tasks.evaluate.observed import base_growth, driver_growth, observe, plain_details


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """What `fit` found."""

    method: str
    forecast: pd.Series  # the periods after the last value
    fitted: pd.Series  # within the sample; NaN while the model starts up
    details: dict[str, Any]  # parameters; which ones depends on the method

    def __repr__(self) -> str:
        title = f"{self.method} fitted to {len(self.fitted)} values. Forecast:"
        warning = f"\nWarning: {self.details['warning']}" if "warning" in self.details else ""
        return f"{title}\n{self.forecast.to_string(max_rows=30)}{warning}"


def fit(
    method: str,
    series: pd.Series,
    *,
    steps: int | None = None,
    drivers: pd.DataFrame | pd.Series | None = None,
    base: pd.Series | None = None,
    rules: int = 1,
    **options: Any,
) -> Fitted:
    """Fit a method, such as `"rhw"`, `"log(holt)"` or `"ar2+growth(w5)"`, and forecast.

    Args:
        method: Spelt as in the project file, but without `official`.
        series: Actuals by year, quarter or month. The index may hold years, texts like
            `2025Q3` or `2025-09`, periods or dates. Other whole numbers count as years.
            Missing values at either end are dropped.
        steps: How many periods to forecast; by default, two years.
        drivers: For `var`, `arimax` and `vecm`: levels, not growth rates, at the frequency of
            the series. Values after its last period are taken as the drivers' forecasts.
        base: For `elasticity`, and for `auto` from rules 2: annual levels, likewise.
        rules: Those that say what `auto` is and how weights are found.
        **options: Settings, such as `startup=20`, for every member that has them; and
            `min_actuals`, the fewest values that a model may be fitted to (10).

    Raises:
        DataError: The series has a gap, or the method cannot be fitted to it.
        UsageError: The method or a setting is wrong.
    """
    if not isinstance(method, str) or not isinstance(series, pd.Series):
        raise UsageError('fit takes a method and a pandas Series: fit("rhw", table["revenue"]).')
    drivers = None if drivers is None else _driver_table(drivers, series.index)
    fewest = (
        _count("min_actuals", options.pop("min_actuals"), 3) if "min_actuals" in options else None
    )
    if not isinstance(base, pd.Series | None):
        raise UsageError("base must be a pandas Series of annual levels.")

    place = "the series" if series.name is None else str(series.name)
    seen = observe(series, place)
    if seen.gap:
        raise DataError(
            f"{place} has no value for {seen.gap}, and a gap is never filled. Supply what is "
            f"missing, or start at {seen.periods[0]}."
        )
    steps = _count("steps", 2 * seen.season if steps is None else steps, least=1)
    sample = seen.sample(len(seen.y), steps, driver_growth(drivers, seen.season))
    try:
        growth = None if base is None else base_growth(base)
        result = fit_method(
            method, sample, Setup(_settings(method, options), fewest, known_rules(rules), growth)
        )
    except MethodError as error:
        raise UsageError(str(error)) from None
    except NoFit as error:
        raise DataError(f"{place}: {error}.") from None

    details = plain_details(result.details, seen.season)
    if result.warning:
        details["warning"] = str(result.warning)
        warnings.warn(f"{place}: {result.warning}", stacklevel=2)
    ahead = seen.timeline.labels(sample.last[0] + np.arange(1, steps + 1)).rename(seen.index.name)
    forecast = pd.Series(result.path, ahead, name=series.name)
    return Fitted(method, forecast, pd.Series(result.fitted, seen.index, name=series.name), details)


def _driver_table(drivers: pd.DataFrame | pd.Series, index: pd.Index) -> pd.DataFrame:
    if not isinstance(drivers, pd.DataFrame | pd.Series):
        raise UsageError("drivers must be a pandas Series, or a DataFrame with a column for each.")
    own = drivers.index
    if (
        isinstance(own, pd.PeriodIndex)
        and isinstance(index, pd.PeriodIndex)
        and own.freq != index.freq
    ):
        raise DataError(
            f"the drivers' periods are {own.freqstr}, but those of the series are "
            f"{index.freqstr}. Give both at the same frequency, with the same end of year."
        )
    if isinstance(drivers, pd.Series):
        return drivers.to_frame("driver" if drivers.name is None else drivers.name)
    return drivers


def _count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise UsageError(f"{name} is {value!r}. Give a whole number from {least}.")
    return int(value)


def _settings(method: str, given: dict[str, Any]) -> dict[str, Options]:
    """Each model's share of the settings. One that would change nothing is refused."""
    members = [member for member in parse(method).members if member.name in MODELS]
    known = {key for member in members for key in MODELS[member.name].options.model_fields}
    spelt = {key for member in members for key, _ in member.overrides}
    if "stand_in" in {*given, *spelt}:
        raise UsageError("stand_in applies only to the rounds of a project. Leave it out.")
    for key in given:
        if key in spelt:
            raise UsageError(f"{key} is also set in {method!r}. Set it in one place.")
        if key not in known:
            hint = did_you_mean(key, {*known, "steps", "drivers", "base", "rules", "min_actuals"})
            raise UsageError(f"{method} has no setting {key!r}. {hint}")
    configured = {}
    for member in members:
        kind = MODELS[member.name].options
        try:
            configured[member.name] = kind(**{k: given[k] for k in given if k in kind.model_fields})
            member.options(configured)
        except ValidationError as error:
            first = error.errors()[0]
            raise UsageError(f"{member.name}: {first['loc'][0]}: {first['msg'].lower()}.") from None
    return configured
