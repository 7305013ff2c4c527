"""One engine for the forecast and the backtest: today's forecast is the last round."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from models.method import PROJECT, SUM
from tasks.engine.batches import in_batches
from tasks.engine.extend import add_retropolated
from tasks.engine.fills import Fills
from tasks.engine.gather import gather
from tasks.engine.inputs import Inputs
from tasks.engine.known import Fill
from tasks.engine.methods import Forecaster
from tasks.engine.rounds import HORIZONS
from tasks.engine.split import add_split
from tasks.engine.story import Story, plain, tell
from tasks.engine.sums import added_facts, added_track
from tasks.engine.track import Facts, Track
from tasks.project.resolve import sums_in_order


@dataclass(frozen=True)
class Plan:
    """What to compute."""

    methods: Sequence[str] = (PROJECT,)
    horizons: Sequence[int] = range(len(HORIZONS))  # those that get ranges
    stories: Literal["none", "brief", "full"] = "none"


@dataclass(frozen=True)
class Batch:
    inputs: Inputs
    names: Sequence[str]
    plan: Plan
    fills: Mapping[str, Fill]

    def portable(self) -> "Batch":
        """With only its own figures, to be sent to another machine."""
        fills = {name: self.fills[name] for name in self.names if name in self.fills}
        return Batch(self.inputs.only(self.names), self.names, self.plan, fills)


@dataclass
class Replay:
    names: list[str]
    facts: Facts
    tracks: dict[str, Track]
    stories: dict[str, Story] = field(default_factory=dict)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @classmethod
    def join(cls, pieces: Sequence["Replay"]) -> "Replay":
        return cls(
            [name for piece in pieces for name in piece.names],
            Facts.stack([piece.facts for piece in pieces]),
            {m: Track.stack([piece.tracks[m] for piece in pieces]) for m in pieces[0].tracks},
            {name: story for piece in pieces for name, story in piece.stories.items()},
        )


# Runs `forecast_batch` on each batch, in order: here, with a progress bar, or on a cluster.
Mapper = Callable[[Sequence[Batch]], Iterable[Replay]]


def one_after_another(batches: Sequence[Batch]) -> Iterable[Replay]:
    return map(forecast_batch, batches)


def replay(inputs: Inputs, plan: Plan, mapper: Mapper = one_after_another) -> Replay:
    """Every series in every round: fill, fit, combine, sum."""
    tables, waiting, fills = inputs.settings.series, sums_in_order(inputs.settings), Fills()
    for add in (add_retropolated, add_split):
        for name in waiting:
            add(inputs, name, fills)
    bottom = [name for name, table in tables.items() if not table.sum]
    batches = [
        Batch(inputs, names, plan, fills.by_series)
        for names in in_batches(inputs, bottom, plan.methods)
    ]
    result = Replay.join(list(mapper(batches)))

    while waiting:
        ready = [n for n in waiting if all(part in result.index for part in tables[n].parts)]
        sums = [
            _add_up(Batch(inputs, names, plan, {}), result) for names in in_batches(inputs, ready)
        ]
        result = Replay.join([result, *sums])
        waiting = [name for name in waiting if name not in result.index]
    for name in fills.regressions.keys() & result.stories.keys():
        result.stories[name]["retropolation"] = plain(fills.regressions[name])
    return result


def forecast_batch(batch: Batch) -> Replay:
    forecaster = Forecaster(gather(batch.inputs, batch.names, batch.fills))
    return _apply(batch, forecaster, forecaster.known.table.method)


def _apply(batch: Batch, forecaster: Forecaster, own: Sequence[str]) -> Replay:
    plan = batch.plan
    tracks = {
        method: forecaster.preferred(own if method == PROJECT else [method], plan.horizons)
        for method in plan.methods
    }
    result = Replay(list(batch.names), forecaster.known.facts, tracks)
    if plan.stories != "none":
        for s, name in enumerate(batch.names):
            result.stories[name] = tell(forecaster, s, batch.fills, plan.stories == "full")
    return result


def _add_up(batch: Batch, done: Replay) -> Replay:
    facts, tracks = [], []
    for name in batch.names:
        parts = batch.inputs.settings.series[name].parts
        rows, signs = [done.index[part] for part in parts], np.array(list(parts.values()))
        facts.append(added_facts(done.facts, rows, signs))
        if PROJECT in done.tracks:
            tracks.append(added_track(done.tracks[PROJECT].take(rows), list(parts), signs))
    known = gather(batch.inputs, batch.names, {}, Facts.stack(facts))
    return _apply(batch, Forecaster(known, Track.stack(tracks) if tracks else None), [SUM])
