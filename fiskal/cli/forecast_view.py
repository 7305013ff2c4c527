"""The forecast for people, in the project's language: years across, each step on its own line."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fiskal.cli.output import MOST_NOTES, MOST_ROWS, draw, emit, say, say_list
from tasks.explanation.sentences import reasons
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.release.newest_rules import notices_today
from tasks.release.stored import open_release
from tasks.words.language import Words
from tasks.words.messages import translated
from tasks.words.notices import grouped, lines

STEPS = ("measures", "judgement", "decision")  # with before_measures they add up to the value
FIRST_NOTICES = 5  # of a run; those that make its release provisional are shown in any case


def show_forecast(table: pd.DataFrame, form: str, project: Path, all_notices: bool = False) -> None:
    words = Words.of(load_settings(Folder.open(project).project_file).project)
    _show(words, table, form)
    notes = [translated(words, note) for note in table.attrs["notes"]]
    _say_notices(words, notes, form, None if all_notices else MOST_NOTES)


def show_run(table: pd.DataFrame, form: str, project: Path, all_notices: bool = False) -> None:
    """The forecast, and what became of it."""
    about = table.attrs
    folder = Folder.open(project)
    release = open_release(folder, about["release"])
    settings, words = release.settings, Words.of(release.settings.project)
    table = table.copy(deep=False)
    table.attrs["reasons"] = reasons(settings, table, release.explanations)
    say(form=form)
    _show(words, table, form)
    notices, most = notices_today(folder, release), MOST_NOTES
    if form == "table":  # beside data, the notices go to a log
        pressing = sum(group[0].provisional for group in grouped(notices))
        most = min(max(pressing, FIRST_NOTICES), MOST_NOTES)
    _say_notices(words, lines(notices, settings), form, None if all_notices else most)
    name = about["release"]
    if about["provisional"]:
        name += f" ({words.lower(words('status.provisional'))})"
    key = "terminal.published" if about["published"] else "terminal.standing"
    say("\n" + words(key, release=name, path=project / "releases" / about["release"]), form)
    if about["refused"]:
        say(words("terminal.refused", files=", ".join(about["refused"])), form)


def _say_notices(words: Words, notes: list[str], form: str, most: int | None) -> None:
    if most is not None and len(notes) > most + 1:
        notes = [*notes[:most], words("terminal.more_notices", n=len(notes) - most)]
    say_list(notes, form, words("terminal.attention"), words, most=None)


def _show(words: Words, table: pd.DataFrame, form: str) -> None:
    if form != "table":
        data = table.copy(deep=False)
        data.attrs["notes"] = []  # they follow, in the project's language
        emit(data, form)
        return
    names, units = table["series"].unique(), table["unit"].unique()
    shown = table[table["series"].isin(names[:MOST_ROWS])]
    years = shown.drop_duplicates("period")
    heads = [
        f"{period}\n{words.lower(words.term('role', role))}"
        for period, role in zip(years["period"], years["role"], strict=True)
    ]
    # One number of decimals for each unit: among thousands, 23.000 would be misread.
    largest = table["value"].abs().groupby(table["unit"]).max()
    rows = [
        [label, series["unit"].iloc[0] if len(units) > 1 else "", *cells]
        for _, series in shown.groupby("series", sort=False)
        for label, *cells in _lines(words, series, largest[series["unit"].iloc[0]])
    ]
    title = words.lower(words("word.series"))
    if len(units) == 1:
        title += "\n" + words("terminal.in_unit", unit=units[0])
    unit, method = map(words.lower, words.heads("unit", "method"))
    columns = [title, unit, *heads, words("terminal.range"), method]
    draw(pd.DataFrame(rows[:MOST_ROWS], columns=columns), right=columns[2:-1])
    if len(rows) > MOST_ROWS or len(shown) < len(table):
        say(words("terminal.more_series", n=len(names)))
    say_list(table.attrs.get("reasons", ()), form, words("terminal.reasons"), words)


def _lines(words: Words, years: pd.DataFrame, largest: float) -> Iterator[list[str]]:
    """Of one series: each line's label, its years, the budget's range and the method."""
    budget = years.iloc[int((years["role"] == "budget").to_numpy().argmax())]
    decimals = 3 if largest < 100 else 1

    def amounts(column: str) -> list[str]:
        return ["" if np.isnan(v) else words.number(v, decimals) for v in years[column]]

    low, high = (words.number(budget[bound], decimals - 1) for bound in ("lower80", "upper80"))
    bounds = words("terminal.between", low=low, high=high) if pd.notna(budget["lower80"]) else ""
    method = f"{budget['method']}: {budget['chosen']}" if budget["chosen"] else budget["method"]
    yield [budget["series"], *amounts("value"), bounds, method or words("word.missing")]
    details = _details(years)
    labels = {column: words.term("line", column) for column in details}
    if "measures" in labels and labels.keys().isdisjoint(STEPS[1:]):
        labels["before_measures"] = words("line.without_measures")
    for column, label in labels.items():
        yield [f"  {words.lower(label)}", *amounts(column), "", ""]


def _details(years: pd.DataFrame) -> list[str]:
    """The columns that say something which the value does not."""
    steps = [step for step in STEPS if step in years and years[step].fillna(0).any()]
    columns = ["before_measures", *steps] if steps else []
    if "models" in years:
        unamended = years["value"] - years["judgement"] - years["decision"]
        if (years["models"].notna() & ~np.isclose(years["models"], unamended, rtol=1e-9)).any():
            columns.append("models")
    if "budget_in_force" in years and years["budget_in_force"].notna().any():
        columns.append("budget_in_force")
    return columns
