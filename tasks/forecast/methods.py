"""Applies methods to a batch, in every round at once."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models import auto
from models.combine import absolute_errors, inverse_error_weights, normalised
from models.interface import Fit, Flags, Floats
from models.intervals import ranges
from models.method import AUTO, OFFICIAL, SUM, Member, Method, parse
from models.registry import MODELS
from models.var import VarOptions
from tasks.forecast.known import Known
from tasks.forecast.rounds import BUDGET, HORIZONS, by_horizon, by_target_year
from tasks.forecast.track import Track


@dataclass(frozen=True)
class Blend:
    """How a method's forecast came about."""

    track: Track
    members: Sequence[Member]
    values: Floats  # members x series x rounds x horizons, with the official gaps filled
    weights: Floats  # the same shape
    window: int | None  # the years of errors behind the weights


class Forecaster:
    """`back` adds years before the nowcast; `parts` is what the member `sum` forecasts."""

    def __init__(self, known: Known, parts: Track | None = None, back: int = 0) -> None:
        self.known, self._parts, self._back = known, parts, back
        self._effect = by_horizon(known.facts.effect, back)
        self.fits: dict[Member, Fit] = {}
        self.stood_in: dict[Member, Flags] = {}  # by round
        self._members: dict[Member, Track] = {}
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
        for h in horizons:
            value = track.value[..., h]
            past = by_target_year(value, h)
            bounds[..., h, :], errors[..., h] = ranges(value, self.known.facts.actual, past)
        return replace(track, bounds=bounds, errors=errors)

    def budget_errors(self, values: Floats, window: int | None = None) -> Floats:
        """… x series x rounds x years: the errors of past budgets that each round knew."""
        past = by_target_year(values[..., self._back + BUDGET], BUDGET)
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
        if member not in self._members:
            if member.name == OFFICIAL:
                track = self._official()
            elif member.name == AUTO:
                track = self.blend(AUTO).track
            elif member.name == SUM:
                track = self._parts or Track.failed(SUM, self._effect.shape, "it is not a sum")
            else:
                track = self._model(member)
            self._members[member] = track
        return self._members[member]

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
            if member in self.stood_in:
                stand_in = re.sub(r"(?i)\bvar\b(\(stand_in[^)]*\))?", "ar2", text)
                blend.track.label[:, self.stood_in[member]] = stand_in
            if member.name == AUTO:
                blend.track.chosen = track.chosen
        return blend

    def _auto(self, text: str) -> Blend:
        members = parse("+".join((OFFICIAL, *auto.members(self.known.season)))).members
        official, *models = (self.member(member) for member in members)
        usable = np.stack([model.ok for model in models])
        weights = normalised(usable.astype(float))
        share = official.ok.astype(float)
        if official.ok.any():
            mean = (np.stack([np.nan_to_num(m.value) for m in models]) * weights[..., None]).sum(0)
            halves = np.where(usable.any(axis=0)[..., None], (mean + official.value) / 2, np.nan)
            better = auto.beats_official(*self.budget_errors(np.stack([halves, official.value])))
            share[official.ok & better & usable.any(axis=0)] = 0.5
        weights = np.concatenate([share[None], weights * (1 - share)])
        failure = np.where(official.ok | usable.any(axis=0), "", models[-1].failure)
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
                self._complete_official(i, tracks, values, weights)
        value, late = (
            np.where(weights > 0, numbers * weights, 0).sum(axis=0)
            for numbers in (values, np.stack([track.late for track in tracks]))
        )
        latest = np.max([track.latest for track in tracks], axis=0)
        return Blend(Track.of(text, value, late, failure, latest), members, values, weights, window)

    def _complete_official(
        self, i: int, tracks: Sequence[Track], values: Floats, weights: Floats
    ) -> None:
        """Give the nowcast to the office where it has one, and fill its other years, in place."""
        now, official = self._back, values[i]
        usable = np.stack([track.ok for track in tracks])
        usable[i] = False
        has_others = usable.any(axis=0)
        shares = weights[..., 0] * usable
        shares = normalised(np.where(shares.sum(axis=0) > 0, shares, usable))
        others = (np.where(usable[..., None], values, 0) * shares[..., None]).sum(axis=0)
        guide = np.where(has_others[..., None], others, self._plain_growth())

        net = guide - self._effect  # so that a measure is not taken for growth
        for h in range(now + BUDGET + 1, values.shape[-1]):
            with np.errstate(all="ignore"):
                rate = net[..., h] / net[..., h - 1]
            rate = np.where(np.isfinite(rate) & (rate > 0), rate, 1)
            grown = (official[..., h - 1] - self._effect[..., h - 1]) * rate + self._effect[..., h]
            official[..., h] = np.where(np.isnan(official[..., h]), grown, official[..., h])

        alone = np.eye(len(tracks))[i][:, None, None]
        for h in range(now + 1):
            given = np.isfinite(official[..., h])
            early = np.where(given | ~has_others, alone, shares)
            weights[..., h] = np.where(tracks[i].ok, early, weights[..., h])
            last_budget = self.known.facts.last_budget if h == now else np.nan
            stand_in = np.where(np.isnan(last_budget), guide[..., h], last_budget)
            official[..., h] = np.where(given | has_others, official[..., h], stand_in)

    def _plain_growth(self) -> Floats:
        """`growth`, or else the last actual, on however few actuals there are."""
        known, growth, rw = self.known, *parse("growth+rw").members
        if known.season > 1:
            growth = parse("sdrift").members[0]
        paths = [m.fit(known.sample, {}, fewest).path for m, fewest in ((growth, 2), (rw, 1))]
        return known.yearly_path(np.where(np.isnan(paths[0]), paths[1], paths[0]), self._back)

    def _official(self) -> Track:
        facts, years = self.known.facts, self.known.inputs.rounds.years + 1
        reasons = np.array([f"{OFFICIAL} has no figure for {year}" for year in years], dtype=object)
        adopted = np.isfinite(facts.official_shown[..., BUDGET])
        reasons = np.where(
            adopted, reasons + " but the printed budget, which may be our own", reasons
        )
        failure = np.where(np.isnan(facts.official[..., BUDGET]), reasons, "")
        latest = np.maximum(facts.latest, facts.official_latest)
        value, late = self._widened(facts.official, np.nan), self._widened(facts.official_late, 0)
        return Track.of(OFFICIAL, value, late, failure, latest)

    def _model(self, member: Member) -> Track:
        known, table = self.known, self.known.table
        fit = self.fits[member] = member.fit(known.sample, table.options, table.min_actuals)
        failure = fit.failure.reshape(known.last.shape).copy()
        failure[failure != ""] = f"{member.text} " + failure[failure != ""]
        latest = known.facts.latest
        if MODELS[member.name].uses_drivers:
            latest = np.maximum(latest, known.drivers.latest)
        value = known.yearly_path(fit.path, self._back)
        track = Track.of(member.text, value, self._widened(known.facts.late, 0), failure, latest)

        options = member.options(table.options)
        if isinstance(options, VarOptions) and options.stand_in and table.drivers:
            rounds = self.stood_in[member] = known.drivers.lack_forecast(known.season)
            stand_in = self.member(Member(options.stand_in, options.stand_in, member.logs))
            track = stand_in.where(np.broadcast_to(rounds, failure.shape), track)
        return track

    def _widened(self, values: Floats, filler: float) -> Floats:
        assert values.shape[-1] == len(HORIZONS)
        return np.pad(values, ((0, 0), (0, 0), (self._back, 0)), constant_values=filler)
