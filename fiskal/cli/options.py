"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

Dir = Annotated[Path, Option("-p", "--project", metavar="DIR", help="The project folder.")]
Format = Annotated[
    Literal["table", "csv", "json"],
    Option("--format", help="With csv or json, standard output holds the data alone, unrounded."),
]
AsOf = Annotated[
    str | None, Option(metavar="DAY", help="See only what was published by then. Default: today.")
]
Year = Annotated[int | None, Option(help="The budget year. Default: the year after --as-of.")]
Rules = Annotated[
    int | None, Option(metavar="N", help="These rules in place of the project's, to compare.")
]
Series = Annotated[
    list[str] | None,
    Argument(help="Names or patterns such as 'jp_*'. Default: all.", show_default=False),
]
Methods = Annotated[
    list[str] | None,
    Option(
        "--method", metavar="METHOD", help="Such as rhw or 'official+ar2(w5)'. May be repeated."
    ),
]
Report = Annotated[Path | None, Option(metavar="FILE", help="Also write a page with the charts.")]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    Option(help="The decimal mark, where the file leaves it open."),
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="Read only this sheet.")]
HERE = Path()
