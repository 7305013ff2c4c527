"""Stage 6, combine: members, the official figure, weights, and the list of methods."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from models.combine import inverse_error_weights, normalised
from models.interface import Floats, texts
from models.method import AUTO, MODELS_ALONE, OFFICIAL, PROJECT, SUM, Member, Method, parse
from models.registry import MODELS
from tasks.engine.combine.auto import Auto
from tasks.engine.combine.blend import OFFICE, Blend, Members, has_official, stand_in
from tasks.engine.combine.official_years import PlanYears, with_official_years
from tasks.engine.combine.weights import Window, budget_errors
from tasks.engine.restore import Restored
from tasks.engine.select.known import Known
from tasks.engine.track import Choice, Track

Listed = tuple[str, ...]  # methods in order of preference


@dataclass(frozen=True)
class CombineRules:
    auto_members: Callable[[int], tuple[Member, ...]]  # by season
    auto: Auto
    window: Window
    # The path that fills an official member's gaps, given the list's own without it.
    guide: Callable[[Members, Callable[[], Floats]], Floats]
    guide_members: Callable[[int], tuple[Member, ...]]
    plan_years: PlanYears
    running_year: Callable[[Members, Blend], Blend]  # for the series' own methods
    shows_actuals: bool  # of a year among the round's own


@dataclass(frozen=True)
class Combined:
    members: Members
    choices: dict[str, Choice]  # by method
    own: Mapping[str, Blend]  # the series' list, if that was asked for
    auto: Blend | None


def lists_of(known: Known, methods: Iterable[str]) -> dict[str, Listed]:
    own = (SUM,) if known.table.sum else tuple(known.table.method)
    return {method: own if method in (PROJECT, MODELS_ALONE) else (method,) for method in methods}


def models_needed(known: Known, methods: Iterable[str], rules: CombineRules) -> Iterator[Member]:
    for method, listed in lists_of(known, methods).items():
        members = [member for text in listed for member in parse(text).members]
        names = {member.name for member in members}
        if has_official(known) and names & {OFFICIAL, AUTO}:
            yield from rules.guide_members(known.season)
            if method == MODELS_ALONE and _without_official(listed) == (AUTO,):
                names.add(AUTO)
        if AUTO in names:
            yield from rules.auto_members(known.season)
        for member in members:
            if member.name in MODELS:
                yield from filter(None, (member, stand_in(known.table, member)))


def combine(
    restored: Restored,
    methods: Sequence[str],
    rules: CombineRules,
    parts: Mapping[str, Track] | None = None,
) -> Combined:
    """For sums, `parts` are those of PROJECT and MODELS_ALONE, added up."""
    known, parts = restored.adjusted.known, parts or {}
    members = Members(restored, known)
    combiner, choices, own = _Combiner(members, rules, parts.get(PROJECT)), {}, {}
    for method, listed in lists_of(known, methods).items():
        if method == PROJECT:
            own = {text: combiner.blend(text, listed) for text in listed}
            own = {text: rules.running_year(members, blend) for text, blend in own.items()}
            choices[method] = combiner.among(own.values())
        elif method != MODELS_ALONE:
            choices[method] = combiner.choice(listed)
        elif known.table.sum:
            choices[method] = Choice.among([restored.relinked(parts[method])])
        else:
            choices[method] = combiner.second_opinion(listed, choices.get(PROJECT))
    return Combined(members, choices, own, combiner.blends.get((AUTO, ())))


def _without_official(listed: Listed) -> Listed:
    return tuple(text for text in listed if OFFICE not in parse(text).members) or (AUTO,)


class _Combiner:
    def __init__(self, members: Members, rules: CombineRules, parts: Track | None) -> None:
        self.members, self.known, self._rules, self._parts = members, members.known, rules, parts
        self.blends: dict[tuple[str, Listed], Blend] = {}

    def choice(self, listed: Listed) -> Choice:
        return self.among([self.blend(text, listed) for text in listed])

    def among(self, blends: Iterable[Blend]) -> Choice:
        return Choice.among([self._shown(blend.track) for blend in blends])

    def second_opinion(self, listed: Listed, own: Choice | None) -> Choice:
        """What the list gives without any official figure, wherever it gives anything."""
        own = own or self.choice(listed)
        if not has_official(self.known) or not {OFFICIAL, AUTO} & {
            m.name for t in listed for m in parse(t).members
        }:
            return own
        return self._blind.choice(_without_official(listed)).changed(
            lambda t: t.where(own.track.ok, own.track)
        )

    @cached_property
    def _blind(self) -> "_Combiner":
        return _Combiner(self.members.without_official(), self._rules, self._parts)

    def blend(self, text: str, listed: Listed) -> Blend:
        method = parse(text)
        if [member.name for member in method.members] == [AUTO]:
            if (AUTO, ()) not in self.blends:
                self.blends[AUTO, ()] = self._rules.auto(
                    self.members, partial(self._completed, listed=(AUTO,))
                )
            return replace(self.blends[AUTO, ()], label=texts(self.known.shape[:2], text))
        if (text, listed) not in self.blends:
            self.blends[text, listed] = self._completed(self._named(text, method), listed)
        return self.blends[text, listed]

    def _member(self, member: Member) -> Track:
        if member.name == AUTO:
            return self.blend(AUTO, ()).track
        if member.name == SUM:
            return self._parts or Track.failed(SUM, self.known.shape, "it is not a sum")
        return self.members.official if member == OFFICE else self.members.model(member)

    def _named(self, text: str, method: Method) -> Blend:
        known, tracks = self.known, [self._member(member) for member in method.members]
        weights, behind = normalised(np.ones((len(tracks), *known.shape[:2]))), None
        if method.window:
            errors = budget_errors(
                known, np.stack([self.members.restored.relinked(t).judged for t in tracks])
            )
            errors = np.where(self._rules.window(known, method.window), errors, np.nan)
            weights = inverse_error_weights(np.abs(errors), known.table.weighting)
            behind = np.where(np.isfinite(errors[:, :, -1]).all(axis=0), errors[:, :, -1], np.nan)
        failure, label, chosen = (
            tracks[0].failure,
            texts(known.shape[:2], text),
            texts(known.shape[:2]),
        )
        for member, track in zip(method.members, tracks, strict=True):
            failure = np.where(failure == "", track.failure, failure)
            label[:, self.members.stood_in(member)] = re.sub(
                r"(?i)\bvar\b(\(stand_in[^)]*\))?", "ar2", text
            )
            chosen = track.chosen if member.name == AUTO else chosen
        return replace(
            Blend.of(method.members, tracks, weights, label, failure), chosen=chosen, errors=behind
        )

    def _completed(self, blend: Blend, listed: Listed) -> Blend:
        if OFFICE not in blend.members or not self.members.official.ok.any():
            return blend
        guide = self._rules.guide(
            self.members, lambda: self._blind.choice(_without_official(listed)).track.value
        )
        return with_official_years(self.known, blend, guide, self._rules.plan_years)

    def _shown(self, track: Track) -> Track:
        known = self.known
        if self._rules.shows_actuals and not known.table.sum and known.closed.any():
            actual = known.rounds.by_column(known.history.annual)
            track = replace(
                track, value=np.where(known.closed & track.ok[..., None], actual, track.value)
            )
        return self.members.restored.relinked(track)
