"""A dropped file: how it is read, the reader's questions, and storing it once it is confirmed."""

from typing import Any

import pandas as pd
from fastapi import APIRouter, Response
from pydantic import BaseModel, Field, ValidationError

from fiskal.project import Project
from fiskal.workbench.listing import table_listing
from fiskal.workbench.screens.setup import General
from fiskal.workbench.screens.start import create
from fiskal.workbench.uploads import Upload
from fiskal.workbench.usual_errors import asks_for_acceptance, without_commands
from fiskal.workbench.visit import Answer, FieldError, Form, Visit, Visiting, address
from tasks.errors import FiskalError
from tasks.files import sha256_of
from tasks.ingest.parse import limits
from tasks.ingest.parse.grid import letters
from tasks.ingest.preview import Preview
from tasks.ingest.waiting import inbox_files
from tasks.project.readers import Given
from tasks.units import INDEX, PERCENT, SCALES, split_amount
from tasks.validate.questions import KINDS_TO_CHOOSE

router = APIRouter()
COLUMN_ROLES = ("series_from", "period_from", "value_from", "kind_from", "account_from")
LISTS = ("where", "skip", "rename", "missing")  # options that are typed with an item on each line
MOST_REVISIONS = 12
HEAD_ROWS = 20  # in which a column's head is looked for


class Reply(Form):
    """To one of the reader's questions."""

    reading: str
    question: int
    answer: int | None = None
    typed: tuple[str, ...] = ()  # for each answer, what was typed into its blank


class Column(BaseModel):
    name: str  # its letter, or its head if an answer has named it so
    role: str = ""


class Options(Form):
    """All reading options, as the form has them."""

    options: dict[str, str | bool] = Field(default_factory=dict)
    columns: tuple[Column, ...] = ()
    accept: str = ""


class Confirmation(General):
    """With the keys of `[project]`, if the file starts a project."""

    reading: str
    unit_is_right: bool = False
    kind_is_right: bool = False
    remember: bool = False


@router.post("/uploads")
async def receive(visit: Visiting, name: str) -> Answer:
    """The body is the file. It is counted as it arrives, whatever length it claims."""
    visit.require_editor()
    upload, size = Upload.begin(visit.folder, name), 0
    try:
        _check_size(visit, int(visit.request.headers.get("content-length", 0)))
        with upload.path.open("wb") as file:
            async for chunk in visit.request.stream():
                _check_size(visit, size := size + len(chunk))
                file.write(chunk)
        upload.keep({})
    except BaseException:
        upload.discard()
        raise
    return _back_to(visit, upload)


@router.get("/uploads/{id}")
def review(
    visit: Visiting, id: str, sheet: int | None = None, q: str = "", page: int = 1
) -> Response:
    upload = _upload(visit, id)
    preview, labels = _reading(visit, upload)
    given, names = Given(**_reading_options(upload)), preview.figures["series"]
    figures = preview.figures.assign(series=names.map(lambda name: labels.get(name) or name))
    marked = [i for i, each in enumerate(preview.sheets) if each.doubted or each.read]
    if sheet is None or not 0 <= sheet < len(preview.sheets):
        sheet = marked[0] if marked else 0
    texts = (figures["series"], figures["series"].map(visit.label), figures["period"])
    return visit.page(
        "upload",
        upload=upload,
        preview=preview,
        sheet=sheet,
        figures=table_listing(figures, q, page, *texts),
        revisions=preview.revisions.head(MOST_REVISIONS).to_dict("records"),
        by_unit=_spans(figures, "unit"),
        by_kind=_spans(figures, "kind"),
        given=given,
        lines={key: _lines(getattr(given, key)) for key in LISTS},
        roles=COLUMN_ROLES,
        columns=_columns(given, preview.sheets[sheet].rows if preview.sheets else []),
        units=_units(visit, figures),
        kinds=KINDS_TO_CHOOSE,
        warnings=list(map(without_commands, preview.warnings)),
        may_be_accepted=asks_for_acceptance(preview.refusal),
    )


