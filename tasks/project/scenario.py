"""A `[scenario.NAME]` table."""

from pydantic import Field, FiniteFloat

from tasks.project.table import Table

ByPeriod = FiniteFloat | dict[str, FiniteFloat]  # one number holds for all forecast years


class Scenario(Table):
    label: str = ""
    shift: dict[str, ByPeriod] = Field(default_factory=dict)  # points of growth, or of a rate
    set: dict[str, ByPeriod] = Field(default_factory=dict)  # growth in per cent, or a rate
    scale: dict[str, ByPeriod] = Field(default_factory=dict)  # a tax's level, in per cent
    replace: dict[str, dict[str, FiniteFloat]] = Field(default_factory=dict)  # as `set`
    measures: dict[str, bool] = Field(default_factory=dict)

    @property
    def series(self) -> frozenset[str]:
        """The drivers, bases and rates that it changes."""
        return frozenset([*self.shift, *self.set, *self.replace])

    def fixed(self, name: str, period: str) -> float | None:
        """The value that takes the place of a forecast."""
        given = in_period(self.set.get(name), period)
        return in_period(self.replace.get(name), period) if given is None else given


def in_period(given: ByPeriod | None, period: str) -> float | None:
    return given.get(period) if isinstance(given, dict) else given
