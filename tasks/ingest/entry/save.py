"""Stores entries and takes them back. Each gets a file of its own, and is stored like any."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tasks.errors import DataError, FiskalError, UsageError
from tasks.figures import TABLE, counting, ranked
from tasks.ingest.entry.figure import Entry
from tasks.ingest.entry.plan import Step, entered_versions, figure_row, find_series, plan
from tasks.ingest.parse.refusal import argument, flags
from tasks.ingest.reading import Given
from tasks.ingest.result import Ingested
from tasks.ingest.store import Request, ingest_file
from tasks.ingest.withdraw import withdraw
from tasks.kinds import NAMED_KINDS
from tasks.numbers import count, exact
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.tables import to_csv
from tasks.validate.review import BY_HAND
from tasks.words.language import Words
from warehouse import vintages
from warehouse.connection import reading
from warehouse.vintages import ENTRY_FILE, KEY

REPLACED_BY = "Replaced by the decision in "  # and a vintage: why a decision was withdrawn


@dataclass
class Saved:
    stored: list[str] = field(default_factory=list)  # vintages
    withdrawn: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tables: list[pd.DataFrame] = field(default_factory=list)

    @property
    def outcome(self) -> str:
        return "stored" if self.stored else "withdrawn" if self.withdrawn else "unchanged"

    @property
    def figures(self) -> pd.DataFrame:
        """As `ingest` gives them. The `change` of one that was taken back is "withdrawn"."""
        if not self.tables:
            return pd.DataFrame(columns=[*TABLE, "change", "previous"])
        return pd.concat(self.tables, ignore_index=True)

    def lines(self) -> list[str]:
        return self.notes


def save(folder: Folder, settings: Settings, entries: Sequence[Entry], accept: str = "") -> Saved:
    """All of the entries, or none."""
    saved = Saved()
    with folder.lock("set"):
        steps = plan(_versions(folder), settings, entries)
        storing = [step for step in steps if step.entry.value is not None and not step.repeats]
        if storing and len(steps) > 1:
            _store(folder, settings, storing, accept, dry_run=True)
        try:
            for step in steps:
                _take(folder, settings, step, accept, saved)
        except FiskalError:
            _undo(folder, settings, saved.stored, saved.withdrawn, "The save failed")
            raise
    return saved


def unset(folder: Folder, settings: Settings, entry: Entry, last: bool = False) -> Saved:
    """Take back all that was entered for a figure, or only the `last` entry."""
    if not last:
        return save(folder, settings, [replace(entry, value=None)])
    with folder.lock("set"):
        versions = _versions(folder)
        series = find_series(entry.series, settings, versions["series"].unique())
        newest = entered_versions(versions, replace(entry, series=series))["vintage"].iloc[-1]
        with reading(folder.warehouse) as connection:
            catalogue = vintages.catalogue(connection)
        replaced = catalogue.loc[catalogue["withdrawn"] == REPLACED_BY + newest, "vintage"]
        return _undo(folder, settings, [newest], list(replaced), entry.reason)


def undo(
    folder: Folder, settings: Settings, stored: Sequence[str], withdrawn: Sequence[str], reason: str
) -> Saved:
    """Withdraw what a save stored, and enter again what it withdrew."""
    with folder.lock("set"):
        if gone := set(stored) - set(_versions(folder)["vintage"]):
            raise UsageError(f"Vintage {min(gone)} is withdrawn already. Nothing was undone.")
        return _undo(folder, settings, stored, withdrawn, reason)


def _undo(
    folder: Folder, settings: Settings, stored: Sequence[str], withdrawn: Sequence[str], reason: str
) -> Saved:
    saved = Saved()
    if stored:
        _take_back(folder, settings, stored, reason, saved)
    for row in _pinned(folder, withdrawn).to_dict("records"):
        entry = Entry(
            row["series"],
            int(row["period"]),
            row["value"],
            row["kind"],
            row["source"].partition(": ")[2] or row["name"],
            row["published"].date(),
            row["lasting"],
            row["unit"],
            row["name"],
        )
        (step,) = plan(_versions(folder), settings, [entry])
        _take(folder, settings, replace(step, doubts=[]), f"Entered again: {reason}", saved)
    return saved


def _take(folder: Folder, settings: Settings, step: Step, accept: str, saved: Saved) -> None:
    if step.entry.value is None:
        _take_back(folder, settings, step.withdraws, step.entry.reason, saved)
        return
    if step.repeats:
        result = Ingested(BY_HAND, "unchanged", [step.repeats])
    else:
        result = _store(folder, settings, [step], accept)
        saved.stored += result.vintages
        saved.tables.append(result.figures)
    for vintage in step.withdraws:
        saved.withdrawn.append(withdraw(folder, vintage, REPLACED_BY + result.vintages[0]))
        result.notes.append(f"It replaces that day's earlier decision, vintage {vintage}.")
    saved.notes += result.lines() + step.notes
    if step.doubts:
        words = Words.of(settings.project)
        doubts = " ".join(step.doubts)
        saved.notes.append(words("doubt.warning", doubts=doubts, call=_way_back(step, folder)))


def _store(
    folder: Folder, settings: Settings, steps: list[Step], accept: str, dry_run: bool = False
) -> Ingested:
    """The file's `id` makes it a new one, even where a figure returns that was withdrawn."""
    with reading(folder.warehouse) as connection:
        number = len(vintages.catalogue(connection)) + 1
    table = pd.DataFrame([figure_row(step.entry) | {"id": number} for step in steps])
    given = Given(source=steps[0].entry.source, decimal="point")
    corrects = sorted({vintage for step in steps for vintage in step.corrects})
    with TemporaryDirectory() as scratch:
        path = Path(scratch) / ENTRY_FILE
        path.write_bytes(to_csv(table).encode())
        try:
            result = ingest_file(folder, settings, path, Request(given, accept, corrects, dry_run))
        except DataError as error:  # the user wrote no file, so what is said names none
            raise DataError(re.sub(rf"{re.escape(ENTRY_FILE)}[^:]*: ", "", str(error))) from None
    result.file = BY_HAND
    result.notes = [note for note in result.notes if not note.startswith("Ignored")]
    return result


