"""What stays the same from the first stage to the last."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from models.method import DRAFT, IN_FORCE, PROJECT, WITH_JUDGEMENT
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Calendar, Rounds
from tasks.project.settings import Settings

if TYPE_CHECKING:
    from tasks.engine.rules import Rules

Detail = Literal["none", "brief", "full"]


@dataclass(frozen=True)
class Plan:
    """What to compute."""

    methods: Sequence[str] = (PROJECT,)
    horizons: Sequence[int] | None = None  # the columns that get intervals; by default, all
    detail: Detail = "none"  # of the explanations
    last_round_is_past: bool = False  # it is replayed for a backtest, and is not today's

    @property
    def combined(self) -> list[str]:
        """The methods that need the stage `combine`. The office's other steps are looked up."""
        methods = [m for m in self.methods if m not in (DRAFT, IN_FORCE, WITH_JUDGEMENT, PROJECT)]
        if PROJECT in self.methods or WITH_JUDGEMENT in self.methods:
            methods.insert(0, PROJECT)
        return list(dict.fromkeys(methods))


@dataclass(frozen=True)
class Context:
    inputs: Inputs
    rules: "Rules"
    calendar: Calendar
    plan: Plan

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @property
    def frame(self) -> Rounds:
        return self.calendar.frame

    @property
    def horizons(self) -> list[int]:
        return list(range(self.frame.width) if self.plan.horizons is None else self.plan.horizons)

    def rounds_of(self, name: str) -> Rounds:
        if self.settings.series[name].sum:
            return self.calendar.rounds_of_sum(name)
        return self.calendar.rounds_of_tax(name)
