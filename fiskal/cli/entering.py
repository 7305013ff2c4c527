"""The commands that start a project and enter single figures."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import fiskal
from fiskal.cli.options import HERE, Dir, Format

if TYPE_CHECKING:
    import pandas as pd


def init(
    directory: Annotated[Path, Argument(metavar="DIR")],
    empty: Annotated[bool, Option("--empty", help="Without the Swiss starter figures.")] = False,
    table: Annotated[
        Path | None, Option("--from", metavar="FILE", help="For your own table of revenue.")
    ] = None,
    **options: Any,
) -> None:
    """Create a project.

    With --from, the other options say how to read the file, and are kept for the next one.

    \b
    Example:
      fiskal init swiss
      fiskal init bern --from rechnung.xlsx
    """
    from fiskal.arguments import reading_options
    from fiskal.starter import create_project

    file = table.expanduser() if table else None
    notes = create_project(directory.expanduser(), empty, file, reading_options(options))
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


Kind = Literal[
    "draft", "growth", "judgement", "decision", "measure", "estimate", "budget", "plan", "forecast"
]
Series = Annotated[str, Argument(help="Its name or its label.")]


def set_figure(
    series: Series,
    year: int,
    value: Annotated[
        str, Argument(help="Like 5800, 1,55 or 1'500. In the project's unit; a rate in its own.")
    ],
    kind: Annotated[
        Kind,
        Option(
            metavar="KIND",
            help="The whole amount: draft, estimate, budget, plan or decision. What is added to "
            "it: measure or judgement. In per cent: growth. For a base: forecast.",
        ),
    ],
    reason: Annotated[str, Option(help="Why. It is shown wherever the figure is.")],
    project: Dir = HERE,
    name: Annotated[
        str, Option(help="Of a measure, judgement or decision. Default: the reason.")
    ] = "",
    published: Annotated[
        str | None, Option(metavar="DAY", help="The day from which it counts. Default: today.")
    ] = None,
    lasting: Annotated[bool, Option("--lasting", help="It moves the later years too.")] = False,
    unit: Annotated[str | None, Option(help="Such as kCHF or %, if it is another.")] = None,
    accept: Annotated[str, Option(metavar="REASON", help="Store an implausible figure.")] = "",
    form: Format = "table",
) -> None:
    """Store one figure of your own, such as a draft, a growth rate or a measure.

    Setting it again replaces it, and `fiskal unset` takes it back. For a rate, set a draft of the
    rate's series.

    \b
    Example:
      fiskal set vst 2027 5800 --kind decision --reason "Government, 24 June"
      fiskal set dbst_np 2027 2.5 --kind growth --reason "Wages, as agreed"
      fiskal set dbst_jp 2027 -150 --kind judgement --reason "A large payer leaves"
    """
    table = fiskal.Project(project).set(
        series,
        year,
        value,
        kind=kind,
        reason=reason,
        name=name,
        published=published,
        lasting=lasting,
        unit=unit,
        accept=accept,
    )
    _show(table, form, "previous")


def unset(
    series: Series,
    year: int,
    kind: Annotated[Kind, Option(metavar="KIND", help="As it was given to `fiskal set`.")],
    reason: Annotated[str, Option(help="Why it is taken back.")],
    project: Dir = HERE,
    name: Annotated[
        str, Option(help="Which measure, judgement or decision, if the year has several.")
    ] = "",
    last: Annotated[
        bool, Option("--last", help="Only the last entry, so that the one before stands again.")
    ] = False,
    form: Format = "table",
) -> None:
    """Take back what `fiskal set` stored for one figure.

    Later runs no longer see it. It stays on record, and earlier releases still verify.

    \b
    Example:
      fiskal unset vst 2027 --kind decision --reason "The government did not decide"
    """
    table = fiskal.Project(project).unset(
        series, year, kind=kind, reason=reason, name=name, last=last
    )
    _show(table, form, "published", "change")


def _show(table: "pd.DataFrame", form: Format, *more_columns: str) -> None:
    from fiskal.cli.output import emit, say, say_list

    headline, *notes = table.attrs.pop("notes")
    say(headline, form)
    if len(table) or form != "table":
        emit(table, form, ["series", "kind", "period", "name", "value", "unit", *more_columns])
    say_list(notes, form)
