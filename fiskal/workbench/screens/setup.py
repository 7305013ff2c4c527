"""Setup: a project's name, unit, language and fiscal year; its taxes, sums, bases and rates."""

from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, ValidationError

from fiskal.workbench import results
from fiskal.workbench.listing import listing
from fiskal.workbench.project_file import Table, editing, put, table_in
from fiskal.workbench.visit import Answer, FieldError, Form, Visit, Visiting
from tasks.ingest.drafting import series_name
from tasks.kinds import ACTUAL
from tasks.present.views.ranking import tree
from tasks.project.general import NEWEST_RULES
from tasks.project.general import Project as ProjectTable
from tasks.project.resolve import is_pattern, matching, resolve
from tasks.project.settings import Settings
from tasks.units import SCALES, split_amount

router = APIRouter()


class General(Form):
    """The keys of `[project]`. Those that the form does not have are None."""

    name: str | None = None
    unit: str | None = None
    language: str | None = None
    locale: str | None = None
    fiscal_year_start: str | None = None
    plan_years: str | None = None
    rules: str | None = None
    allow_missing: bool | None = None
    four_eyes: bool | None = None
    reason: str = ""


class Tax(BaseModel):
    series: str
    forecast: bool = False
    label: str = ""
    part_of: str | None = None  # None: it is in several sums, or by a pattern, and stays so
    base: str = ""
    rate: str = ""


class Taxes(Form):
    rows: tuple[Tax, ...] = ()
    new_sum: str = ""  # its label; rows name it as NEW_SUM
    of_all: bool = False  # it takes all rows that are part of no sum
    reason: str = ""


NEW_SUM = "+"


@router.get("/setup")
def setup(visit: Visiting, q: str = "", page: int = 1, new: bool = False) -> Response:
    settings, outside = results.resolved(visit), results.outside_series(visit)
    figures = results.stored(visit)
    amounts = figures[(figures["kind"] == ACTUAL) & (figures["unit"] == settings.project.unit)]
    could_be_taxes = set(amounts["series"])
    depths = {place.name: place.depth for place in tree(settings)}
    depths |= {name: 0 for name in outside if name in could_be_taxes}
    names = listing(list(depths), q, page, lambda name: f"{name} {visit.label(name)}")
    currency = (split_amount(settings.project.unit) or (1, ""))[1]
    return visit.page(
        "setup",
        settings=settings,
        is_new=new,
        names=names,
        depths=depths,
        rows=[_as_set(visit.settings, settings, name) for name in names.rows],
        sums=[name for name, table in settings.series.items() if table.sum],
        new_sum=NEW_SUM,
        outside=outside,
        units=[(prefix + currency, visit.words.unit(prefix + currency)) for prefix in SCALES],
        newest_rules=NEWEST_RULES,
    )


@router.post("/setup/project")
def save_general(visit: Visiting, form: General) -> Answer:
    with visit.changing(form):
        now = visit.settings.project
        changed = project_keys(visit, form, now)
        if changed.get("four_eyes") is False and not visit.person.may_adopt:
            raise FieldError("four_eyes", visit.words("setup.four_eyes_stays"))
        with editing(visit.project, visit.required("reason", form.reason)) as file:
            for key, value in changed.items():
                put(table_in(file, "project"), key, value, default=None)
    language = changed.get("language", now.language)
    return {"go": "/setup", "said": type(visit.words)(language)("setup.saved")}


def project_keys(visit: Visit, form: General, now: ProjectTable) -> dict[str, Any]:
    """Those that differ from `now`."""
    given = form.model_dump(exclude={"seen", "reason"}, exclude_none=True)
    given = {key: value for key, value in given.items() if key in ProjectTable.model_fields}
    if "name" in given:
        given["name"] = visit.required("name", given["name"], "name")
    if "locale" in given:
        given["locale"] = given["locale"].strip() or None
    if given.get("rules", "").isdecimal():
        given["rules"] = int(given["rules"])
    try:
        new = ProjectTable.model_validate(now.model_dump() | given)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        fault = f"fault.{key}" if visit.words.has(f"fault.{key}") else "fault.choice"
        raise FieldError(key, visit.words(fault)) from None
    return {key: getattr(new, key) for key in given if getattr(new, key) != getattr(now, key)}


