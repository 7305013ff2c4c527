"""The journal as `fiskal log` shows it."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import date

import pandas as pd

from tasks.errors import FiskalError, UsageError, did_you_mean, listed
from tasks.journal.settings import changes_in, dotted, unrecorded
from tasks.numbers import count, exact
from tasks.project.folder import PROJECT_FILE, Folder
from tasks.project.resolve import is_pattern, matching
from warehouse import journal
from warehouse.connection import Connection, reading
from warehouse.journal import Entry

COLUMNS = ["entry", "time", "user", "act", "subject", "reason", "detail", "hash"]
# For each stored or forecast series, what the journal's entries call the things that concern it.
_CONCERNS = """
    SELECT DISTINCT series, vintage FROM figures
    UNION SELECT series, release FROM release_forecasts
    UNION SELECT input_series, release FROM release_inputs
    UNION SELECT series, subject FROM validation_findings WHERE series <> ''
"""


def log(folder: Folder, series: Collection[str], since: date | None) -> pd.DataFrame:
    """Oldest first. `attrs["notes"]` says if the project file has been edited since."""
    with reading(folder.warehouse) as connection:
        entries = journal.entries(connection)
        shown = _concerning(connection, entries, series) if series else entries
        table = timeline(entry for entry in shown if entry.time.date() >= (since or date.min))
    table.attrs["notes"] = list(_notes(folder, entries))
    return table


def timeline(entries: Iterable[Entry]) -> pd.DataFrame:
    rows = [(*entry[:6], _detail(entry), entry.hash) for entry in entries]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"entry": int, "time": "datetime64[us]"})


def _concerning(
    connection: Connection, entries: list[Entry], asked: Collection[str]
) -> Iterator[Entry]:
    concerns = connection.execute(_CONCERNS).fetchall()
    known, names = {series for series, _ in concerns}, set[str]()
    for name in asked:
        if not (matches := [name] if name in known else matching(name, known)):
            raise UsageError(f"There is no series {name}. {did_you_mean(name, known)}")
        names.update(matches)
    subjects = {subject for series, subject in concerns if series in names}
    for entry in entries:
        if entry.act == journal.SETTINGS:
            if any(_sets(change.key, names) for change in changes_in(entry)):
                yield entry
        elif not subjects.isdisjoint(
            [entry.subject, f"refusal-{entry.entry}", *entry.facts.get("vintages", ())]
        ):
            yield entry


def _sets(key: str, names: set[str]) -> bool:
    """Whether the key is of the whole project, of one of these series, or of a pattern for one."""
    if key.startswith('series."') and is_pattern(pattern := key.split('"')[1]):
        return bool(matching(pattern, names))
    tables = (f"{dotted(['series', name])}." for name in names)
    return f"{key}.".startswith(("project.", *tables))


def _detail(entry: Entry) -> str:
    try:
        return "; ".join(_facts(entry))
    except (KeyError, TypeError, ValueError):
        return "The details are damaged. Call `fiskal verify`."


def _facts(entry: Entry) -> Iterator[str]:
    facts = entry.facts
    if entry.act == journal.ENTRY:
        lasting = ", lasting" if facts["lasting"] else ""
        yield f"{exact(facts['value'])} {facts['unit']}{lasting}, dated {facts['published']}"
        yield f"vintage {listed(facts['vintages'])}"
    elif entry.act == journal.INGEST:
        yield f"{count(facts['figures'], 'figure')} in {listed(facts['vintages'], 3)}"
    elif entry.act == journal.SETTINGS and facts.get("first"):
        yield from (f"{key} = {value}" for key, _, value in changes_in(entry))
    elif entry.act == journal.SETTINGS:
        yield from map(str, changes_in(entry))
    elif entry.act == journal.RELEASE:
        yield f"as of {facts['as_of']}{', provisional' if facts['provisional'] else ''}"
    for key, words in (
        ("corrects", "corrects"),
        ("decided", "decided on"),
        ("accepted", "accepted because:"),
        ("archive_path", "restored as"),
        ("account", "through the account"),
    ):
        if key in facts:
            yield f"{words} {facts[key]}"


def _notes(folder: Folder, entries: list[Entry]) -> Iterator[str]:
    if entries:
        yield f"The newest entry is {entries[-1].entry}, with the hash {entries[-1].hash}."
    if recorded := [entry for entry in entries if entry.act == journal.SETTINGS]:
        with suppress(FiskalError):
            if changes := unrecorded(folder, recorded):
                yield (
                    f"{PROJECT_FILE} has been edited since: {listed(changes, 3)}. Enter that with "
                    '`fiskal record-settings --reason "…"`, or the next change or run will.'
                )
