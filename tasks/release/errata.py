"""Faults that have been corrected, and the series of an earlier release that each one touches.

A manifest lists the errata that its code had. docs/errata.md has the same list.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.figures import counting
from tasks.kinds import ACTUAL, DECISION, FORECAST, GROWTH, JUDGEMENT, LEVELS, MEASURE
from tasks.periods import fiscal_year
from tasks.project.resolve import leaves, sums_in_order
from tasks.release.stored import Release


@dataclass(frozen=True)
class Case:
    """A release, with what it was computed from."""

    release: Release
    versions: pd.DataFrame
    adoptions: Sequence[dict[str, Any]]  # in the order of entry

    @cached_property
    def inputs(self) -> Inputs:
        return self.release.inputs(self.versions)

    @cached_property
    def errata(self) -> dict["Erratum", set[str]]:
        return errata_for(self)


@dataclass(frozen=True)
class Erratum:
    name: str
    text: str
    touches: Callable[[Case], Iterable[str]]
    mend: Callable[[Case, Inputs], Inputs] = lambda _, inputs: inputs
    moves_numbers: bool = True


def _splits(inputs: Inputs) -> Iterator[dict[str, float]]:
    """For each year that a total had before its parts: these, with their signed last actuals."""
    actuals = inputs.figures[inputs.figures["kind"] == ACTUAL]
    for name in set(sums_in_order(inputs.settings)) & set(actuals["series"].unique()):
        weights, total = leaves(inputs.settings, name), actuals[actuals["series"] == name]
        parts = actuals[actuals["series"].isin(list(weights)) & (actuals["season"] == 1)]
        days = total.groupby(total["ordinal"] // total["season"])["published"].min()
        for year, day in days.items():
            has = parts.loc[(parts["ordinal"] == year) & (parts["published"] <= day), "series"]
            behind = parts[(parts["ordinal"] < year) & ~parts["series"].isin(has)]
            last = behind.groupby("series")["value"].last()
            yield {str(part): weights[str(part)] * value for part, value in last.items()}


def _split_with_both_signs(case: Case) -> Iterator[str]:
    for parts in _splits(case.inputs):
        if {-1, 1} <= set(np.sign(list(parts.values()))):
            yield from parts


def _measures_in_two_frequencies(case: Case) -> set[str]:
    figures = case.inputs.figures
    counts = figures[figures["kind"] == MEASURE].groupby(["series", "name"])["season"].nunique()
    return set(counts[counts > 1].index.get_level_values("series"))


def _sums_in_two_units(case: Case) -> set[str]:
    figures, settings = case.inputs.figures, case.inputs.settings
    amounts = figures[~figures["kind"].isin([FORECAST, GROWTH])]
    units = amounts.groupby("series")["unit"].agg(set).to_dict()
    for name in (sums := sums_in_order(settings)):
        parts = settings.series[name].parts
        units[name] = set().union(*(units.get(each, ()) for each in (name, *parts)))
    return {name for name in sums if len(units[name]) > 1}


def _without_those_sums(case: Case, inputs: Inputs) -> Inputs:
    refused = _sums_in_two_units(case)
    return inputs.only([name for name in inputs.settings.series if name not in refused])


def _years_adopted_later(case: Case) -> set[int]:
    first = {entry["year"]: entry["decided"] for entry in reversed(case.adoptions)}
    as_of = case.release.manifest["as_of"]
    return {year for year in case.inputs.adopted if first.get(year, "") > as_of}


def _barred_too_early(case: Case) -> set[str]:
    return _printed_for(case, _years_adopted_later(case))


def _printed_for(case: Case, years: set[int]) -> set[str]:
    """The series with a printed budget or plan that an adoption for these years would bar."""
    figures = case.inputs.figures
    printed = figures[figures["kind"].isin(["budget", "plan"])]
    return set(printed.loc[printed["ordinal"] >= min(years), "series"]) if years else set()


def _without_those_adoptions(case: Case, inputs: Inputs) -> Inputs:
    return replace(inputs, adopted=inputs.adopted - _years_adopted_later(case))


def _adopted_before_they_were_made(case: Case) -> pd.DataFrame:
    """Only an adoption that was dated back brought a later release into an earlier forecast."""
    released = case.inputs.released
    return released[released["as_of"] > pd.Timestamp(case.inputs.as_of)]


def _under_a_later_release(case: Case) -> set[str]:
    later = _adopted_before_they_were_made(case)
    return {*later["series"], *_printed_for(case, set(later["year"]))}


def _without_later_releases(case: Case, inputs: Inputs) -> Inputs:
    later = _adopted_before_they_were_made(case)
    released = inputs.released[~inputs.released["release"].isin(later["release"])]
    return replace(inputs, adopted=inputs.adopted - set(later["year"]), released=released)


def _corrected_through_unlisted(case: Case) -> set[str]:
    unlisted = ~case.versions["vintage"].isin(list(case.release.vintages))
    return set(case.versions.loc[unlisted, "series"])


def _sums_over_a_new_tax(case: Case) -> Iterator[str]:
    settings, figures = case.inputs.settings, case.inputs.figures
    actuals = counting(figures[figures["kind"] == ACTUAL])
    by_year = actuals.assign(
        year=fiscal_year(actuals["season"], actuals["ordinal"], settings.project.fiscal_year_start)
    )
    first = by_year[by_year["year"] == by_year.groupby("series")["year"].transform("min")]
    old_taxes = set(first.loc[first["value"] != 0, "series"])
    for name in sums_in_order(settings) if settings.project.rules > 1 else ():
        if not old_taxes.issuperset(leaves(settings, name)):
            yield name


def _levels_sent_again(case: Case) -> Iterator[str]:
    """The taxes under a level that was repeated after a measure, a rate or another decision."""
    inputs = case.inputs
    for name in inputs.settings.series:
        figures = inputs.vintage_index.of([name])
        repeats = figures.where(figures.is_repeat & figures.is_kind(*LEVELS))
        for tax in leaves(inputs.settings, name) if len(repeats) else ():
            of_tax = inputs.vintage_index.of([tax])
            days = np.r_[
                of_tax.published[of_tax.is_kind(MEASURE)],
                inputs.vintage_index.of([inputs.settings.series[tax].rate]).published,
                figures.published[figures.is_kind(DECISION) & ~figures.is_repeat],
            ]
            if ((repeats.day[:, None] < days) & (days <= repeats.published[:, None])).any():
                yield tax


def _judgements_in_our_budget(case: Case) -> set[str]:
    inputs, figures = case.inputs, case.inputs.figures
    printed = figures[figures["kind"] == "budget"]
    both = figures[figures["kind"] == JUDGEMENT].merge(printed, on=["series", "period"])
    years = inputs.adopted | set(inputs.released["year"])
    has_begun = both["ordinal_x"].isin([year for year in years if year < inputs.year])
    return set(both.loc[has_begun & (both["published_x"] <= both["published_y"]), "series"])


ERRATA = (
    Erratum(
        "split_of_a_difference",
        "A total that was newer than its parts was split by one factor, which inflated parts of "
        "opposite signs. The gap is now spread by their absolute size.",
        _split_with_both_signs,
    ),
    Erratum(
        "measures_by_month_and_year",
        "A lasting measure given both by month and by year was counted twice in one year, and "
        "the older amount lasted. Its latest period now lasts.",
        _measures_in_two_frequencies,
    ),
    Erratum(
        "mixed_units",
        "A sum of sums added figures in different units. Such a sum is now refused.",
        _sums_in_two_units,
        _without_those_sums,
    ),
    Erratum(
        "adoption_before_its_day",
        "An adoption kept the printed budget out of forecasts for days before it was made.",
        _barred_too_early,
        _without_those_adoptions,
    ),
    Erratum(
        "chain_of_corrections",
        "The manifest omits corrections that were themselves corrected, so the release did not "
        "verify. They were taken from the warehouse. No published number was wrong.",
        _corrected_through_unlisted,
        moves_numbers=False,
    ),
    Erratum(
        "adoption_before_release",
        "An adoption that was dated before its release's as-of day made that release the budget "
        "in force before it existed. It now counts from the as-of day.",
        _under_a_later_release,
        _without_later_releases,
    ),
    Erratum(
        "range_with_a_zero_part",
        "A new tax that was still zero changed the range of the sums above it, and marked them as "
        "cautious. It now counts as 0 in the years before it. No forecast's value was wrong.",
        _sums_over_a_new_tax,
    ),
    Erratum(
        "level_sent_again",
        "A draft, budget, plan or decision that was sent again unchanged got the later date, and "
        "so lost the measures and changes of rate in between. It now keeps its first day.",
        _levels_sent_again,
    ),
    Erratum(
        "judgement_in_printed_budget",
        "Where our own printed budget stood for the running year, a judgement that it contained "
        "was added once more. It now counts once.",
        _judgements_in_our_budget,
    ),
)


def errata_for(case: Case) -> dict[Erratum, set[str]]:
    """Those that the release's code lacked and that touch it, each with all that it reaches."""
    had = case.release.manifest.get("errata", ())
    touched = {each: set(each.touches(case)) for each in ERRATA if each.name not in had}
    return {
        each: _reached(case.inputs, names) if each.moves_numbers else names
        for each, names in touched.items()
        if names
    }


def mended_inputs(case: Case) -> Inputs:
    """The release's inputs, as today's code must take them."""
    inputs = case.inputs
    for erratum in case.errata:
        inputs = erratum.mend(case, inputs)
    return inputs


def _reached(inputs: Inputs, names: set[str]) -> set[str]:
    """With the parts that share a provisional split with one of them, and the sums above."""
    names = names.union(*(parts for parts in _splits(inputs) if not names.isdisjoint(parts)))
    for name in sums_in_order(inputs.settings):
        if not names.isdisjoint(inputs.settings.series[name].parts):
            names.add(name)
    return names
