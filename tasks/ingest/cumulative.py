"""Turns totals of the fiscal year so far into the amounts of single months or quarters."""

from collections import defaultdict
from decimal import Decimal
from itertools import groupby, pairwise
from math import isfinite

from tasks.ingest.parse.refusal import Refusal, quoted, rerun
from tasks.ingest.parse.words import is_cumulative
from tasks.ingest.reading import Caution, Figure, Reading
from tasks.periods import months_ahead, period_text, split_period
from tasks.units import split_amount
from tasks.words.messages import Message

_CLIMBING = 0.8  # of the steps within a year. Refunds take some back.


def take_differences(reading: Reading, first_month: int) -> None:
    """Years, and what is not money, stay as they are. So do series beside some named "YTD"."""
    kept, runs = [], defaultdict(list)
    names = {figure.series for figure in reading.figures}
    names = set(filter(is_cumulative, names)) or names
    for figure in reading.figures:
        season = split_period(figure.period)[0]
        is_total = season > 1 and figure.series in names and split_amount(figure.unit)
        if is_total and isfinite(figure.value):
            runs[figure.series, figure.kind, figure.name, figure.source, season].append(figure)
        else:
            kept.append(figure)
    if not runs:
        raise Refusal("--cumulative needs amounts by month or quarter, and there are none here.")
    for totals in runs.values():
        kept += _differences(totals, first_month, reading.cautions)
    if not kept:
        raise Refusal(f"{reading.cautions[-1].text} Give the totals from the year's start on.")
    reading.figures = kept
    reading.notes.append("Each total of the year so far was stored less the one before it.")


def refuse_totals(reading: Reading, first_month: int) -> None:
    """A title speaks of totals of the year so far, and the figures bear it out by climbing."""
    years = defaultdict(list)
    for figure in reading.figures:
        if figure.series in reading.so_far and split_amount(figure.unit):
            season, at = split_period(figure.period)
            year = (at + months_ahead(first_month) * season // 12) // season
            years[figure.series, figure.kind, figure.published, season, year].append(
                (at, figure.value)
            )
    rises = [abs(b[1]) >= abs(a[1]) for run in years.values() for a, b in pairwise(sorted(run))]
    if years and sum(rises) >= _CLIMBING * len(rises):
        title, place = next(iter(reading.so_far.values()))
        raise Refusal(
            f"{quoted(title)} speaks of totals of the year so far. If the figures are such, "
            f"{rerun('--cumulative')}. If not, give the table's cells alone with --range.",
            place,
        )


def _differences(totals: list[Figure], first_month: int, cautions: list[Caution]) -> list[Figure]:
    """Day by day, since a revised total also changes the amount of the period after it."""
    season = split_period(totals[0].period)[0]
    if (first_month - 1) % (12 // season):
        raise Refusal("the fiscal year does not begin with a quarter. Give the totals by month.")
    ahead = months_ahead(first_month) * season // 12
    known: dict[int, Figure] = {}
    amounts: list[Figure] = []
    totals = sorted(totals, key=lambda figure: figure.published)
    for day, group in groupby(totals, lambda figure: figure.published):
        new = [(split_period(figure.period)[1], figure) for figure in group]
        later = {at + 1 for at, _ in new if (at + 1 + ahead) % season} & known.keys()
        known |= new
        new += [(at, known[at]._replace(published=day)) for at in sorted(later - dict(new).keys())]
        for at, total in new:
            if (at + ahead) % season == 0:
                amounts.append(total)
            elif at - 1 in known:
                amounts.append(_less(total, known[at - 1]))
            else:
                names = {"series": total.series, "period": total.period}
                text = Message("no_total_before", **names, before=period_text(season, at - 1))
                cautions.append(Caution("gap", total.series, total.period, total.place, text))
    return amounts


def _less(total: Figure, before: Figure) -> Figure:
    if total.unit != before.unit:
        raise Refusal(
            f"this total is in {total.unit}, and the one before it in {before.unit}. Use one unit.",
            total.place,
        )
    return total._replace(
        value=float(Decimal(repr(total.value)) - Decimal(repr(before.value))),
        resolution=max(total.resolution, before.resolution),
        text=f"{total.text} − {before.text}",
    )
