"""How the current round's forecast of a series came about, as plain data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from models.interface import Details, Floats
from models.method import OFFICIAL, Member
from tasks.engine.actuals import yearly
from tasks.engine.known import Fill, Known
from tasks.engine.methods import Blend, Forecaster
from tasks.engine.rounds import BUDGET, HORIZONS
from tasks.periods import period_text

Story = dict[str, Any]


def plain(value: Any) -> Any:
    """Numpy's numbers as Python's, and None for what JSON cannot hold."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not -np.inf < value < np.inf else value


def by_year(values: Floats, first: int) -> dict[str, float]:
    return {str(first + i): value for i, value in enumerate(values.tolist()) if value == value}


def tell(forecaster: Forecaster, s: int, fills: Mapping[str, Fill], in_full: bool) -> Story:
    """Without `in_full`, only what the notices and the forecast table need."""
    known = forecaster.known
    start, now = known.inputs.start, known.inputs.year - 1
    story = _history(known, s, fills.get(known.names[s]))
    story |= {"passed_over": [], "members": [], "nowcast_from": "", "grown": []}
    story["measures"] = _measures(known, s)
    if known.table.sum:
        return story
    for text in known.table.method:
        blend = forecaster.blend(text)
        if blend.track.failure[s, -1] == "":
            break
        story["passed_over"].append({"method": text, "reason": blend.track.failure[s, -1]})
    else:
        return story

    for i, member in enumerate(blend.members):
        if forecaster.member(member).failure[s, -1] != "":
            continue  # left out by `auto`
        if member.name == OFFICIAL:
            story |= _official_years(known, blend, i, s)
        if member in forecaster.members.stood_in and forecaster.members.stood_in[member][-1]:
            member = Member("ar2", "ar2", member.logs)
        told: Story = {"member": member.text, "weight": float(blend.weights[i, s, -1, BUDGET])}
        fit, row = forecaster.members.fits.get(member), (s + 1) * len(known.inputs.rounds) - 1
        told["warning"] = fit.warning[row] if fit else ""
        if in_full:
            told["weights"] = by_year(blend.weights[i, s, -1], now)
            told["values"] = by_year(blend.values[i, s, -1], now)
            told["errors"] = (
                by_year(100 * _errors(known, blend, s)[i], start) if blend.window else {}
            )
            told["details"] = _details(fit.details(row), known.season) if fit else {}
            budgets = np.where(blend.track.ok[s], blend.weights[i, s, :, BUDGET], np.nan)
            told["past_weights"] = by_year(budgets, start + 1) if len(blend.members) > 1 else {}
        story["members"].append(told)
    return story


def _history(known: Known, s: int, fill: Fill | None) -> Story:
    history, start = known.history[s, -1], known.inputs.start
    own = np.flatnonzero(np.isfinite(known.facts.actual[s, -1] if known.season == 1 else history))
    present = np.flatnonzero(np.isfinite(history))
    breaks = np.flatnonzero(np.diff(present) > 1)

    def period(position: int) -> str:
        return period_text(known.season, known.origin + position)

    return {
        "season": known.season,
        "last_actual": period(own[-1]) if own.size else "",
        "lagging": not own.size or bool(own[-1] < len(history) - known.season - 1),
        "gap": period(present[breaks[-1] + 1] - 1) if breaks.size else "",
        "retropolated": by_year(fill.retropolated[-1], start) if fill else {},
        "provisional_split": by_year(fill.split[-1], start) if fill else {},
        "received": {
            period(p): float(history[p]) for p in present[present >= len(history) - known.season]
        },
    }


def _measures(known: Known, s: int) -> dict[str, dict[str, float]]:
    measures = known.measures.get(s)
    if measures is None or not known.table.measures:
        return {}
    today, found = known.inputs.rounds.cutoffs[-1:], {}
    for name in sorted(measures.switched_on):
        effect = yearly(measures.effects(today, [name])[0], known.season)[-len(HORIZONS) :]
        if effect.any():
            found[name] = by_year(effect, known.inputs.year - 1)
    return found


def _official_years(known: Known, blend: Blend, i: int, s: int) -> Story:
    given = np.isfinite(known.facts.official[s, -1])
    if given[0]:
        source = "official"
    elif blend.weights[i, s, -1, 0] == 0:
        source = "other members"
    else:
        source = "last budget" if np.isfinite(known.facts.last_budget[s, -1]) else "growth"
    grown = [str(known.inputs.year - 1 + h) for h in range(BUDGET, len(given)) if not given[h]]
    return {"nowcast_from": source, "grown": grown}


def _errors(known: Known, blend: Blend, s: int) -> Floats:
    """Members x years: the percentage errors behind the weights."""
    actual = known.facts.actual[s, -1]
    errors = np.full((len(blend.members), len(actual)), np.nan)
    with np.errstate(all="ignore"):
        errors[:, 1:] = 1 - blend.values[:, s, :-1, BUDGET] / actual[1:]
    errors[:, ~np.isfinite(errors).all(axis=0)] = np.nan
    errors[:, : max(len(actual) - 1 - (blend.window or 0), 0)] = np.nan
    return errors


def _details(details: Details, season: int) -> Details:
    return {
        key: [period_text(season, ordinal) for ordinal in value]
        if key in ("sample", "clipped")
        else _details(value, season)
        if isinstance(value, dict)
        else plain(value)
        for key, value in details.items()
    }
