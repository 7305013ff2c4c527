"""The commands that start a project and enter single figures."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def init(
    directory: Annotated[Path, Argument(metavar="DIR")],
    empty: Annotated[bool, Option("--empty", help="Without the Swiss starter figures.")] = False,
) -> None:
    """Create a project.

    \b
    Example:
      fiskal init swiss
    """
    from fiskal.starter import create_project

    create_project(directory.expanduser(), empty)
    shown = f'"{directory}"' if " " in str(directory) else directory
    if empty:
        print(f"Created {directory}. Put figures into its inbox/ and name series in fiskal.toml.")
    else:
        print(f"Created {directory} with the Swiss starter figures in its inbox/ (see CREDITS.md).")
    print(f"Next: fiskal run -p {shown}")
