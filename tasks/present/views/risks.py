"""What could go wrong, in sentences and as a table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tasks.engine.rounds import BUDGET
from tasks.forecast.risk import CONFIDENCE, IN_FORCE
from tasks.present.views.assumptions import Assumptions
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Row, Table, percent
from tasks.project.resolve import leaves
from tasks.words.language import Words

BEFORE = "before_measures"


def risks(outline: Outline, assumptions: Assumptions) -> Iterator[str]:
    total, *others = outline.tops or [outline.total]
    yield from _chance(outline, total)
    yield from _points(outline, assumptions)
    for item in others:
        yield from _chance(outline, item)


def _chance(outline: Outline, item: Item) -> Iterator[str]:
    words, risk = outline.words, outline.contents.computed.risk
    years = risk[risk["series"] == item.name].dropna(subset=["p_short", "reserve"])
    if years.empty:  # rules 1 have no distribution
        yield from _range(outline, item)
        return
    budget = years.to_dict("records")[0]
    said = words(
        "risks.prudent",
        confidence=words.percent(CONFIDENCE, 0),
        year=budget["period"],
        prudent=outline.money(item, budget["prudent"]),
        gap=outline.money(item, _reserve(item, budget)),
        amount=outline.amount(item, budget["amount"]),
    )
    yield words.named(
        item.label, f"{said} {words('risks.cautious')}" if budget["cautious"] else said
    )
    if _has_a_chance(outline, item, budget):
        amount = outline.money(item, budget["amount"])
        target = words("risks.in_force", amount=amount) if budget["basis"] == IN_FORCE else amount
        said = words("risks.chance", amount=target, chance=probability(words, budget["p_short"]))
        yield words.named(item.label, said)


def _has_a_chance(outline: Outline, item: Item, row: Mapping[Any, Any]) -> bool:
    """A forecast falls short of itself half the time, which tells nothing. A decision may."""
    decision = outline.by_year(item.paths["decision"])[row["period"]]
    is_itself = abs(row["amount"] - (row["value"] - decision)) < item.rounding.step / 2
    return not is_itself and round(row["p_short"]) != 50


def _reserve(item: Item, row: Mapping[Any, Any]) -> float:
    """The first year's is the amount less the prudent one, also as they are rounded."""
    if row["role"] != "budget":
        return float(row["reserve"])
    return max(item.rounding.one(row["amount"]) - item.rounding.one(row["prudent"]), 0)


def reserve_over_the_plan(outline: Outline, item: Item) -> str:
    """With what it assumes, since it is easily misquoted. Empty without plan years."""
    words, risk = outline.words, outline.contents.computed.risk
    years = risk[risk["series"] == item.name].dropna(subset="reserve")
    if len(years) < 2:
        return ""
    said = words(
        "risks.over_the_plan",
        first=years["period"].iloc[0],
        last=years["period"].iloc[-1],
        reserve=outline.money(item, years["reserve"].iloc[-1]),
        revenue=outline.money(item, sum(map(item.rounding.one, years["amount"]))),
        confidence=words.percent(CONFIDENCE, 0),
    )
    return words.named(item.label, said)


def probability(words: Words, p: float) -> str:
    """Never 0% or 100%: a few dozen past errors cannot vouch for that."""
    if p < 1:
        return words("risks.under", p=words.percent(1, 0))
    return words("risks.over", p=words.percent(99, 0)) if p > 99 else words.percent(p, 0)


def risk_table(outline: Outline, items: Sequence[Item]) -> Table:
    """As `fiskal risk` gives it. It has no row under rules 1."""
    words, risk = outline.words, outline.contents.computed.risk
    shown = risk[risk["series"].isin([item.name for item in items])]
    years = {name: rows.to_dict("records") for name, rows in shown.groupby("series")}
    rows = [
        Row(
            [
                item.label,
                item.unit,
                row["period"],
                words("line.budget_in_force" if row["basis"] == IN_FORCE else "word.forecast"),
                *item.numbers([row["amount"]]),
                percent(
                    row["p_short"]
                    if outline.exact or _has_a_chance(outline, item, row)
                    else math.nan,
                    decimals=0,
                ),
                *item.numbers([row["prudent"], _reserve(item, row)]),
            ]
        )
        for item in items
        for row in years.get(item.name, ())
        if math.isfinite(row["p_short"])
    ]
    head = words.heads(
        "series", "unit", "year", "against", "amount", "p_short", "prudent", "reserve"
    )
    note = words("risks.reading", confidence=words.percent(CONFIDENCE, 0))
    table = Table(head, rows, words("title.risk"), note)
    return table if outline.exact else table.without_empty(5)


def _range(outline: Outline, item: Item) -> Iterator[str]:
    words, (low, high) = outline.words, (item.paths[key][BUDGET] for key in ("lower80", "upper80"))
    if math.isfinite(low):
        ends = {"low": outline.amount(item, low), "high": outline.money(item, high)}
        yield words.named(item.label, words("risks.range", **ends))
    elif math.isfinite(item.budget):
        yield words.named(item.label, words("risks.no_range"))


def _points(outline: Outline, assumptions: Assumptions) -> Iterator[str]:
    """What one point of each base's growth and of each rate is worth in the budget year."""
    words, year = outline.words, str(outline.year)
    for name, base in assumptions.bases.items():
        ties = {tax: tie for tax, tie in assumptions.ties.items() if tie.base is base}
        since = min((y for tie in ties.values() for y in tie.years(year)), default=None)
        ratios = {tax: tie.ratio(year, -1) for tax, tie in ties.items()}
        if since and (worth := _worth(outline, ratios, BEFORE)):
            yield words(
                "risks.growth", name=outline.label(name), since=since, year=year, worth=worth
            )
    for name, rate in assumptions.rates.items():
        taxes = (outline.items[tax] for tax, its in assumptions.rate_of.items() if its is rate)
        ratios = {item.name: _with_lower_rate(outline, item, rate.point) for item in taxes}
        if worth := _worth(outline, ratios, "value" if outline.rates_scale_all else BEFORE):
            point = words("risks.point") if rate.in_percent else words.exact(rate.point)
            yield words("risks.rate", name=outline.label(name), point=point, year=year, worth=worth)
    if not assumptions.bases:
        yield words("risks.no_base")


def _with_lower_rate(outline: Outline, item: Item, point: float) -> float:
    """The tax's ratio in the budget year. With `rate_lags`, only a share is billed at that rate."""
    rate, shares = item.explanation.rate, outline.settings.series[item.name].rate_lags or (1,)
    assert rate
    billed = (rate.billed or rate.values).get(str(outline.year))
    return 1 - shares[0] * point / billed if billed else math.nan


def _worth(outline: Outline, ratios: dict[str, float], column: str) -> str:
    """For the largest total over these taxes. Revenue moves even where a budget is decided."""
    tops = (item for item in outline.by_size if not item.place.depth)
    for top in tops:
        weights = leaves(outline.settings, top.name)
        amount = sum(
            weights[tax] * outline.items[tax].paths[column][BUDGET] * (ratio - 1)
            for tax, ratio in ratios.items()
            if tax in weights
        )
        if amount and math.isfinite(amount):
            return f"{top.label} {outline.money(top, amount, signed=True)}"
    return ""
