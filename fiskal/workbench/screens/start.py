"""Start: a project for a folder that has none, from the starter or from the user's own file."""

from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from fiskal.project import Project
from fiskal.workbench.screens.setup import General, project_keys
from fiskal.workbench.uploads import unconfirmed
from fiskal.workbench.visit import Answer, Visit, Visiting
from tasks.errors import FiskalError
from tasks.ingest.waiting import inbox_files

router = APIRouter()


@router.get("/start")
def start(visit: Visiting) -> Response:
    if visit.desk.has_project:
        return RedirectResponse("/", 303)
    return visit.page("start", folder=visit.folder.root, uploads=unconfirmed(visit.folder))


@router.post("/start/starter")
def from_starter(visit: Visiting, form: General) -> Answer:
    with visit.changing():
        waiting = set(inbox_files(visit.folder))
        project = create(visit, form)
        for file in sorted(set(inbox_files(visit.folder)) - waiting):
            project.ingest(file)
            file.unlink()
    return {"go": "/"}


@router.post("/start/empty")
def from_nothing(visit: Visiting, form: General) -> Answer:
    with visit.changing():
        create(visit, form, empty=True)
    return {"go": "/files"}


def create(visit: Visit, form: General, **how: Any) -> Project:
    """`how` is passed on to `Project.init`."""
    if visit.desk.has_project:
        raise FiskalError(visit.words("start.exists"))
    keys = project_keys(visit, form, visit.settings.project)
    project = Project.init(visit.folder.root, settings=keys, **how)
    project.record_settings(visit.words("start.reason"))
    return project
