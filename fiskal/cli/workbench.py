"""The command that starts the workbench."""

from typing import Annotated

from typer import Option

from fiskal.cli.options import HERE, Dir


def ui(
    project: Dir = HERE,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="On loopback. Default: 8642, or any free one.")
    ] = None,
    browser: Annotated[bool, Option(help="Open the link in a browser.")] = True,
    year: Annotated[
        int | None, Option(min=1900, max=2200, help="The budget year. Default: next year.")
    ] = None,
) -> None:
    """Do the budget year in a browser, also in an empty folder.

    \b
    Example:
      fiskal ui -p swiss
    """
    from fiskal.workbench.server import serve

    serve(project, port, year, browser)
