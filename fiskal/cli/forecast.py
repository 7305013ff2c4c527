"""The commands that forecast."""

from typing import Annotated

from typer import Exit, Option

import fiskal
from fiskal.cli.options import HERE, AsOf, Dir, Format, Rules, Series, Year

AllNotices = Annotated[
    bool, Option("--all-notices", help="Print every notice, not only the most important.")
]


def run(
    project: Dir = HERE,
    as_of: AsOf = None,
    year: Year = None,
    dask: Annotated[
        str | None, Option(metavar="ADDRESS", help="Fit on this Dask scheduler.")
    ] = None,
    all_notices: AllNotices = False,
    form: Format = "table",
) -> None:
    """Ingest the inbox, forecast and publish a release.

    It runs as a Prefect flow, on the server at PREFECT_API_URL or on one of its own. The same
    figures, settings and code give no new release.

    \b
    Example:
      fiskal run -p swiss --as-of 2026-12-21
    """
    from fiskal.cli.forecast_view import show_run

    opened = fiskal.Project(project)
    table = opened.run(as_of=as_of, year=year, dask=dask)
    show_run(table, form, opened.path, all_notices)
    if table.attrs["refused"]:
        raise Exit(1)


def forecast(
    series: Series = None,
    project: Dir = HERE,
    as_of: AsOf = None,
    year: Year = None,
    method: Annotated[
        str | None, Option(help="In place of the project's; for a sum, of its parts'.")
    ] = None,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="A [scenario.NAME] of fiskal.toml.")
    ] = None,
    shift: Annotated[
        list[str] | None,
        Option(metavar="SERIES=POINTS", help="Add to a base's or driver's growth, or to a rate."),
    ] = None,
    fixed: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="SERIES=VALUE", help="Suppose this growth in per cent, or this rate."
        ),
    ] = None,
    scale: Annotated[
        list[str] | None, Option(metavar="SERIES=PERCENT", help="Move a tax's level.")
    ] = None,
    rules: Rules = None,
    all_notices: AllNotices = False,
    form: Format = "table",
) -> None:
    """Compute and print the forecast; publish nothing.

    \b
    Example:
      fiskal forecast vst --method "ar2+rhw(w5)"
      fiskal forecast --shift gdp=-1 --set steuerfuss=108
    """
    from fiskal.cli.forecast_view import show_forecast

    opened = fiskal.Project(project)
    show_forecast(
        opened.forecast(
            series or (),
            as_of=as_of,
            year=year,
            method=method,
            scenario=scenario,
            shift=shift,
            set=fixed,
            scale=scale,
            rules=rules,
        ),
        form,
        opened.path,
        all_notices,
    )
