"""The commands that bring figures in, list them and take them out."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import fiskal
from fiskal.cli.options import HERE, AsOf, Dir, Format, Series


def ingest(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="CSV, xlsx, xls, ods or KOF's JSON.")
    ],
    project: Dir = HERE,
    accept: Annotated[str, Option(metavar="REASON", help="Store an implausible figure.")] = "",
    corrects: Annotated[
        list[str] | None, Option(metavar="VINTAGE", help="Replace that vintage's figures.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the table as understood.")] = False,
    form: Format = "table",
    **options: Any,
) -> None:
    """Validate files and store their figures.

    A file is stored whole or not at all. What it says itself stands; the options fill the rest.

    \b
    Example:
      fiskal ingest rechnung.xlsx --unit kCHF --published 2026-03-23
      fiskal ingest collections.csv --where kind=total --series-from name --dry-run
      fiskal ingest ledger.csv --account-from Konto --period 2025 --negate --add
    """
    import sys

    import pandas as pd

    from fiskal.cli.output import emit, say, say_list
    from fiskal.cli.preview import show_preview
    from tasks.tables import printable

    opened, tables, status = fiskal.Project(project), [], 0
    for file in files:
        try:
            table = opened.ingest(
                file, accept=accept, corrects=corrects or (), dry_run=dry_run, **options
            )
        except fiskal.FiskalError as error:
            print(printable(error), file=sys.stderr)
            status = max(status, error.exit_status)
            continue
        headline, *notes = table.attrs.pop("notes")
        say(headline, form)
        say_list(notes, form)
        tables.append(table)
        if dry_run and form == "table":
            show_preview(table)
    if tables and form != "table":
        emit(pd.concat(tables), form)
    raise Exit(status)


def fetch(
    sources: Annotated[list[str] | None, Argument(help="Default: all.", show_default=False)] = None,
    project: Dir = HERE,
    form: Format = "table",
) -> None:
    """Download the project's sources into the inbox.

    \b
    Example:
      fiskal fetch -p swiss
    """
    from fiskal.cli.output import emit

    table = fiskal.Project(project).fetch(sources or ())
    if table.empty:
        table.attrs["notes"] = ["fiskal.toml has no [source.NAME] table."]
    emit(table, form)
    raise Exit(int((table["status"] == "failed").any()))


def show(
    series: Series = None,
    project: Dir = HERE,
    as_of: AsOf = None,
    all_versions: Annotated[
        bool, Option("--all-versions", help="Also those that do not count.")
    ] = False,
    recorded: Annotated[
        str | None,
        Option(metavar="DAY", help="As they stood in the warehouse at the end of that day (UTC)."),
    ] = None,
    form: Format = "table",
) -> None:
    """List the stored figures.

    \b
    Example:
      fiskal show dbst_np --as-of 2025-12-31
      fiskal show dbst_np --recorded 2026-06-24
    """
    from fiskal.cli.output import emit

    table = fiskal.Project(project).show(
        series or (), as_of=as_of, all_versions=all_versions, recorded=recorded
    )
    shown = ["series", "kind", "period", "name", "value", "unit", "source", "vintage", "counts"]
    emit(table, form, shown)


def vintages(
    project: Dir = HERE,
    data_docs: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Also write Great Expectations' Data Docs. They load scripts from other hosts.",
        ),
    ] = None,
    form: Format = "table",
) -> None:
    """List the stored vintages and their validation.

    \b
    Example:
      fiskal vintages --format csv
    """
    from fiskal.cli.output import emit

    shown = [
        "vintage",
        "source",
        "file_name",
        "figures",
        "validation",
        "accepted",
        "corrects",
        "withdrawn",
    ]
    emit(fiskal.Project(project).vintages(data_docs=data_docs), form, shown)


def withdraw(
    vintage: Annotated[str, Argument(help="Its id, or a unique beginning or end of it.")],
    reason: Annotated[str, Option(help="Why it is wrong.")],
    project: Dir = HERE,
) -> None:
    """Take a wrong vintage out of future runs.

    Nothing is deleted, and old releases still verify.

    \b
    Example:
      fiskal withdraw 2026-08-27 --reason "Figures of the wrong canton"
    """
    withdrawn = fiskal.Project(project).withdraw(vintage, reason=reason)
    print(f"Withdrew {withdrawn}. `fiskal run` publishes the forecast without it.")
