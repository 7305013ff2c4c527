"""What is said when a limit is passed. The warnings' words are in words/*/checks.toml.

Each function takes the figure, the one that it was compared with, and the measurement.
"""

from typing import Any

from tasks.numbers import amount, exact
from tasks.periods import period_text
from tasks.units import SCALES, split_amount
from tasks.words.messages import Message

NEW = "~"  # begins the stand-in ids of vintages that are not stored yet
Row = Any  # one figure, with its columns as attributes
Said = tuple[Row, str]  # the figure that it concerns, and the sentence


def _figure(row: Row) -> dict[str, str]:
    kind = "" if row.kind == "actual" else f" ({f'{row.kind} {row.name}'.strip()})"
    return {"figure": f"{row.series} {row.period}{kind}", "value": f"{exact(row.value)} {row.unit}"}


def _stated(row: Row) -> str:
    return "{figure} is {value}".format(**_figure(row))


def _warning(row: Row, key: str, **values: object) -> Said:
    """In English, as it is stored. It is translated where it is shown."""
    own = _figure(row) | {"series": row.series, "period": row.period}
    return row, Message(key, **own | values)


def conflict(own: Row, other: Row, _: Row) -> Said:
    if other.vintage.startswith(NEW):
        return own, f"{_stated(own)}, but {exact(other.value)} in {other.place}. Keep one of them."
    stored = f"{exact(other.value)} {other.unit}"
    return _warning(own, "conflict", vintage=other.vintage, again=other.vintage, other=stored)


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


def growth(figure: Row, _: Row, __: Row) -> Said:
    return figure, (
        f"{_stated(figure)}. A growth is the change on the year before: write 3 for a rise of 3%. "
        'If the figure is right, pass --accept "reason".'
    )


def sort_of_unit(own: Row, other: Row, _: Row) -> Said:
    return own, (
        f"{_stated(own)}, but the series is in {other.unit} for {other.period}. "
        "Give the unit in the file or with --unit."
    )


def gap(own: Row, other: Row, _: Row) -> Said:
    low, high = sorted((own.ordinal, other.ordinal))
    first, last = period_text(own.season, low + 1), period_text(own.season, high - 1)
    key = "gap" if first == last else "gaps"
    return _warning(own._replace(period=first), key, first=first, last=last)


def revision(own: Row, other: Row, _: Row) -> Said:
    if not other.value:
        return _warning(own, "revised", old=exact(other.value))
    change = f"{own.value / other.value - 1:+.1%}"
    return _warning(own, "revised_by", change=change, old=exact(other.value))


def jump(own: Row, other: Row, _: Row) -> Said:
    before, after = sorted((own, other), key=lambda row: row.ordinal)
    ratio = abs(after.value / before.value)
    factor = f"{max(ratio, 1 / ratio):.1f}"
    return _warning(after, "jump", old=exact(before.value), period=before.period, factor=factor)


def parts(_: Row, total: Row, result: Row) -> Said:
    return _warning(total, "parts", added=amount(result.usual))


def odd_period(own: Row, _: Row, result: Row) -> Said:
    return _warning(own, "odd_period", other=amount(result.usual))


def last_year(own: Row, other: Row, _: Row) -> Said:
    return _warning(own, "last_year", old=exact(other.value), period=other.period)


def unbooked(own: Row, _: Row, __: Row) -> Said:
    return _warning(own, "unbooked")


def cumulative(own: Row, _: Row, __: Row) -> Said:
    return _warning(own, "cumulative")


def splice(own: Row, other: Row, result: Row) -> Said:
    before, after = sorted((own, other), key=lambda row: row.ordinal)
    sources = {"former": before.source, "latter": after.source}
    return _warning(after, "splice", change=f"{result.usual:+.1%}", year=after.year, **sources)
