"""Records which release went into the budget."""

from datetime import date
from typing import Literal

import pandas as pd

from tasks.audit.four_eyes import contributions
from tasks.errors import DataError, UsageError, listed
from tasks.journal import changing, record_refusal
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.release.stored import Release, find_release, open_release
from warehouse import releases
from warehouse.connection import Connection
from warehouse.user import user

Code = Literal["provisional", "four_eyes", "already_adopted", "too_early"]


class AdoptionRefused(DataError):
    """With a code and its values, for those who show the refusal in another language."""

    def __init__(self, text: str, code: Code = "provisional", **values: str) -> None:
        super().__init__(text)
        self.code, self.values = code, values


def adopt(
    folder: Folder, settings: Settings, name: str, decided: date | None, note: str, accept: str
) -> str:
    """Without `decided`, it counts from today, or from the release's as-of day if that is later."""
    release = open_release(folder, name)
    as_of = date.fromisoformat(release.manifest["as_of"])
    decided = decided or max(date.today(), as_of)
    try:
        _refuse_too_early(release, decided, as_of)
        # A release that was made under the rule stays under it, whoever switches it off.
        if settings.project.four_eyes or release.settings.project.four_eyes:
            _refuse_a_contributor(folder, release)
        accepted = _accepted(release, accept)
        with changing(folder) as connection:
            _refuse_a_second(connection, release)
            releases.adopt(connection, release.name, decided, note, accepted)
    except AdoptionRefused as refusal:
        record_refusal(folder, release.name, str(refusal))
        raise
    return release.name


def _refuse_too_early(release: Release, decided: date, as_of: date) -> None:
    if decided < as_of:
        raise AdoptionRefused(
            f"--decided: {release.name} rests on what was known on {as_of}, so it cannot have been "
            f"adopted on {decided}. Give {as_of} or a later day.",
            "too_early",
            release=release.name,
            as_of=str(as_of),
        )


def _refuse_a_contributor(folder: Folder, release: Release) -> None:
    if what := listed(contributions(folder, release, user())):
        raise AdoptionRefused(
            f"{user()} cannot adopt {release.name}, because four_eyes is set and the release rests "
            f"on what {user()} entered: {what}. Ask another person to check it and adopt it.",
            "four_eyes",
            release=release.name,
            user=user(),
            what=what,
        )


def _accepted(release: Release, accept: str) -> str:
    """The reason for adopting a provisional release. A final one needs none."""
    reasons = [notice.text for notice in release.notices if notice.provisional]
    if reasons and not accept.strip():
        remedy = 'Settle that and run again, or adopt it as it is with --accept "reason".'
        text = "\n".join([f"{release.name} is provisional:", *reasons[:5], remedy])
        raise AdoptionRefused(text, "provisional", release=release.name)
    return accept if reasons else ""


def _refuse_a_second(connection: Connection, release: Release) -> None:
    table = releases.listing(connection)
    taken = table[(table["year"] == release.manifest["year"]) & table["adopted"].notna()]
    for row in taken.to_dict("records"):
        name, by, day = row["release"], row["adopted_by"], f"{row['decided']:%Y-%m-%d}"
        raise AdoptionRefused(
            f"{name} was adopted for {row['year']} by {by} on {day}, and an adoption stands. Later "
            f"releases monitor it. To take it back, call `fiskal adopt {name} --revoke --note "
            '"reason"`.',
            "already_adopted",
            release=name,
            by=by,
            day=day,
        )


def revoke(folder: Folder, name: str, decided: date, note: str) -> str:
    """The adoption stays on record, and counts for the days before `decided`."""
    if not note.strip():
        raise UsageError('Say why the adoption is taken back, with --note "reason".')
    name = str(find_release(folder, name)["release"])
    with changing(folder) as connection:
        if pd.isna(releases.listing(connection).set_index("release").at[name, "adopted"]):
            raise UsageError(
                f"{name} is not adopted, so there is nothing to revoke. "
                "`fiskal releases` shows which is."
            )
        releases.revoke(connection, name, decided, note)
    return name
