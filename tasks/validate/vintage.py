"""The suite that a file's figures pass before they are stored."""

from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from tasks.errors import did_you_mean
from tasks.figures import counting, ranked
from tasks.kinds import ACTUAL, KINDS
from tasks.periods import period_end, split_period
from tasks.project.settings import Settings
from tasks.units import INDEX, PERCENT, SCALES, is_unit
from tasks.validate.rules import NEW, RULES, Finding, Row
from tasks.validate.suite import Expectation, Result, validate

LARGEST = 1e30  # beyond any currency, and still safe to square
EMPTY = "the table holds no figures. Check that it is the right file and that it was saved."


@dataclass(frozen=True)
class Validation:
    results: list[Result]
    findings: list[Finding]
    together: pd.DataFrame  # the file's sound figures, ranked among the stored versions
    before: pd.DataFrame  # the stored versions that counted until now

    def of(self, *severities: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity in severities]

    def record(self) -> dict[str, Any]:
        return {
            "expectations": [result.record() for result in self.results],
            "findings": [asdict(finding) for finding in self.findings],
        }


def validate_figures(
    new: pd.DataFrame, stored: pd.DataFrame, settings: Settings, corrects: Collection[str] = ()
) -> Validation:
    """The ids in `new` begin with NEW. `stored` are the versions to compare it with."""
    currency = settings.project.unit[-3:]
    units = [*(prefix + currency for prefix in SCALES), PERCENT, INDEX]
    table = new[["kind", "unit"]].astype(object)
    table["value"] = new["value"].where(new["value"].abs() < LARGEST)
    table["ended"] = _days_early(new, settings.project.fiscal_year_start)

    sound = new[table["value"].notna() & new["kind"].isin(KINDS) & new["unit"].isin(units)]
    sound = sound.assign(line=sound.index, own_unit=sound["unit"], corrects=",".join(corrects))
    together = ranked(pd.concat([stored, sound]) if len(stored) else sound, settings)
    # What this file corrects is no measure for it.
    together = together[~(together["corrected"] & together["vintage"].isin(corrects))]
    reviewed = together["vintage"].str.startswith(NEW)
    measured = {rule.check: rule.compare(together, reviewed, settings) for rule in RULES}
    for check, found in measured.items():
        found["line"] = together.loc[found.index, "line"].astype(int)
        table[check] = found.set_index("line")["size"].reindex(table.index, fill_value=0.0)

    suite = [
        Expectation.rows("not_empty", 1),
        Expectation.present("finite", "value"),
        Expectation.among("kind", "kind", KINDS),
        Expectation.among("unit", "unit", units),
        Expectation.at_most("ended", 0),
        *(Expectation.at_most(rule.check, rule.limit, rule.strict) for rule in RULES),
    ]
    results = validate("figures", table, suite)
    failed = {result.expectation.check: result.rows for result in results if not result.success}

    findings = [Finding("not_empty", "refused", "", "", "", EMPTY)] if "not_empty" in failed else []
    for check, say in _sentences(settings).items():
        for row in new.loc[failed.get(check, [])].itertuples():
            about = (str(row.series), str(row.period), str(row.place))
            findings.append(Finding(check, "refused", *about, say(row)))
    for rule in RULES:
        found = measured[rule.check]
        findings += rule.findings(together, found[found["line"].isin(failed.get(rule.check, []))])
    return Validation(results, findings, together, counting(ranked(stored, settings)))


def _days_early(new: pd.DataFrame, first_month: int) -> np.ndarray:
    codes, periods = pd.factorize(new["period"])
    ends = np.array([period_end(*split_period(p), first_month) for p in periods], "datetime64[D]")
    days = (ends[codes] - new["published"].to_numpy("datetime64[D]")).astype(int)
    return np.where(new["kind"] == ACTUAL, days, 0)


def _sentences(settings: Settings) -> dict[str, Callable[[Row], str]]:
    def unit(row: Row) -> str:
        if is_unit(row.unit):
            return (
                f"{row.series} is in {row.unit}, but the project is in {settings.project.unit}. "
                "Convert the figures, or set project.unit."
            )
        return (
            f"the unit {row.unit!r} is unknown. Write it like CHF, kCHF, mCHF, bnCHF, % or index."
        )

    return {
        "finite": lambda row: (
            f"{row.series} {row.period} is {row.text!r}, not a finite number. "
            "Correct it, or leave the cell empty."
        ),
        "kind": lambda row: f"the kind {row.kind!r} is unknown. {did_you_mean(row.kind, KINDS)}",
        "unit": unit,
        "ended": lambda row: (
            f"{row.series} {row.period} is given as an actual, but the period had not ended when "
            f"it was published on {row.published:%Y-%m-%d}. Give it its kind (estimate, budget or "
            "plan), or correct the date."
        ),
    }
