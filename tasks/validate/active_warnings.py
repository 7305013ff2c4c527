"""The warnings on the figures that a forecast uses, and which of them are acknowledged.

They are found afresh for each run, so that they depend on the figures and not on the order in
which these arrived.
"""

from dataclasses import replace

import pandas as pd

from tasks.project.settings import Settings
from tasks.validate.finding import Finding, acknowledged, grouped
from tasks.validate.review import Review
from tasks.validate.rules import CONFLICT, WARNINGS

__all__ = ["acknowledged", "active_warnings"]


def active_warnings(figures: pd.DataFrame, used: pd.Index, settings: Settings) -> list[Finding]:
    review = Review.of(figures, pd.Series(figures.index.isin(used), figures.index), settings)
    # A conflict is refused at ingest, but can arise later when `sources` changes.
    rules = (*WARNINGS, replace(CONFLICT, severity="warning"))
    findings = []
    for rule in rules:
        findings += rule.findings(review, rule.beyond(rule.compare(review)))
    return grouped(findings, settings.acknowledge)
