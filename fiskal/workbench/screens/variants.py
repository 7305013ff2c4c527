"""Variants: edits that are kept under a name, side by side with the project's scenarios."""

import tomlkit
from fastapi import APIRouter, Response

from fiskal.workbench import results
from fiskal.workbench.project_file import editing, inline, table_in
from fiskal.workbench.screens.assumptions import Edits, checked_edits
from fiskal.workbench.visit import Answer, FieldError, Form, Visit, Visiting
from tasks.errors import FiskalError
from tasks.project.workbench import Variant

router = APIRouter()


class Removal(Form):
    name: str


@router.get("/variants")
def variants(visit: Visiting, series: str = "") -> Response:
    budget = results.budget(visit)
    return visit.page(
        "variants",
        budget=budget,
        series=series if series in budget.rows else budget.tops[0],
        variants=visit.settings.variant,
        scenarios=visit.settings.scenario,
    )


@router.get("/variants/rows")
def rows(visit: Visiting, name: str, series: str, scenario: bool = False) -> Response:
    """Each is asked for alone, since each costs a forecast."""
    project, year, budget = visit.project, visit.desk.year, results.budget(visit)

    def compute() -> results.Budget:
        if scenario:
            return results.Budget(budget.settings, project.forecast(scenario=name, year=year))
        edits = _variant(visit, name).edits
        return results.Budget(budget.settings, project.what_if(list(map(dict, edits)), year=year))

    try:
        varied, fault = visit.remembered(("variant", name, scenario), compute), ""
    except FiskalError as error:
        varied, fault = budget, visit.explained(error)
    title = name
    if scenario and name in visit.settings.scenario:
        title = visit.settings.scenario[name].label or name
    return visit.page(
        "variant_rows",
        is_scenario=scenario,
        title=title,
        budget=budget,
        varied=varied,
        series=series,
        fault=fault,
    )


@router.post("/variants/keep")
def keep(visit: Visiting, form: Edits) -> Answer:
    with visit.changing():
        edits = checked_edits(visit, form.cells)
        name = visit.required("variant", form.variant, "name")
        visit.project.what_if(list(map(dict, edits)), year=visit.desk.year)  # it must give numbers
        said = visit.words("variants.kept", name=name)
        with editing(visit.project, said) as file:
            if name in file.get("variant", ()):
                raise FieldError("variant", visit.words("variants.taken", name=name))
            lines = tomlkit.array().multiline(True)
            lines.extend(inline(edit.model_dump(exclude_defaults=True)) for edit in edits)
            table_in(file, "variant", name)["edits"] = lines
    return {"go": "/variants", "said": said}


@router.post("/variants/remove")
def remove(visit: Visiting, form: Removal) -> Answer:
    with visit.changing(form):
        _variant(visit, form.name)
        said = visit.words("variants.removed", name=form.name)
        with editing(visit.project, said) as file:
            del file["variant"][form.name]
    return {"go": "/variants", "said": said}


def _variant(visit: Visit, name: str) -> Variant:
    if name not in visit.settings.variant:
        raise FiskalError(visit.words("variants.unknown", name=name))
    return visit.settings.variant[name]
