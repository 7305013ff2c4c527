"""What a check found, and whether the project file acknowledges it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from tasks.project.checks import Acknowledgement
from tasks.project.resolve import matching
from tasks.words.language import Words
from tasks.words.messages import Message, translated, translated_place

# An implausible figure is refused unless the user accepts it.
Severity = Literal["refused", "implausible", "warning"]
MOST_NAMED = 12  # periods of a group
_PERIOD = r"\d{4}(?:Q[1-4]|-\d\d)?"
_SPAN = re.compile(rf"({_PERIOD})\s*(?:-|–|\.\.)\s*({_PERIOD})")


@dataclass(frozen=True)
class Finding:
    check: str
    severity: Severity
    series: str
    period: str  # of a group: its span, as an acknowledgement would write it
    place: str
    text: str
    periods: tuple[str, ...] = ()  # those of a group


def warning_lines(warnings: Sequence[Finding], words: Words, most: int) -> list[str]:
    """For the terminal, when a file is stored."""
    lines = [
        words(
            "checked.warning",
            check=warning.check,
            place=translated_place(words, warning.place),
            text=translated(words, warning.text),
        )
        for warning in warnings[:most]
    ]
    if len(warnings) > most:
        lines.append(words("checked.more", n=len(warnings) - most))
    return lines


def acknowledged(finding: Finding, acknowledgements: Iterable[Acknowledgement]) -> str:
    """The reason given for this warning, if any."""
    for given in acknowledgements:
        if (
            given.check == finding.check
            and any(matching(name, [finding.series]) for name in given.series)
            and all(
                any(_covers(periods, period) for periods in given.periods or [""])
                for period in finding.periods or [finding.period]
            )
        ):
            return given.reason
    return ""


def _covers(periods: str, period: str) -> bool:
    if span := _SPAN.fullmatch(periods):
        first, last = span.groups()
        return first <= period[: len(first)] and period[: len(last)] <= last
    return period.startswith(periods)


def grouped(
    findings: Iterable[Finding], acknowledgements: Sequence[Acknowledgement]
) -> list[Finding]:
    """One warning for each check and series. Those acknowledged stay apart, by their reason."""
    groups: dict[object, list[Finding]] = {}
    for i, finding in enumerate(findings):
        alone = finding.severity != "warning" or finding.check == "conflict"  # each has its remedy
        known = (acknowledged(finding, [given]) for given in acknowledgements)
        entry = next((n for n, reason in enumerate(known) if reason), None)
        groups.setdefault(i if alone else (finding.check, finding.series, entry), []).append(
            finding
        )
    return [_merged(group) for group in groups.values()]


def _merged(group: list[Finding]) -> Finding:
    """The newest is told in full, since it matters most to a forecast."""
    newest = max(group, key=lambda finding: finding.period)
    *earlier, last = periods = sorted({finding.period for finding in group})
    if not earlier:
        return newest
    alike = len({(len(period), "Q" in period) for period in periods}) == 1
    span = f"{periods[0]}..{last}" if alike else f"{periods[0][:4]}..{last[:4]}"
    named = ", ".join(earlier[::-1][:MOST_NAMED])
    rest = f", … ({len(earlier)})" if len(earlier) > MOST_NAMED else ""
    text = Message("likewise", reason=newest.text, periods=named + rest)
    return replace(newest, period=span, text=text, periods=tuple(periods))
