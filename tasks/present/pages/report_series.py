"""The report's section on one series."""

import math
from dataclasses import dataclass, replace

from models.interface import Floats
from models.method import OFFICIAL, PROJECT
from tasks.engine.rounds import BUDGET
from tasks.explanation.sentences import facts
from tasks.present.pages import marks
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.marks import Chart
from tasks.present.views.assumed import opinion_text
from tasks.present.views.assumptions import opinions_on
from tasks.present.views.headline import course
from tasks.present.views.origin import origin, track_record
from tasks.present.views.outline import Item, Outline
from tasks.present.views.points import Point, for_committee, points
from tasks.present.views.table import Row, Table, shortened

MOST_YEARS = 40  # of history in a fan chart
MOST_MEASURES = 12
_SCENARIO_PENS = marks.RIVALS[2:5]


@dataclass(frozen=True)
class Section:
    item: Item
    facts: list[str]
    notices: list[Point]
    charts: list[Chart]
    table: Table
    record: str


def section(outline: Outline, item: Item) -> Section:
    received = outline.money(item, sum(item.explanation.received.values()))
    charts = _fan(outline, item), _errors(outline, item)
    label = shortened(item.label, 40)  # on paper, a chart may land on the page after its heading
    return Section(
        item,
        [*origin(outline, item), *facts(outline.words, item.explanation, outline.year, received)],
        [Point(opinion_text(outline, opinion)) for opinion in opinions_on(item)[:MOST_MEASURES]]
        + points(
            outline, (n for n in outline.notices if n.series == item.name and for_committee(n))
        ),
        [replace(chart, unit=f"{chart.unit} · {label}") for chart in charts if chart],
        _paths(outline, item),
        track_record(outline, item),
    )


def _paths(outline: Outline, item: Item) -> Table:
    words = outline.words
    rows = [Row([words("word.forecast"), *outline.forecasts(item)], "total")]
    for label, numbers in outline.step_lines(item, MOST_MEASURES):
        rows.append(Row([label, *numbers], "detail", 1))
    for level in (80, 95) if math.isfinite(item.budget) else ():
        ranges = (outline.range_cell(item, level, h) for h in range(len(outline.periods)))
        rows.append(Row([words(f"word.range{level}"), *ranges]))
    for key in outline.rivals(item):
        rows.append(Row([outline.line_label(key), *item.numbers(item.paths[key])]))
    for name, path in _moved_by(item).items():
        rows.append(Row([outline.scenario_label(name), *outline.forecasts(item, path)]))
    return Table([item.unit, *outline.year_heads], rows, stress=1 + BUDGET)


def _moved_by(item: Item) -> dict[str, Floats]:
    return {name: path for name, path in item.scenarios.items() if item.responds_to(name)}


def _fan(outline: Outline, item: Item) -> Chart | None:
    words, ahead, since = outline.words, outline.by_year, str(outline.year - MOST_YEARS)

    def recent(values: dict[str, float]) -> dict[str, float]:
        return {year: value for year, value in values.items() if year >= since}

    paths, actuals = item.paths, recent(item.history.actuals)
    marked = {basis: recent(values) for basis, values in item.history.fills.items()}
    past = recent(item.history.values)
    marked["clipped"] = {year: past[year] for year in item.explanation.clipped if year in past}
    traces = [
        Trace(words("role.actual"), marks.ACTUAL, actuals),
        Trace(words("word.forecast"), marks.FORECAST, ahead(paths["value"])),
        Trace(words("word.range95"), marks.OUTER, ahead(paths["lower95"]), ahead(paths["upper95"])),
        Trace(words("word.range80"), marks.INNER, ahead(paths["lower80"]), ahead(paths["upper80"])),
        Trace(words("method.official"), marks.OFFICIAL, ahead(paths[OFFICIAL])),
        Trace(words("basis.link"), marks.LINK, recent(outline.breaks(item))),
        *(Trace(words(f"basis.{key}"), marks.MARKED[key], years) for key, years in marked.items()),
        *(
            Trace(outline.scenario_label(name), pen, ahead(path))
            for (name, path), pen in zip(_moved_by(item).items(), _SCENARIO_PENS, strict=False)
        ),
    ]
    return time_chart(words, words("title.fan"), item.unit, traces, item.decimals)


def total_chart(outline: Outline, item: Item) -> Chart | None:
    """Its past, its range and the earlier budgets."""
    words, paths = outline.words, course(outline, item)
    breaks = outline.breaks(item).items()
    traces = [
        Trace(words("role.actual"), marks.ACTUAL, paths["actual"]),
        Trace(words("word.forecast"), marks.FORECAST, paths["value"]),
        Trace(words("word.range80"), marks.INNER, paths["lower80"], paths["upper80"]),
        Trace(words("front.budgets"), marks.OFFICIAL, paths["budgets"]),
        Trace(words("basis.link"), marks.LINK, {y: v for y, v in breaks if y in paths["actual"]}),
    ]
    return time_chart(words, item.label, item.unit, traces, item.decimals)


def _errors(outline: Outline, item: Item) -> Chart | None:
    words, errors = outline.words, outline.contents.computed.errors
    of_item, traces = errors[errors["series"] == item.name], []
    for method, pen in ((PROJECT, marks.BARS), (OFFICIAL, marks.OFFICIAL)):
        rows = of_item[of_item["method"] == method]
        values = dict(zip(rows["period"], rows["error"], strict=True))
        traces.append(Trace(words(f"method.{method}"), pen, values))
    return time_chart(words, words("title.errors"), words("word.of_actual"), traces, 1)
