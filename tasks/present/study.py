"""The page of `fiskal backtest --report`."""

from collections.abc import Sequence, Sized
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tasks.engine.batches import slow_models
from tasks.engine.family import with_family
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.engine.rounds import BUDGET
from tasks.engine.rules import context_of
from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import DEFAULT_METHODS, Backtest, Window, backtest
from tasks.evaluate.scorecard import SCORECARD_METHODS, scorecard_table
from tasks.evaluate.significance import BASELINES, significance_table
from tasks.evaluate.tables import backtest_table
from tasks.present.pages import study_charts as charts
from tasks.present.pages import study_tables as tables
from tasks.present.pages.blocks import Block, write_page
from tasks.present.pages.marks import RIVALS
from tasks.present.pages.study_holdout import holdouts
from tasks.present.views.history import History
from tasks.present.views.ranking import foremost
from tasks.present.views.table import Table
from tasks.words.language import ABSENT, Words

MOST_IN_DETAIL = 8
MOST_LISTED = 60
LARGEST_FAMILY = 100  # the league and the scorecard replay every series behind those shown


def write_study(
    inputs: Inputs,
    names: Sequence[str],
    methods: Sequence[str],
    window: Window,
    path: Path,
    mapper: Mapper = one_after_another,
) -> None:
    words = Words.of(inputs.settings.project)
    chosen = list(dict.fromkeys(methods or DEFAULT_METHODS))
    with_baselines = backtest(inputs, names, [*chosen, *BASELINES], window, mapper, explained=True)
    test = replace(with_baselines, methods=chosen)
    sizes = dict(zip(test.names, np.nan_to_num(np.abs(test.actual)).sum(axis=-1), strict=True))
    shown, listed = (
        foremost(test.inputs.settings, sizes, n) for n in (MOST_IN_DETAIL, MOST_LISTED)
    )
    histories = {name: History.of(test.result, name, inputs.start) for name in listed}

    accuracy = test.by_period(accuracy_table)
    frames = {
        "accuracy": accuracy,
        "tests": replace(with_baselines, names=shown).by_period(
            partial(significance_table, methods=chosen)
        ),
    }
    limits = _limits(words, test, shown, listed)
    if not np.isfinite(replace(test, names=shown).actual).any():
        limits.append(words("study.no_year"))
    elif len(with_family(inputs.settings, shown)) > LARGEST_FAMILY:
        limits.append(words("study.large_family", n=LARGEST_FAMILY))
    else:
        frames["league"] = backtest_table("league", inputs, shown, methods, window, mapper)
        rivals = methods or SCORECARD_METHODS
        # The scorecard fits every model again for each year of the window.
        context = context_of(inputs)
        if any(slow_models(context, name, rivals) for name in with_family(inputs.settings, shown)):
            limits.append(words("study.slow"))
        else:
            scored = backtest(inputs, shown, rivals, window, mapper)
            frames["scorecard"] = scored.by_period(scorecard_table)

    judged = accuracy[accuracy["n"] > 0]
    overview = pd.DataFrame({"series": listed, "label": map(inputs.settings.label, listed)})
    summary = [tables.overview(words, overview.merge(judged)), tables.ranges(words, accuracy)]
    data = [tables.coverage(words, test, histories), tables.statistics(words, test, histories)]
    blocks = [
        Block(words("study.summary"), [words("study.reading"), *limits], tables=summary),
        Block(words("study.data"), tables=data),
        *(_series(words, test, name, histories[name], frames) for name in shown),
        *holdouts(words, test, MOST_IN_DETAIL),
    ]
    owner, title = words.owner(inputs.settings.project.name), words("study.title")
    write_page(path, owner, title, _stamp(words, test), blocks, words)


def _limits(words: Words, test: Backtest, shown: Sized, listed: Sized) -> list[str]:
    limits = []
    if len(shown) < len(test.names):
        limits.append(words("study.some", n=len(test.names), listed=len(listed), shown=len(shown)))
    if len(test.methods) > len(RIVALS):
        limits.append(words("study.first_methods", n=len(RIVALS)))
    return limits


def _stamp(words: Words, test: Backtest) -> str:
    window, years = test.window, test.years[np.isfinite(test.error).any(axis=(0, 1))]
    horizon = words.lower(words(f"role.{('nowcast', 'budget', 'plan')[min(window.horizon, 2)]}"))
    if window.horizon > BUDGET:
        horizon += f" {window.horizon - BUDGET}"
    actuals = words(f"study.{window.actuals}")
    if window.adjust_measures:
        actuals += words("study.adjusted")
    return words(
        "study.stamp",
        horizon=horizon,
        years=f"{years[0]}–{years[-1]}" if len(years) else ABSENT,
        actuals=actuals,
        cutoff=test.inputs.settings.project.cutoff,
        as_of=words.day(test.inputs.as_of),
    )


def _series(
    words: Words, test: Backtest, name: str, history: History, frames: dict[str, pd.DataFrame]
) -> Block:
    unit = words.unit(test.inputs.units[name])
    rows = {key: frame[frame["series"] == name] for key, frame in frames.items()}
    shown: list[Table] = [
        tables.accuracy(words, rows["accuracy"], unit),
        tables.ranges(words, rows["accuracy"]),
    ]
    if "league" in rows:
        shown.append(tables.league(words, rows["league"]))
    shown.append(tables.tests(words, rows["tests"]))
    if "scorecard" in rows:
        shown.append(tables.scorecard(words, rows["scorecard"], unit))
    drawn = [
        *charts.history_charts(words, history, unit),
        *charts.forecast_charts(words, test, list(test.names).index(name), unit),
        charts.weights_chart(words, test, name),
    ]
    settings = test.inputs.settings
    return Block(settings.label(name), [settings.series[name].note], drawn, shown)
