"""The page of `fiskal backtest --report`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tasks.engine.batches import is_slow
from tasks.engine.family import with_family
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.engine.rounds import HORIZONS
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

MOST_IN_DETAIL = 8
MOST_LISTED = 60
LARGEST_FAMILY = 100  # the league and the scorecard replay every series behind those shown
_READING = (
    "An error is the actual less the forecast, in per cent of the actual, so a positive one means "
    "that revenue was underestimated. MAPE is the mean of the absolute errors, RMSPE their root "
    "mean square, and MPE the mean of the errors. Methods are ranked on the years that they have "
    "in common. “project” is what the project's own settings would have published. A round is in "
    "real time only if it used nothing published after its cut-off."
)


def write_study(
    inputs: Inputs,
    names: Sequence[str],
    methods: Sequence[str],
    window: Window,
    path: Path,
    mapper: Mapper = one_after_another,
) -> None:
    chosen = list(dict.fromkeys(methods or DEFAULT_METHODS))
    with_baselines = backtest(inputs, names, [*chosen, *BASELINES], window, mapper, stories=True)
    test = replace(with_baselines, methods=chosen)
    sizes = dict(zip(test.names, np.nan_to_num(np.abs(test.actual)).sum(axis=-1), strict=True))
    shown, listed = (
        foremost(test.inputs.settings, sizes, n) for n in (MOST_IN_DETAIL, MOST_LISTED)
    )
    histories = {name: History.of(test.result, name, inputs.start) for name in listed}

    accuracy = accuracy_table(test)
    frames = {
        "accuracy": accuracy,
        "tests": significance_table(replace(with_baselines, names=shown), chosen),
    }
    limits = _limits(test, shown, listed)
    if not np.isfinite(replace(test, names=shown).actual).any():
        limits.append("No year in the window has an actual to compare with.")
    elif len(with_family(inputs.settings, shown)) > LARGEST_FAMILY:
        limits.append(
            f"These series rest on more than {LARGEST_FAMILY} others, so the league and the "
            "scorecard are left out. --table league and --table scorecard compute them."
        )
    else:
        frames["league"] = backtest_table("league", inputs, shown, methods, window, mapper)
        rivals = methods or SCORECARD_METHODS
        # The scorecard fits every model again for each year of the window.
        if any(is_slow(inputs, name, rivals) for name in with_family(inputs.settings, shown)):
            limits.append("With these models the scorecard takes minutes: use --table scorecard.")
        else:
            frames["scorecard"] = scorecard_table(backtest(inputs, shown, rivals, window, mapper))

    judged = accuracy[accuracy["n"] > 0]
    overview = pd.DataFrame({"series": listed, "label": map(inputs.settings.label, listed)})
    summary = [tables.overview(overview.merge(judged)), tables.ranges(accuracy)]
    data = [tables.coverage(test, histories), tables.statistics(test, histories)]
    blocks = [
        Block("Summary", [_READING, *limits], tables=summary),
        Block("Data", tables=data),
        *(_series(test, name, histories[name], frames) for name in shown),
        *holdouts(test, MOST_IN_DETAIL),
    ]
    write_page(path, inputs.settings.project.name, "Forecast evaluation", _stamp(test), blocks)


def _limits(test: Backtest, shown: Sequence[str], listed: Sequence[str]) -> list[str]:
    said = []
    if len(shown) < len(test.names):
        said.append(
            f"Of {len(test.names)} series, {len(listed)} are listed and {len(shown)} shown in "
            "detail, sums and large ones first; the coverage of the range counts all. Name series "
            "to see others, or use --format csv for all."
        )
    if len(test.methods) > len(RIVALS):
        said.append(f"The charts show the first {len(RIVALS)} methods.")
    return said


def _stamp(test: Backtest) -> str:
    window, years = test.window, test.years[np.isfinite(test.error).any(axis=(0, 1))]
    span = f"{years[0]}–{years[-1]}" if len(years) else "none"
    actuals = "newest" if window.actuals == "newest" else "first published"
    adjusted = ", adjusted for later measures" * window.adjust_measures
    return (
        f"Horizon: {HORIZONS[window.horizon]}. Years judged: {span}, against the {actuals} "
        f"actuals{adjusted}. Cut-off: {test.inputs.settings.project.cutoff}. "
        f"Figures published by {test.inputs.as_of}."
    )


def _series(test: Backtest, name: str, history: History, frames: dict[str, pd.DataFrame]) -> Block:
    unit = charts.WORDS.unit(test.inputs.units[name])
    own = {key: frame[frame["series"] == name] for key, frame in frames.items()}
    found: list[Table] = [tables.accuracy(own["accuracy"], unit), tables.ranges(own["accuracy"])]
    if "league" in own:
        found.append(tables.league(own["league"]))
    found.append(tables.tests(own["tests"]))
    if "scorecard" in own:
        found.append(tables.scorecard(own["scorecard"], unit))
    drawn = [
        *charts.history_charts(history, unit),
        *charts.forecast_charts(test, list(test.names).index(name), unit),
        charts.weights_chart(test, name),
    ]
    settings = test.inputs.settings
    return Block(settings.label(name), [settings.series[name].note], drawn, found)
