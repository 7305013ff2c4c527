"""Puts the screens behind the gate, and turns every fault into a page or a message."""

import traceback
from collections.abc import Awaitable, Callable
from contextlib import suppress

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from fiskal.workbench.access import HEADERS, Denied, Gate
from fiskal.workbench.desk import Desk
from fiskal.workbench.screens import (
    assumptions,
    files,
    overview,
    releases,
    setup,
    start,
    tax,
    trace,
    upload,
    variants,
)
from fiskal.workbench.usual_errors import in_own_words
from fiskal.workbench.visit import FieldError, NoProject, Outdated, Visit, render, words_for
from tasks.errors import FiskalError, in_plain_words

SCREENS = (start, overview, files, upload, assumptions, variants, tax, releases, trace, setup)
MOST_ENTRIES_SHOWN = 30
Next = Callable[[Request], Awaitable[Response]]


def create_app(desk: Desk, gate: Gate) -> FastAPI:
    # FastAPI's telemetry would record each address, and so the link's secret.
    app = FastAPI(
        openapi_url=None,
        redirect_slashes=False,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.mount("/static", StaticFiles(packages=[("fiskal.workbench", "static")]))
    for screen in SCREENS:
        app.include_router(screen.router)

    @app.middleware("http")
    async def guarded(request: Request, call_next: Next) -> Response:
        try:
            with in_plain_words():
                entrance = await run_in_threadpool(_enter, request, desk, gate)
                response = entrance or await call_next(request)
        except Exception as error:
            response = await run_in_threadpool(_answer_to, error, request, desk)
        for name, value in HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    @app.exception_handler(HTTPException)
    @app.exception_handler(RequestValidationError)
    def not_understood(request: Request, error: Exception) -> Response:
        status = error.status_code if isinstance(error, HTTPException) else 400
        return _answer_to(Denied(status, "address"), request, desk)

    return app


def _enter(request: Request, desk: Desk, gate: Gate) -> Response | None:
    """Gives the request its visit, or else the answer that turns the link into a cookie."""
    with suppress(FiskalError):  # the screens say what is wrong with the project file
        desk.settings()
    team = desk.last_sound_settings.workbench
    gate.check_host(request, team)
    if request.method == "GET" and gate.accepts_link(request.query_params.get("token", "")):
        response = RedirectResponse("/", 303)
        response.set_cookie(gate.cookie, gate.secret, httponly=True, samesite="lax")
        return response
    request.state.visit = Visit(request, desk, gate.admit(request, team))
    return None


def _answer_to(error: Exception, request: Request, desk: Desk) -> Response:
    words = words_for(request, desk)
    visit: Visit | None = getattr(request.state, "visit", None)
    is_page = request.method == "GET"
    if isinstance(error, NoProject):
        return RedirectResponse("/start", 303) if is_page else JSONResponse({"go": "/start"})
    if isinstance(error, Outdated) and visit:
        entries = error.entries[-MOST_ENTRIES_SHOWN:]
        difference = visit.html("outdated", entries=entries, count=len(error.entries))
        return JSONResponse({"outdated": difference, "seen": visit.mark}, 409)

    if isinstance(error, Denied):
        status, message = error.status, words(f"denied.{error.why}")
    elif isinstance(error, FiskalError):
        status, message = 422, in_own_words(words, desk.last_sound_settings, error)
    else:
        traceback.print_exception(error)
        status, message = 500, words("fault.unexpected")
    if not is_page:
        field = error.field if isinstance(error, FieldError) else ""
        return JSONResponse({"field": field, "message": message}, status)
    if not visit:  # a stranger learns nothing of the project, not even its name
        return HTMLResponse(render("denied", words, message=message), status)
    is_part = "X-Fiskal-Part" in request.headers
    return visit.page("failed_part" if is_part else "failed", status, message=message)
