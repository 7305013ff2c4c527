"""The command line. Its modules import the steps inside the commands, so that help is instant."""

from collections.abc import Callable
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
    workbench,
)
from fiskal.cli.options import WithReadingFlags
from fiskal.cli.overview import CommandsByTask

app = typer.Typer(
    cls=CommandsByTask,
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


COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Get started": [entering.init, forecast.run],
    "Bring figures in": [
        figures.ingest,
        figures.fetch,
        entering.set_figure,
        entering.unset,
        figures.withdraw,
        figures.show,
        figures.vintages,
    ],
    "Make the budget": [forecast.forecast, bridge.bridge, risk.risk, audit.releases, audit.adopt],
    "Follow it up": [monitor.monitor, compare.diff, compare.review],
    "Judge the methods": [evaluate.backtest, evaluate.analyse, evaluate.retropolate],
    "Audit": [audit.explain, audit.impact, audit.log, audit.record_settings, audit.verify],
    "Run it as a service": [
        workbench.ui,
        service.serve,
        service.deploy,
        service.status,
        service.runs,
        service.backup,
    ],
}

for task, commands in COMMANDS.items():
    for command in commands:
        if command is entering.set_figure:  # a negative value must not be taken for an option
            negative = {"ignore_unknown_options": True}
            app.command("set", rich_help_panel=task, context_settings=negative)(command)
        elif command in (entering.init, figures.ingest):
            app.command(rich_help_panel=task, cls=WithReadingFlags)(command)
        else:
            app.command(rich_help_panel=task)(command)
