"""What makes a release unfit to be the annual one."""

from models.method import OFFICIAL, parse
from tasks.errors import DataError, listed
from tasks.kinds import OFFICIAL_KINDS
from tasks.project.folder import Folder
from tasks.project.series import Series
from tasks.release.stored import Release, open_release

MOST_NAMED = 30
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
    found: dict[str, list[str]] = {}
    for notice in release.notices:
        if notice.provisional:
            cause = _CAUSES.get(notice.code, "It is provisional because of")
            found.setdefault(cause, []).append(notice.series or notice.values["file"])
    if names := _without_draft(folder, release):
        found[f"The official draft for {release.manifest['year']} is missing for"] = names
    return [f"{cause} {listed(dict.fromkeys(of), MOST_NAMED)}." for cause, of in found.items()]


def _without_draft(folder: Folder, release: Release) -> list[str]:
    versions = release.versions(folder)
    official = versions[versions["kind"].isin(OFFICIAL_KINDS)]
    budgets = release.forecast.query("role == 'budget'")
    lacking, ever = set(budgets.loc[budgets["official"].isna(), "series"]), set(official["series"])
    return [
        name
        for name, table in release.settings.series.items()
        if name in lacking and _expects_draft(table, name in ever)
    ]


def _expects_draft(table: Series, ever_had_one: bool) -> bool:
    if table.expect_draft is not None:
        return table.expect_draft
    return ever_had_one and any(m.name == OFFICIAL for m in parse(table.method[0]).members)


def require_complete(folder: Folder, name: str) -> None:
    release = open_release(folder, name)
    if found := shortfalls(folder, release):
        state = "provisional" if release.manifest["provisional"] else "incomplete"
        raise DataError(
            f"{name} is {state}. {' '.join(found)} Put what is missing into the inbox, or mend "
            "it; the service then publishes the next version."
        )
