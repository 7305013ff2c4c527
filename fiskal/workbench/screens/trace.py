"""Trace: from a published number down to its source cells, and the journal."""

import pandas as pd
from fastapi import APIRouter, Response

from fiskal.workbench import results
from fiskal.workbench.journal_lines import Line
from fiskal.workbench.listing import listing, table_listing
from fiskal.workbench.screens.releases import opened, published
from fiskal.workbench.visit import Visit, Visiting
from tasks.explanation import Explanation
from tasks.explanation.sentences import came_about
from tasks.present.views.table import decimals_for

router = APIRouter()


@router.get("/trace")
def trace(
    visit: Visiting, release: str, series: str, period: str = "", q: str = "", page: int = 1
) -> Response:
    stored = opened(visit, release)
    figures = visit.remembered(
        ("explain", release, series, period), lambda: _explained(visit, release, series, period)
    )
    number, table = figures
    settings, period = stored.settings, number["period"]
    explanation = Explanation.from_json(stored.manifest["series"][series])
    is_sum = bool(number["parts"])
    names = table["series"]
    kinds = table["kind"].map(lambda kind: visit.words.term("kind", kind))
    return visit.page(
        "trace",
        release=stored,
        number=number,
        row=published(visit, release).rows[series][period],
        explanation=explanation,
        how="" if is_sum else came_about(visit.words, settings, series, explanation, period),
        above=[name for name, sum_ in settings.series.items() if series in sum_.parts],
        years=list(published(visit, release).roles),
        parts=listing(number["parts"], q, page, lambda part: f"{part['series']} {part['label']}"),
        figures=table_listing(
            table, q, page, names, names.map(visit.label), kinds, table["period"], table["name"]
        ),
        decimals=decimals_for([number["value"] or 0.0]) + 2,
    )


@router.get("/journal")
def journal(visit: Visiting, q: str = "", page: int = 1) -> Response:
    def text(line: Line) -> str:
        act = visit.words.term("act", line.act)
        return " ".join([line.user, act, line.subject, *line.details, line.reason])

    return visit.page("journal", entries=listing(visit.journal()[::-1], q, page, text))


def _explained(
    visit: Visit, release: str, series: str, period: str
) -> tuple[results.Row, pd.DataFrame]:
    """The number's tree, and the figures of its round: those of its year first."""
    figures = visit.project.explain(release, series, period or None)
    number = figures.attrs.pop("tree")  # pandas would copy it with every step
    figures = figures[figures["current_round"]]
    if number["parts"]:  # those of its parts are a click further down
        figures = figures[figures["series"] == series]
    order = {
        "is_its_year": figures["period"] == number["period"],
        "is_its_series": figures["series"] == series,
    }
    return number, figures.assign(**order).sort_values(
        [*order, "series", "period"], ascending=False
    )
