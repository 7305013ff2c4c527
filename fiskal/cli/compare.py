"""The commands that say why numbers changed, and why they missed."""

from typing import Annotated, Literal

from typer import Argument, Option

import fiskal
from fiskal.cli.options import HERE, AsOf, Dir, Format, Report, Series


def diff(
    before: Annotated[str, Argument(metavar="R1")],
    after: Annotated[str, Argument(metavar="R2")],
    project: Dir = HERE,
    table: Annotated[
        Literal["causes", "figures", "totals", "settings", "withdrawals"] | None,
        Option(help="Default: causes as data, and all of them for people."),
    ] = None,
    form: Format = "table",
) -> None:
    """Split the change between two releases into causes.

    In this order: revised actuals, new actuals, base, driver forecasts, official figures, method,
    measures, rate, judgement, decision, rules, settings, code.

    \b
    Example:
      fiskal diff 2027-v1 2027-v2
    """
    from fiskal.cli.output import draw, emit, say, say_list
    from tasks.forecast.progress import with_progress
    from tasks.project.folder import Folder
    from tasks.project.settings import Settings
    from tasks.release import diff as steps
    from tasks.release.named_changes import in_words
    from tasks.words.notices import lines

    if table or form != "table":
        emit(fiskal.Project(project).diff(before, after, table=table or "causes"), form)
        return
    change = steps.diff(Folder.open(project), before, after, with_progress)
    if change.causes.empty:
        say(f"The numbers that {change.before} and {change.after} have in common are the same.")
    else:
        draw(change.side_by_side())
    if len(change.figures):
        say("\nFigures that changed")
        draw(change.figures)
    say_list(in_words(change.settings, change.withdrawals), form, "Settings and withdrawals")
    say_list(lines(change.notices, Settings()), form, "Notes")


def review(
    release: Annotated[str, Argument(metavar="RELEASE")],
    series: Series = None,
    project: Dir = HERE,
    as_of: AsOf = None,
    against: Annotated[
        Literal["release", "budget"],
        Option(help="Start from the release, or from the budget in force."),
    ] = "release",
    report: Report = None,
    form: Format = "table",
) -> None:
    """Say why a release missed the actuals that have come in since.

    The causes are starting point, economy, policy, judgement, decision and rest. They add up to
    the actual less the release. Against the budget, the cause vote leads from the budget in force
    to the release.

    \b
    Example:
      fiskal review 2027-v3 --report review.html
      fiskal review 2027-v3 --against budget
    """
    from fiskal.cli.output import emit, say
    from fiskal.cli.tables_view import show_review

    opened = fiskal.Project(project)
    if form == "table":
        show_review(opened._review(release, series or (), as_of, report, against))
    else:
        table = opened.review(release, series or (), as_of=as_of, report=report, against=against)
        emit(table, form)
    if report:
        say(f"Wrote {report}.", form)
