"""The four-eyes rule: what a release rests on that one person has entered."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tasks.journal.settings import changes_in, differences, flattened
from tasks.kinds import DECISION, GROWTH, JUDGEMENT
from tasks.project.folder import Folder
from tasks.release.stored import Release, open_release
from warehouse import journal, releases
from warehouse.connection import reading
from warehouse.journal import Entry

OPINIONS = ("draft", JUDGEMENT, DECISION, GROWTH)
_OF_A_RELEASE = ("project.", "series.", "scenario.", "acknowledge")
# These keys say how a release is worded, or who may adopt it, and move none of its numbers.
_NO_NUMBER = re.compile(
    r"project\.(name|language|locale|round_to|four_eyes)|series\..+\.(label|note|comment|account)"
)


class _Change(NamedTuple):
    user: str
    before: str  # the key's value before this user's changes


def contributions(folder: Folder, release: Release, user: str) -> list[str]:
    """In words. User names are compared without regard to case, as Windows does."""
    with reading(folder.warehouse) as connection:
        opinions = releases.authors(connection, release.name, OPINIONS)
        entries = journal.entries(connection)
    published = (e.entry for e in entries if (e.act, e.subject) == (journal.RELEASE, release.name))
    end = next(published, len(entries))
    entries = [entry for entry in entries if entry.entry < end]
    authors = [(name, f"the {kind} for {series} {year}") for name, kind, series, year in opinions]
    for key, name in (_first_seen(folder, release, entries) | dict(_changed(entries))).items():
        if key.startswith(_OF_A_RELEASE) and not _NO_NUMBER.fullmatch(key):
            authors.append((name, f"the setting {key}"))
    return [what for name, what in authors if name.casefold() == user.casefold()]


def _changed(entries: Sequence[Entry]) -> Iterator[tuple[str, str]]:
    """Who changed each key last. A change that its author took back again does not count."""
    history: dict[str, list[_Change]] = {}
    for entry in entries:
        if entry.act != journal.SETTINGS or entry.facts.get("first"):
            continue
        for key, before, after in changes_in(entry):
            changes = history.setdefault(key, [])
            if not changes or changes[-1].user != entry.user_name:
                changes.append(_Change(entry.user_name, before))
            elif changes[-1].before == after:
                changes.pop()
    return ((key, changes[-1].user) for key, changes in history.items() if changes)


def _first_seen(folder: Folder, release: Release, entries: Sequence[Entry]) -> dict[str, str]:
    """The journal's first settings are no change, unless an older fiskal's release had others."""
    older = ""
    for entry in entries:
        if entry.act == journal.RELEASE:
            older = entry.subject
        elif entry.act == journal.SETTINGS:
            if not older:
                break
            then = open_release(folder, older).settings_beside(release.settings)
            sides = (flattened(side.model_dump(mode="json")) for side in (then, release.settings))
            later = {change.key for e in entries if e is not entry for change in changes_in(e)}
            return {key: entry.user_name for key, *_ in differences(*sides) if key not in later}
    return {}
