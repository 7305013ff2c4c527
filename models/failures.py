"""Why a model, a regression or a test has no result: a code with values, and no sentence.

Each code has its text in every language, under `[message]` in tasks/words.
"""

from dataclasses import dataclass
from typing import Literal

Code = Literal[
    # What a model is given
    "short",
    "startup",
    "window",
    "driver",
    "no_base_key",
    "seasonal",
    "two_seasons",
    "start_seasons",
    "positive",
    "tiny",
    "sign",
    "no_actual",
    "few_actuals",
    "few_common",
    "few_with_base",
    "no_driver_figure",
    "no_base_figure",
    # What it makes of that
    "converge",
    "not_fitted",
    "explosive",
    "unstable",
    "not_finite",
    "turns_positive",
    "turns_negative",
    # A decomposition
    "long_average",
    "negative_trend",
    # A retropolation
    "indicators",
    "few_years",
    "logs",
    "outside",
    # Tests of past forecasts
    "test_years",
    "test_changes",
    "same_growth",
    "same_gap",
    "no_chance",
]


@dataclass(frozen=True, init=False)
class Failure:
    """Like `Failure("short", n=10, has=4)`. A warning has the same form."""

    code: Code
    values: tuple[tuple[str, int | str], ...]

    def __init__(self, code: Code, /, **values: int | str) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "values", tuple(values.items()))


class FitError(Exception):
    """One history could not be fitted."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure
