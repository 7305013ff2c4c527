"""Why a model, a regression or a test has no result: a code with values, and no sentence.

Each code has its text in every language, under `[message]` in tasks/words.
"""

from dataclasses import dataclass
from typing import Literal

Code = Literal[
    # Tests of past forecasts
    "test_years",
    "test_changes",
    "same_growth",
    "same_gap",
    "no_chance",
]


@dataclass(frozen=True, init=False)
class Failure:
    """Like `Failure("test_years", n=5, has=3)`. A warning has the same form."""

    code: Code
    values: tuple[tuple[str, int | str], ...]

    def __init__(self, code: Code, /, **values: int | str) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "values", tuple(values.items()))
