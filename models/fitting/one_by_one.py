"""Lets a model that fits a single history serve a whole sample."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.failures import Failure, FitError
from models.interface import Details, Fit, Floats, Sample

NUMERICAL_FAULTS = (ValueError, IndexError, ArithmeticError)


@dataclass(frozen=True)
class History:
    """One row of a sample, divided by `scale` because optimisers depend on the size of numbers."""

    y: Floats
    scale: float
    steps: int
    season: int
    drivers: Floats  # (time + steps) x drivers: growth as fractions
    driver_names: tuple[str, ...]

    def driver_levels(self) -> tuple[int, Floats]:
        """Where the drivers' unbroken record starts, and their levels from there on."""
        time = len(self.y)
        unknown = np.flatnonzero(~np.isfinite(self.drivers[:time]).all(axis=1))
        start = int(unknown[-1]) if unknown.size else 0
        if time - start < max(2 * self.season + 4, 10):
            raise FitError(Failure("few_common"))
        factors = 1 + self.drivers[start:]
        factors[0] = 1
        levels = np.cumprod(factors, axis=0)
        return start, levels / np.abs(levels[: time - start]).mean(axis=0)


# The path, fitted values that end with the last, and details, whose "n" counts the values used.
Estimate = tuple[Floats, Floats, Details]


def one_by_one(estimate: Callable[[History, Any], Estimate]) -> Callable[[Sample, Any], Fit]:
    def fit_rows(sample: Sample, options: Any) -> Fit:
        fit = Fit.blank(sample)
        by_row: dict[int, Details] = {}
        for row, length in enumerate(sample.length):
            y, steps = sample.y[row, -length:], int(sample.ahead[row])
            scale = float(np.abs(y).mean()) or 1.0
            drivers = sample.drivers[row, sample.y.shape[1] - length :][: length + steps]
            # Rounding gives the optimiser the same bits in every unit.
            history = History(
                np.round(y / scale, 11),
                scale,
                steps,
                sample.season,
                np.round(drivers, 11),
                sample.driver_names,
            )
            try:
                with warnings.catch_warnings(record=True):
                    warnings.simplefilter("ignore")  # convergence is checked, not warned about
                    path, fitted, details = estimate(history, options)
            except FitError as error:
                fit.failure[row] = error.failure
            except NUMERICAL_FAULTS as error:
                fit.failure[row] = Failure("not_fitted", error=str(error))
            else:
                fit.path[row, :steps] = path * scale
                fit.fitted[row, -len(fitted) :] = fitted * scale
                last = sample.last[row]
                by_row[row] = {**details, "sample": [last - details.get("n", length) + 1, last]}
        fit.details = by_row.__getitem__
        return fit

    return fit_rows
