"""The limits on figures, and what is said when one is passed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from tasks.numbers import amount, exact
from tasks.periods import period_text
from tasks.project.settings import Settings
from tasks.units import SCALES, split_amount
from tasks.validate import comparisons

# An implausible figure is refused unless the user accepts it.
Severity = Literal["refused", "implausible", "warning"]
Row = Any  # one figure, with its columns as attributes


@dataclass(frozen=True)
class Finding:
    check: str
    severity: Severity
    series: str
    period: str
    place: str
    text: str


@dataclass(frozen=True)
class Rule:
    check: str
    severity: Severity
    compare: Callable[[pd.DataFrame, pd.Series, Settings], pd.DataFrame]
    limit: float
    strict: bool  # the limit itself is too much
    say: Callable[[Row, Row, Row], tuple[Row, str]]  # the figure it concerns, and the sentence

    def passed(self, measured: pd.DataFrame) -> pd.DataFrame:
        size = measured["size"]
        return measured[(size >= self.limit) if self.strict else (size > self.limit)]

    def findings(self, frame: pd.DataFrame, measured: pd.DataFrame) -> list[Finding]:
        measured = measured.sort_index()
        rows = (frame.loc[i].itertuples() for i in (measured.index, measured["other"]))
        found = []
        for own, other, result in zip(*rows, measured.itertuples(), strict=True):
            about, text = self.say(own, other, result)
            place = str(own.place)
            found.append(
                Finding(self.check, self.severity, about.series, about.period, place, text)
            )
        return found


def _stated(row: Row) -> str:
    kind = "" if row.kind == "actual" else f" ({f'{row.kind} {row.name}'.strip()})"
    return f"{row.series} {row.period}{kind} is {exact(row.value)} {row.unit}"


def _conflict(own: Row, other: Row, _: Row) -> tuple[Row, str]:
    if other.vintage.startswith(NEW):
        return own, f"{_stated(own)}, but {exact(other.value)} in {other.place}. Keep one of them."
    return own, (
        f"{_stated(own)}, but vintage {other.vintage} of the same day has {exact(other.value)} "
        f"{other.unit}. To replace that, ingest the file with --corrects {other.vintage}; if the "
        "file is of another day, give that with --published."
    )


def _magnitude(own: Row, other: Row, result: Row) -> tuple[Row, str]:
    factor = abs(own.value / other.value)
    stored = "stored " if not other.vintage.startswith(NEW) else ""
    text = f"{_stated(own)}, about {float(f'{result.size:.2g}'):,.0f} times "
    text += f"{'' if factor > 1 else 'smaller than '}its {stored}{other.period} value. "
    scale, currency = split_amount(own.own_unit) or (1, "")
    fitting = [prefix for prefix, size in SCALES.items() if 0.2 < factor * size / scale < 5]
    if fitting:
        text += f"If it is in {fitting[0]}{currency}, say so in the file or with "
        text += f"--unit {fitting[0]}{currency}. "
    return own, text + 'If the figure is right, pass --accept "reason".'


def _sort_of_unit(own: Row, other: Row, _: Row) -> tuple[Row, str]:
    return own, (
        f"{_stated(own)}, but the series is in {other.unit} for {other.period}. "
        "Give the unit in the file or with --unit."
    )


def _gap(own: Row, other: Row, _: Row) -> tuple[Row, str]:
    low, high = sorted((own.ordinal, other.ordinal))
    first, last = period_text(own.season, low + 1), period_text(own.season, high - 1)
    span = first if first == last else f"{first} to {last}"
    return own._replace(period=first), f"{own.series} has no actual for {span}."


def _revision(own: Row, other: Row, _: Row) -> tuple[Row, str]:
    change = f" by {own.value / other.value - 1:+.1%}" if other.value else ""
    return own, f"{_stated(own)}, revised{change} from {exact(other.value)}."


def _jump(own: Row, other: Row, result: Row) -> tuple[Row, str]:
    before, after = sorted((own, other), key=lambda row: row.ordinal)
    return after, (
        f"{_stated(after)} after {exact(before.value)} in {before.period}, "
        f"a {result.size:.1f}-fold jump."
    )


def _parts(_: Row, total: Row, result: Row) -> tuple[Row, str]:
    return total, f"{_stated(total)}, but its parts add up to {amount(result.added)}."


NEW = "~"  # begins the stand-in ids of vintages that are not stored yet
CONFLICT = Rule("conflict", "refused", comparisons.conflict, 0, False, _conflict)
WARNINGS = (
    Rule("gap", "warning", comparisons.gap, 0, False, _gap),
    Rule("revision", "warning", comparisons.revision, 0.10, False, _revision),
    Rule("jump", "warning", comparisons.jump, 5, True, _jump),
    Rule("parts", "warning", comparisons.parts, 0.001, False, _parts),
)
RULES = (
    CONFLICT,
    Rule("magnitude", "implausible", comparisons.magnitude, 200, True, _magnitude),
    Rule("sort_of_unit", "implausible", comparisons.sort_of_unit, 0, False, _sort_of_unit),
    *WARNINGS,
)
