"""The limits on figures."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from tasks.validate import comparisons, seasons, sentences, signs, years
from tasks.validate.finding import Finding, Severity
from tasks.validate.review import Review
from tasks.validate.sentences import NEW, Row, Said
from tasks.validate.splice import splice

__all__ = ["CONFLICT", "NEW", "OTHER_SIGN", "RULES", "WARNINGS", "Finding", "Rule"]


@dataclass(frozen=True)
class Rule:
    check: str
    severity: Severity
    compare: Callable[[Review], pd.DataFrame]
    say: Callable[[Row, Row, Row], Said]
    limit: float = 0
    strict: bool = False  # the limit itself is too much
    part: str = ""  # tells apart the rules of one check

    @property
    def name(self) -> str:
        return f"{self.check}_{self.part}" if self.part else self.check

    def beyond(self, measured: pd.DataFrame) -> pd.DataFrame:
        """For the warnings of a run, which come from stored figures and not from a suite."""
        size = measured["size"]
        return measured[(size >= self.limit) if self.strict else (size > self.limit)]

    def findings(self, review: Review, measured: pd.DataFrame) -> list[Finding]:
        """In words, for the rows that have failed."""
        measured = measured.sort_index()
        if measured.empty:
            return []
        rows = (review.table.loc[i].itertuples() for i in (measured.index, measured["other"]))
        findings = []
        for figure, other, result in zip(*rows, measured.itertuples(), strict=True):
            about, text = self.say(figure, other, result)
            place = str(figure.place)
            findings.append(
                Finding(self.check, self.severity, about.series, about.period, place, text)
            )
        return findings


CONFLICT = Rule("conflict", "refused", comparisons.conflict, sentences.conflict)
WARNINGS = (
    Rule("cumulative", "warning", seasons.cumulative, sentences.cumulative),
    Rule("unbooked", "warning", seasons.unbooked, sentences.unbooked),
    Rule("last_year", "warning", years.last_year, sentences.last_year),
    Rule("splice", "warning", splice, sentences.splice, 0.01),
    Rule("gap", "warning", comparisons.gap, sentences.gap),
    Rule("revision", "warning", comparisons.revision, sentences.revision, 0.10),
    Rule("jump", "warning", years.jump, sentences.jump, years.JUMP, strict=True),
    Rule("jump", "warning", seasons.odd, sentences.odd_period, part="in_season"),
    Rule("parts", "warning", comparisons.parts, sentences.parts, 0.001),
)
# Runs apply it only to the figures of newer readers: see open_questions.py.
OTHER_SIGN = Rule("sign", "warning", signs.other_sign, signs.say_other_sign)
RULES = (
    CONFLICT,
    Rule("one_decision", "refused", comparisons.decisions, sentences.decisions),
    Rule("magnitude", "implausible", years.magnitude, sentences.magnitude, years.SLIP, strict=True),
    Rule(
        "magnitude",
        "implausible",
        seasons.magnitude,
        sentences.period_magnitude,
        years.SLIP,
        strict=True,
        part="in_season",
    ),
    Rule("rate", "implausible", comparisons.rate, sentences.rate, 30),
    Rule("growth", "implausible", comparisons.growth, sentences.growth, 90),
    Rule("sort_of_unit", "implausible", comparisons.sort_of_unit, sentences.sort_of_unit),
    *WARNINGS,
    OTHER_SIGN,
)
