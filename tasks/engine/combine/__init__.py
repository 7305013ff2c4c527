"""The stage `combine`: members, the official figure, weights, and the list of methods."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from models.combine import inverse_error_weights, normalised
from models.interface import Flags, texts
from models.method import AUTO, MODELS_ALONE, OFFICIAL, PROJECT, SUM, Member, Method, parse
from models.registry import MODELS
from tasks.engine.adjust import Adjusted, adjust_batch
from tasks.engine.combine.members import (
    OFFICE,
    Combination,
    Members,
    budget_errors,
    has_official,
    stand_in,
)
from tasks.engine.combine.official import with_all_years
from tasks.engine.context import Context, Detail
from tasks.engine.forecasts import Choice, Forecasts
from tasks.engine.refit import ANY_ANCHOR, Estimate, FitJob, Fits, fit_job, model_name
from tasks.engine.select.information import InformationSet
from tasks.words.messages import Message

if TYPE_CHECKING:
    from tasks.engine.rules import Rules

Listed = tuple[str, ...]  # methods in order of preference


@dataclass(frozen=True)
class Combined:
    """A batch's forecasts in money, before judgements and decisions."""

    members: Members
    choices: dict[str, Choice] = field(default_factory=dict)  # by method of the plan
    listed: Mapping[str, Combination] = field(default_factory=dict)  # the series' list of methods
    auto: Combination | None = None
    by_growth: Flags | None = None  # series x rounds x columns: set by the office's growth rate

    @property
    def known(self) -> InformationSet:
        return self.members.known


def combine(context: Context, batches: Sequence[Adjusted], *fits: Fits) -> list[Combined]:
    """Puts the models' forecasts back into money, and takes each method's weighted mean:

        forecast = Σ w(m) · F(m)          over its members m, `official` among them
        w(m) = 1 / n, or with (w5) in proportion to 1 / mean |error| of m's last 5 budgets

    Of a series' list of methods, the first with a forecast for the budget year counts. Forecasts
    are series x rounds x columns. A sum gets only its members here, and waits for `aggregate`.
    """
    combined = []
    for b, net in enumerate(batches):
        estimates = {m: fit for model in fits for m, fit in model.by_batch.get(b, {}).items()}
        members = Members.of(net, estimates)
        if net.known.table.sum:
            combined.append(Combined(members))
        else:
            combined.append(combine_batch(members, context.plan.combined, context.rules))
    return combined


def combine_batch(
    members: Members,
    methods: Sequence[str],
    rules: "Rules",
    parts: Mapping[str, Forecasts] | None = None,
) -> Combined:
    """For sums, `parts` are those of PROJECT and MODELS_ALONE, added up."""
    known, parts = members.known, parts or {}
    combiner, choices, listed = _Combiner(members, rules, parts.get(PROJECT)), {}, {}
    for method in methods:
        entries = _list_of(known, method)
        if method in parts:
            choices[method] = Choice.among([parts[method]])
        elif method == PROJECT:
            listed = {
                text: rules.running_year(members, combiner.combination(text, entries))
                for text in entries
            }
            choices[method] = combiner.among(listed.values())
        elif method == MODELS_ALONE:
            choices[method] = combiner.second_opinion(entries, choices.get(PROJECT))
        else:
            choices[method] = combiner.choice(entries)
    return Combined(members, choices, listed, combiner.auto)


def forecast_alone(
    known: InformationSet,
    methods: Sequence[str],
    rules: "Rules",
    detail: Detail = "none",
    guarded: int | None = None,
) -> Combined:
    """`adjust`, `refit` and `combine` for one batch, where a stage needs a forecast on the side."""
    net, estimates = adjust_batch(known), dict[Member, Estimate]()
    samples = replace(net.samples, guarded=guarded)
    for members in _models_needed(known, methods, rules).values():
        job = FitJob(known.names, members, samples, rules.auto_model, detail)
        estimates |= fit_job(job).estimates
    return combine_batch(Members.of(net, estimates), methods, rules)


def models_of(context: Context, batches: Sequence[Adjusted]) -> dict[str, dict[int, list[Member]]]:
    """The models that the plan needs, each with its spellings by batch."""
    models: dict[str, dict[int, list[Member]]] = {}
    for b, net in enumerate(batches):
        for model, members in _models_needed(
            net.known, context.plan.combined, context.rules
        ).items():
            models.setdefault(model, {})[b] = members
    return models


def _models_needed(
    known: InformationSet, methods: Iterable[str], rules: "Rules"
) -> dict[str, list[Member]]:
    by_model: dict[str, list[Member]] = {}
    for member in dict.fromkeys(m for text in methods for m in _members_needed(known, text, rules)):
        by_model.setdefault(model_name(member), []).append(member)
    return by_model


