"""The options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option, Typer
from typer.core import TyperCommand
from typer.main import get_command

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


class WithReadingFlags(TyperCommand):
    """A command whose `**options` get a flag for each option of reading a file.

    The flags are added when it is called, since they load pydantic and `--help` need not wait.
    """

    def make_context(self, *arguments: Any, **keywords: Any) -> Any:
        assert self.callback
        app = Typer(add_completion=False, rich_markup_mode=None)
        app.command(self.name)(_with_reading_flags(inspect.unwrap(self.callback)))
        return get_command(app).make_context(*arguments, **keywords)


def _with_reading_flags(function: Callable[..., None]) -> Callable[..., None]:
    from tasks.project.readers import Given, flag, placeholder

    @wraps(function)
    def command(**arguments: Any) -> None:
        function(**arguments)

    signature = inspect.signature(function)
    named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    for key, field in Given.model_fields.items():
        option = Option(flag(key), metavar=placeholder(key) or None, help=field.description)
        sort: Any = str | None
        if not placeholder(key):  # a switch, or a choice of words
            sort = field.annotation
        elif field.default is not None:
            sort = list[str] | None
        named.append(
            inspect.Parameter(
                key,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if sort is bool else None,
                annotation=Annotated[sort, option],
            )
        )
    command.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in named}
    return command
