"""The suites that a file's figures pass before they are stored."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tasks.errors import did_you_mean, listed
from tasks.figures import counting, ranked
from tasks.kinds import ACTUAL, DECISION, GROWTH, JUDGEMENT, KINDS
from tasks.periods import period_end, split_period
from tasks.project.settings import Settings
from tasks.units import INDEX, PERCENT, SCALES, is_unit
from tasks.validate.finding import Finding, grouped
from tasks.validate.office_suites import check_with
from tasks.validate.review import Review, rates
from tasks.validate.rules import RULES
from tasks.validate.sentences import NEW, Row
from tasks.validate.suite import Expectation, Suite, Verdict, require_evaluated, run_checkpoint

LARGEST = 1e30  # beyond any currency, and still safe to square
EMPTY = "the table holds no figures. Check that it is the right file and that it was saved."
SUITES = {"refused": "figures", "implausible": "plausibility", "warning": "warnings"}


@dataclass(frozen=True)
class Validation:
    verdict: Verdict
    findings: list[Finding]
    together: pd.DataFrame  # the file's sound figures, ranked among the stored versions
    before: pd.DataFrame  # the stored versions that counted until now

    def of(self, *severities: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity in severities]

    def record(self) -> dict[str, Any]:
        return {
            "expectations": self.verdict.records(),
            "findings": [asdict(finding) for finding in self.findings],
        }


def validate_figures(
    new: pd.DataFrame,
    stored: pd.DataFrame,
    settings: Settings,
    corrects: Collection[str] = (),
    office_suites: Sequence[Suite] = (),
) -> Validation:
    """The ids in `new` begin with NEW. `stored` are the versions to compare it with.

    fiskal measures each figure, such as by how much it revises the stored one, and Great
    Expectations judges the rows. Each failed row then gets its sentence.
    """
    currency = settings.project.unit[-3:]
    units = [*(prefix + currency for prefix in SCALES), PERCENT, INDEX]
    finite = new["value"].where(new["value"].abs() < LARGEST)
    sound = new[finite.notna() & new["kind"].isin(KINDS) & new["unit"].isin(units)]
    sound = sound.assign(line=sound.index, own_unit=sound["unit"], corrects=",".join(corrects))
    together = ranked(pd.concat([stored, sound]) if len(stored) else sound, settings)
    # What this file corrects is no measure for it.
    together = together[~(together["corrected"] & together["vintage"].isin(corrects))]
    review = Review.of(together, together["vintage"].str.startswith(NEW), settings)

    measured = {rule.name: rule.compare(review) for rule in RULES}
    table = new[["kind", "unit"]].astype(object).assign(value=finite)
    misplaced = _misplaced(new, settings)
    table = table.join(misplaced.dropna(axis="columns", how="all"))
    table, row_of = _with_sizes(table, measured, review)
    verdict = run_checkpoint("figures", table, _suites(table, units, list(misplaced.columns)))
    require_evaluated(verdict.results)
    failed = {result.expectation.check: result.rows for result in verdict.failed}

    findings = [Finding("not_empty", "refused", "", "", "", EMPTY)] if "not_empty" in failed else []
    for check, say in _sentences(settings).items():
        for row in new.loc[failed.get(check, [])].itertuples():
            about = (str(row.series), str(row.period), str(row.place))
            findings.append(Finding(check, "refused", *about, say(row)))
    for rule in RULES:
        if rows := failed.get(rule.name):
            sizes = measured[rule.name]
            findings += rule.findings(review, sizes[row_of[sizes.index].isin(rows)])
    if office_suites and len(sound):
        office, faults = check_with(office_suites, review)
        verdict = Verdict(verdict.results + office.results, verdict.suites + office.suites)
        findings += faults
    findings = grouped(findings, settings.acknowledge)
    return Validation(verdict, findings, together, counting(ranked(stored, settings)))


def _with_sizes(
    table: pd.DataFrame, measured: Mapping[str, pd.DataFrame], review: Review
) -> tuple[pd.DataFrame, pd.Series]:
    """The table with a column for each rule that measured something, and the review's rows in it.

    A year that was added up from the file's months gets a row after those of the file.
    """
    measured = {name: sizes for name, sizes in measured.items() if len(sizes)}
    if not measured:
        return table, pd.Series()
    rows = review.table.loc[np.unique(np.concatenate([s.index for s in measured.values()]))]
    added = rows["added"] != ""
    row_of = rows["line"].astype(int).mask(added, table.index.max() + added.cumsum())
    if added.any():
        years = rows.loc[added, ["kind", "unit", "value"]].set_axis(row_of[added].to_numpy())
        table = pd.concat([table, years.astype({"kind": object, "unit": object})])
    columns = {
        name: sizes["size"].set_axis(row_of[sizes.index].to_numpy())
        for name, sizes in measured.items()
    }
    return table.assign(**columns), row_of


def _suites(table: pd.DataFrame, units: Sequence[str], misplaced: Sequence[str]) -> list[Suite]:
    """A suite for each consequence. A check with no row to judge has no column, and is named."""
    expectations = {
        "refused": [
            Expectation.rows("not_empty", 1),
            Expectation.present("finite", "value"),
            Expectation.among("kind", "kind", KINDS),
            Expectation.among("unit", "unit", units),
            *(Expectation.at_most(check, 0) for check in misplaced),
        ],
        "implausible": [],
        "warning": [],
    }
    for rule in RULES:
        severity = "warning" if rule.severity == "warning" else "critical"
        expectation = Expectation.at_most(rule.name, rule.limit, rule.strict, severity)
        expectations[rule.severity].append(expectation)
    suites = []
    for consequence, name in SUITES.items():
        listing = expectations[consequence]
        due = [e for e in listing if e.arguments.get("column", "value") in table]
        idle = [e.check for e in listing if e not in due]
        suites.append(Suite(name, due, {"nothing_to_measure": idle}))
    return suites


def _days_early(new: pd.DataFrame, settings: Settings) -> np.ndarray:
    """From each figure's date to the end of its period."""
    first_month = settings.project.fiscal_year_start
    codes, periods = pd.factorize(new["period"])
    ends = np.array([period_end(*split_period(p), first_month) for p in periods], "datetime64[D]")
    return np.asarray(ends[codes] - new["published"].to_numpy("datetime64[D]")).astype(int)


def _misplaced(new: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A column for each check on a kind: above 0 where a figure fails, empty for other kinds."""
    read = {name for table in settings.series.values() for name in table.outside_series}
    no_taxes = (read - settings.series.keys()) | rates(settings)
    sums = [name for name, table in settings.series.items() if table.sum]
    kind, series = new["kind"], new["series"]
    ended = (kind == ACTUAL) & ~series.isin(rates(settings))  # a rate is fixed before its year ends
    checks: dict[str, tuple[pd.Series, ArrayLike]] = {
        "ended": (ended, _days_early(new, settings)),
        "yearly": (kind.isin([JUDGEMENT, DECISION, GROWTH]), new["period"].str.len() > 4),
        "on_a_part": (kind.isin([JUDGEMENT, GROWTH]), series.isin(sums)),
        "on_a_tax": (kind == GROWTH, series.isin(no_taxes)),
        "in_per_cent": (kind == GROWTH, new["unit"] != PERCENT),
        "below_zero": (kind == GROWTH, new["value"] < -100),
    }
    columns = {check: np.where(applies, size, np.nan) for check, (applies, size) in checks.items()}
    return pd.DataFrame(columns, new.index)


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
