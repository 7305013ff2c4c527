"""What makes a release unfit to be the annual one."""

import pandas as pd

from models.method import OFFICIAL, parse
from tasks.engine.lineage import used_figures
from tasks.errors import DataError, listed
from tasks.kinds import OFFICIAL_KINDS
from tasks.project.folder import Folder
from tasks.project.series import Series
from tasks.release.stored import Release, open_release
from tasks.words.notices import Notice

MOST_NAMED = 30
_DRAFTS = [kind for kind in OFFICIAL_KINDS if kind != "plan"]
_LACKING = "Last year's actual is missing for"
_CAUSES = {
    "quarantine": "In quarantine is",
    "warning": "A warning is not acknowledged for",
    "lagging": _LACKING,
    "split": _LACKING,
    "no_actuals": _LACKING,
}


def shortfalls(folder: Folder, release: Release) -> list[str]:
    """Sentences that name series and files, but no figures."""
    lacking: dict[str, list[str]] = {}
    for notice in release.notices:
        if notice.provisional and not _is_usual_split(notice, release.manifest["year"]):
            cause = _CAUSES.get(notice.code, "It is provisional because of")
            lacking.setdefault(cause, []).append(notice.series or notice.values["file"])
    if names := _without_draft(folder, release):
        lacking[f"The official draft for {release.manifest['year']} is missing for"] = names
    return [f"{cause} {listed(dict.fromkeys(of), MOST_NAMED)}." for cause, of in lacking.items()]


def _is_usual_split(notice: Notice, budget_year: int) -> bool:
    """Last year's total is in, but not its parts: the statistics come months after the accounts."""
    return notice.code == "split" and int(notice.values["until"]) >= budget_year - 2


def _without_draft(folder: Folder, release: Release) -> list[str]:
    versions = release.versions(folder)
    usual = _drafted_by_now(versions, release.manifest["year"], release.manifest["as_of"])
    tables = release.settings.series
    if not (expected := [name for name in tables if _expects_draft(tables[name], name in usual)]):
        return []
    # A plan stands in for a draft in the forecast, but it is last summer's figure.
    used = used_figures(release.inputs(versions)).figures
    drafts = used[used["current_round"] & used["kind"].isin(_DRAFTS)]
    drafted = set(drafts.loc[drafts["period"] == str(release.manifest["year"]), "series"])

    def has_draft(name: str) -> bool:
        parts = tables[name].parts
        return name in drafted or (bool(parts) and all(map(has_draft, parts)))

    return [name for name in expected if not has_draft(name)]


def _drafted_by_now(versions: pd.DataFrame, budget_year: int, as_of: str) -> set[str]:
    """The series that have had a draft, or a printed budget by this time of the year.

    A budget that is printed each August is not missing on 1 June.
    """
    official = versions[versions["kind"].isin(_DRAFTS)]
    years_ago = budget_year - official["period"].str[:4].astype(int)
    then = pd.Timestamp(as_of) - pd.to_timedelta(years_ago * 365.25, unit="D")
    in_time = official["published"] <= then
    return set(official.loc[in_time | (official["kind"] == "draft"), "series"])


def _expects_draft(table: Series, usually_has_one: bool) -> bool:
    if table.expect_draft is not None:
        return table.expect_draft
    return usually_has_one and any(m.name == OFFICIAL for m in parse(table.method[0]).members)


def require_complete(folder: Folder, name: str) -> None:
    release = open_release(folder, name)
    if lacking := shortfalls(folder, release):
        state = "provisional" if release.manifest["provisional"] else "incomplete"
        raise DataError(
            f"{name} is {state}. {' '.join(lacking)} Put what is missing into the inbox, or mend "
            "it; the service then publishes the next version."
        )
