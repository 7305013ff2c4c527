"""Forecasting, and judging forecasts."""

from pathlib import Path
from typing import Literal

import pandas as pd

from fiskal.arguments import Changes, Day, Names, changes, checked, names
from fiskal.verbs.base import File, Opened, verb, with_notes
from tasks.errors import UsageError
from tasks.forecast.progress import with_progress
from tasks.project.scenario import Scenario


class Forecasting(Opened):
    @verb
    def forecast(
        self,
        series: Names = (),
        *,
        as_of: Day = None,
        year: int | None = None,
        method: str | None = None,
        scenario: str | None = None,
        shift: Changes = None,
        set: Changes = None,
        scale: Changes = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """The nowcast, the budget and the plan years. Publishes nothing.

        `shift`, `set` and `scale` are the keys of a scenario, such as `shift={"gdp": -1}`.
        """
        from tasks.forecast.forecast import forecast
        from tasks.forecast.notices import older_rules
        from tasks.ingest.waiting import waiting_notes
        from tasks.words.notices import lines
        from tasks.words.reasons import reasons

        given = {"shift": shift, "set": set, "scale": scale}
        asked = {key: changes(key, own) for key, own in given.items() if own}
        inputs, chosen = self._pin(series, as_of, year, rules=rules)
        supposing = checked(Scenario, **asked) if asked else None
        result = forecast(inputs, chosen, method, scenario, with_progress, supposing)
        notices = result.notices + ([] if rules else older_rules(inputs.settings))
        return with_notes(
            result.table,
            [*waiting_notes(self._folder), *lines(notices, inputs.settings)],
            reasons=reasons(inputs.settings, result.table, result.stories),
        )

    @verb
    def backtest(
        self,
        series: Names = (),
        *,
        from_year: int | None = None,
        to_year: int | None = None,
        method: Names = (),
        table: Literal["accuracy", "errors", "tests", "league", "scorecard"] = "accuracy",
        horizon: Literal["nowcast", "budget", "plan1", "plan2", "plan3"] = "budget",
        actuals: Literal["newest", "first"] = "newest",
        adjust_measures: bool = False,
        cutoff: str | None = None,
        as_of: Day = None,
        report: File | None = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """Replay past rounds and judge them. `report` also writes the whole study as a page."""
        from tasks.evaluate.backtest import Window, horizon_of
        from tasks.evaluate.tables import backtest_table

        window = Window(from_year, to_year, horizon_of(horizon), actuals, adjust_measures)
        inputs, chosen = self._pin(series, as_of, cutoff=cutoff, rules=rules)
        result = backtest_table(table, inputs, chosen, names(method), window, with_progress)
        if report:
            from tasks.present.study import write_study

            write_study(inputs, chosen, names(method), window, Path(report), with_progress)
        return result

    @verb
    def retropolate(self, *, hide_before: int | None = None, as_of: Day = None) -> pd.DataFrame:
        """The extended split, or with `hide_before` its check against a constant share."""
        from tasks.evaluate.retropolation import retropolation_table, summary

        table = retropolation_table(self._pin((), as_of)[0], hide_before)
        return with_notes(table, summary(table))

    @verb
    def analyse(
        self,
        series: str,
        *,
        holdout: int | None = None,
        method: Names = (),
        driver: Names = (),
        decomposition: Literal["additive", "multiplicative"] = "additive",
        trend: Literal["moving_average", "line", "exponential", "none"] = "moving_average",
        window: int | None = None,
        table: Literal[
            "comparison", "decomposition", "trends", "ljung_box", "holdout"
        ] = "comparison",
        as_of: Day = None,
        report: File | None = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """Decompose a series, and compare models on its last periods."""
        from fiskal.analysis import analysis_table
        from tasks.evaluate.stored_series import analyse_stored
        from tasks.words.language import Words

        inputs, chosen = self._pin([series, *names(driver)], as_of, rules=rules)
        if chosen[0] != series:
            raise UsageError(f"{series} is a pattern. Name one series, such as {chosen[0]}.")
        choices = {
            "holdout": holdout,
            "decomposition": decomposition,
            "trend": trend,
            "window": window,
        }
        found = analyse_stored(inputs, series, chosen[1:], methods=names(method), **choices)
        return analysis_table(found, table, report, Words.of(inputs.settings.project))
