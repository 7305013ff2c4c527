"""Applies methods to a batch, in every round at once."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models import auto
from models.combine import absolute_errors, inverse_error_weights, mix, normalised
from models.interface import Floats
from models.intervals import ranges
from models.method import AUTO, OFFICIAL, SUM, Member, Method, parse
from tasks.engine.known import Known
from tasks.engine.members import Members
from tasks.engine.official_years import complete_official
from tasks.engine.rounds import BUDGET, by_target_year
from tasks.engine.track import Track


@dataclass(frozen=True)
class Blend:
    """How a method's forecast came about."""

    track: Track
    members: Sequence[Member]
    values: Floats  # members x series x rounds x horizons, with the official gaps filled
    weights: Floats  # the same shape
    window: int | None  # the years of errors behind the weights


class Forecaster:
    """`parts` is what the member `sum` forecasts."""

    def __init__(self, known: Known, parts: Track | None = None, back: int = 0) -> None:
        self.known, self.members, self._parts = known, Members(known, back), parts
        self._blends: dict[str, Blend] = {}

    def preferred(self, texts: Sequence[str], horizons: Sequence[int] = ()) -> Track:
        """The first method with a forecast in each round, with ranges at these horizons."""
        result = self.with_ranges(self.blend(texts[0]).track, horizons)
        for text in texts[1:]:
            if result.ok.all():
                break
            other = self.with_ranges(self.blend(text).track, horizons)
            # A method that was passed over has read its figures too.
            other.latest = np.maximum(other.latest, result.latest)
            other.failure = np.where(other.ok, "", result.failure + "; " + other.failure)
            result = result.where(result.ok, other)
        if len(texts) > 1:  # a method without a past borrows that of the list
            whole = self.with_ranges(result, horizons)
            borrow = np.isnan(result.bounds[..., 0])
            result.bounds = np.where(borrow[..., None], whole.bounds, result.bounds)
            result.errors = np.where(borrow, whole.errors, result.errors)
        return result

    def with_ranges(self, track: Track, horizons: Sequence[int]) -> Track:
        bounds, errors = np.full(track.bounds.shape, np.nan), np.zeros_like(track.errors)
        facts = self.known.facts
        for h in horizons:
            value = track.value[..., h]
            # The office's own figure is no worse for the actuals that we lack.
            steps = 1 + self.known.lag * (value != facts.official[..., h]) / (h + 1)
            past = by_target_year(value, h)
            bounds[..., h, :], errors[..., h] = ranges(value, facts.actual, past, steps)
        return replace(track, bounds=bounds, errors=errors)

    def budget_errors(self, values: Floats, window: int | None = None) -> Floats:
        """… x series x rounds x years: the errors of past budgets that each round knew."""
        past = by_target_year(values[..., self.members.back + BUDGET], BUDGET)
        errors = absolute_errors(self.known.facts.actual, past)
        year = np.arange(errors.shape[-1])
        return (
            errors if window is None else np.where(year >= year[:, None] - window, errors, np.nan)
        )

    def blend(self, text: str) -> Blend:
        if text not in self._blends:
            method = parse(text)
            is_auto = [member.name for member in method.members] == [AUTO]
            self._blends[text] = self._auto(text) if is_auto else self._named(text, method)
        return self._blends[text]

    def member(self, member: Member) -> Track:
        if member.name == AUTO:
            return self.blend(AUTO).track
        if member.name == SUM:
            return self._parts or Track.failed(SUM, self.members.effect.shape, "it is not a sum")
        return self.members.track(member)

    def _named(self, text: str, method: Method) -> Blend:
        tracks = [self.member(member) for member in method.members]
        weights = normalised(np.ones((len(tracks), *tracks[0].failure.shape)))
        if method.window:
            errors = self.budget_errors(np.stack([t.value for t in tracks]), method.window)
            weights = inverse_error_weights(errors, self.known.table.weighting)
        failure = tracks[0].failure
        for track in tracks[1:]:
            failure = np.where(failure == "", track.failure, failure)
        blend = self._combine(text, method.members, weights, failure, method.window)
        for member, track in zip(method.members, tracks, strict=True):
            if member in self.members.stood_in:
                stand_in = re.sub(r"(?i)\bvar\b(\(stand_in[^)]*\))?", "ar2", text)
                blend.track.label[:, self.members.stood_in[member]] = stand_in
            if member.name == AUTO:
                blend.track.chosen = track.chosen
        return blend

    def _auto(self, text: str) -> Blend:
        members = parse("+".join((OFFICIAL, *auto.members(self.known.season)))).members
        official, *models = (self.member(member) for member in members)
        usable = np.stack([model.ok for model in models])
        weights, has_models = normalised(usable.astype(float)), np.asarray(usable.any(axis=0))
        share = official.ok.astype(float)
        if official.ok.any():
            mean = mix(np.stack([model.value for model in models]), weights)
            halves = np.where(has_models[..., None], (mean + official.value) / 2, np.nan)
            better = auto.beats_official(*self.budget_errors(np.stack([halves, official.value])))
            share[official.ok & better & has_models] = 0.5
        weights = np.concatenate([share[None], weights * (1 - share)])
        failure = np.where(official.ok | has_models, "", models[-1].failure)
        blend = self._combine(text, members, weights, failure, None)

        spelt = np.empty(2 ** len(members), dtype=object)
        for code in range(len(spelt)):
            used = "+".join(m.text for i, m in enumerate(members[1:], 1) if code >> i & 1)
            spelt[code] = used if code % 2 == 0 else f"{OFFICIAL}+({used})" if used else OFFICIAL
        codes = np.tensordot(2 ** np.arange(len(members)), weights > 0, axes=1)
        blend.track.chosen = np.where(blend.track.ok, spelt[codes], "")
        return blend

    def _combine(
        self,
        text: str,
        members: Sequence[Member],
        weights: Floats,
        failure: np.ndarray,
        window: int | None,
    ) -> Blend:
        tracks = [self.member(member) for member in members]
        values = np.stack([track.value for track in tracks])
        weights = np.repeat(weights[..., None], values.shape[-1], axis=-1)
        for i, member in enumerate(members):
            if member.name == OFFICIAL and tracks[i].ok.any():
                complete_official(self.members, i, tracks, values, weights)
        value, late = mix(values, weights), mix(np.stack([t.late for t in tracks]), weights)
        latest = np.max([track.latest for track in tracks], axis=0)
        return Blend(Track.of(text, value, late, failure, latest), members, values, weights, window)
