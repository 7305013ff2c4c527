"""What a release assumes, whole: by year, with sources and reasons."""

import math

from tasks.kinds import DECISION
from tasks.present.views.assumptions import Assumptions, Origin
from tasks.present.views.outline import Outline
from tasks.present.views.table import Number, Row, Table, capped, percent


def assumption_tables(
    outline: Outline, assumptions: Assumptions, most: int, where: str
) -> list[Table]:
    """Those that have a row."""
    tables = []
    for table in (
        _economy(outline, assumptions),
        _measures(outline),
        _opinions(outline, assumptions),
        _official(outline),
    ):
        rows, more = capped(outline.words, table.rows, len(table.rows), most, where)
        tables.append(Table(table.head, rows, table.title, table.note).noting(more))
    return [table for table in tables if table.rows]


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


def _measures(outline: Outline) -> Table:
    words = outline.words
    rows = [
        Row(
            [
                name,
                item.label,
                item.unit,
                *item.numbers((effect.get(y, 0) for y in outline.periods), signed=True),
            ]
        )
        for item in outline.items.values()
        if not item.parts
        for name, effect in item.explanation.measures.items()
    ]
    head = [*words.heads("measure_name", "revenue", "unit"), *outline.periods]
    return Table(head, rows, words("line.measures"))


def _opinions(outline: Outline, assumptions: Assumptions) -> Table:
    words = outline.words
    rows = [
        Row(
            [
                own.item.label,
                words(f"line.{own.kind}") + f", {words('word.lasting')}" * own.lasting,
                own.period,
                Number(own.value, own.item.decimals, signed=own.kind != DECISION),
                own.item.unit,
                own.reason,
                own.published,
            ]
        )
        for own in assumptions.opinions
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
        for period, item, figure in sorted(entered, key=lambda own: own[0] != year)
    ]
    head = words.heads("revenue", "kind", "year", "source", "value", "counts_as", "line.models")
    note = f"{words('text.amounts', unit=outline.unit)} {words('text.counts_as')}"
    return Table(head, rows, words("title.official"), note)
