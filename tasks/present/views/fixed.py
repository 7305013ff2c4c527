"""The years of each series that no simple formula gives, and why."""

import math
from collections.abc import Iterator

from tasks.engine.family import with_parts
from tasks.kinds import DECISION
from tasks.present.views.assumptions import Assumptions
from tasks.present.views.outline import Item, Outline


def fixed_years(outline: Outline, assumptions: Assumptions) -> dict[str, dict[str, str]]:
    """By series and year, a key of the section `fixed`."""
    levers = assumptions.bases.keys() | assumptions.rates.keys()
    fixed = {
        name: dict(_without_formula(outline, item, levers)) for name, item in outline.items.items()
    }
    for opinion in assumptions.opinions:
        if outline.rates_scale_all and opinion.kind != DECISION:
            continue  # a lasting one keeps its amount, so the formula holds
        reasons = {
            year: "lasting" for year in outline.periods if opinion.lasting and year > opinion.period
        }
        if opinion.kind == DECISION and opinion.period in outline.periods:
            reasons[opinion.period] = "decided"
        for name in with_parts(outline.settings, [opinion.item.name]):
            if outline.rates_scale_all and outline.items[name].parts:
                continue  # its parts follow their rates, and it adds them
            fixed[name] = dict(sorted((reasons | fixed[name]).items()))
    return fixed


def _without_formula(outline: Outline, item: Item, levers: set[str]) -> Iterator[tuple[str, str]]:
    base, drivers = item.explanation.base, outline.settings.series[item.name].drivers
    indicators = levers.intersection(item.reads)
    if base and not (outline.rates_scale_all and base.name in drivers):
        indicators.discard(base.name)  # it follows by its elasticity
    for h, year in enumerate(outline.periods):
        if outline.closed(item, h):
            yield year, "actual"
        elif indicators and math.isfinite(item.paths["value"][h]):
            yield year, "driver"
