"""The command line. Its modules import the steps inside the commands, so that help is instant."""

from typing import Annotated

import typer

from fiskal import __version__
from fiskal.cli import (
    audit,
    bridge,
    compare,
    entering,
    evaluate,
    figures,
    forecast,
    monitor,
    risk,
    service,
)

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fiskal {__version__}")
        raise typer.Exit


@app.callback()
def _fiskal(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Forecast tax revenue for the budget, and trace every number to its source.

    \b
    Example:
      fiskal init swiss
      fiskal run -p swiss

    Exit status: 0 done, 1 data refused or a check failed, 2 wrong call or settings.
    """


for command in (
    entering.init,
    forecast.run,
    forecast.forecast,
    bridge.bridge,
    risk.risk,
    monitor.monitor,
    figures.ingest,
    figures.fetch,
    figures.show,
    figures.vintages,
    figures.withdraw,
    entering.unset,
    evaluate.backtest,
    evaluate.retropolate,
    evaluate.analyse,
    audit.releases,
    audit.adopt,
    audit.explain,
    audit.impact,
    audit.log,
    audit.record_settings,
    audit.verify,
    compare.diff,
    compare.review,
    service.serve,
    service.deploy,
    service.status,
    service.runs,
    service.backup,
):
    app.command()(command)
# A negative value must not be taken for an option.
app.command("set", context_settings={"ignore_unknown_options": True})(entering.set_figure)
