"""What a method is made from: the models' forecasts in money, the official figure, and weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np

from models.combine import mix
from models.families.var import VarOptions
from models.interface import Flags, Floats, Ints, Texts
from models.method import OFFICIAL, Member
from models.registry import MODELS
from tasks.engine.adjust import Adjusted
from tasks.engine.forecasts import Forecasts, constant
from tasks.engine.refit import Estimate
from tasks.engine.rounds import BUDGET
from tasks.engine.select.information import InformationSet
from tasks.project.series import Series
from tasks.words.messages import Message

OFFICE = Member(OFFICIAL, OFFICIAL)


class Basis(IntEnum):
    """What the official member's number for a year rests on."""

    NONE = 0
    GIVEN = 1
    OTHERS = 2  # the other members give the year
    LAST_BUDGET = 3
    GROWTH = 4  # the last actual, continued
    GROWN = 5  # from the official figure before it
    CORRECTED = 6  # by the actuals that are newer than it


@dataclass(frozen=True)
class Members:
    """The forecasts that a batch's methods can draw on."""

    known: InformationSet  # that of `net`, or the same without any official figure
    net: Adjusted
    estimates: Mapping[Member, Estimate]
    models: Mapping[Member, Forecasts]  # the estimates in money

    @classmethod
    def of(cls, net: Adjusted, estimates: Mapping[Member, Estimate]) -> Self:
        models = {member: restore(net, member, fit) for member, fit in estimates.items()}
        return cls(net.known, net, estimates, models)

    def without_official(self) -> Self:
        nothing = constant(np.nan, self.known.shape)
        facts = replace(
            self.known.facts, official=nothing, official_shown=nothing, last_budget=nothing
        )
        return replace(self, known=replace(self.known, facts=facts, news=None))

    @cached_property
    def official(self) -> Forecasts:
        facts, rounds = self.known.facts, self.known.rounds
        budget = rounds.back + BUDGET
        lacks, barred = (
            np.array([Message(code, year=year + 1) for year in rounds.years.tolist()], dtype=object)
            for code in ("no_official", "printed_budget")
        )
        reasons = np.where(np.isfinite(facts.official_shown[..., budget]), barred, lacks)
        failure = np.where(np.isnan(facts.official[..., budget]), reasons, "")
        latest = np.maximum(facts.latest, facts.official_latest)
        return Forecasts.of(OFFICIAL, facts.official, facts.official_late, failure, latest)

    def model(self, member: Member) -> Forecasts:
        forecasts = self.models[member]
        if other := stand_in(self.known.table, member):
            rounds = np.broadcast_to(self.stood_in(member), forecasts.failure.shape)
            return self.models[other].where(rounds, forecasts)
        return forecasts

    def stood_in(self, member: Member) -> Flags:
        """By round."""
        if stand_in(self.known.table, member) is None:
            return np.zeros(len(self.known.rounds), dtype=bool)
        return self.known.drivers.lack_forecast(self.known.rounds, self.known.season)


def restore(net: Adjusted, member: Member, estimate: Estimate) -> Forecasts:
    """A model's net forecasts in money, with the forecast years' rates and measures."""
    known = net.known
    value = net.put_back(estimate.value, known.rounds.columns[None])
    failure, failed = estimate.failure.copy(), estimate.failure != ""
    reasons = failure[failed].tolist()
    messages = {reason: Message.of(reason, model=member.text) for reason in set(reasons)}
    failure[failed] = np.array([messages[reason] for reason in reasons], dtype=object)

    model, latest = MODELS.get(member.name), known.facts.latest
    if model and model.uses_drivers:
        latest = np.maximum(latest, known.drivers.latest)
    if known.base and (model is None or model.uses_base):
        latest = np.maximum(latest, known.base.latest)
    return Forecasts.of(member.text, value, known.facts.late, failure, latest)


def stand_in(table: Series, member: Member) -> Member | None:
    """The model that takes the place of `var` in rounds without a forecast of its drivers."""
    options = member.options(table.options) if member.name == "var" else None
    if isinstance(options, VarOptions) and options.stand_in and table.drivers:
        return Member(options.stand_in, options.stand_in, member.logs)
    return None


def has_official(known: InformationSet) -> bool:
    figures = known.news.value if known.news else known.facts.official
    return bool(np.isfinite(figures).any() or np.isfinite(known.facts.official).any())


@dataclass(frozen=True)
class Combination:
    """A method's members and weights. Its forecast is their weighted mean."""

    members: Sequence[Member]
    alone: Sequence[Forecasts]  # each member by itself
    values: Floats  # members x series x rounds x columns, with the official gaps filled
    weights: Floats  # the same shape
    basis: Ints  # series x rounds x columns
    label: Texts  # series x rounds
    chosen: Texts
    failure: Texts
    errors: Floats | None = None  # members x series x years: behind the current round's weights

    @classmethod
    def of(
        cls,
        members: Sequence[Member],
        alone: Sequence[Forecasts],
        weights: Floats,
        label: Texts,
        failure: Texts,
    ) -> Self:
        """With one set of weights for all years."""
        values = np.stack([member.value for member in alone])
        weights = np.broadcast_to(weights[..., None], values.shape)
        basis = constant(Basis.NONE, values.shape[1:])
        return cls(members, alone, values, weights, basis, label, alone[0].chosen, failure)

    @cached_property
    def forecasts(self) -> Forecasts:
        late = mix(np.stack([member.late for member in self.alone]), self.weights)
        latest = np.max([member.latest for member in self.alone], axis=0)
        mean = Forecasts.of("", mix(self.values, self.weights), late, self.failure, latest)
        office = mean.office
        if self.basis.any():
            office = self.weights[self.members.index(OFFICE)]
        if any(member.office.any() for member in self.alone):  # `auto` among other members
            office = office + mix(np.stack([member.office for member in self.alone]), self.weights)
        return replace(mean, office=office, label=self.label, chosen=self.chosen)


def budget_errors(known: InformationSet, forecasts: Floats) -> Floats:
    """(actual − budget) / actual: … x series x rounds x years. An actual of zero has none."""
    rounds, actual = known.rounds, known.facts.actual
    past = rounds.by_target_year(forecasts[..., rounds.back + BUDGET], BUDGET)
    return np.asarray((actual - past) / np.where(actual == 0, np.nan, actual))


def last_years_with_actuals(known: InformationSet, years: int) -> Flags:
    """Series x rounds x years: those whose errors count in a window of so many years."""
    later = np.isfinite(known.facts.actual)[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return np.asarray(later <= years)
