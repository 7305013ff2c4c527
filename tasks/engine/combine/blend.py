"""What a method is made from, and how its forecast came about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from models.combine import mix
from models.families.var import VarOptions
from models.interface import Flags, Floats, Ints, Texts
from models.method import OFFICIAL, Member
from tasks.engine.restore import Restored
from tasks.engine.rounds import BUDGET
from tasks.engine.select.known import Known
from tasks.engine.track import Track, constant
from tasks.project.series import Series

OFFICE = Member(OFFICIAL, OFFICIAL)


class Origin(IntEnum):
    """Of the official member's number for a year."""

    NONE = 0
    GIVEN = 1
    OTHERS = 2  # the other members give the year
    LAST_BUDGET = 3
    GROWTH = 4  # the last actual, continued
    GROWN = 5  # from the official figure before it
    CORRECTED = 6  # by the actuals that are newer than it


def stand_in(table: Series, member: Member) -> Member | None:
    """The model that takes the place of `var` in rounds without a forecast of its drivers."""
    options = member.options(table.options) if member.name == "var" else None
    if isinstance(options, VarOptions) and options.stand_in and table.drivers:
        return Member(options.stand_in, options.stand_in, member.logs)
    return None


@dataclass(frozen=True)
class Members:
    restored: Restored
    known: Known  # that of `restored`, or the same without any official figure

    def without_official(self) -> "Members":
        nothing = constant(np.nan, self.known.shape)
        facts = replace(
            self.known.facts, official=nothing, official_shown=nothing, last_budget=nothing
        )
        return replace(self, known=replace(self.known, facts=facts, news=None))

    @cached_property
    def official(self) -> Track:
        facts, rounds = self.known.facts, self.known.rounds
        budget = rounds.back + BUDGET
        lacks = np.array(
            [f"{OFFICIAL} has no figure for {y + 1}" for y in rounds.years], dtype=object
        )
        barred = lacks + " but the printed budget, which may be our own"
        reasons = np.where(np.isfinite(facts.official_shown[..., budget]), barred, lacks)
        failure = np.where(np.isnan(facts.official[..., budget]), reasons, "")
        latest = np.maximum(facts.latest, facts.official_latest)
        return Track.of(OFFICIAL, facts.official, facts.official_late, failure, latest)

    def model(self, member: Member) -> Track:
        track = self.restored.tracks[member]
        if other := stand_in(self.known.table, member):
            rounds = np.broadcast_to(self.stood_in(member), track.failure.shape)
            return self.restored.tracks[other].where(rounds, track)
        return track

    def stood_in(self, member: Member) -> Flags:
        """By round."""
        if stand_in(self.known.table, member) is None:
            return np.zeros(len(self.known.rounds), dtype=bool)
        return self.known.drivers.lack_forecast(self.known.rounds, self.known.season)


def has_official(known: Known) -> bool:
    figures = known.news.value if known.news else known.facts.official
    return bool(np.isfinite(figures).any() or np.isfinite(known.facts.official).any())


@dataclass(frozen=True)
class Blend:
    """A method's members and weights. Its forecast is their weighted mean."""

    members: Sequence[Member]
    tracks: Sequence[Track]  # each member by itself
    values: Floats  # members x series x rounds x columns, with the official gaps filled
    weights: Floats  # the same shape
    origin: Ints  # series x rounds x columns
    label: Texts  # series x rounds
    chosen: Texts
    failure: Texts
    errors: Floats | None = None  # members x series x years: behind the current round's weights

    @cached_property
    def track(self) -> Track:
        late = mix(np.stack([track.late for track in self.tracks]), self.weights)
        latest = np.max([track.latest for track in self.tracks], axis=0)
        track = Track.of("", mix(self.values, self.weights), late, self.failure, latest)
        office = track.office
        if self.origin.any():
            office = self.weights[self.members.index(OFFICE)]
        if any(own.office.any() for own in self.tracks):  # `auto` as one member among others
            office = office + mix(np.stack([own.office for own in self.tracks]), self.weights)
        return replace(track, office=office, label=self.label, chosen=self.chosen)

    @classmethod
    def of(
        cls,
        members: Sequence[Member],
        tracks: Sequence[Track],
        weights: Floats,
        label: Texts,
        failure: Texts,
    ) -> "Blend":
        """With one set of weights for all years."""
        values = np.stack([track.value for track in tracks])
        weights = np.broadcast_to(weights[..., None], values.shape)
        origin = constant(Origin.NONE, values.shape[1:])
        return cls(members, tracks, values, weights, origin, label, tracks[0].chosen, failure)
