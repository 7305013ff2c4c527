"""Arrays as data that JSON can hold."""

from typing import Any

import numpy as np

from models.interface import Details, Floats
from tasks.periods import period_text

Story = dict[str, Any]


def plain(value: Any) -> Any:
    """Numpy's numbers as Python's, and None for what JSON cannot hold."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not -np.inf < value < np.inf else value


def by_year(values: Floats, first: int) -> dict[str, float]:
    return {str(first + i): value for i, value in enumerate(values.tolist()) if value == value}


def with_periods(details: Details, season: int) -> Details:
    """A model's details, with its periods as text."""
    return {
        key: [period_text(season, ordinal) for ordinal in value]
        if key in ("sample", "clipped")
        else with_periods(value, season)
        if isinstance(value, dict)
        else plain(value)
        for key, value in details.items()
    }