def _members_needed(known: InformationSet, method: str, rules: "Rules") -> Iterator[Member]:
    entries = _list_of(known, method)
    members = [member for text in entries for member in parse(text).members]
    names = {member.name for member in members}
    if has_official(known) and names & {OFFICIAL, AUTO}:
        yield from rules.guide_members(known.season)
        if method == MODELS_ALONE and without_official(entries) == (AUTO,):
            names.add(AUTO)
    if known.growth and known.history.periods is not None:  # to weigh the months against it
        yield ANY_ANCHOR
    if AUTO in names:
        yield from rules.auto_members(known.season)
    for member in members:
        if member.name in MODELS:
            yield from filter(None, (member, stand_in(known.table, member)))


def _list_of(known: InformationSet, method: str) -> Listed:
    if method not in (PROJECT, MODELS_ALONE):
        return (method,)
    return (SUM,) if known.table.sum else tuple(known.table.method)


def without_official(entries: Listed) -> Listed:
    return tuple(text for text in entries if OFFICE not in parse(text).members) or (AUTO,)


class _Combiner:
    """Works each combination out once, however many methods name it."""

    def __init__(self, members: Members, rules: "Rules", parts: Forecasts | None) -> None:
        self.members, self.known, self._rules, self._parts = members, members.known, rules, parts
        self.auto: Combination | None = None
        self._made: dict[tuple[str, Listed], Combination] = {}

    def choice(self, entries: Listed) -> Choice:
        return self.among([self.combination(text, entries) for text in entries])

    def among(self, combinations: Iterable[Combination]) -> Choice:
        shown = (self._rules.closed_years(self.known, each.forecasts) for each in combinations)
        return Choice.among([self.members.net.relinked(forecasts) for forecasts in shown])

    def second_opinion(self, entries: Listed, first: Choice | None) -> Choice:
        """What the list gives without any official figure, wherever it gives anything."""
        first = first or self.choice(entries)
        names = {member.name for text in entries for member in parse(text).members}
        if not has_official(self.known) or not names & {OFFICIAL, AUTO}:
            return first
        second = self._models_only.choice(without_official(entries))
        return second.changed(lambda entry: entry.where(first.forecasts.ok, first.forecasts))

    @cached_property
    def _models_only(self) -> "_Combiner":
        return _Combiner(self.members.without_official(), self._rules, self._parts)

    def combination(self, text: str, entries: Listed) -> Combination:
        method = parse(text)
        if [member.name for member in method.members] == [AUTO]:
            if self.auto is None:
                self.auto = self._rules.auto(self.members)
            return replace(self.auto, label=texts(self.known.shape[:2], text))
        if (text, entries) not in self._made:
            self._made[text, entries] = self._with_all_years(self._weighted(text, method), entries)
        return self._made[text, entries]

    def _member(self, member: Member) -> Forecasts:
        if member.name == AUTO:
            return self.combination(AUTO, ()).forecasts
        if member.name == SUM:
            return self._parts or Forecasts.failed(SUM, self.known.shape, Message("no_sum"))
        return self.members.official if member == OFFICE else self.members.model(member)

    def _weighted(self, text: str, method: Method) -> Combination:
        known, alone = self.known, [self._member(member) for member in method.members]
        weights, behind = normalised(np.ones((len(alone), *known.shape[:2]))), None
        if method.window:
            judged = np.stack([self.members.net.relinked(member).judged for member in alone])
            counts = self._rules.window(known, method.window)
            errors = np.where(counts, budget_errors(known, judged), np.nan)
            weights = inverse_error_weights(np.abs(errors), known.table.weighting)
            behind = np.where(np.isfinite(errors[:, :, -1]).all(axis=0), errors[:, :, -1], np.nan)
        failure = alone[0].failure
        label, chosen = texts(known.shape[:2], text), texts(known.shape[:2])
        with_stand_in = re.sub(r"(?i)\bvar\b(\(stand_in[^)]*\))?", "ar2", text)
        for member, forecasts in zip(method.members, alone, strict=True):
            failure = np.where(failure == "", forecasts.failure, failure)
            label[:, self.members.stood_in(member)] = with_stand_in
            if member.name == AUTO:
                chosen = forecasts.chosen
        combination = Combination.of(method.members, alone, weights, label, failure)
        return replace(combination, chosen=chosen, errors=behind)

    def _with_all_years(self, combination: Combination, entries: Listed) -> Combination:
        if OFFICE not in combination.members or not self.members.official.ok.any():
            return combination
        guide = self._rules.guide(
            self.members,
            lambda: self._models_only.choice(without_official(entries)).forecasts.value,
        )
        return with_all_years(self.known, combination, guide, self._rules.plan_years)


def with_actuals(known: InformationSet, forecasts: Forecasts) -> Forecasts:
    """A year that has its actual shows it."""
    if known.table.sum or not known.closed.any():
        return forecasts
    actual, shown = known.rounds.by_column(known.history.annual), forecasts.ok[..., None]
    return replace(forecasts, value=np.where(known.closed & shown, actual, forecasts.value))
