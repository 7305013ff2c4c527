"""The suite that a file's figures pass before they are stored."""

from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from tasks.errors import did_you_mean, listed
from tasks.figures import counting, ranked
from tasks.kinds import ACTUAL, DECISION, GROWTH, JUDGEMENT, KINDS
from tasks.periods import period_end, split_period
from tasks.project.settings import Settings
from tasks.units import INDEX, PERCENT, SCALES, is_unit
from tasks.validate.finding import Finding, grouped
from tasks.validate.review import Review, rates
from tasks.validate.rules import RULES
from tasks.validate.sentences import NEW, Row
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
    table["ended"] = _days_early(new, settings)
    misplaced = _misplaced(new, settings)
    table = table.join(misplaced.astype(int))

    sound = new[table["value"].notna() & new["kind"].isin(KINDS) & new["unit"].isin(units)]
    sound = sound.assign(line=sound.index, own_unit=sound["unit"], corrects=",".join(corrects))
    together = ranked(pd.concat([stored, sound]) if len(stored) else sound, settings)
    # What this file corrects is no measure for it.
    together = together[~(together["corrected"] & together["vintage"].isin(corrects))]
    review = Review.of(together, together["vintage"].str.startswith(NEW), settings)
    measured = {rule.name: rule.compare(review) for rule in RULES}
    for name, found in measured.items():
        if found.empty:
            table[name] = 0.0
            continue
        found["line"] = review.table.loc[found.index, "line"].astype(int)
        table[name] = found.groupby("line")["size"].max().reindex(table.index, fill_value=0.0)

    suite = [
        Expectation.rows("not_empty", 1),
        Expectation.present("finite", "value"),
        Expectation.among("kind", "kind", KINDS),
        Expectation.among("unit", "unit", units),
        *(Expectation.at_most(str(check), 0) for check in ("ended", *misplaced)),
        *(Expectation.at_most(rule.name, rule.limit, rule.strict) for rule in RULES),
    ]
    results = validate("figures", table, suite)
    failed = {result.expectation.check: result.rows for result in results if not result.success}

    findings = [Finding("not_empty", "refused", "", "", "", EMPTY)] if "not_empty" in failed else []
    for check, say in _sentences(settings).items():
        for row in new.loc[failed.get(check, [])].itertuples():
            about = (str(row.series), str(row.period), str(row.place))
            findings.append(Finding(check, "refused", *about, say(row)))
    for rule in RULES:
        if lines := failed.get(rule.name):
            found = measured[rule.name]
            findings += rule.findings(review, found[found["line"].isin(lines)])
    findings = grouped(findings, settings.acknowledge)
    return Validation(results, findings, together, counting(ranked(stored, settings)))


def _days_early(new: pd.DataFrame, settings: Settings) -> np.ndarray:
    """A rate is fixed before its year ends."""
    first_month = settings.project.fiscal_year_start
    codes, periods = pd.factorize(new["period"])
    ends = np.array([period_end(*split_period(p), first_month) for p in periods], "datetime64[D]")
    days = (ends[codes] - new["published"].to_numpy("datetime64[D]")).astype(int)
    return np.where((new["kind"] == ACTUAL) & ~new["series"].isin(rates(settings)), days, 0)


def _misplaced(new: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """For each check on judgements, decisions and growth rates, the figures that fail it."""
    read = {name for table in settings.series.values() for name in table.outside_series}
    no_taxes = (read - settings.series.keys()) | rates(settings)
    kind, sums = new["kind"], [name for name, table in settings.series.items() if table.sum]
    return pd.DataFrame(
        {
            "yearly": kind.isin([JUDGEMENT, DECISION, GROWTH]) & (new["period"].str.len() > 4),
            "on_a_part": kind.isin([JUDGEMENT, GROWTH]) & new["series"].isin(sums),
            "on_a_tax": (kind == GROWTH) & new["series"].isin(no_taxes),
            "in_per_cent": (kind == GROWTH) & (new["unit"] != PERCENT),
            "below_zero": (kind == GROWTH) & (new["value"] < -100),
        }
    )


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
            "Correct it, or leave the cell empty. If it marks a missing value, give --missing."
        ),
        "kind": lambda row: f"the kind {row.kind!r} is unknown. {did_you_mean(row.kind, KINDS)}",
        "unit": unit,
        "ended": lambda row: (
            f"{row.series} {row.period} is given as an actual, but the period had not ended when "
            f"it was published on {row.published:%Y-%m-%d}. Give it its kind (estimate, budget or "
            "plan), or correct the date."
            + " If it is not yet booked, leave the cell empty."
            * (row.value == 0)
        ),
        "yearly": lambda row: (
            f"the {row.kind} on {row.series} is for {row.period}, but a {row.kind} is for a whole "
            "year. Give the fiscal year as its period."
        ),
        "on_a_part": lambda row: (
            f"{row.series} is a sum, and a {row.kind} acts on one tax. Enter it on a part "
            f"({listed(settings.series[row.series].parts)}), or enter a decision on the sum."
        ),
        "on_a_tax": lambda row: (
            f"{row.series} is no tax, and the kind growth is for taxes. Give "
            + (
                "the rate itself, as a draft."
                if row.series in rates(settings)
                else "your assumption the kind forecast."
            )
        ),
        "in_per_cent": lambda row: (
            f"the growth of {row.series} for {row.period} is in {row.unit}. Give it in per cent, "
            "with the unit %, or give the amount as a draft."
        ),
        "below_zero": lambda row: (
            f"the growth of {row.series} for {row.period} is {row.text}%, but a tax cannot lose "
            "more than 100%. Give an amount as a draft, or its change as a judgement."
        ),
    }