@router.post("/uploads/{id}/answer")
def answer(visit: Visiting, id: str, reply: Reply) -> Answer:
    upload = _as_seen(visit, id, reply.reading)
    questions = _preview(visit, upload).questions
    answers = questions[reply.question].answers if reply.question in range(len(questions)) else ()
    if reply.answer is None or reply.answer not in range(len(answers)):
        raise FieldError("answer", visit.words("upload.choose"))
    chosen, field = answers[reply.answer], f"typed.{reply.answer}"
    typed = dict(enumerate(reply.typed)).get(reply.answer, "").strip()
    if chosen.blank and not typed:
        raise FieldError(field, visit.words("upload.fill"))
    try:
        upload.keep(chosen.applied(_reading_options(upload), typed))
    except ValidationError:
        raise FieldError(field, visit.words("fault.choice")) from None
    return _back_to(visit, upload)


@router.post("/uploads/{id}/options")
def set_options(visit: Visiting, id: str, form: Options) -> Answer:
    visit.require_editor()
    upload = _upload(visit, id)
    options: dict[str, Any] = {}
    for key, value in form.options.items():
        if key in LISTS and isinstance(value, str):
            options[key] = [line.strip() for line in value.splitlines() if line.strip()]
        else:
            options[key] = value.strip() if isinstance(value, str) else value
    for i, column in enumerate(form.columns):
        if column.role == "series_from":
            options.setdefault(column.role, []).append(column.name)
        elif column.role in options:
            raise FieldError(f"columns.{i}.role", visit.words("upload.role_twice"))
        elif column.role:
            options[column.role] = column.name
    try:
        stated = Given(**{key: value for key, value in options.items() if value}).stated()
    except ValidationError as error:
        key = str(next(iter(error.errors()[0]["loc"]), "period"))
        fault = f"fault.option_{key}" if visit.words.has(f"fault.option_{key}") else "fault.choice"
        raise FieldError(f"options.{key}", visit.words(fault)) from None
    upload.keep(stated)
    return _back_to(visit, upload)


@router.post("/uploads/{id}/accept")
def accept(visit: Visiting, id: str, form: Options) -> Answer:
    visit.require_editor()
    upload = _upload(visit, id)
    upload.keep(upload.options | {"accept": visit.required("accept", form.accept)})
    return _back_to(visit, upload)


@router.post("/uploads/{id}/store")
def store(visit: Visiting, id: str, form: Confirmation) -> Answer:
    with visit.changing(form):
        upload = _confirmed(visit, id, form)
        figures = _ingest(visit, visit.project, upload)
        if form.remember:
            visit.project.remember(upload.path, **_reading_options(upload))
            visit.project.record_settings(visit.words("upload.remember"))
        upload.discard()
    said = visit.words("upload.stored", file=upload.path.name, n=len(figures))
    return {"go": "/files", "said": said}


@router.post("/uploads/{id}/start")
def start_project(visit: Visiting, id: str, form: Confirmation) -> Answer:
    with visit.changing():
        upload = _confirmed(visit, id, form)
        confirmed = _preview(visit, upload).figures
        project = create(visit, form, from_file=upload.path, **_reading_options(upload))
        _clear_inbox(visit, upload)
        # Another fiscal year can give a file's years another meaning.
        again = project.preview(upload.path, **upload.options)
        if not again.figures[["kind", "period"]].equals(confirmed[["kind", "period"]]):
            return {"go": f"/uploads/{id}", "said": visit.words("upload.read_anew")}
        figures = _ingest(visit, project, upload)
        upload.discard()
    said = visit.words("upload.stored", file=upload.path.name, n=len(figures))
    return {"go": "/setup?new=true", "said": said}


@router.post("/uploads/{id}/discard")
def discard(visit: Visiting, id: str) -> Answer:
    visit.require_editor()
    _upload(visit, id).discard()
    return {"go": "/files" if visit.desk.has_project else "/start"}


def _check_size(visit: Visit, size: int) -> None:
    if size > limits.FILE_BYTES:
        limit = visit.words.number(limits.FILE_BYTES / limits.MB)
        raise FieldError("file", visit.words("upload.too_large", limit=limit))


