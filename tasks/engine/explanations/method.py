"""The method that gave a forecast, its members and their weights."""

import numpy as np

from models.method import AUTO, PROJECT, Member
from models.registry import MODELS
from tasks.engine.combine import Combined
from tasks.engine.combine.members import Combination, stand_in
from tasks.engine.explanations.plain import Story, by_year, plain, with_periods
from tasks.engine.refit import ANCHOR, ANY_ANCHOR
from tasks.engine.rounds import BUDGET


def method_of(combined: Combined, s: int, in_full: bool) -> tuple[Combination | None, Story]:
    story: Story = {"passed_over": [], "members": [], "auto": None, "set_aside": {}, "reads": []}
    if combined.known.table.sum:
        return None, story
    choice, listed = combined.choices[PROJECT], list(combined.listed.items())
    taken = int(choice.taken[s, -1]) + bool(choice.forecasts.failure[s, -1])
    story["passed_over"] = [
        {"method": text, "reason": combination.failure[s, -1]}
        for text, combination in listed[:taken]
    ]
    if taken >= len(listed):
        return None, story

    combination = listed[taken][1]
    for i, member in enumerate(combination.members):
        if combination.alone[i].failure[s, -1] == "":  # else `auto` has left it out
            story["members"].append(_member(combined, combination, i, s, in_full))
            inner = combined.auto.members if member.name == AUTO and combined.auto else [member]
            for model in inner:
                _note_model(combined, model, s, story)
    return combination, story


def _standing(combined: Combined, member: Member) -> Member:
    members = combined.members
    other = stand_in(members.known.table, member)
    return other if other and members.stood_in(member)[-1] else member


def _member(combined: Combined, combination: Combination, i: int, s: int, in_full: bool) -> Story:
    rounds, member = combined.known.rounds, _standing(combined, combination.members[i])
    estimate = combined.members.estimates.get(member)
    budget, first = rounds.back + BUDGET, int(rounds.years[-1]) - rounds.back
    told: Story = {
        "member": member.text,
        "weight": float(combination.weights[i, s, -1, budget]),
        "warning": estimate.warning[s] if estimate else "",
    }
    if in_full:
        budgets = np.where(
            combination.failure[s] == "", combination.weights[i, s, :, budget], np.nan
        )
        past = by_year(budgets[:-1], rounds.start + 1) | by_year(
            budgets[-1:], int(rounds.years[-1]) + 1
        )
        told |= {
            "weights": by_year(combination.weights[i, s, -1], first),
            "values": by_year(combination.values[i, s, -1], first),
            "errors": {}
            if combination.errors is None
            else by_year(100 * combination.errors[i, s], rounds.start),
            "details": with_periods(estimate.details[s], estimate.season) if estimate else {},
            "past_weights": past if len(combination.members) > 1 else {},
        }
    return told


def _note_model(combined: Combined, member: Member, s: int, story: Story) -> None:
    """What it read besides the actuals, and which of those it did not take as they are."""
    known, member = combined.known, _standing(combined, member)
    estimates = combined.members.estimates
    if member not in estimates or estimates[member].failure[s, -1]:
        return
    estimate = estimates[member]
    if member in (ANCHOR, ANY_ANCHOR):
        details, last = (
            plain(estimate.details[s]),
            known.rounds.start + int(combined.members.net.samples.annual.last[s, -1]),
        )
        lag = known.table.options["elasticity"].model_dump()["lag"]
        story["auto"] = details | {"last": str(last), "base": known.table.base, "lag": lag}
        story["reads"] += [known.table.base] * (details["rule"] == "base")
        periods = [str(last - back) for back in sorted(details["set_aside"], reverse=True)]
    else:
        model = MODELS[member.name]
        story["reads"] += [
            *known.table.drivers * model.uses_drivers,
            *[known.table.base] * model.uses_base,
        ]
        details = estimate.details[s] if model.clips else {}
        periods = with_periods({"clipped": details.get("clipped", [])}, estimate.season)["clipped"]
    if periods:
        story["set_aside"][member.text] = periods
