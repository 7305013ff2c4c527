"""A tax: its history, range, members and track record, and the trial of another method or base."""

from typing import Any, Literal

from fastapi import APIRouter, Response

from fiskal.project import Project
from fiskal.workbench import charts, results
from fiskal.workbench.project_file import editing, put, table_in
from fiskal.workbench.screens.overview import pictures
from fiskal.workbench.visit import Answer, FieldError, Form, Visit, Visiting, address
from models.method import AUTO, OFFICIAL, PROJECT, MethodError, parse
from tasks.errors import DataError, FiskalError
from tasks.explanation.sentences import behind_official, came_about
from tasks.present.views.ranking import tree
from tasks.present.views.table import decimals_for
from tasks.project.series import Series
from tasks.words.notices import lines

router = APIRouter()
MOST_NOTES = 4  # of those that a trial adds
# Offered by name. Any other method can be typed.
USUAL_METHODS = (AUTO, "growth", "rhw", "ar2", "drift", "trend", "holt", "elasticity", "rw", "mean")


class Choice(Form):
    name: str
    method: str = ""  # several are parted by semicolons, and the first that works counts
    base: str = ""
    reason: str = ""


@router.get("/taxes")
def taxes(visit: Visiting, q: str = "", page: int = 1) -> Response:
    settings, (budget, fault) = results.resolved(visit), _budget_or_fault(visit)
    listed = results.outline(visit, tree(settings), q, page)
    return visit.page("taxes", settings=settings, budget=budget, fault=fault, taxes=listed)


@router.get("/tax")
def tax(visit: Visiting, name: str, page: int = 1, q: str = "") -> Response:
    table, (budget, fault) = _table(visit, name), _budget_or_fault(visit)
    about: dict[str, Any] = {}
    if budget:
        forecast = results.forecast(visit)
        settings, explanation = budget.settings, forecast.explanations[name]
        notices = [notice for notice in forecast.notices if notice.series == name]
        weights = table.parts
        parts = [place for place in budget.places if place.name in weights]
        table_rows = budget.table[budget.table["series"] == name].select_dtypes("number")
        about = pictures(visit, name) | {
            "explanation": explanation,
            "weights": weights,
            "how": came_about(visit.words, settings, name, explanation, budget.year),
            "models": behind_official(visit.words, settings, explanation),
            "actuals": results.actuals(visit, name),
            "remarks": results.remarks(visit, notices, settings),
            "parts": results.outline(visit, parts, q, page),
            "columns": [
                key
                for key, values in table_rows.items()
                if values.fillna(0).astype(bool).any() or key == "value"
            ],
            "decimals": decimals_for(row["value"] for row in budget.rows[name].values()),
        }
    return visit.page(
        "tax",
        name=name,
        table=table,
        budget=budget,
        fault=fault,
        methods=USUAL_METHODS,
        bases=results.outside_series(visit),
        **about,
    )


@router.get("/tax/record")
def record(visit: Visiting, name: str) -> Response:
    if not (accuracy := _backtest(visit, visit.project, name, "accuracy")):
        return visit.page("part_note", note=visit.words("tax.no_record"))
    return visit.page("tax_record", accuracy=accuracy)


@router.get("/tax/errors")
def past_errors(visit: Visiting, name: str) -> Response:
    errors = _backtest(visit, visit.project, name, "errors")
    return visit.page(
        "tax_errors",
        errors=errors,
        bars=charts.from_zero([row["error"] for row in errors]),
        decimals=decimals_for(row["actual"] for row in errors),
    )


@router.post("/tax/try")
def trial(visit: Visiting, choice: Choice) -> Answer:
    """Stores nothing, so readers may use it too."""
    name, keys = choice.name, _keys(visit, choice)
    settings = results.resolved(visit)
    tables = settings.series | {name: _table(visit, name).model_copy(update=keys)}
    tried = results.Trial(visit.project, settings.model_copy(update={"series": tables}))
    try:
        table = tried.forecast(name, year=visit.desk.year)
    except DataError as error:
        cause = visit.explained(str(error).splitlines()[0])
        raise FieldError("method", f"{visit.words('tax.no_forecast')} {cause}") from None
    budget, _ = _budget_or_fault(visit)
    notes = table.attrs["notes"]
    usual_notes = lines(results.forecast(visit).notices, settings) if budget else []
    scores, errors = [], []
    for project, key in ((visit.project, ""), (tried, str(keys))):
        accuracy = _backtest(visit, project, name, "accuracy", key)
        scores.append(next((row for row in accuracy if row["method"] == PROJECT), None))
        errors.append(
            {row["period"]: row for row in _backtest(visit, project, name, "errors", key)}
        )
    html = visit.html(
        "tax_trial",
        choice=choice,
        remarks=[note for note in notes if note not in usual_notes][:MOST_NOTES],
        budget=budget,
        tried=results.Budget(settings, table),
        scores=scores,
        errors=errors,
        years=sorted({year for by_year in errors for year in by_year}),
    )
    return {"html": html}


@router.post("/tax/choose")
def choose(visit: Visiting, choice: Choice) -> Answer:
    with visit.changing(choice):
        keys, reason = _keys(visit, choice), visit.required("reason", choice.reason)
        project, table = visit.project, _table(visit, choice.name)
        with editing(
            project,
            reason,
            lambda new: results.Trial(project, new).forecast(choice.name, year=visit.desk.year),
        ) as file:
            written = table_in(file, "series", choice.name)
            # A default is written out too, since a pattern may give the tax another value.
            if (methods := keys["method"]) != table.method:
                put(written, "method", methods[0] if len(methods) == 1 else list(methods))
            if keys["base"] != table.base:
                written["base"] = keys["base"]
    return {"go": address("/tax", name=choice.name), "said": visit.words("tax.chosen")}


def _table(visit: Visit, name: str) -> Series:
    if name not in (tables := results.resolved(visit).series):
        raise FiskalError(visit.words("fault.no_tax", name=name))
    return tables[name]


def _budget_or_fault(visit: Visit) -> tuple[results.Budget | None, str]:
    """These pages are where a method that gives no forecast is mended, so they must open."""
    try:
        return results.budget(visit), ""
    except FiskalError as error:
        return None, visit.explained(error)


def _keys(visit: Visit, choice: Choice) -> dict[str, Any]:
    methods = tuple(filter(None, map(str.strip, choice.method.split(";")))) or (AUTO,)
    for method in methods:
        try:
            parse(method)
        except MethodError:
            example = f"{OFFICIAL}; ar2+rhw"
            raise FieldError(
                "method", visit.words("fault.no_method", text=method, example=example)
            ) from None
    if choice.base and choice.base not in {
        *results.outside_series(visit),
        _table(visit, choice.name).base,
    }:
        raise FieldError("base", visit.words("fault.not_stored", name=choice.base))
    return {"method": methods, "base": choice.base}


def _backtest(
    visit: Visit, project: Project, name: str, table: Literal["accuracy", "errors"], trial: str = ""
) -> list[results.Row]:
    """The rows that judge something. `trial` tells a project with other settings apart."""

    def compute() -> list[results.Row]:
        try:
            rows = project.backtest(name, table=table, method=PROJECT if table == "errors" else ())
        except DataError:  # no past year has an actual
            return []
        judged = rows["error"].notna() if table == "errors" else rows["n"] > 0
        return rows[judged & (rows["series"] == name)].to_dict("records")

    return visit.remembered(("backtest", name, table, trial), compute)
