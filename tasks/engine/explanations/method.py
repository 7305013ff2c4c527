"""The method that gave a forecast, its members and their weights."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.interface import Details
from models.method import AUTO, PROJECT, Member
from models.registry import MODELS
from tasks import explanation as explained
from tasks.engine.combine import Combined
from tasks.engine.combine.members import Combination, stand_in
from tasks.engine.refit import ANCHOR, ANY_ANCHOR
from tasks.engine.rounds import BUDGET
from tasks.explanation import Auto, Explanation, PassedOver, by_year, plain
from tasks.periods import period_text
from tasks.words.messages import Message


def methods_tried(combined: Combined, s: int) -> tuple[list[PassedOver], Combination | None]:
    """The entries of the series' list of methods that failed, and the one that gave a forecast."""
    passed_over: list[PassedOver] = []
    if combined.known.table.sum:
        return passed_over, None
    choice, listed = combined.choices[PROJECT], list(combined.listed.items())
    taken = int(choice.taken[s, -1]) + bool(choice.forecasts.failure[s, -1])
    for text, combination in listed[:taken]:
        passed_over.append(PassedOver(method=text, reason=combination.failure[s, -1]))
    return passed_over, listed[taken][1] if taken < len(listed) else None


def with_method(explanation: Explanation, combined: Combined, s: int, in_full: bool) -> Explanation:
    passed_over, combination = methods_tried(combined, s)
    if combination is None:
        return replace(explanation, passed_over=passed_over)
    # `auto` leaves out a member that has failed.
    sound = [i for i, alone in enumerate(combination.alone) if not alone.failure[s, -1]]
    table, auto, reads, set_aside = combined.known.table, None, list[str](), {}
    for member in _fitted_models(combined, [combination.members[i] for i in sound], s):
        estimate = combined.members.estimates[member]
        if member in (ANCHOR, ANY_ANCHOR):
            auto = _auto(combined, estimate.details[s], s)
            uses_drivers, uses_base = False, auto.rule == "base"
            unusual = [auto.year(back) for back in sorted(auto.set_aside, reverse=True)]
        else:
            model = MODELS[member.name]
            uses_drivers, uses_base = model.uses_drivers, model.uses_base
            clipped = estimate.details[s].get("clipped", []) if model.clips else []
            unusual = [period_text(estimate.season, ordinal) for ordinal in clipped]
        if uses_drivers:
            reads += table.drivers
        if uses_base:
            reads.append(table.base)
        if unusual:
            set_aside[member.text] = unusual
    return replace(
        explanation,
        passed_over=passed_over,
        members=[_member(combined, combination, i, s, in_full) for i in sound],
        auto=auto,
        set_aside=set_aside,
        reads=reads,
    )


def _fitted_models(combined: Combined, members: list[Member], s: int) -> Iterator[Member]:
    """The models behind these members that have a forecast."""
    estimates = combined.members.estimates
    for member in members:
        for inner in combined.auto.members if member.name == AUTO and combined.auto else [member]:
            model = _in_its_place(combined, inner)
            if model in estimates and not estimates[model].failure[s, -1]:
                yield model


def _in_its_place(combined: Combined, member: Member) -> Member:
    """The model that stands in for it today, or else itself."""
    other = stand_in(combined.known.table, member)
    return other if other and combined.members.stood_in(member)[-1] else member


def _auto(combined: Combined, details: Details, s: int) -> Auto:
    known, table = combined.known, combined.known.table
    last = int(combined.members.net.samples.annual.last[s, -1])
    start = np.clip(last - details["start"], 0, known.facts.actual.shape[-1] - 1)
    rate = known.rate.billed[-1, start] if known.rate else 1
    amounts = {
        "actual": known.facts.actual[s, -1, start],
        "usual": details["usual"] * rate + known.facts.effect[s, -1, start],
    }
    return Auto(
        **plain(details | amounts),
        last=str(known.rounds.start + last),
        base=table.base,
        lag=table.options["elasticity"].model_dump()["lag"],
    )


def _member(
    combined: Combined, combination: Combination, i: int, s: int, in_full: bool
) -> explained.Member:
    rounds, member = combined.known.rounds, _in_its_place(combined, combination.members[i])
    estimate, weights = combined.members.estimates.get(member), combination.weights[i, s]
    budget, this_round = rounds.back + BUDGET, int(rounds.years[-1])
    warning = estimate.warning[s] if estimate else None
    brief = explained.Member(
        member=member.text,
        weight=float(weights[-1, budget]),
        warning=Message.of(warning, model="") if warning else "",
    )
    if not in_full:
        return brief
    budgets = np.where(combination.failure[s] == "", weights[:, budget], np.nan)
    past = by_year(budgets[:-1], rounds.start + 1) | by_year(budgets[-1:], this_round + 1)
    errors = combination.errors
    return replace(
        brief,
        weights=by_year(weights[-1], this_round - rounds.back),
        values=by_year(combination.values[i, s, -1], this_round - rounds.back),
        errors={} if errors is None else by_year(100 * errors[i, s], rounds.start),
        details=_with_periods(estimate.details[s], estimate.season) if estimate else {},
        past_weights=past if len(combination.members) > 1 else {},
    )


def _with_periods(details: Details, season: int) -> Details:
    """A model's details, with its periods as text."""
    worded: Details = {}
    for key, value in details.items():
        if key in ("sample", "clipped"):
            worded[key] = [period_text(season, ordinal) for ordinal in value]
        else:
            worded[key] = _with_periods(value, season) if isinstance(value, dict) else plain(value)
    return worded
