"""What a reader should know of one series' explanation. Notices on its numbers are elsewhere."""

from collections import defaultdict
from collections.abc import Iterator

from tasks.explanation import Explanation
from tasks.periods import spans
from tasks.words.notices import Notice


def on_history(name: str, explanation: Explanation, is_sum: bool) -> Iterator[Notice]:
    """Actuals that are late, missing, computed or set aside."""
    last, gap = explanation.last_actual, explanation.gap
    if split := explanation.provisional_split:
        yield Notice("split", name, {"last": last, "until": max(split)})
    elif explanation.lagging and not is_sum:
        yield Notice("lagging", name, {"last": last}) if last else Notice("no_actuals", name)
    if years := explanation.retropolated:
        yield Notice("retropolated", name, {"first": min(years), "last": max(years)})
    if explanation.retropolation and explanation.retropolation.failure:
        yield Notice("no_retropolation", name, {"reason": explanation.retropolation.failure})
    if gap and explanation.members and gap not in explanation.not_received:
        only_auto = explanation.auto and len(explanation.members) <= 1 + bool(explanation.official)
        yield Notice("gap_bridged" if only_auto else "gap", name, {"period": gap})
    if explanation.not_received and explanation.members:
        yield Notice("not_received", name, {"periods": ", ".join(explanation.not_received)})
    for member, periods in explanation.set_aside.items():
        yield Notice("set_aside", name, {"member": member, "periods": spans(periods)})
    if explanation.auto and explanation.auto.rule in ("carried", "abolished", "months"):
        yield Notice(f"auto_{explanation.auto.rule}", name)


def on_assumptions(name: str, explanation: Explanation) -> Iterator[Notice]:
    """Years for which the base or the rate has no figure, and a base that does not fit."""
    base, rate = explanation.base, explanation.rate
    if base and base.name in explanation.reads:
        years = [year for year in base.ahead if year not in base.origins]
        if years:
            usual = base.growth[years[0]]
            values = {"driver": base.name, "periods": spans(years), "percent": usual}
            yield Notice("usual_growth", name, values)
    if (auto := explanation.auto) and auto.error_with_base is not None:
        values = {
            "driver": auto.base,
            "n": auto.budgets,
            "with_base": round(100 * auto.error_with_base, 1),
            "without": round(100 * (auto.error_without or 0), 1),
            "weight": round(100 * (auto.base_weight or 0)),
        }
        yield Notice("base_misfits", name, values)
    if rate and rate.unfitted:
        yield Notice("before_rate", name, {"driver": rate.name, "periods": spans(rate.unfitted)})


def on_levels(name: str, explanation: Explanation) -> Iterator[Notice]:
    """What official figures and decisions have gained since their day, and what they contain."""
    changes: defaultdict[tuple[str, str, str], list[str]] = defaultdict(list)  # code, kind, name
    rescaled: defaultdict[str, list[str]] = defaultdict(list)
    for period, figure in explanation.official.items():
        for measure in figure.gains:
            changes["gained", figure.kind, measure].append(period)
        for judgement in figure.judged:
            changes["gained_judgement", figure.kind, judgement].append(period)
        for judgement in figure.contains:
            changes["contains_judgement", figure.kind, judgement].append(period)
        if figure.rate_factor != 1:
            rescaled[figure.kind].append(period)
        if figure.release:
            yield Notice("after_release", name, {"period": period, "release": figure.release})
    for decision in explanation.decisions:
        for measure in decision.gains:
            changes["gained", decision.kind, measure].append(decision.period)
        if decision.rate_changed:
            rescaled[decision.kind].append(decision.period)
    for (code, kind, change), periods in changes.items():
        yield Notice(code, name, {"kind": kind, "name": change, "periods": spans(periods)})
    for kind, periods in rescaled.items():
        yield Notice("rescaled", name, {"kind": kind, "periods": spans(periods)})


def on_method(name: str, explanation: Explanation) -> Iterator[Notice]:
    """Methods that gave no forecast, and members with a warning."""
    for passed in explanation.passed_over:
        yield Notice("passed_over", name, {"method": passed.method, "reason": passed.reason})
    for member in explanation.members:
        if member.warning:
            yield Notice("unstable", name, {"member": member.member, "warning": member.warning})
