"""What a release assumes, whole: by year, with sources and reasons."""

import math

from tasks.kinds import DECISION
from tasks.present.views.assumptions import Assumptions, Origin
from tasks.present.views.outline import Outline
from tasks.present.views.table import Number, Row, Table, percent
from tasks.project.resolve import leaves


def assumption_tables(
    outline: Outline, assumptions: Assumptions, most: int, where: str
) -> dict[str, Table]:
    """Those that have a row."""
    tables = {
        "economy": _economy(outline, assumptions).with_even_decimals(),
        "growth": _growth(outline),
        "measures": _measures(outline),
        "opinions": _opinions(outline, assumptions),
        "official": _official(outline),
    }
    return {key: t.cut(outline.words, most, where) for key, t in tables.items() if t.rows}


def _economy(outline: Outline, assumptions: Assumptions) -> Table:
    words, years, rows = outline.words, outline.periods, []
    for name, base in assumptions.bases.items():
        growth = (percent(base.values.get(year, math.nan), signed=True) for year in years)
        rows.append(
            Row(
                [
                    words("word.growth_of", name=outline.label(name)),
                    *growth,
                    base.origin_text(words, years),
                ]
            )
        )
    for name, rate in assumptions.rates.items():
        values = (rate.values.get(year, math.nan) for year in years)
        cells = (Number(value, rate.decimals, percent=rate.in_percent) for value in values)
        origins = dict.fromkeys(
            rate.origins[year].text(words) for year in years if year in rate.origins
        )
        rows.append(Row([outline.label(name), *cells, "; ".join(origins)]))
    return Table(
        [words("word.assumption"), *years, words("word.source")], rows, words("title.economy")
    )


def _growth(outline: Outline) -> Table:
    """The office's own growth rates, as far as the forecast uses them."""
    words, rows = outline.words, []
    for item in outline.items.values():
        if rates := item.explanation.growth:
            values = (rates[y].value if y in rates else math.nan for y in outline.periods)
            origins = dict.fromkeys(Origin.of(rate).text(words) for rate in rates.values())
            cells = (percent(value, signed=True, decimals=2) for value in values)
            rows.append(Row([item.label, *cells, "; ".join(origins)]))
    head = [words("word.revenue"), *outline.periods, words("word.source")]
    return Table(head, rows, words("title.growth"))


def _measures(outline: Outline) -> Table:
    """With their total first, which they add up to."""
    words, total = outline.words, outline.total
    weights = leaves(outline.settings, total.name)
    measures = [
        (name, item, [effect.get(year, 0.0) for year in outline.periods])
        for item in outline.items.values()
        if not item.parts
        for name, effect in item.explanation.measures.items()
    ]
    inside = [(weights[i.name], amounts) for _, i, amounts in measures if i.name in weights]
    rows = []
    if len(inside) > 1:
        sums = [outline.path_column("measures", h)[total.name] for h in range(len(outline.periods))]
        labels = words("word.all_measures"), total.label, total.unit
        rows.append(Row([*labels, *total.numbers(sums, signed=True)], "total"))
        for h in range(len(sums)) if all(weight == 1 for weight, _ in inside) else ():
            shares = total.rounding.split(sums[h], [amounts[h] for _, amounts in inside])
            for (_, amounts), share in zip(inside, shares, strict=True):
                amounts[h] = share
    rows += [
        Row([name, item.label, item.unit, *item.numbers(amounts, signed=True)])
        for name, item, amounts in measures
    ]
    head = [*words.heads("measure_name", "revenue", "unit"), *outline.periods]
    return Table(head, rows, words("line.measures"))


def _opinions(outline: Outline, assumptions: Assumptions) -> Table:
    words = outline.words
    rows = [
        Row(
            [
                opinion.item.label,
                words(f"line.{opinion.kind}")
                + (f", {words('word.lasting')}" if opinion.lasting else ""),
                opinion.period,
                opinion.item.rounding.number(opinion.value, signed=opinion.kind != DECISION),
                opinion.item.unit,
                opinion.reason,
                opinion.published,
            ]
        )
        for opinion in assumptions.opinions
    ]
    head = words.heads("revenue", "kind", "year", "value", "unit", "reason", "published")
    return Table(head, rows, words("title.opinions"))


def _official(outline: Outline) -> Table:
    """Those that entered a forecast, each with its second opinion. The budget year's are first."""
    words, year = outline.words, str(outline.year)
    entered = [
        (period, item, figure)
        for item in outline.by_size
        for period, figure in item.explanation.official.items()
        if period in outline.periods
    ]
    rows = [
        Row(
            [
                outline.first_cell(item),
                words.term("kind", figure.kind),
                period,
                Origin.of(figure).text(words),
                *item.numbers(
                    [figure.value, figure.used, outline.by_year(item.paths["models"])[period]]
                ),
            ]
        )
        for period, item, figure in sorted(entered, key=lambda entry: entry[0] != year)
    ]
    head = words.heads("revenue", "kind", "year", "source", "value", "counts_as", "line.models")
    note = f"{words('text.amounts', unit=outline.unit)} {words('text.counts_as')}"
    return Table(head, rows, words("title.official"), note)
