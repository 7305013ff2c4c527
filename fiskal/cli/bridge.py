"""The command that says why next year's revenue is not this year's."""

import fiskal
from fiskal.cli.options import HERE, AsOf, Dir, Format, Rules, Series, Year


def bridge(
    series: Series = None,
    project: Dir = HERE,
    as_of: AsOf = None,
    year: Year = None,
    rules: Rules = None,
    form: Format = "table",
) -> None:
    """Lead from each year's revenue to the next year's, by cause.

    The causes are outlook (the running year against its budget), growth, rate, measures, judgement
    and decision. They add up to the year's value less its starting point.

    \b
    Example:
      fiskal bridge
      fiskal bridge dbst --format csv
    """
    from fiskal.cli.output import emit
    from fiskal.cli.tables_view import show_bridge

    table, settings = fiskal.Project(project)._bridge(series or (), as_of, year, rules)
    if form == "table":
        show_bridge(table, settings)
    else:
        emit(table, form)
