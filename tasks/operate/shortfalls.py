"""What makes a release unfit to be the annual one."""

from models.method import OFFICIAL, parse
from tasks.engine.lineage import used_figures
from tasks.errors import DataError, listed
from tasks.kinds import OFFICIAL_KINDS
from tasks.project.folder import Folder
from tasks.project.series import Series
from tasks.release.stored import Release, open_release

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
    ever = set(versions.loc[versions["kind"].isin(OFFICIAL_KINDS), "series"])
    tables = release.settings.series
    if not (expected := [name for name in tables if _expects_draft(tables[name], name in ever)]):
        return []
    # A plan stands in for a draft in the forecast, but it is last summer's figure.
    used = used_figures(release.inputs(versions)).figures
    drafts = used[used["current_round"] & used["kind"].isin(_DRAFTS)]
    drafted = set(drafts.loc[drafts["period"] == str(release.manifest["year"]), "series"])

    def has_draft(name: str) -> bool:
        parts = tables[name].parts
        return name in drafted or (bool(parts) and all(map(has_draft, parts)))

    return [name for name in expected if not has_draft(name)]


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
