"""Releases: publishing, the files of a release, comparing, verifying, adopting and reviewing."""

import shutil
import tempfile
from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd
from fastapi import APIRouter, Response
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from fiskal.workbench import results
from fiskal.workbench.access import REPORT_POLICY, Denied
from fiskal.workbench.listing import table_listing
from fiskal.workbench.publisher import STAGES
from fiskal.workbench.visit import Answer, FieldError, Form, Visit, Visiting
from tasks.audit.adopt import AdoptionRefused
from tasks.errors import FiskalError
from tasks.files import hash_fault
from tasks.forecast.progress import with_progress
from tasks.present.views.table import decimals_for
from tasks.release.diff import diff
from tasks.release.stored import MANIFEST, Release, open_release

router = APIRouter()


class Adoption(Form):
    note: str = ""
    accept: str = ""  # why a provisional release may be adopted
    decided: str = ""


@router.get("/releases")
def releases(visit: Visiting, q: str = "", page: int = 1) -> Response:
    table = results.releases(visit)[::-1]
    listed = table_listing(table, q, page, table["release"], table["note"], table["adopted_by"])
    return visit.page(
        "releases",
        releases=listed,
        names=list(table["release"]),
        is_publishing=visit.desk.publisher.is_at_work,
    )


@router.post("/releases/publish")
def publish(visit: Visiting, form: Form) -> Answer:
    with visit.changing(form):
        visit.desk.publisher.start(visit.person.name)
    return {"go": "/publishing"}


@router.get("/publishing")
def publishing(visit: Visiting) -> Response:
    return visit.page("publishing", progress=visit.desk.publisher.progress, stages=list(STAGES))


@router.get("/compare")
def compare(
    visit: Visiting, before: str, after: str, year: str = "", q: str = "", page: int = 1
) -> Response:
    before, after = opened(visit, before).name, opened(visit, after).name
    change = visit.remembered(
        ("diff", before, after), lambda: diff(visit.folder, before, after, with_progress)
    )
    newer, years = opened(visit, after), sorted(change.totals["period"].unique())
    if year not in years:
        year = str(newer.manifest["year"]) if str(newer.manifest["year"]) in years else years[0]
    totals = _in_order(change.totals[change.totals["period"] == year], published(visit, after))
    causes = change.causes[change.causes["period"] == year]
    return visit.page(
        "compare",
        change=change,
        year=year,
        years=years,
        settings=newer.settings,
        totals=_listed(totals, newer, q, page),
        causes=list(causes["cause"].unique()),
        amounts=causes.set_index(["series", "cause"])["amount"].to_dict(),
        figures=table_listing(change.figures, q, 1, change.figures["series"].map(visit.label)),
        remarks=results.remarks(visit, change.notices, newer.settings),
        decimals=decimals_for(totals["after"]),
    )


@router.get("/releases/{name}")
def release(visit: Visiting, name: str, q: str = "", page: int = 1) -> Response:
    stored, budget = opened(visit, name), published(visit, name)
    table = results.releases(visit).set_index("release")
    rivals = table[table.index.str.startswith(f"{budget.year}-") & table["adopted"].notna()]
    provisional = [notice for notice in stored.notices if notice.provisional]
    return visit.page(
        "release",
        release=stored,
        row=table.loc[stored.name],
        today=date.today(),
        adopted=next(iter(rivals.index), ""),
        budget=budget,
        taxes=results.outline(visit, budget.places, q, page),
        remarks=results.remarks(visit, provisional, stored.settings),
    )


@router.get("/releases/{name}/files/{file}")
def release_file(visit: Visiting, name: str, file: str) -> Response:
    """Only a file that the manifest lists, and only as it was published."""
    stored = opened(visit, name)
    hashes, path = stored.manifest["files"], stored.path / file
    if file not in (*hashes, MANIFEST):
        raise Denied(404, "address")
    if file in hashes and hash_fault(path, hashes[file]):
        raise FiskalError(visit.words("release.file_changed", file=file))
    if path.suffix == ".html":
        return FileResponse(path, headers={"Content-Security-Policy": REPORT_POLICY})
    return FileResponse(path, filename=f"{stored.name}-{file}")