def _take_back(
    folder: Folder, settings: Settings, ids: Sequence[str], reason: str, saved: Saved
) -> None:
    taken = _pinned(folder, ids)
    saved.withdrawn += [withdraw(folder, vintage, reason) for vintage in taken["vintage"]]
    shown = ranked(taken.assign(corrects=""), settings)[TABLE]
    saved.tables.append(shown.assign(change="withdrawn", previous=shown["value"]))
    saved.notes.append(f"Took back {count(len(taken), 'figure')}. Earlier releases still verify.")

    left = _versions(folder).merge(taken[KEY].drop_duplicates())
    for row in counting(ranked(left, settings)).to_dict("records"):
        saved.notes.append(
            f"The {row['kind']} of {row['series']} for {row['period']} is {exact(row['value'])} "
            f"{row['unit']} again, as on {row['published']:%Y-%m-%d} ({row['source']})."
        )


def _way_back(step: Step, folder: Folder) -> str:
    """The call that leaves all as it was before this entry."""
    entry = step.entry
    call = ["fiskal unset", argument(entry.series), str(entry.year), flags("kind", entry.kind)]
    if entry.kind in NAMED_KINDS:
        call.append(flags("name", entry.name))
    if step.follows_entry:
        call.append("--last")
    call.append(flags("reason", "Entered by mistake"))
    if folder.root != Path.cwd().resolve():
        call.append(f"-p {argument(folder.root)}")
    return " ".join(call)


def _versions(folder: Folder) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        return vintages.versions(connection)


def _pinned(folder: Folder, ids: Sequence[str]) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        return vintages.pinned(connection, ids).sort_values("received")
