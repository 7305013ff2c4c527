"""The operator's commands."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import fiskal
from fiskal.cli.options import HERE, Dir, Format


def serve(
    project: Dir = HERE,
    port: Annotated[
        int, Option(min=1, max=65535, help="Of its own Prefect server, on loopback.")
    ] = 4200,
    sweep: Annotated[
        float, Option(min=1, metavar="SECONDS", help="Between looks at the inbox.")
    ] = 60,
) -> None:
    """Run on schedule, and again on revisions.

    \b
    Example:
      fiskal serve -p swiss --port 4200
    """
    from deployments.serve import serve as serve_project
    from tasks.project.folder import Folder

    serve_project(Folder.open(project), port, sweep)


def deploy(
    pool: Annotated[str, Option(metavar="NAME", help="A work pool of the type process.")],
    project: Dir = HERE,
    form: Format = "table",
) -> None:
    """Register the deployments on your own Prefect server.

    \b
    Example:
      export PREFECT_API_URL=https://prefect.example.org/api
      fiskal deploy --pool fiskal
    """
    from fiskal.cli.output import emit

    emit(fiskal.Project(project).deploy(pool), form)


def status(project: Dir = HERE, form: Format = "table") -> None:
    """Show the project's health; exit 1 if it needs a person.

    \b
    Example:
      fiskal status --format json
    """
    from fiskal.cli.output import emit

    table = fiskal.Project(project).status()
    emit(table, form)
    raise Exit(int(not table["ok"].all()))


def runs(project: Dir = HERE, form: Format = "table") -> None:
    """List every run, failed ones too.

    \b
    Example:
      fiskal runs --format csv
    """
    from fiskal.cli.output import emit

    emit(
        fiskal.Project(project).runs(),
        form,
        ["started", "trigger", "user", "outcome", "release", "message"],
    )


def backup(file: Annotated[Path, Argument(help="The zip to write.")], project: Dir = HERE) -> None:
    """Write a consistent copy, also while the service runs.

    \b
    Example:
      fiskal backup swiss-2026-12-21.zip
    """
    print(
        f"Wrote {fiskal.Project(project).backup(file)}. Unpack it into an empty folder to restore."
    )
