"""What the engine gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from models.interface import Floats, Ints
from models.method import PROJECT
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds
from tasks.engine.track import Facts, Piece, Track
from tasks.explanation import Explanation


@dataclass(frozen=True)
class Replay:
    """Arrays are series x rounds x the frame's columns. The last round is the current one."""

    names: list[str]
    frame: Rounds
    shown: slice  # the current round's columns from the year before the budget to the plan's end
    facts: Facts
    tracks: dict[str, Track]
    lead: Floats  # the years still unknown up to the end of each column; 0 if it has its actual
    taken: Ints  # by series: the entry of its list of methods that gives the current round
    stories: dict[str, dict[str, Any]]

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def explanations(self) -> dict[str, Explanation]:
        return {name: Explanation.from_json(story) for name, story in self.stories.items()}

    @property
    def periods(self) -> list[str]:
        return self.frame.periods[self.shown]

    def today(self, values: np.ndarray) -> np.ndarray:
        """Series x the years shown."""
        return values[:, -1, self.shown]

    @cached_property
    def published(self) -> Floats:
        """Series x the years shown: the forecast with its judgements and decisions."""
        arrays = self.tracks[PROJECT].value, self.facts.judgement, self.facts.decision
        return np.asarray(sum(map(self.today, arrays)))

    @classmethod
    def join(
        cls,
        pieces: Sequence[Piece],
        frame: Rounds,
        inputs: Inputs,
        more: Sequence[Mapping[str, dict[str, Any]]],
    ) -> "Replay":
        """`more` adds to the series' stories."""
        first = inputs.year - 1 - int(frame.years[-1])
        stories = {name: story for piece in pieces for name, story in piece.stories.items()}
        for told in more:
            stories |= {name: stories[name] | told[name] for name in told.keys() & stories.keys()}
        return cls(
            [name for piece in pieces for name in piece.names],
            frame,
            slice(first, first + inputs.settings.project.years_shown),
            Facts.stack([piece.facts for piece in pieces]),
            {
                m: Track.stack([piece.choices[m].track for piece in pieces])
                for m in pieces[0].choices
            },
            np.concatenate([piece.lead for piece in pieces]),
            np.array(
                [i for p in pieces if PROJECT in p.choices for i in p.choices[PROJECT].taken[:, -1]]
            ),
            stories,
        )
