"""Files: what is stored, what waits, and the warnings on it."""

import shutil
from pathlib import Path

import tomlkit
from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

from fiskal.workbench import results
from fiskal.workbench.listing import listing, table_listing
from fiskal.workbench.project_file import editing, inline
from fiskal.workbench.uploads import Upload, unconfirmed
from fiskal.workbench.usual_errors import without_commands
from fiskal.workbench.visit import Answer, Form, Visit, Visiting
from tasks.errors import FiskalError
from tasks.files import hash_fault
from tasks.ingest.inbox import set_aside
from tasks.ingest.preview import sheet_around
from tasks.ingest.waiting import REASONS, inbox_files, quarantined
from tasks.words.notices import sentence
from warehouse import vintages
from warehouse.connection import reading
from warehouse.vintages import ENTRY_FILE, KEY

router = APIRouter()


class Waiting(Form):
    file: str  # from the project's folder, such as "quarantine/budget.xlsx"


class Acknowledgement(Form):
    check: str
    series: str
    period: str
    reason: str = ""


class Withdrawal(Form):
    vintage: str
    reason: str = ""


@router.get("/files")
def files(visit: Visiting, q: str = "", page: int = 1) -> Response:
    table = visit.remembered("vintages", visit.project.vintages)
    table = table.sort_values(["received", "published"], ascending=False)
    texts = (table[column] for column in ("vintage", "file_name", "source", "user"))
    waiting = _waiting(visit)
    reasons = {name: path.with_name(path.name + REASONS) for name, path in waiting.items()}
    return visit.page(
        "files",
        vintages=table_listing(table, q, page, *texts),
        entry_file=ENTRY_FILE,
        uploads=unconfirmed(visit.folder),
        waiting=waiting,
        reasons={
            name: visit.explained(path.read_text("utf-8", "replace").partition("\n\n")[0])
            for name, path in reasons.items()
            if path.is_file()
        },
    )


@router.get("/files/warnings")
def warnings(visit: Visiting) -> Response:
    """Those on the figures that today's forecast uses."""
    if results.stored(visit).empty:
        return visit.page("part_note", note=visit.words("files.no_warnings"))
    forecast = results.forecast(visit)
    notices = [notice for notice in forecast.notices if notice.code == "warning"]
    shown = listing(notices, "", 1, str)
    return visit.page(
        "files_warnings",
        warnings=[
            (without_commands(sentence(visit.words, n, visit.settings)), n) for n in shown.rows
        ],
        more=shown.total - len(shown.rows),
    )


@router.post("/files/acknowledge")
def acknowledge(visit: Visiting, form: Acknowledgement) -> Answer:
    with visit.changing(form):
        reason = visit.required("reason", form.reason)
        periods = {"periods": form.period} if form.period else {}
        table = {"check": form.check, "series": form.series or "*", **periods, "reason": reason}
        with editing(visit.project, reason) as file:
            tables = file.setdefault("acknowledge", tomlkit.aot())
            tables.append(table if isinstance(tables, tomlkit.items.AoT) else inline(table))
    return {"go": "/files", "said": visit.words("files.acknowledged")}


@router.post("/files/open")
def open_waiting(visit: Visiting, form: Waiting) -> Answer:
    """A copy is looked at, so the file stays where it is until that is stored."""
    visit.require_editor()
    path = _waiting_file(visit, form.file)
    return _look_at(visit, path, path.name)


@router.post("/vintages/{vintage}/read-again")
def read_again(visit: Visiting, vintage: str) -> Answer:
    """So a question is answered that was left open when the file was stored."""
    visit.require_editor()
    row = _vintage(visit, vintage)
    return _look_at(visit, _archived(visit, row), row["file_name"])


@router.post("/files/set-aside")
def set_waiting_aside(visit: Visiting, form: Waiting) -> Answer:
    with visit.changing():
        path = _waiting_file(visit, form.file)
        set_aside(visit.folder, path)
    return {"go": "/files", "said": visit.words("files.set_aside_done", file=path.name)}


@router.post("/files/withdraw")
def withdraw(visit: Visiting, form: Withdrawal) -> Answer:
    with visit.changing(form):
        name = visit.project.withdraw(form.vintage, reason=visit.required("reason", form.reason))
    return {"go": "/files", "said": visit.words("files.withdrawn", vintage=name)}


@router.get("/vintages/{vintage}")
def vintage(
    visit: Visiting, vintage: str, figure: str = "", q: str = "", page: int = 1
) -> Response:
    """With `figure`, it is the end of a trace: the source cell, among its neighbours.

    A figure is named by its key, since its place can list thousands of rows.
    """
    row = _vintage(visit, vintage)
    with reading(visit.folder.warehouse) as connection:
        figures = vintages.pinned(connection, [vintage]).sort_values(KEY)
    keys = figures["series"].str.cat(figures[KEY[1:]], sep="|")
    place = next(iter(figures.loc[keys == figure, "place"]), "")
    is_entry = row["file_name"] == ENTRY_FILE
    names = figures["series"]
    return visit.page(
        "vintage",
        vintage=row,
        is_entry=is_entry,
        place=place,
        sheet=sheet_around(_archived(visit, row), place) if place and not is_entry else None,
        figures=table_listing(figures, q, page, names, names.map(visit.label), figures["period"]),
    )


@router.get("/vintages/{vintage}/file")
def vintage_file(visit: Visiting, vintage: str) -> Response:
    row = _vintage(visit, vintage)
    path = _archived(visit, row)
    return FileResponse(path, filename=row["file_name"], media_type="application/octet-stream")


def _look_at(visit: Visit, path: Path, name: str) -> Answer:
    upload = Upload.begin(visit.folder, name)
    shutil.copyfile(path, upload.path)
    upload.keep({})
    return {"go": f"/uploads/{upload.id}"}


def _vintage(visit: Visit, vintage: str) -> results.Row:
    table = visit.remembered("vintages", visit.project.vintages)
    for row in table[table["vintage"] == vintage].to_dict("records"):
        return row
    raise FiskalError(visit.words("fault.no_vintage", name=vintage))


def _archived(visit: Visit, vintage: results.Row) -> Path:
    path = visit.folder.archive / Path(vintage["archive_path"]).name
    if hash_fault(path, vintage["sha256"]):
        raise FiskalError(visit.words("files.archive_changed", file=vintage["file_name"]))
    return path


def _waiting(visit: Visit) -> dict[str, Path]:
    paths = (*quarantined(visit.folder), *inbox_files(visit.folder))
    return {path.relative_to(visit.folder.root).as_posix(): path for path in paths}


def _waiting_file(visit: Visit, name: str) -> Path:
    if not (path := _waiting(visit).get(name)):
        raise FiskalError(visit.words("files.gone"))
    return path
