"""The budgets and plans that were published earlier, to set beside the forecast."""

import math

import pandas as pd

from tasks.forecast.budgets import printed, with_sums
from tasks.present.views.outline import Item, Outline
from tasks.release.contents import Contents

YEARS_BACK = 12


def course(outline: Outline, item: Item) -> dict[str, dict[str, float]]:
    """By year: its actuals, forecast and range, and its budgets as printed or else as adopted."""
    contents, since = outline.contents, str(outline.year - YEARS_BACK)
    budgets = with_sums(contents.settings, contents.adopted, _printed(contents, "budget"))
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
    year = str(contents.candidate.inputs.year)
    plans = with_sums(contents.settings, contents.last_plan, _printed(contents, "plan"))
    return {name: by_year.get(year, math.nan) for name, by_year in plans.items()}


def _printed(contents: Contents, kind: str) -> pd.DataFrame:
    return printed(contents.settings, contents.candidate.inputs.figures, kind)