@router.get("/releases/{name}/bundle")
def bundle(visit: Visiting, name: str) -> Response:
    name, scratch = opened(visit, name).name, Path(tempfile.mkdtemp())
    try:
        visit.project.verify(name, bundle=scratch / "bundle.zip")
    except BaseException:
        shutil.rmtree(scratch)
        raise
    tidy = BackgroundTask(shutil.rmtree, scratch)
    return FileResponse(scratch / "bundle.zip", filename=f"{name}.zip", background=tidy)


@router.post("/releases/{name}/verify")
def verify(visit: Visiting, name: str) -> Answer:
    checks = visit.project.verify(opened(visit, name).name)
    return {"html": visit.html("release_checks", checks=checks.to_dict("records"))}


@router.post("/releases/{name}/adopt")
def adopt(visit: Visiting, name: str, form: Adoption) -> Answer:
    with visit.changing(adopting=True):
        try:
            name = visit.project.adopt(
                name, note=form.note, accept=form.accept, decided=form.decided or None
            )
        except AdoptionRefused as refusal:
            field = {"provisional": "accept", "too_early": "decided"}.get(refusal.code, "")
            days = {
                key: visit.words.day(date.fromisoformat(day))
                for key, day in refusal.values.items()
                if key in ("day", "as_of")
            }
            text = visit.words(f"adoption.{refusal.code}", **refusal.values | days)
            raise FieldError(field, text) from None
    return {"go": f"/releases/{name}", "said": visit.words("release.adopted", release=name)}


@router.post("/releases/{name}/revoke")
def revoke(visit: Visiting, name: str, form: Adoption) -> Answer:
    with visit.changing(adopting=True):
        name = visit.project.adopt(name, note=visit.required("note", form.note), revoke=True)
    return {"go": f"/releases/{name}", "said": visit.words("release.revoked", release=name)}


@router.get("/releases/{name}/review")
def review(
    visit: Visiting,
    name: str,
    against: Literal["release", "budget"] = "release",
    q: str = "",
    page: int = 1,
) -> Response:
    stored = opened(visit, name)
    try:
        outcome = visit.remembered(
            ("review", name, against), lambda: visit.project._review(name, (), None, None, against)
        )
    except FiskalError as error:
        return visit.page("review", release=stored, against=against, fault=visit.explained(error))
    causes, start = outcome.causes, "budget" if against == "budget" else "forecast"
    years = outcome.rows.assign(start=outcome.rows[start])
    return visit.page(
        "review",
        release=stored,
        against=against,
        fault="",
        years=_listed(_in_order(years, published(visit, name)), stored, q, page),
        causes=list(causes["cause"].unique()),
        amounts=causes.set_index(["series", "period", "cause"])["amount"].to_dict(),
        decimals=published(visit, name).decimals,
    )


def opened(visit: Visit, name: str) -> Release:
    if name not in set(results.releases(visit)["release"]):
        raise FiskalError(visit.words("fault.no_release", name=name))
    return visit.remembered(("release", name), lambda: open_release(visit.folder, name))


def published(visit: Visit, name: str) -> results.Budget:
    stored = opened(visit, name)
    return visit.remembered(
        ("table", name), lambda: results.Budget(stored.settings, stored.forecast)
    )


def _in_order(table: pd.DataFrame, budget: results.Budget) -> pd.DataFrame:
    """As the budget lists its taxes, with each one's `depth` in the sums."""
    places = pd.DataFrame({"series": place.name, "depth": place.depth} for place in budget.places)
    return places.merge(table, on="series").sort_values("period", kind="stable")


def _listed(table: pd.DataFrame, stored: Release, query: str, page: int) -> object:
    names = table["series"]
    return table_listing(table, query, page, names, names.map(stored.settings.label))
