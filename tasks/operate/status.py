"""A project's health. It needs neither Prefect nor a running service."""

import os
from collections.abc import Iterator
from datetime import UTC, date, datetime

import pandas as pd

from tasks.audit.release_errata import errata_by_release, names_in
from tasks.errors import FiskalError, UsageError, listed
from tasks.ingest.waiting import inbox_files, quarantined
from tasks.journal.exports import outdated_exports
from tasks.numbers import count
from tasks.operate import outbox
from tasks.operate.due import missed_annual, next_annual, next_fetch, unreleased
from tasks.operate.login import answers, is_open, open_server_warning, shown
from tasks.operate.served import is_at_work, last_served
from tasks.operate.shortfalls import shortfalls
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tasks.publish.runs import CHORES, inbox_is_familiar, list_runs, run_name
from tasks.release.stored import list_releases, open_release
from warehouse import journal, vintages
from warehouse.connection import reading
from warehouse.errors import WarehouseError

Row = tuple[str, bool, str]
COLUMNS = ["check", "ok", "detail"]


def status_table(folder: Folder, now: datetime | None = None) -> pd.DataFrame:
    settings, now = load_settings(folder.project_file), now or datetime.now(UTC)
    try:
        today, releases, runs = now.astimezone().date(), list_releases(folder), list_runs(folder)
    except WarehouseError as error:
        return pd.DataFrame([("warehouse", False, str(error))], columns=COLUMNS)
    held = [file.name for file in quarantined(folder)]
    current, currency = _currency(folder, settings, today)
    rows = [
        *_releases(releases),
        *_errata(folder, releases),
        ("up to date", current, currency),
        *_sources(folder, today),
        ("quarantine", not held, listed(held) or "Empty."),
        *_exports(folder),
        ("last failure", *_last_failure(folder, runs, current)),
        *_annual(folder, settings, runs, releases, now),
        *_service(folder, settings, now),
        ("login", True, _login(folder, settings)),  # a monitor must not fail on an upgrade
        ("notifications", *_notifications(folder)),
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _releases(releases: pd.DataFrame) -> Iterator[Row]:
    ordered = releases.sort_values(["year", "version"])
    adopted = newest = "None."
    for row in ordered[ordered["adopted"].notna()].tail(1).to_dict("records"):
        adopted = f"{row['release']}, adopted on {row['adopted']:%Y-%m-%d} by {row['adopted_by']}."
    for row in ordered.tail(1).to_dict("records"):
        newest = f"{row['release']}, {row['status']}, published on {row['created']:%Y-%m-%d}."
    yield "adopted release", True, adopted
    yield "newest release", True, newest


def _errata(folder: Folder, releases: pd.DataFrame) -> Iterator[Row]:
    """No failure, since a published release can never be mended."""
    errata = errata_by_release(folder, releases)
    if touched := [
        f"{name}: {', '.join(names_in(texts))}" for name, texts in errata.items() if texts
    ]:
        yield "errata", True, f"{'; '.join(touched)}. `fiskal verify` has the corrected numbers."


def _exports(folder: Folder) -> Iterator[Row]:
    if journal.kept_heads(folder.root) is None:  # nothing has been written since an upgrade
        return
    with reading(folder.warehouse) as connection:
        outdated = listed(file.name for file in outdated_exports(folder, connection))
    if outdated:
        remedy = "Close any program that holds it and check the free space, then call `fiskal run`."
        yield "exports", False, f"Missing or out of date in exports/: {outdated}. {remedy}"


def _currency(folder: Folder, settings: Settings, today: date) -> tuple[bool, str]:
    if not inbox_is_familiar(folder):
        return False, f"No. In the inbox: {listed(file.name for file in inbox_files(folder))}."
    try:
        if unreleased(folder, settings, today):
            return False, "No. There is no release yet of these figures, settings and code."
    except FiskalError as error:
        return False, str(error)
    return True, "Yes."


def _sources(folder: Folder, today: date) -> Iterator[Row]:
    with reading(folder.warehouse) as connection:
        catalogue = vintages.catalogue(connection)
    newest = catalogue[catalogue["withdrawn"] == ""].drop_duplicates("source", keep="last")
    for row in newest.sort_values("source").to_dict("records"):
        days = (today - row["published"].date()).days
        age = f"{count(days, 'day')} old" if days >= 0 else "in the future"
        yield f"source {row['source']}", True, f"Published on {row['published']:%Y-%m-%d}, {age}."


def _last_failure(folder: Folder, runs: pd.DataFrame, current: bool) -> tuple[bool, str]:
    """A failure needs a person until a later run of its kind went well, or none is needed."""
    if is_at_work(folder, "run"):
        runs = runs.drop(runs.index[runs["outcome"] == "unfinished"][-1:])
    failed = runs["outcome"].isin(["failed", "unfinished"])
    if not failed.any():
        return True, "None."
    kinds = runs["trigger"].where(runs["trigger"].isin(CHORES), "budget")
    unmended = failed & ~kinds.duplicated(keep="last")
    if current:
        unmended &= runs["trigger"].isin([*CHORES, "annual"])
    served = last_served(folder)
    if not is_at_work(folder, "serve") and not (
        served and served.pool
    ):  # only a service would ever do them again
        unmended &= kinds == "budget"
    run = runs[unmended if unmended.any() else failed].iloc[-1]
    cause = run["message"] or "It was killed."
    mended = "" if unmended.any() else "Mended since. "
    when = f"{run['started']:%Y-%m-%d %H:%M} UTC"
    return not unmended.any(), f"{mended}The {run_name(run['trigger'])} of {when}: {cause}"


def _annual(
    folder: Folder, settings: Settings, runs: pd.DataFrame, releases: pd.DataFrame, now: datetime
) -> Iterator[Row]:
    """A later run can go well although what the annual one lacked is still missing."""
    missed = missed_annual(folder, settings.service, now)
    if missed and not is_at_work(folder, "run"):
        served, remedy = last_served(folder), "`fiskal serve` catches up."
        if served and served.pool:
            remedy = f"Check that the work pool {served.pool} has a worker."
        elif served and "annual" in served.paused:
            remedy = "Its deployment is paused in Prefect. Resume it, and the service catches up."
        yield "annual run", False, f"It fell due on {missed:%Y-%m-%d}. {remedy}"
        return
    last = runs[runs["trigger"] == "annual"].tail(1).merge(releases[["release", "year"]])
    for run in last.to_dict("records"):
        of_year = releases[releases["year"] == run["year"]].sort_values("version")
        name, is_adopted = of_year["release"].iloc[-1], of_year["adopted"].notna().any()
        lacking = [] if is_adopted else shortfalls(folder, open_release(folder, name))
        ran = f"It ran on {run['started']:%Y-%m-%d}, and {name} stands."
        yield "annual run", not lacking, " ".join([ran, *lacking])


def _service(folder: Folder, settings: Settings, now: datetime) -> Iterator[Row]:
    served, service = last_served(folder), settings.service
    condition = ", once `fiskal serve` runs"
    if served and is_at_work(folder, "serve"):
        paused = f" Paused in Prefect: {listed(served.paused)}." if served.paused else ""
        condition = ", unless paused" if served.paused else ""
        yield "service", True, f"Running.{paused}"
    elif served and served.pool:
        deployed = f"Deployed to the work pool {served.pool}."
        is_current = served.follows(service) and served.service.fetch == service.fetch
        again = "" if is_current else " [service] has changed since. Call `fiskal deploy` again."
        service, condition = served.service, ", if a worker runs"
        yield "service", is_current, deployed + again
    elif is_at_work(folder, "serve"):
        yield "service", True, "Starting."
    elif served and served.api_url:
        yield "service", False, "It ended without being stopped. Start `fiskal serve` again."
    else:
        yield "service", True, "Not served."
    upcoming = {"annual run": next_annual(service, now)}
    if settings.source:
        upcoming["fetch"] = next_fetch(service, now)
    times = "; ".join(f"{job} on {moment:%Y-%m-%d at %H:%M}" for job, moment in upcoming.items())
    yield "next run", True, f"The {times} ({service.timezone}){condition}."


def _login(folder: Folder, settings: Settings) -> str:
    """It claims a login only of a server that was seen to ask for one."""
    served, url = last_served(folder), os.environ.get("PREFECT_API_URL", "").rstrip("/")
    if served and (is_at_work(folder, "serve") or (served.pool and not url)):
        has_login = not served.is_open
    elif url:
        try:
            if not answers(url):
                return f"Unknown: no Prefect server answers at {shown(url)}."
        except UsageError as error:
            return f"Unknown. {error}"
        has_login = not is_open(url)
    elif settings.service.login:
        return "No server runs. One that `fiskal serve` starts itself will have a login."
    else:
        has_login = False
    if has_login:
        return "The Prefect server asks for one."
    return open_server_warning(settings, is_foreign=bool(url or (served and served.pool)))


def _notifications(folder: Folder) -> tuple[bool, str]:
    if not (letters := outbox.waiting(folder)):
        return True, "None is waiting."
    subjects = listed((f'"{letter.message.subject}"' for letter in letters), 3)
    since = f"{letters[0].written:%Y-%m-%d %H:%M} UTC"
    waiting = f"{count(len(letters), 'message')} not delivered since {since}: {subjects}."
    return False, f"{waiting} {letters[0].fault}".strip()
