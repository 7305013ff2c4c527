"""The budgets and plans that were published earlier, to set beside the forecast."""

import math
from collections.abc import Mapping

import pandas as pd

from tasks.figures import counting
from tasks.present.views.outline import Item, Outline
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings
from tasks.release.contents import Contents

YEARS_BACK = 12
Amounts = dict[str, dict[str, float]]  # by series and year


def course(outline: Outline, item: Item) -> dict[str, dict[str, float]]:
    """By year: its actuals, forecast and range, and its budgets as printed or else as adopted."""
    contents, since = outline.contents, str(outline.year - YEARS_BACK)
    budgets = _with_sums(contents.settings, contents.adopted, _printed(contents, "budget"))
    in_force = outline.by_year(item.paths["budget_in_force"])
    paths = {
        "actual": item.history.actuals,
        **{key: outline.by_year(item.paths[key]) for key in ("value", "lower80", "upper80")},
        "budgets": budgets[item.name] | {y: v for y, v in in_force.items() if math.isfinite(v)},
    }
    return {
        key: {year: value for year, value in path.items() if since <= year <= outline.periods[-1]}
        for key, path in paths.items()
    }


def last_plan(contents: Contents) -> dict[str, float]:
    """What was planned for the budget year: as printed, or else in last year's release."""
    year, printed = str(contents.candidate.inputs.year), _printed(contents, "plan")
    plans = _with_sums(
        contents.settings,
        contents.last_plan,
        printed[printed["period"] == year],
    )
    return {name: own.get(year, math.nan) for name, own in plans.items()}


def _printed(contents: Contents, kind: str) -> pd.DataFrame:
    figures = contents.candidate.inputs.figures
    return counting(figures[(figures["kind"] == kind) & (figures["season"] == 1)])


def _with_sums(settings: Settings, *tables: pd.DataFrame) -> Amounts:
    """A later table overrides an earlier one. A sum without a figure adds those of its parts."""
    found: Amounts = {name: {} for name in settings.series}
    for table in tables:
        rows = zip(table["series"], table["period"], table["value"], strict=True)
        for name, period, value in rows:
            if name in found and math.isfinite(value):
                found[name][period] = value
    for name in sums_in_order(settings):
        found[name] = _added(settings.series[name].parts, found) | found[name]
    return found


def _added(parts: Mapping[str, float], amounts: Amounts) -> dict[str, float]:
    years = set.intersection(*(set(amounts[part]) for part in parts)) if parts else set()
    return {y: sum(weight * amounts[part][y] for part, weight in parts.items()) for y in years}