@router.post("/setup/taxes")
def save_taxes(visit: Visiting, form: Taxes) -> Answer:
    with visit.changing(form):
        written, settings = visit.settings, results.resolved(visit)
        stored = list(results.stored(visit)["series"].unique())
        reason = visit.required("reason", form.reason)

        def check(new: Settings) -> None:
            resolve(new, stored)  # it refuses a sum that contains itself

        with editing(visit.project, reason, check) as file:
            new_sum = _add_sum(visit, file, form, {*settings.series, *stored})
            for i, row in enumerate(form.rows):
                if row.part_of == NEW_SUM or (form.of_all and row.part_of == ""):
                    row.part_of = new_sum
                _check_row(visit, i, row, stored)
                _write_row(file, row, _as_set(written, settings, row.series))
            for name, table in file.get("series", {}).items():
                if "sum" in table and not table["sum"]:
                    raise FieldError(
                        "", visit.words("setup.empty_sum", name=table.get("label", name))
                    )
    return {"go": "", "said": visit.words("setup.saved")}


def _as_set(written: Settings, settings: Settings, name: str) -> Tax:
    """A series' row as the project file has it now."""
    if name not in settings.series:
        return Tax(series=name, part_of="")
    table = settings.series[name]
    naming = [key for key, total in written.series.items() if name in total.parts]
    by_pattern = any(
        is_pattern(part) and matching(part, [name])
        for total in written.series.values()
        for part in total.parts
    )
    part_of = None if by_pattern or len(naming) > 1 else next(iter(naming), "")
    return Tax(
        series=name,
        forecast=True,
        label=table.label,
        part_of=part_of,
        base=table.base,
        rate=table.rate,
    )


def _check_row(visit: Visit, position: int, row: Tax, stored: list[str]) -> None:
    for key, other in (("base", row.base), ("rate", row.rate)):
        if other and (other not in stored or other == row.series):
            text = visit.words("fault.not_stored", name=other)
            raise FieldError(f"rows.{position}.{key}", text)
    patterns = [
        key for key in visit.settings.series if is_pattern(key) and matching(key, [row.series])
    ]
    if not row.forecast and patterns and row.series in results.resolved(visit).series:
        text = visit.words("setup.by_pattern", pattern=patterns[0])
        raise FieldError(f"rows.{position}.forecast", text)


def _add_sum(visit: Visit, file: Table, form: Taxes, taken: set[str]) -> str:
    """Its name, or nothing if the form asks for none."""
    is_named = form.of_all or any(row.part_of == NEW_SUM for row in form.rows)
    if not form.new_sum.strip() and not is_named:
        return ""
    label = visit.required("new_sum", form.new_sum, "name")
    name = series_name(label, taken)
    table_in(file, "series", name).update({"label": label, "sum": []})
    return name


def _write_row(file: Table, row: Tax, before: Tax) -> None:
    if not row.forecast:
        if before.forecast:
            for total in file["series"]:
                _leave_sum(file, total, row.series)
            file["series"].pop(row.series, None)
        return
    if not before.forecast:
        table_in(file, "series", row.series)
    for key in ("label", "base", "rate"):
        if (value := getattr(row, key).strip()) != getattr(before, key):
            table = table_in(file, "series", row.series)
            # What a pattern gave can only be overwritten, and not left out.
            put(table, key, value, default="" if key in table else None)
    if None not in (row.part_of, before.part_of) and row.part_of != before.part_of:
        _leave_sum(file, before.part_of, row.series)
        parts = file["series"].get(row.part_of, {}).get("sum")
        if isinstance(parts, dict):
            parts[row.series] = 1
        elif isinstance(parts, list):
            parts.append(row.series)
        elif parts:
            file["series"][row.part_of]["sum"] = [str(parts), row.series]


def _leave_sum(file: Table, total: str | None, part: str) -> None:
    parts = file["series"].get(total, {}).get("sum")
    spellings = (part, f"+{part}", f"-{part}")
    if isinstance(parts, dict):
        parts.pop(part, None)
    elif isinstance(parts, list):
        for spelling in set(spellings).intersection(parts):
            parts.remove(spelling)
    elif parts in spellings:
        file["series"][total]["sum"] = []
