"""What is said when a limit is passed. A warning's sentence has a pattern in words/*/checks.toml.

Each function takes the figure, the one that it was compared with, and the measurement.
"""

from typing import Any

from tasks.numbers import amount, exact
from tasks.periods import period_text
from tasks.units import SCALES, split_amount

NEW = "~"  # begins the stand-in ids of vintages that are not stored yet
Row = Any  # one figure, with its columns as attributes
Said = tuple[Row, str]  # the figure that it concerns, and the sentence


def _stated(row: Row) -> str:
    kind = "" if row.kind == "actual" else f" ({f'{row.kind} {row.name}'.strip()})"
    return f"{row.series} {row.period}{kind} is {exact(row.value)} {row.unit}"


def conflict(own: Row, other: Row, _: Row) -> Said:
    if other.vintage.startswith(NEW):
        return own, f"{_stated(own)}, but {exact(other.value)} in {other.place}. Keep one of them."
    return own, (
        f"{_stated(own)}, but vintage {other.vintage} of the same day has {exact(other.value)} "
        f"{other.unit}. To replace that, ingest the file with --corrects {other.vintage}; if the "
        "file is of another day, give that with --published."
    )


def decisions(own: Row, other: Row, _: Row) -> Said:
    text = f"{_stated(own)}, but another decision of the same day has {exact(other.value)}"
    if other.vintage.startswith(NEW):
        return own, f"{text}, in {other.place}. Keep the one that stands."
    return (
        own,
        f"{text}. Withdraw its vintage {other.vintage}, or give a later day with --published.",
    )


def magnitude(own: Row, other: Row, _: Row) -> Said:
    stored = "stored " if not other.vintage.startswith(NEW) else ""
    return _slip(own, other.value, f"its {stored}{other.period} value")


def period_magnitude(own: Row, _: Row, result: Row) -> Said:
    return _slip(own, result.usual, "what is usual then")


def _slip(own: Row, usual: float, measure: str) -> Said:
    factor = abs(own.value / usual)
    text = f"{_stated(own)}, about {float(f'{max(factor, 1 / factor):.2g}'):,.0f} times "
    text += f"{'' if factor > 1 else 'smaller than '}{measure}. "
    scale, currency = split_amount(own.own_unit) or (1, "")
    fitting = [prefix for prefix, size in SCALES.items() if 0.2 < factor * size / scale < 5]
    if fitting:
        text += f"If it is in {fitting[0]}{currency}, say so in the file or with "
        text += f"--unit {fitting[0]}{currency}. "
    return own, text + 'If the figure is right, pass --accept "reason".'


def rate(own: Row, other: Row, _: Row) -> Said:
    return own, (
        f"{_stated(own)}, but {exact(other.value)} for {other.period}. Write a rate always in per "
        'cent or always as a multiple. If the figure is right, pass --accept "reason".'
    )


def sort_of_unit(own: Row, other: Row, _: Row) -> Said:
    return own, (
        f"{_stated(own)}, but the series is in {other.unit} for {other.period}. "
        "Give the unit in the file or with --unit."
    )


def gap(own: Row, other: Row, _: Row) -> Said:
    low, high = sorted((own.ordinal, other.ordinal))
    first, last = period_text(own.season, low + 1), period_text(own.season, high - 1)
    span = first if first == last else f"{first} to {last}"
    return own._replace(period=first), f"{own.series} has no actual for {span}."


def revision(own: Row, other: Row, _: Row) -> Said:
    change = f" by {own.value / other.value - 1:+.1%}" if other.value else ""
    return own, f"{_stated(own)}, revised{change} from {exact(other.value)}."


def jump(own: Row, other: Row, result: Row) -> Said:
    before, after = sorted((own, other), key=lambda row: row.ordinal)
    return after, (
        f"{_stated(after)} after {exact(before.value)} in {before.period}, "
        f"a {result.size:.1f}-fold jump."
    )


def parts(_: Row, total: Row, result: Row) -> Said:
    return total, f"{_stated(total)}, but its parts add up to {amount(result.usual)}."


def odd_period(own: Row, _: Row, result: Row) -> Said:
    return own, f"{_stated(own)}, while about {amount(result.usual)} is usual at that time of year."


def last_year(own: Row, other: Row, _: Row) -> Said:
    return own, (
        f"{_stated(own)} after {exact(other.value)} in {other.period}, far outside its usual "
        "changes. Check that this last year is booked in full, and only once."
    )


def unbooked(own: Row, _: Row, __: Row) -> Said:
    return own, (
        f"{own.series} ends in zeros, up to {own.period}. If these periods are not yet booked, "
        "withdraw the vintage and ingest the file with their cells empty."
    )


def cumulative(own: Row, _: Row, __: Row) -> Said:
    return own, (
        f"{own.series} climbs through the year like a running total, to {exact(own.value)} in "
        f"{own.period}. If it is one, withdraw the vintage and ingest the file with --cumulative."
    )


def splice(own: Row, other: Row, result: Row) -> Said:
    before, after = sorted((own, other), key=lambda row: row.ordinal)
    return after, (
        f"{after.series} passes in {after.period} from {before.source} to {after.source}, whose "
        f"figures differ by {result.usual:+.1%} where both have one. So that this is not taken "
        f"for growth, set link = [{after.year}] or keep to one publisher."
    )
