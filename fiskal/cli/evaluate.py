"""The commands that judge methods and describe series."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import fiskal
from fiskal.cli.options import (
    HERE,
    AsOf,
    Decimal,
    Dir,
    Format,
    Methods,
    Report,
    Rules,
    Series,
    Sheet,
)

_ACCURACY = "series method years n n_realtime mape rmspe mpe rmse rank rank_rmspe n_common"
SHOWN = {
    "accuracy": f"{_ACCURACY} coverage80 width80 failure",
    "league": f"{_ACCURACY} mape_common failure",
    "errors": "series method years period forecast actual error lower80 upper80 realtime chosen",
    "tests": "series method test years n estimate std_error p_value p_robust verdict",
    "comparison": "method mse_in mse_out theil_u q12 parameters failure",
}


def backtest(
    series: Series = None,
    project: Dir = HERE,
    from_year: Annotated[int | None, Option("--from", help="The first year judged.")] = None,
    to_year: Annotated[int | None, Option("--to", help="The last year judged.")] = None,
    period: Annotated[
        list[str] | None,
        Option(metavar="FIRST-LAST", help="Judge these years. Repeat it to compare periods."),
    ] = None,
    method: Methods = None,
    table: Annotated[
        Literal["accuracy", "errors", "tests", "league", "scorecard"], Option(help="What to print.")
    ] = "accuracy",
    horizon: Annotated[
        Literal["nowcast", "budget", "plan1", "plan2", "plan3"],
        Option(help="Which forecast of each round."),
    ] = "budget",
    actuals: Annotated[
        Literal["newest", "first"],
        Option(help="Judge by the newest or the first-published actuals."),
    ] = "newest",
    adjust_measures: Annotated[
        bool,
        Option("--adjust-measures", help="Add the measures that came too late for a forecast."),
    ] = False,
    cutoff: Annotated[
        str | None, Option(metavar="MM-DD", help="In place of the project's.")
    ] = None,
    as_of: AsOf = None,
    report: Report = None,
    rules: Rules = None,
    form: Format = "table",
) -> None:
    """Replay past rounds and judge them.

    Errors are in per cent, and positive where revenue was underestimated. The method `project` is
    what the project's own settings would have published. `models`, `draft`, `judgement` and
    `budget` score the office's steps.

    \b
    Example:
      fiskal backtest vst --from 2006 --method rhw --method official
      fiskal backtest --table league --report study.html
      fiskal backtest --period 2000-2015 --period 2016-2025 --report study.html
    """
    from fiskal.cli.output import emit, say
    from tasks.evaluate.accuracy import pooled_coverage, skipped_zeros
    from tasks.evaluate.significance import printed_verdicts
    from tasks.words.language import ENGLISH

    result = fiskal.Project(project).backtest(
        series or (),
        from_year=from_year,
        to_year=to_year,
        period=period or (),
        method=method or (),
        table=table,
        horizon=horizon,
        actuals=actuals,
        adjust_measures=adjust_measures,
        cutoff=cutoff,
        as_of=as_of,
        report=report,
        rules=rules,
    )
    if table == "accuracy" and form == "table":
        result.attrs["notes"] = [
            "Errors are in per cent, on each method's n years; ranks are on the n_common years.",
            *skipped_zeros(result),
            *pooled_coverage(result),
        ]
    if table == "tests" and form == "table":
        result["verdict"] = printed_verdicts(ENGLISH, result)
    emit(result, form, SHOWN.get(table, "").split())
    if report:
        say(f"Wrote {report}.", form)


def retropolate(
    project: Dir = HERE,
    hide_before: Annotated[
        int | None, Option(metavar="YEAR", help="Check the method on the years before this one.")
    ] = None,
    as_of: AsOf = None,
    form: Format = "table",
) -> None:
    """Extend a sum's split backwards, or check that.

    \b
    Example:
      fiskal retropolate --hide-before 2000
    """
    from fiskal.cli.output import emit

    emit(fiskal.Project(project).retropolate(hide_before=hide_before, as_of=as_of), form)


def analyse(
    series: Annotated[str, Argument(help="A stored series, or a file of periods and values.")],
    project: Dir = HERE,
    holdout: Annotated[int | None, Option(metavar="N", help="Hold out the last N periods.")] = None,
    method: Methods = None,
    driver: Annotated[
        list[str] | None, Option(metavar="SERIES", help="For var, arimax and vecm.")
    ] = None,
    decomposition: Annotated[
        Literal["additive", "multiplicative"], Option(help="How the season acts.")
    ] = "additive",
    trend: Annotated[
        Literal["moving_average", "line", "exponential", "none"],
        Option(help="Of the decomposition."),
    ] = "moving_average",
    window: Annotated[int | None, Option(metavar="N", help="The moving average's length.")] = None,
    table: Annotated[
        Literal["comparison", "decomposition", "trends", "ljung_box", "holdout"],
        Option(help="What to print. The decomposition has the seasonally adjusted series."),
    ] = "comparison",
    decimal: Decimal = None,
    sheet: Sheet = None,
    as_of: AsOf = None,
    report: Report = None,
    rules: Rules = None,
    form: Format = "table",
) -> None:
    """Decompose a series and compare models on it.

    \b
    Example:
      fiskal analyse vst --holdout 5 --report vst.html
      fiskal analyse receipts.csv --table decomposition --format csv
    """
    from fiskal.analysis import analysis_table
    from fiskal.arguments import known_rules
    from fiskal.cli.output import emit, say
    from tasks.engine.single import Setup
    from tasks.evaluate.analyse import analyse as analyse_series
    from tasks.evaluate.two_columns import read_two_columns

    choices: dict[str, Any] = {
        "holdout": holdout,
        "decomposition": decomposition,
        "trend": trend,
        "window": window,
    }
    path = Path(series)
    if path.is_file() or path.suffix.lower() in (".csv", ".xlsx"):
        if driver or as_of:
            raise fiskal.UsageError(
                "--driver and --as-of need a project. Ingest the file into one."
            )
        values = read_two_columns(path, decimal=decimal, sheet=sheet)
        found = analyse_series(
            values,
            name=path.stem,
            unit="",
            methods=method or (),
            setup=Setup(rules=known_rules(rules)),
            **choices,
        )
        result = analysis_table(found, table, report)
    else:
        result = fiskal.Project(project).analyse(
            series,
            method=method or (),
            driver=driver or (),
            table=table,
            as_of=as_of,
            report=report,
            rules=rules,
            **choices,
        )
    emit(result, form, SHOWN.get(table, "").split())
    if report:
        say(f"Wrote {report}.", form)
