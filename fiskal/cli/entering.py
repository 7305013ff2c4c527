"""The commands that start a project and enter single figures."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import fiskal
from fiskal.cli.options import HERE, Dir, Format


def init(
    directory: Annotated[Path, Argument(metavar="DIR")],
    empty: Annotated[bool, Option("--empty", help="Without the Swiss starter figures.")] = False,
    table: Annotated[
        Path | None, Option("--from", metavar="FILE", help="For your own table of revenue.")
    ] = None,
) -> None:
    """Create a project.

    \b
    Example:
      fiskal init swiss
      fiskal init bern --from rechnung.xlsx
    """
    from fiskal.starter import create_project

    notes = create_project(directory.expanduser(), empty, table.expanduser() if table else None)
    shown = f'"{directory}"' if " " in str(directory) else directory
    if table:
        from fiskal.cli.output import say_list

        print(f"Created {directory} with {table.name} in its inbox/ and its series in fiskal.toml.")
        say_list(notes, "table")
    elif empty:
        print(f"Created {directory}. Put figures into its inbox/ and name series in fiskal.toml.")
    else:
        print(f"Created {directory} with the Swiss starter figures in its inbox/ (see CREDITS.md).")
    print(f"Next: fiskal run -p {shown}")


def set_figure(
    series: Annotated[str, Argument(help="Its name or its label.")],
    year: int,
    value: Annotated[float, Argument(help="In the project's unit; a rate in its own.")],
    kind: Annotated[
        Literal["draft", "judgement", "decision", "measure"],
        Option(help="A draft or decision is the whole amount; the others are added to it."),
    ],
    reason: Annotated[str, Option(help="Why. It is shown wherever the figure is.")],
    project: Dir = HERE,
    published: Annotated[
        str | None, Option(metavar="DAY", help="The day from which it counts. Default: today.")
    ] = None,
    lasting: Annotated[bool, Option("--lasting", help="It moves the later years too.")] = False,
    unit: Annotated[str | None, Option(help="Such as kCHF or %, if it is another.")] = None,
    accept: Annotated[str, Option(metavar="REASON", help="Store an implausible figure.")] = "",
    form: Format = "table",
) -> None:
    """Store one draft, judgement, decision or measure.

    Setting it again on the same day corrects it. For a rate, set a draft of the rate's series.

    \b
    Example:
      fiskal set vst 2027 5800 --kind decision --reason "Government, 24 June"
      fiskal set dbst_jp 2027 -150 --kind judgement --reason "A large payer leaves"
    """
    from fiskal.cli.output import emit, say, say_list

    table = fiskal.Project(project).set(
        series,
        year,
        value,
        kind=kind,
        reason=reason,
        published=published,
        lasting=lasting,
        unit=unit,
        accept=accept,
    )
    headline, *notes = table.attrs.pop("notes")
    say(headline, form)
    if len(table) or form != "table":
        emit(table, form, ["series", "kind", "period", "name", "value", "unit", "previous"])
    say_list(notes, form)
