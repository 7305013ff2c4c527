"""The engine: every series in every round, through the stages. The last round is today's."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from models.fitting import parameter_cache
from models.method import PROJECT, WITH_JUDGEMENT
from tasks.engine.adjust import adjust
from tasks.engine.amend import amend
from tasks.engine.batches import in_batches
from tasks.engine.combine import Combined, CombineRules, combine, models_needed
from tasks.engine.fill import fill
from tasks.engine.fill.fills import Fill, filled
from tasks.engine.fit import fit
from tasks.engine.fit.rows import Rows
from tasks.engine.inputs import Inputs
from tasks.engine.restore import restore
from tasks.engine.result import Replay
from tasks.engine.rounds import BUDGET, Calendar, Rounds
from tasks.engine.rules import rules_of
from tasks.engine.scenario import under_scenario
from tasks.engine.select import select
from tasks.engine.select.known import Known
from tasks.engine.select.opinions import select_opinions
from tasks.engine.spread.to_come import uneven
from tasks.engine.steps import FROM_FACTS, with_steps
from tasks.engine.story import plain, stories_of
from tasks.engine.sums import Added, add_up, as_added, with_parts
from tasks.engine.track import Choice, Piece, Track, each

__all__ = [
    "Batch",
    "Mapper",
    "Piece",
    "Plan",
    "Replay",
    "forecast_batch",
    "one_after_another",
    "replay",
]


@dataclass(frozen=True)
class Plan:
    """What to compute."""

    methods: Sequence[str] = (PROJECT,)
    horizons: Sequence[int] | None = None  # the columns that get ranges; by default, all
    stories: Literal["none", "brief", "full"] = "none"

    @property
    def fitted(self) -> list[str]:
        own = [PROJECT] * (WITH_JUDGEMENT in self.methods or PROJECT in self.methods)
        return list(dict.fromkeys([*own, *(m for m in self.methods if m not in FROM_FACTS)]))


@dataclass(frozen=True)
class Batch:
    inputs: Inputs
    names: Sequence[str]
    plan: Plan
    rounds: Rounds
    frame: Rounds
    fills: Mapping[str, Fill] = field(default_factory=dict)

    def portable(self) -> "Batch":
        """With only its own figures, to be sent to another machine."""
        fills = {name: self.fills[name] for name in self.names if name in self.fills}
        return Batch(
            self.inputs.only(self.names), self.names, self.plan, self.rounds, self.frame, fills
        )


# Runs `forecast_batch` on each batch, in order: here, with a progress bar, or on a cluster.
Mapper = Callable[[Sequence[Batch]], Iterable[Piece]]


def one_after_another(batches: Sequence[Batch]) -> Iterable[Piece]:
    return map(forecast_batch, batches)


def replay(inputs: Inputs, plan: Plan, mapper: Mapper = one_after_another) -> Replay:
    rules, settings = rules_of(inputs), inputs.settings
    calendar = rules.select.calendar(inputs)
    frame, batches = calendar.frame, partial(in_batches, inputs, calendar, methods=plan.methods)
    opinions = select_opinions(inputs, frame, rules.select.contains)
    fills = fill(inputs, calendar, partial(_by_own_method, inputs))
    taxes = batches(name for name, table in settings.series.items() if not table.sum)
    work = [
        Batch(inputs, own, plan, calendar.rounds_of(own[0]), frame, fills.by_series)
        for own in taxes
    ]
    pieces = list(mapper(work))  # select, adjust, fit, restore and combine
    parameter_cache.note(own for piece in pieces for own in piece.kept)
    pieces, amended = amend(pieces, opinions, settings, frame)
    pieces = add_up(pieces, settings, batches, partial(_sums, inputs, calendar, plan))
    pieces = [with_steps(piece, plan.methods, frame.today) for piece in pieces]
    pieces = rules.spread(
        pieces, settings, frame, range(frame.width) if plan.horizons is None else plan.horizons
    )
    regressions = {name: {"retropolation": plain(own)} for name, own in fills.regressions.items()}
    return Replay.join(pieces, frame, inputs, [amended, regressions])


def forecast_batch(batch: Batch) -> Piece:
    rules = rules_of(batch.inputs)
    known = filled(select(batch.inputs, batch.rounds, batch.names, rules.select), batch.fills)
    with parameter_cache.noting() as fits:
        combined = from_known(known, batch.plan.fitted, rules.combine)
        choices = under_scenario(
            combined.choices, combined.members.restored.fitted.rows, batch.inputs.scenario
        )
    return replace(_piece(batch, combined, choices), kept=fits)


def from_known(
    known: Known,
    methods: Sequence[str],
    rules: CombineRules,
    parts: Mapping[str, Track] | None = None,
    guarded: int | None = None,
) -> Combined:
    adjusted = adjust(known)
    fitted = fit(Rows(adjusted, guarded), models_needed(known, methods, rules))
    return combine(restore(fitted), methods, rules, parts)


def _by_own_method(
    inputs: Inputs, rounds: Rounds, names: Sequence[str], fills: Mapping[str, Fill]
) -> Track:
    rules = rules_of(inputs)
    known = filled(select(inputs, rounds, names, rules.select), fills)
    return from_known(known, [PROJECT], rules.combine).choices[PROJECT].track


def _sums(
    inputs: Inputs, calendar: Calendar, plan: Plan, names: Sequence[str], added: Added
) -> Piece:
    rules, frame = rules_of(inputs), calendar.frame_of(names[0])
    known = with_parts(select(inputs, frame, names, rules.select), added.facts)
    combined = from_known(known, plan.fitted, rules.combine, added.tracks)
    return _piece(
        Batch(inputs, names, plan, frame, frame), combined, as_added(combined.choices, added)
    )


def _piece(batch: Batch, combined: Combined, choices: dict[str, Choice]) -> Piece:
    known, rounds, frame = combined.members.known, batch.rounds, batch.frame
    told = batch.plan.stories != "none"
    return Piece(
        batch.names,
        known.facts.framed(rounds, frame),
        each(choices, lambda choice: choice.framed(rounds, frame)),
        known.lag,
        rounds.framed(known.lead, frame),
        uneven(known.history),
        np.isfinite(known.facts.official[..., rounds.back + BUDGET]),
        stories_of(batch.inputs, combined, batch.fills, batch.plan.stories == "full")
        if told
        else {},
    )
