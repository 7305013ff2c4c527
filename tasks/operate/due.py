"""What is due, and when. It is read from the project itself, so no lost event can hide it."""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.errors import FiskalError
from tasks.operate.served import last_served
from tasks.project.folder import Folder
from tasks.project.operations import Service
from tasks.project.settings import Settings
from tasks.publish.runs import DIED, INTERRUPTED, list_runs
from tasks.release.candidate import Candidate, pin_candidate, standing_release
from tasks.release.stored import Release, list_releases, open_release
from warehouse import vintages
from warehouse.connection import reading

CLOCKS_DIFFER = timedelta(minutes=5)  # at most, between this machine and a Prefect server


def annual_cron(service: Service) -> str:
    moment = _annual_in(service, 2001)
    return f"{moment.minute} {moment.hour} {moment.day} {moment.month} *"


def fetch_cron(service: Service) -> str:
    moment = time.fromisoformat(service.fetch)
    return f"{moment.minute} {moment.hour} * * *"


def _annual_in(service: Service, year: int) -> datetime:
    local = datetime.fromisoformat(f"{year}-{service.annual}")
    return local.replace(tzinfo=ZoneInfo(service.timezone))


def last_annual(service: Service, now: datetime) -> datetime:
    moments = (_annual_in(service, now.year + step) for step in (1, 0, -1, -2))
    return next(moment for moment in moments if moment <= now)


def next_annual(service: Service, now: datetime) -> datetime:
    return _annual_in(service, last_annual(service, now).year + 1)


def next_fetch(service: Service, now: datetime) -> datetime:
    zone = ZoneInfo(service.timezone)
    today = datetime.combine(now.astimezone(zone), time.fromisoformat(service.fetch), zone)
    return today if today > now else today + timedelta(days=1)


def unreleased(folder: Folder, settings: Settings, today: date) -> str:
    """The fingerprint of the release that is due, or nothing if the project is up to date."""
    with reading(folder.warehouse) as connection:
        if not vintages.series_names(connection, today):
            return ""
    candidate = pin_candidate(folder, settings, today, None)
    releases = list_releases(folder).sort_values(["year", "version"])
    if releases.empty or candidate.inputs.year in releases["year"].tolist():
        return "" if standing_release(folder, candidate) else candidate.fingerprint
    # The turn of the year alone is no news: something must have changed since the last release.
    then = _with_inputs_of(open_release(folder, releases["release"].iloc[-1]), folder, candidate)
    return "" if then.fingerprint == candidate.fingerprint else candidate.fingerprint


def _with_inputs_of(release: Release, folder: Folder, candidate: Candidate) -> Candidate:
    now, versions = candidate.inputs, release.versions(folder)
    versions = versions[versions["published"] <= pd.Timestamp(now.as_of)]
    settings = release.settings_beside(now.settings)
    return candidate.on(
        Inputs.of(settings, versions, now.as_of, now.year, now.adopted, now.released)
    )


class NewVintage(NamedTuple):
    id: str
    file: str
    series: list[str]  # those whose figures the forecast takes from it


def new_vintages(folder: Folder, candidate: Candidate) -> tuple[str, list[NewVintage]]:
    """The last release, if any, and the vintages in use that it did not have, oldest first."""
    releases = list_releases(folder).sort_values("created")["release"]
    last, released = releases.iloc[-1] if len(releases) else "", set()
    if last:
        with suppress(FiskalError):  # it is damaged, which the next release will say
            released = {row["vintage"] for row in open_release(folder, last).manifest["vintages"]}
    with reading(folder.warehouse) as connection:
        files = vintages.catalogue(connection).set_index("vintage")["file_name"].to_dict()
    used = candidate.used.figures[["vintage", "series"]].drop_duplicates()
    new = used[~used["vintage"].isin(released)]
    return last, [
        NewVintage(str(vintage), files[vintage], sorted(series))
        for vintage, series in new.groupby("vintage", observed=True)["series"]
    ]


def worth_a_run(folder: Folder, settings: Settings, today: date) -> str:
    """The fingerprint that is due, unless the last run on just that one failed."""
    fingerprint, runs = unreleased(folder, settings, today), list_runs(folder)
    outcomes = runs.loc[runs["fingerprint"] == fingerprint, "outcome"].tolist()
    return "" if outcomes[-1:] == ["failed"] else fingerprint


def missed_annual(folder: Folder, service: Service, now: datetime) -> datetime | None:
    """The time of an annual run that fell due since the project is served, and has not ended."""
    served, due = last_served(folder), last_annual(service, now)
    if not served or not served.follows(service) or due < served.since:
        return None
    runs = list_runs(folder)
    runs = runs[(runs["trigger"] == "annual") & runs["ended"].notna()]
    earliest = max(due - CLOCKS_DIFFER, served.since).astimezone(UTC).replace(tzinfo=None)
    done = (runs["started"] >= earliest) & ~runs["message"].isin([DIED, INTERRUPTED])
    return None if done.any() else due
