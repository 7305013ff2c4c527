"""Tables that set the forecast beside a scenario, or beside an earlier release."""

from collections.abc import Mapping, Sequence
from itertools import product

from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Number, Row, Table, capped, decimals_for
from tasks.project.scenario import Scenario
from tasks.release.diff import CAUSES, Change
from tasks.words.language import ABSENT

NEWEST = 3  # periods of each series and kind, where not all changed figures fit


def scenario_text(outline: Outline, scenario: Scenario) -> str:
    words, said = outline.words, []
    rates = {rate.name for item in outline.items.values() if (rate := item.explanation.rate)}
    changes: list[tuple[str, Mapping[str, float | dict[str, float]]]] = [
        ("shift", scenario.shift),
        ("set", {**scenario.replace, **scenario.set}),
        ("scale", scenario.scale),
    ]
    for key, by_series in changes:
        for name, given in by_series.items():
            by_period = given if isinstance(given, dict) else {"": given}
            points = words.listed(
                words.exact(value, signed=key != "set") + (f" ({period})" if period else "")
                for period, value in by_period.items()
            )
            of_rate = "_rate" if name in rates and key != "scale" else ""
            said.append(words(f"scenario.{key}{of_rate}", name=outline.label(name), points=points))
    for name, on in scenario.measures.items():
        said.append(words("scenario.switched_on" if on else "scenario.switched_off", name=name))
    return " ".join(said)


def scenario_table(outline: Outline, name: str, items: Sequence[Item]) -> Table:
    words, rows = outline.words, []
    for item in items:
        path, start = item.scenarios[name], [item.label, item.unit]
        gap = item.numbers(path - item.paths["value"], signed=True)
        rows += [
            Row([*start, words("word.baseline"), *outline.forecasts(item)]),
            Row([*start, words("word.scenario"), *outline.forecasts(item, path)], "detail"),
            Row([*start, words("word.difference"), *gap], "detail"),
        ]
    head = [*words.heads("series", "unit", "line"), *outline.year_heads]
    note = scenario_text(outline, outline.settings.scenario[name])
    return Table(head, rows, outline.scenario_label(name), note)


def change_title(outline: Outline, change: Change) -> str:
    adopted = change.before == outline.contents.monitors
    return outline.words("title.since_adopted" if adopted else "title.since", release=change.before)


def causes_table(
    outline: Outline, change: Change, items: Sequence[Item], periods: Sequence[str]
) -> Table:
    """The numbers that moved, each with a column for every cause."""
    words = outline.words
    in_periods = change.causes[change.causes["period"].isin(periods)]
    causes = [cause for cause in CAUSES if (in_periods["cause"] == cause).any()]
    amounts: dict[tuple[str, str], dict[str, float]] = {}
    for row in in_periods.to_dict("records"):
        amounts.setdefault((row["series"], row["period"]), {})[row["cause"]] = row["amount"]
    totals = {(row["series"], row["period"]): row for row in change.totals.to_dict("records")}
    rows = []
    for item, period in product(items, periods):
        if moved := amounts.get((item.name, period)):
            after = outline.path_column("value", outline.periods.index(period))[item.name]
            before = item.rounding.one(totals[item.name, period]["before"])
            steps = item.rounding.split(after - before, [moved.get(cause, 0) for cause in causes])
            numbers = [*item.numbers([before]), *item.numbers(steps, True), *item.numbers([after])]
            rows.append(Row([item.label, item.unit, period, *numbers]))
    head = [*words.heads("series", "unit", "year"), change.before]
    head += [*(words.term("cause", cause) for cause in causes), change.after]
    return Table(head, rows, change_title(outline, change))


def named_changes(outline: Outline, change: Change, most: int) -> list[Table]:
    """The settings that changed and the vintages that were withdrawn, as far as there are any."""
    words = outline.words
    settings = [Row([text or ABSENT for text in row]) for row in change.settings.to_numpy()]
    withdrawals = [
        Row([row["file_name"], row["withdrawn"].date(), row["user"], row["reason"]])
        for row in change.withdrawals.to_dict("records")
    ]
    titles = (words(f"title.{key}", release=change.before) for key in ("settings", "withdrawn"))
    tables = (
        Table(words.heads("setting", "before", "after"), settings, next(titles)),
        Table(words.heads("file", "day", "user", "reason"), withdrawals, next(titles)),
    )
    return [table.cut(words, most, "manifest.json") for table in tables if table.rows]


def changed_figures_table(outline: Outline, change: Change, most: int) -> Table:
    words, rows = outline.words, []
    figures = change.figures
    if len(figures) > most:  # a delivery of many months must not crowd out the other series
        periods = figures.groupby(["series", "kind"], sort=False)["period"]
        figures = figures[periods.rank(method="first", ascending=False) <= NEWEST]
    for row in figures[:most].to_dict("records"):
        decimals = decimals_for(pair := (row["before"], row["after"]))
        kind = f"{words.term('kind', row['kind'])} {row['name']}".strip()
        start = [outline.label(row["series"]), words.unit(row["unit"]), kind]
        rows.append(Row([*start, row["period"], *(Number(value, decimals) for value in pair)]))
    shown, more = capped(words, rows, len(change.figures), len(rows), "manifest.json")
    head = words.heads("series", "unit", "kind", "period", "before", "after")
    return Table(head, shown, words("title.changed_figures"), more).with_even_decimals()
