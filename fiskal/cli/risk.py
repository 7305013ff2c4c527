"""The command that says how wrong the budget could be."""

from typing import Annotated

from typer import Option

import fiskal
from fiskal.cli.options import HERE, AsOf, Dir, Format, Rules, Series, Year

FOR_PEOPLE = ("series", "period", "amount", "basis", "p_short", "prudent", "reserve", "unit")


def risk(
    series: Series = None,
    project: Dir = HERE,
    amount: Annotated[
        float | None,
        Option(
            metavar="X",
            help="For one series' budget year. Default: the budget in force, else the forecast.",
        ),
    ] = None,
    confidence: Annotated[float, Option(metavar="PERCENT", help="From 50 to 99.9.")] = 90,
    as_of: AsOf = None,
    year: Year = None,
    rules: Rules = None,
    form: Format = "table",
) -> None:
    """Give the chance of falling short, a prudent budget and a reserve.

    p_short is the chance, in per cent, that the actual falls below the amount. With the given
    confidence, the actual reaches `prudent`, and the shortfalls from the budget year on add up to
    no more than `reserve`.

    \b
    Example:
      fiskal risk
      fiskal risk dbst --amount 33000 --confidence 95
    """
    from fiskal.cli.output import emit

    table = fiskal.Project(project).risk(
        series or (), amount=amount, confidence=confidence, as_of=as_of, year=year, rules=rules
    )
    emit(table, form, FOR_PEOPLE)
