"""A series' past by fiscal year, with the years that are not plain actuals."""

from dataclasses import dataclass

from tasks.engine.replay import Replay
from tasks.explanation import by_year


@dataclass(frozen=True)
class History:
    actuals: dict[str, float]
    fills: dict[str, dict[str, float]]  # by basis, for those that it has

    @classmethod
    def of(cls, result: Replay, name: str, start: int) -> "History":
        actuals = by_year(result.facts.actual[result.index[name], -1], start)
        return cls(actuals, result.explanations[name].fills)

    @property
    def values(self) -> dict[str, float]:
        filled = {year: value for fill in self.fills.values() for year, value in fill.items()}
        return dict(sorted((filled | self.actuals).items()))
