"""What the budget year's numbers assume, in sentences. What people decided comes first."""

import math
from collections.abc import Iterator, Sequence

from tasks.engine.rounds import BUDGET
from tasks.explanation import sentences
from tasks.kinds import DECISION
from tasks.present.views.assumptions import Assumptions, Opinion, Origin, Path, Rate
from tasks.present.views.outline import Item, Outline

MOST_NAMED = 3


def assumed(outline: Outline, assumptions: Assumptions) -> Iterator[str]:
    year, words = str(outline.year), outline.words
    opinions = [
        o for o in assumptions.opinions if o.period == year or (o.lasting and o.period < year)
    ]
    yield from (opinion_text(outline, opinion) for opinion in opinions if opinion.kind == DECISION)
    yield from (_base(outline, base) for base in assumptions.bases.values())
    yield from (_rate(outline, rate) for rate in assumptions.rates.values())
    yield from (opinion_text(outline, opinion) for opinion in opinions if opinion.kind != DECISION)
    yield from _measures(outline)
    taxes = [item for item in outline.by_size if not item.parts]
    grown = [item for item in taxes if year in item.explanation.growth]
    if grown:
        rates = (words.percent(item.explanation.growth[year].value, signed=True) for item in grown)
        named = (f"{item.label} {rate}" for item, rate in zip(grown, rates, strict=True))
        yield words("assumed.own_growth", year=year, rates=words.listed(named, MOST_NAMED))
    taxes = [item for item in taxes if year not in item.explanation.growth]
    yield from _official(outline, [item for item in taxes if item.rests_on_official])
    for driver, origin in assumptions.drivers.items():
        yield words("assumed.driver", name=outline.label(driver), origin=origin.text(words))
    alone = [item for item in taxes if not (item.rests_on_official or item.reads)]
    if len(alone) == len(taxes) and not (assumptions.bases or grown):
        yield words("assumed.no_base")
    elif alone:
        yield words("assumed.own_past", names=words.listed((i.label for i in alone), MOST_NAMED))


def opinion_text(outline: Outline, opinion: Opinion) -> str:
    words, item = outline.words, opinion.item
    amount = outline.money(item, opinion.value, signed=opinion.kind != DECISION)
    said = sentences.opinion(words, item.label, opinion.entry, amount)
    if opinion.kind == DECISION and opinion.period in outline.periods:
        value, gap = (outline.by_year(item.paths[k])[opinion.period] for k in ("value", DECISION))
        if not math.isclose(value, opinion.value):
            said += " " + words("assumed.moved", amount=outline.money(item, value))
        said += " " + words("assumed.gap", amount=outline.money(item, gap, signed=True))
    return f"{said} {words('assumed.lasting')}" if opinion.lasting else said


def _base(outline: Outline, base: Path) -> str:
    words, years = outline.words, outline.periods[: BUDGET + 1]
    years = [year for year in years if year in base.values]
    growth = words.listed(
        words("assumed.in_year", value=words.percent(base.values[y], signed=True), year=y)
        for y in years
    )
    origin = base.origin_text(words, years)
    said = words("assumed.base", name=outline.label(base.name), growth=growth, origin=origin)
    used = any(base.name in item.reads for item in outline.items.values())
    return said if used else f"{said} {words('assumed.only_what_if')}"


def _rate(outline: Outline, rate: Rate) -> str:
    before, year = outline.periods[BUDGET - 1 : BUDGET + 1]
    old, new = (rate.text(outline.words, y) for y in (before, year))
    key = "assumed.same_rate" if old == new else "assumed.new_rate"
    return outline.words(
        key, name=outline.label(rate.name), old=old, new=new, year=year, before=before
    )


def _measures(outline: Outline) -> Iterator[str]:
    """Those whose effect differs from that in the running year, the largest first."""
    words, (before, year) = outline.words, outline.periods[BUDGET - 1 : BUDGET + 1]
    changes = [
        (effect.get(year, 0.0) - effect.get(before, 0.0), name, item)
        for item in outline.items.values()
        if not item.parts
        for name, effect in item.explanation.measures.items()
    ]
    changes = [entry for entry in changes if round(entry[0], entry[2].decimals)]
    total = outline.total
    if len(changes) > 1 and (effect := total.paths["measures"][BUDGET]):
        yield words(
            "assumed.measures",
            series=total.label,
            amount=outline.money(total, effect, signed=True),
            year=year,
        )
    for change, name, item in sorted(changes, key=lambda entry: -abs(entry[0])):
        amount, name = outline.money(item, change, signed=True), words.quoted(name)
        yield words("assumed.measure", series=item.label, name=name, amount=amount, year=before)


def _official(outline: Outline, taxes: Sequence[Item]) -> Iterator[str]:
    """Each figure for the budget year with its second opinion, and the carried ones together."""
    words, carried = outline.words, []
    for item in taxes:
        if not (figure := item.explanation.official.get(str(outline.year))):
            carried.append(item.label)
            continue
        amount, origin = outline.money(item, figure.value), Origin.of(figure).text(words)
        said = [words("assumed.official", series=item.label, amount=amount, origin=origin)]
        if figure.corrected:
            said.append(words("assumed.corrected", amount=outline.money(item, figure.used)))
        if math.isfinite(models := item.paths["models"][BUDGET]):
            said.append(words("origin.models", amount=outline.money(item, models)))
        yield " ".join(said)
    if carried:
        yield words("assumed.official_earlier", names=words.listed(carried, MOST_NAMED))
