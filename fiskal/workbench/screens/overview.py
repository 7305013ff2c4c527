"""Overview: the budget by tax, its chart and bridge, the running year, and what has changed."""

from typing import Any

import pandas as pd
from fastapi import APIRouter, Response

from fiskal.workbench import charts, results
from fiskal.workbench.journal_lines import CHANGES_A_FORECAST
from fiskal.workbench.visit import Visit, Visiting
from tasks.errors import DataError
from tasks.ingest.waiting import inbox_files, quarantined
from tasks.present.views.ranking import tree
from tasks.present.views.table import decimals_for
from tasks.release.stored import open_release
from tasks.units import conversion

router = APIRouter()
MOST_ROWS = 8  # of the running year, and of the changes
NOISE = 1e-9  # of a value


@router.get("/")
def overview(visit: Visiting, q: str = "", page: int = 1) -> Response:
    try:
        budget = results.budget(visit)
    except DataError:
        if results.stored(visit).empty:
            return visit.page("overview_empty", waiting=inbox_files(visit.folder))
        raise
    forecast = results.forecast(visit)
    closed = forecast.actuals[budget.tops[0]].dropna().index
    return visit.page(
        "overview",
        budget=budget,
        taxes=results.outline(visit, budget.places, q, page),
        last_year=max(closed[closed < budget.running_year], default=str(int(budget.year) - 2)),
        actuals=forecast.actuals,
        remarks=results.remarks(visit, forecast.notices, budget.settings),
        waiting=inbox_files(visit.folder),
        quarantined=quarantined(visit.folder),
        **pictures(visit, budget.tops[0]),
    )


def pictures(visit: Visit, series: str) -> dict[str, Any]:
    """What the templates need to draw a series' chart and its bridge to the budget year."""
    budget, steps = results.budget(visit), results.bridge(visit, [series])
    steps = steps[(steps["period"] == budget.year) & steps["amount"].notna()]
    causes = steps[(steps["amount"] != 0) | (steps["cause"] == "growth")].to_dict("records")
    rows = list(budget.rows[series].values())
    return {
        "pictured": series,
        "fan": charts.fan(visit.words, results.actuals(visit, series), rows),
        "causes": causes,
        "bars": charts.waterfall([cause["amount"] for cause in causes]),
    }


@router.get("/overview/running-year")
def running_year(visit: Visiting) -> Response:
    settings = results.resolved(visit)
    if settings.project.rules == 1:
        return visit.page("part_note", note=visit.words("overview.older_rules"))
    table = visit.remembered("monitor", visit.project.monitor).set_index("series")
    places = tree(settings)
    depths = {place.name: place.depth for place in places}
    shown = set(sorted(depths, key=depths.__getitem__)[:MOST_ROWS])
    return visit.page(
        "overview_running_year",
        year=table["period"].iloc[0],
        rows=[(place, table.loc[place.name]) for place in places if place.name in shown],
        settings=settings,
        decimals=decimals_for(table["outlook"]),
    )


@router.get("/overview/changes")
def changes(visit: Visiting) -> Response:
    budget, published = results.budget(visit), results.releases(visit)
    if published.empty:
        return visit.page("overview_changes", release="")
    name = published["release"].iloc[-1]
    then = visit.remembered(("published", name), lambda: open_release(visit.folder, name).forecast)
    moved = _moved(then, budget.table[budget.table["period"] == budget.year])
    created = published["created"].iloc[-1]
    since = [
        line for line in visit.journal() if line.time > created and line.act in CHANGES_A_FORECAST
    ]
    return visit.page(
        "overview_changes",
        release=name,
        year=budget.year,
        covers_year=budget.year in set(then["period"]),
        moved=moved.head(MOST_ROWS).to_dict("records"),
        more=max(len(moved) - MOST_ROWS, 0),
        entries=since[::-1][:MOST_ROWS],
        decimals=decimals_for(budget.table["value"]),
    )


def _moved(then: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    """The series whose number is not the published one, the largest difference first."""
    both = now.merge(then, "left", on=["series", "period"], suffixes=("", "_then"))
    units = zip(both["unit_then"].fillna(""), both["unit"], strict=True)
    both["before"] = both["value_then"] * [conversion(*pair) for pair in units]
    both["difference"] = both["value"] - both["before"]
    has_moved = both["difference"].abs() > NOISE * both["value"].abs()
    moved = both[has_moved | (both["before"].isna() != both["value"].isna())]
    return moved.sort_values("difference", key=abs, ascending=False, kind="stable")