def _back_to(visit: Visit, upload: Upload) -> Answer:
    language = "" if visit.desk.has_project else visit.words.language
    return {"go": address(f"/uploads/{upload.id}", language=language)}


def _upload(visit: Visit, id: str) -> Upload:
    if not (upload := Upload.find(visit.folder, id)):
        raise FiskalError(visit.words("files.gone"))
    return upload


def _as_seen(visit: Visit, id: str, reading: str) -> Upload:
    visit.require_editor()
    if (upload := _upload(visit, id)).reading != reading:
        raise FiskalError(visit.words("upload.other_answers"))
    return upload


def _confirmed(visit: Visit, id: str, form: Confirmation) -> Upload:
    upload = _as_seen(visit, id, form.reading)
    for field in ("unit_is_right", "kind_is_right"):
        if not getattr(form, field):
            raise FieldError(field, visit.words("upload.confirm_first"))
    return upload


def _reading_options(upload: Upload) -> dict[str, Any]:
    return {key: value for key, value in upload.options.items() if key != "accept"}


def _preview(visit: Visit, upload: Upload) -> Preview:
    return _reading(visit, upload)[0]


def _reading(visit: Visit, upload: Upload) -> tuple[Preview, dict[str, str]]:
    """With the labels that a new project would give its series."""

    def compute() -> tuple[Preview, dict[str, str]]:
        if visit.desk.has_project:
            return visit.project.preview(upload.path, **upload.options), {}
        settings = {"language": visit.words.language}
        draft = Project.draft(upload.path, settings=settings, **_reading_options(upload))
        assert draft.preview
        return draft.preview, draft.series

    return visit.remembered(("upload", upload.id, upload.reading, visit.words.language), compute)


def _ingest(visit: Visit, project: Project, upload: Upload) -> pd.DataFrame:
    figures = project.ingest(upload.path, **upload.options)
    _clear_inbox(visit, upload)
    return figures


def _clear_inbox(visit: Visit, upload: Upload) -> None:
    """Or a run would read the same file once more, without the answers."""
    size = upload.path.stat().st_size
    for path in inbox_files(visit.folder):
        if path.stat().st_size == size and sha256_of(path) == sha256_of(upload.path):
            path.unlink()


def _columns(given: Given, rows: list[list[str]]) -> list[Column]:
    """Those of the sheet with their roles, and then any that an option names on another sheet."""
    columns = [Column(name=letters(i)) for i in range(len(rows[0]) if rows else 0)]
    positions = {column.name.casefold(): i for i, column in enumerate(columns)}
    for row in reversed(rows[:HEAD_ROWS]):
        positions |= {text.casefold(): i for i, text in enumerate(row)}
    for role in COLUMN_ROLES:
        names = given.series_from if role == "series_from" else [getattr(given, role)]
        for name in filter(None, names):
            i = positions.get(name.casefold())
            if i is None or columns[i].role:
                columns.append(Column(name=name, role=role))
            else:
                columns[i] = Column(name=name, role=role)
    return columns


def _spans(figures: pd.DataFrame, column: str) -> list[dict[Any, Any]]:
    """For each unit or kind: how many figures have it, their periods, and the largest of them."""
    return [
        rows.iloc[int(rows["value"].abs().argmax())].to_dict()
        | {"count": len(rows), "first": rows["period"].min(), "last": rows["period"].max()}
        for _, rows in figures.dropna(subset="value").groupby(column, sort=False)
    ]


def _lines(option: Any) -> str:
    if not isinstance(option, dict):
        return "\n".join(option)
    pairs = ((key, [value] if isinstance(value, str) else value) for key, value in option.items())
    return "\n".join(f"{key}={value}" for key, values in pairs for value in values)


def _units(visit: Visit, figures: pd.DataFrame) -> list[str]:
    """To suggest; any other can be typed."""
    units = [*figures["unit"].unique(), visit.settings.project.unit]
    if not visit.desk.has_project:
        units += ["EUR", "USD"]
    currencies = dict.fromkeys(money[1] for money in map(split_amount, units) if money)
    return [*(prefix + currency for currency in currencies for prefix in SCALES), PERCENT, INDEX]
