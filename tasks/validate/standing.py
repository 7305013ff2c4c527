"""The warnings on the figures that a forecast uses, and which of them are acknowledged.

They are found afresh for each run, so that they depend on the figures and not on the order in
which these arrived.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from tasks.project.checks import Acknowledgement
from tasks.project.resolve import matching
from tasks.project.settings import Settings
from tasks.validate.rules import CONFLICT, WARNINGS, Finding


def standing_warnings(figures: pd.DataFrame, used: pd.Index, settings: Settings) -> list[Finding]:
    reviewed = pd.Series(figures.index.isin(used), index=figures.index)
    # A conflict is refused at ingest, but can arise later when `sources` changes.
    return [
        finding
        for rule in (*WARNINGS, replace(CONFLICT, severity="warning"))
        for finding in rule.findings(
            figures, rule.passed(rule.compare(figures, reviewed, settings))
        )
    ]


def acknowledged(finding: Finding, acknowledgements: Iterable[Acknowledgement]) -> str:
    """The reason given for this warning, if any."""
    for given in acknowledgements:
        if (
            given.check == finding.check
            and any(matching(name, [finding.series]) for name in given.series)
            and any(_covers(periods, finding.period) for periods in given.periods or [""])
        ):
            return given.reason
    return ""


def _covers(periods: str, period: str) -> bool:
    if years := re.fullmatch(r"(\d{4})\s*(?:-|–|\.\.)\s*(\d{4})", periods):
        return years[1] <= period[:4] <= years[2]
    return period.startswith(periods)
