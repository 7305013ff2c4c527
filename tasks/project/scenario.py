"""A `[scenario.NAME]` table."""

from pydantic import Field, FiniteFloat

from tasks.project.table import Table


class Scenario(Table):
    """Driver growth is in per cent, by period."""

    label: str = ""
    shift: dict[str, FiniteFloat | dict[str, FiniteFloat]] = Field(default_factory=dict)
    replace: dict[str, dict[str, FiniteFloat]] = Field(default_factory=dict)
    measures: dict[str, bool] = Field(default_factory=dict)
