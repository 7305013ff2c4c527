"""What the engine gives back, and its batches on their way there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from models.interface import Floats, Ints
from models.method import PROJECT
from tasks.engine.combine import Combined
from tasks.engine.context import Context
from tasks.engine.explanations import explain
from tasks.engine.forecasts import Choice, Facts, Forecasts, each
from tasks.engine.rounds import Rounds
from tasks.explanation import Amendments, Explanation


@dataclass(frozen=True)
class BatchResult:
    """A batch's results in the frame's columns, where all series meet year by year."""

    combined: Combined  # how they came about
    facts: Facts
    choices: dict[str, Choice]  # by method
    lead: Floats  # series x rounds x columns: the years still unknown; 0 if it has its actual

    @classmethod
    def of(cls, combined: Combined, frame: Rounds) -> Self:
        known, rounds = combined.known, combined.known.rounds
        choices = each(combined.choices, lambda choice: choice.framed(rounds, frame))
        facts, lead = known.facts.framed(rounds, frame), rounds.framed(known.lead, frame)
        return cls(combined, facts, choices, lead)

    @property
    def names(self) -> Sequence[str]:
        return self.combined.known.names

    def amended(self, judgement: Mapping[str, Floats], decision: Mapping[str, Floats]) -> Self:
        """By series: what judgements add, rounds x columns, and what today's decisions add."""
        if not any(name in judgement or name in decision for name in self.names):
            return self
        judged, decided = np.zeros((2, *self.lead.shape))
        for s, name in enumerate(self.names):
            judged[s], decided[s, -1] = judgement.get(name, 0), decision.get(name, 0)
        return replace(self, facts=replace(self.facts, judgement=judged, decision=decided))


@dataclass(frozen=True)
class Amended:
    """The result of the stage `amend`."""

    results: Sequence[BatchResult]  # of the taxes
    # By series, sums too: the judgements and decisions that count today, for its explanation.
    opinions: Mapping[str, Amendments] = field(default_factory=dict)


@dataclass(frozen=True)
class Replay:
    """Arrays are series x rounds x the frame's columns. The last round is the current one."""

    names: list[str]
    frame: Rounds
    shown: slice  # the current round's columns from the year before the budget to the plan's end
    facts: Facts
    forecasts: dict[str, Forecasts]  # by method
    lead: Floats  # the years still unknown up to the end of each column; 0 if it has its actual
    taken: Ints  # by series: the entry of its list of methods that gives the current round
    explanations: dict[str, Explanation]  # as far as the plan asks for them

    @classmethod
    def join(cls, context: Context, results: Sequence[BatchResult], amended: Amended) -> Self:
        first = context.inputs.year - 1 - int(context.frame.years[-1])
        explanations: dict[str, Explanation] = {}
        if context.plan.detail != "none":
            for result in results:
                explanations |= explain(context, result.combined, amended.opinions)
        project = [result.choices[PROJECT] for result in results if PROJECT in result.choices]
        return cls(
            names=[name for result in results for name in result.names],
            frame=context.frame,
            shown=slice(first, first + context.settings.project.years_shown),
            facts=Facts.stack([result.facts for result in results]),
            forecasts={
                method: Forecasts.stack([result.choices[method].forecasts for result in results])
                for method in results[0].choices
            },
            lead=np.concatenate([result.lead for result in results]),
            taken=np.array([entry for choice in project for entry in choice.taken[:, -1]]),
            explanations=explanations,
        )

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @property
    def periods(self) -> list[str]:
        return self.frame.periods[self.shown]

    def today(self, values: np.ndarray) -> np.ndarray:
        """Series x the years shown."""
        return values[:, -1, self.shown]

    @cached_property
    def published(self) -> Floats:
        """Series x the years shown: the forecast with its judgements and decisions."""
        arrays = self.forecasts[PROJECT].value, self.facts.judgement, self.facts.decision
        return np.asarray(sum(map(self.today, arrays)))
