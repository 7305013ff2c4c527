"""Changes of settings, key by key. The journal's entries add up to the project file as it was."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from tasks.project.folder import PROJECT_FILE, Folder
from tasks.project.load import read_tables
from warehouse import journal
from warehouse.connection import Connection

BY_HAND = f"Found in {PROJECT_FILE}; no reason was given."
FIRST = "The settings when the journal first saw them."
MOST_IN_SUBJECT = 3
_NAMED_TABLES = ("series", "scenario", "source", "reader")  # each counts even while it is empty


class KeyChange(NamedTuple):
    key: str  # such as series.dbst.rhw.lambda1
    before: str  # the value as text; empty where the key is not set
    after: str

    def __str__(self) -> str:
        return f"{self.key}: {self.before or 'not set'} → {self.after or 'not set'}"


def flattened(tables: Mapping[str, Any]) -> dict[str, str]:
    """Each value as text, by its dotted key."""
    return {dotted(path): text for path, text in _leaves((), tables)}


def dotted(path: Iterable[str]) -> str:
    return ".".join(part if re.fullmatch(r"[\w-]+", part) else _as_text(part) for part in path)


def _leaves(path: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, Mapping):
        if len(path) == 2 and path[0] in _NAMED_TABLES:
            yield path, "a table"
        for key, inner in value.items():
            yield from _leaves((*path, str(key)), inner)
    elif path[0] == "notify" or (path[0] == "source" and path[-1] == "url"):
        # An address may hold a secret, and the journal leaves the office in bundles.
        yield path, f"hidden ({hashlib.sha256(_as_text(value).encode()).hexdigest()[:6]})"
    elif value is not None:
        yield path, _as_text(value)


def _as_text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def differences(before: Mapping[str, str], after: Mapping[str, str]) -> list[KeyChange]:
    changes = (
        KeyChange(key, before.get(key, ""), after.get(key, "")) for key in {**before, **after}
    )
    return [change for change in changes if change.before != change.after]


def changes_in(entry: journal.Entry) -> list[KeyChange]:
    return [KeyChange(*change) for change in entry.facts.get("changes", ())]


def unrecorded(folder: Folder, entries: Iterable[journal.Entry]) -> list[KeyChange]:
    """Where the project file differs from these entries of settings."""
    recorded = {change.key: change.after for entry in entries for change in changes_in(entry)}
    return differences(recorded, flattened(read_tables(folder.project_file)))


def record_changes(connection: Connection, folder: Folder, reason: str) -> list[KeyChange]:
    entries = journal.entries(connection, act=journal.SETTINGS)
    changes = unrecorded(folder, entries)
    if not entries:
        details = {"changes": changes, "first": True}
        reason = FIRST if reason == BY_HAND else reason
        journal.append(connection, journal.SETTINGS, PROJECT_FILE, reason, details)
    elif changes:
        subject = "; ".join(map(str, changes[:MOST_IN_SUBJECT]))
        if len(changes) > MOST_IN_SUBJECT:
            subject += f"; and {len(changes) - MOST_IN_SUBJECT} more"
        journal.append(connection, journal.SETTINGS, subject, reason, {"changes": changes})
    return changes
