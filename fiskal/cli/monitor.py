"""The command that says whether the money is coming in."""

from pathlib import Path
from typing import Annotated

from typer import Option

import fiskal
from fiskal.cli.options import HERE, AsOf, Dir, Format, Series


def monitor(
    series: Series = None,
    project: Dir = HERE,
    as_of: AsOf = None,
    year: Annotated[
        int | None, Option(help="The fiscal year to watch. Default: the running one.")
    ] = None,
    report: Annotated[
        Path | None,
        Option(metavar="FILE", help="Where to write the page. Default: in monitoring/."),
    ] = None,
    no_report: Annotated[bool, Option("--no-report", help="Write no page.")] = False,
    form: Format = "table",
) -> None:
    """Set the running fiscal year against its budget, and write a one-page report.

    For each series: what has come in against what was due, the office's estimates, the outlook
    for the year with its range, the gap to the budget, and the chance in per cent of falling
    short of it.

    \b
    Example:
      fiskal monitor
      fiskal monitor vat --as-of 2026-07-15 --report june.html
    """
    from fiskal.cli.output import emit, say
    from fiskal.cli.tables_view import show_monitor
    from tasks.errors import UsageError

    if report and no_report:
        raise UsageError("--report names a page, and --no-report asks for none. Leave one out.")
    found = fiskal.Project(project)._monitor(series or (), as_of, year, report or not no_report)
    if form == "table":
        show_monitor(found)
    else:
        emit(found.table, form)
    if written := found.table.attrs["report"]:
        say(f"\nWrote {written}.", form)
