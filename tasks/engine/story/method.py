"""The method that gave a forecast, its members and their weights."""

import numpy as np

from models.method import AUTO, PROJECT, Member
from models.registry import MODELS
from tasks.engine.combine import Combined
from tasks.engine.combine.blend import Blend, stand_in
from tasks.engine.combine.news import ANY_ANCHOR
from tasks.engine.fit import ANCHOR
from tasks.engine.rounds import BUDGET
from tasks.engine.story.plain import Story, by_year, plain, with_periods


def method_of(combined: Combined, s: int, in_full: bool) -> tuple[Blend | None, Story]:
    story: Story = {"passed_over": [], "members": [], "auto": None, "set_aside": {}, "reads": []}
    if combined.members.known.table.sum:
        return None, story
    choice, listed = combined.choices[PROJECT], list(combined.own.items())
    taken = int(choice.taken[s, -1]) + bool(choice.track.failure[s, -1])
    story["passed_over"] = [
        {"method": text, "reason": blend.failure[s, -1]} for text, blend in listed[:taken]
    ]
    if taken >= len(listed):
        return None, story

    blend = listed[taken][1]
    for i, member in enumerate(blend.members):
        if blend.tracks[i].failure[s, -1] == "":  # else `auto` has left it out
            story["members"].append(_member(combined, blend, i, s, in_full))
            inner = combined.auto.members if member.name == AUTO and combined.auto else [member]
            for model in inner:
                _note_model(combined, model, s, story)
    return blend, story


def _standing(combined: Combined, member: Member) -> Member:
    members = combined.members
    other = stand_in(members.known.table, member)
    return other if other and members.stood_in(member)[-1] else member


def _member(combined: Combined, blend: Blend, i: int, s: int, in_full: bool) -> Story:
    rounds, member = combined.members.known.rounds, _standing(combined, blend.members[i])
    estimate, row = (
        combined.members.restored.fitted.estimates.get(member),
        (s + 1) * len(rounds) - 1,
    )
    budget, first = rounds.back + BUDGET, int(rounds.years[-1]) - rounds.back
    told: Story = {
        "member": member.text,
        "weight": float(blend.weights[i, s, -1, budget]),
        "warning": estimate.fit.warning[row] if estimate else "",
    }
    if in_full:
        budgets = np.where(blend.failure[s] == "", blend.weights[i, s, :, budget], np.nan)
        past = by_year(budgets[:-1], rounds.start + 1) | by_year(
            budgets[-1:], int(rounds.years[-1]) + 1
        )
        told |= {
            "weights": by_year(blend.weights[i, s, -1], first),
            "values": by_year(blend.values[i, s, -1], first),
            "errors": {}
            if blend.errors is None
            else by_year(100 * blend.errors[i, s], rounds.start),
            "details": with_periods(estimate.fit.details(row), estimate.aligned.season)
            if estimate
            else {},
            "past_weights": past if len(blend.members) > 1 else {},
        }
    return told


def _note_model(combined: Combined, member: Member, s: int, story: Story) -> None:
    """What it read besides the actuals, and which of those it did not take as they are."""
    known, member = combined.members.known, _standing(combined, member)
    estimates, row = combined.members.restored.fitted.estimates, (s + 1) * len(known.rounds) - 1
    if member not in estimates or estimates[member].fit.failure[row]:
        return
    estimate = estimates[member]
    if member in (ANCHOR, ANY_ANCHOR):
        details, last = (
            plain(estimate.fit.details(row)),
            known.rounds.start + int(estimate.aligned.last[s, -1]),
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
        details = estimate.fit.details(row) if model.clips else {}
        periods = with_periods({"clipped": details.get("clipped", [])}, estimate.aligned.season)[
            "clipped"
        ]
    if periods:
        story["set_aside"][member.text] = periods
