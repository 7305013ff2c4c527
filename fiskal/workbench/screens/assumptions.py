"""Assumptions: the grid, what its edits would do, and saving them or taking a save back."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from fastapi import APIRouter, Response

from fiskal.workbench import grid, results
from fiskal.workbench.listing import listing
from fiskal.workbench.usual_errors import asks_for_acceptance
from fiskal.workbench.visit import Answer, FieldError, Form, Visit, Visiting
from tasks.errors import DataError, FiskalError
from tasks.ingest.entry.figure import Entry
from tasks.ingest.entry.save import save, undo
from tasks.kinds import GROWTH
from tasks.project.workbench import Edit

router = APIRouter()
MOST_TOTALS = 2  # shown for every year, above the taxes
FIRST_RULES_WITH_GROWTH = 3


class Edits(Form):
    cells: list[grid.Typed]
    q: str = ""
    page: int = 1
    reason: str = ""
    accept: str = ""  # why an implausible figure is right
    variant: str = ""


@router.get("/assumptions")
def assumptions(
    visit: Visiting, tab: str = GROWTH, q: str = "", page: int = 1, variant: str = ""
) -> Response:
    budget, tab = results.budget(visit), tab if tab in grid.TABS else GROWTH
    lines = listing(
        grid.lines_of(visit, tab),
        q,
        page,
        lambda line: f"{line.series} {visit.label(line.series)} {line.name}",
    )
    years = {grid.ESTIMATE: [budget.running_year], grid.BUDGET: [budget.running_year, budget.year]}
    grid.fill(visit, lines.rows, shown := years.get(tab, list(budget.roles)))
    kept = visit.settings.variant[variant].edits if variant in visit.settings.variant else ()
    return visit.page(
        "assumptions",
        tab=tab,
        tabs=grid.TABS,
        has_names=tab in grid.CHANGES,
        lines=lines,
        years=shown,
        taxes=[place.name for place in budget.places if not budget.settings.series[place.name].sum],
        growth_acts=budget.settings.project.rules >= FIRST_RULES_WITH_GROWTH,
        opened=[grid.as_typed(visit, edit) for edit in kept],
        last_save=visit.desk.last_saves.get(visit.person.name),
        **_effect(visit, budget, q, page),
    )


@router.post("/assumptions/preview")
def preview(visit: Visiting, form: Edits) -> Answer:
    """Stores nothing, so readers may use it too."""
    edits, faults = grid.edits_of(visit, form.cells)
    edited, doubts = results.budget(visit), []
    if edits:
        table = visit.project.what_if(list(map(dict, edits.values())), year=visit.desk.year)
        doubts = table.attrs.pop("notes")
        edited = results.Budget(edited.settings, table)
    html = visit.html("effect", **_effect(visit, edited, form.q, form.page))
    return {
        "html": html,
        "faults": {
            i: {"subject": _subject(visit, form.cells[i]), "text": text}
            for i, text in faults.items()
        },
        "doubts": doubts,
    }


@router.post("/assumptions/save")
def save_edits(visit: Visiting, form: Edits) -> Answer:
    with visit.changing(form):
        edits, reason = checked_edits(visit, form.cells), visit.required("reason", form.reason)
        entries = [Entry(reason=reason, published=date.today(), **dict(edit)) for edit in edits]
        try:
            saved = save(visit.folder, visit.settings, entries, form.accept)
        except DataError as error:
            raise FieldError(
                "accept" if asks_for_acceptance(error) else "", visit.explained(error)
            ) from None
        visit.desk.last_saves[visit.person.name] = reason, saved.stored, saved.withdrawn
    return {"go": "", "said": visit.words("grid.saved", n=len(edits))}


@router.post("/assumptions/undo")
def undo_save(visit: Visiting, form: Form) -> Answer:
    with visit.changing(form):
        if not (last := visit.desk.last_saves.get(visit.person.name)):
            raise FiskalError(visit.words("grid.nothing_to_undo"))
        reason, stored, withdrawn = last
        said = visit.words("grid.undone", reason=reason)
        undo(visit.folder, visit.settings, stored, withdrawn, said)
        del visit.desk.last_saves[visit.person.name]
    return {"go": "", "said": said}


def checked_edits(visit: Visit, cells: Sequence[grid.Typed]) -> list[Edit]:
    """All of them, or else the first fault."""
    edits, faults = grid.edits_of(visit, cells)
    for i, fault in faults.items():
        raise FiskalError(visit.words.named(_subject(visit, cells[i]), fault))
    if not edits:
        raise FiskalError(visit.words("grid.nothing_edited"))
    return list(edits.values())


def _subject(visit: Visit, cell: grid.Typed) -> str:
    return f"{visit.label(cell.series)}, {visit.words.term('kind', cell.kind)} {cell.year}"


def _effect(visit: Visit, edited: results.Budget, query: str, page: int) -> dict[str, Any]:
    budget = results.budget(visit)
    taxes = results.outline(visit, budget.places, query, page)
    return {
        "budget": budget,
        "edited": edited,
        "totals": budget.tops[:MOST_TOTALS],
        "affected": taxes if taxes.matches else results.outline(visit, budget.places, "", 1),
    }
