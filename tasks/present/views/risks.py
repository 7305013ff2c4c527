"""What could go wrong, in sentences."""

import math
from collections.abc import Iterator

from tasks.engine.rounds import BUDGET
from tasks.present.views.assumptions import Assumptions
from tasks.present.views.outline import Item, Outline
from tasks.project.resolve import leaves


def risks(outline: Outline, assumptions: Assumptions) -> Iterator[str]:
    total, *others = outline.tops or [outline.total]
    yield from _chance(outline, total)
    yield from _points(outline, assumptions)
    for item in others:
        yield from _chance(outline, item)


def _chance(outline: Outline, item: Item) -> Iterator[str]:
    words, (low, high) = outline.words, (item.paths[key][BUDGET] for key in ("lower80", "upper80"))
    if math.isfinite(low):
        ends = {"low": words.number(low, item.decimals), "high": outline.money(item, high)}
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
        if since and (worth := _worth(outline, ratios)):
            yield words(
                "risks.growth", name=outline.label(name), since=since, year=year, worth=worth
            )
    for name, rate in assumptions.rates.items():
        taxes = (tax for tax, own in assumptions.rate_of.items() if own is rate)
        ratios = dict.fromkeys(taxes, 1 - rate.point / rate.values.get(year, math.nan))
        if worth := _worth(outline, ratios):
            point = words("risks.point") if rate.in_percent else words.exact(rate.point)
            yield words("risks.rate", name=outline.label(name), point=point, year=year, worth=worth)
    if not assumptions.bases:
        yield words("risks.no_base")


def _worth(outline: Outline, ratios: dict[str, float]) -> str:
    """For the largest total over these taxes. Revenue moves even where a budget is decided."""
    tops = (item for item in outline.by_size if not item.place.depth)
    for top in tops:
        weights = leaves(outline.settings, top.name)
        amount = sum(
            weights[tax] * outline.items[tax].paths["before_measures"][BUDGET] * (ratio - 1)
            for tax, ratio in ratios.items()
            if tax in weights
        )
        if amount and math.isfinite(amount):
            return f"{top.label} {outline.money(top, amount, signed=True)}"
    return ""
