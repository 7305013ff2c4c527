"""Reads an archived file again, and compares that with the figures stored from it."""

import json
import shlex
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tasks.engine.inputs import Inputs, series_read
from tasks.errors import DataError
from tasks.files import hash_fault
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Given, stored_context
from tasks.ingest.store import as_frame
from tasks.numbers import exact
from tasks.project.folder import Folder
from tasks.project.readers import as_words
from tasks.project.settings import Settings
from tasks.release.code import remembered
from tasks.words.notices import Notice
from warehouse import vintages
from warehouse.connection import reading
from warehouse.vintages import KEY

Ingest = Mapping[Any, Any]  # as in a manifest
_DATED = ["published", "source"]
_READ = [*KEY, "value", "unit", "lasting", *_DATED]


class Misread(NamedTuple):
    vintage: str
    series: str
    kind: str
    period: str
    name: str
    place: str
    stored: str  # the amount, or empty if the figure was not stored
    now: str  # empty if the file no longer gives it

    @property
    def key(self) -> tuple[str, ...]:
        return self.series, self.kind, self.period, self.name

    @property
    def figure(self) -> str:
        return " ".join(filter(None, (self.series, self.kind, self.name, self.period)))


def by_older_reader(ingest: Ingest) -> bool:
    return bool(ingest["context"].get("reader_version", 1) < READER_VERSION)


def misread(root: Path, ingest: Ingest, stored: pd.DataFrame, settings: Settings) -> list[Misread]:
    """`stored` are whole vintages of that ingest. A file that is refused raises a DataError."""
    context = stored_context(ingest["context"], settings, stored["series"].unique())
    read = as_frame(read_file(root / ingest["archive_path"], context))[[*_READ, "place"]]
    stored = stored.astype(read[_READ].dtypes.to_dict())
    matched = stored.merge(read[_READ].drop_duplicates(), how="left", indicator=True)
    if len(read) == len(stored) and (matched["_merge"] == "both").all():
        return []
    added = read.merge(stored[[*_DATED, "vintage"]].drop_duplicates(_DATED))
    added = added[~_keys(added).isin(_keys(stored))]
    return [*_changed(matched[matched["_merge"] != "both"], read), *map(_added, _rows(added))]


def _changed(stored: pd.DataFrame, read: pd.DataFrame) -> Iterator[Misread]:
    versions: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for row in _rows(read[_keys(read).isin(_keys(stored))]):
        versions.setdefault(_key(row), []).append(row)
    for old in _rows(stored):
        near = sorted(versions.get(_key(old), []), key=lambda r: r["published"] != old["published"])
        others = [c for c in ("lasting", *_DATED) if near and near[0][c] != old[c]]
        texts = _amount(old, others), _amount(near[0], others) if near else ""
        yield Misread._make((old["vintage"], *_key(old), old["place"], *texts))


def _added(row: dict[str, Any]) -> Misread:
    return Misread._make((row["vintage"], *_key(row), row["place"], "", _amount(row, [])))


def _amount(row: dict[str, Any], columns: list[str]) -> str:
    more = (f", {column} {str(row[column]).removesuffix(' 00:00:00')}" for column in columns)
    return f"{exact(row['value'])} {row['unit']}{''.join(more)}"


def _rows(figures: pd.DataFrame) -> list[dict[Any, Any]]:
    return figures.to_dict("records")


def _key(row: dict[str, Any]) -> tuple[str, ...]:
    return tuple(row[column] for column in KEY)


def _keys(figures: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(figures[KEY])


def lacking(misreads: list[Misread], inputs: Inputs) -> list[Misread]:
    """Those that were not stored, and that the forecast would read and has from nowhere else."""
    if not (added := [each for each in misreads if not each.stored]):
        return []
    wanted, there = series_read(inputs.settings), set(_keys(inputs.figures))
    return [each for each in added if each.series in wanted and each.key not in there]


def reread_notices(folder: Folder, inputs: Inputs, used: pd.DataFrame) -> list[Notice]:
    """One for each file from which an older reader took a `used` figure that it now lacks."""
    used = used[~used["corrected"]]
    with reading(folder.warehouse) as connection:
        catalogue = vintages.catalogue(connection)
    in_use = catalogue[catalogue["vintage"].isin(used["vintage"])]
    notices = []
    for row in _rows(in_use.drop_duplicates("ingest_id")):
        ingest = row | {"context": json.loads(row["context"])}
        if not by_older_reader(ingest) or hash_fault(
            folder.root / row["archive_path"], row["sha256"]
        ):
            continue  # damage is for `verify` to report
        of_file = catalogue[catalogue["ingest_id"] == ingest["ingest_id"]]
        question = ["reread", ingest["ingest_id"], inputs.settings.project.fiscal_year_start]
        answer = partial(_read_again, folder, ingest, list(of_file["vintage"]), inputs.settings)
        if not (misreads := list(map(Misread._make, remembered(folder, question, answer)))):
            continue
        versions = set(zip(used["vintage"], _keys(used), strict=True))
        misreads = [each for each in misreads if (each.vintage, each.key) in versions] + [
            each for each in lacking(misreads, inputs) if each.vintage in set(in_use["vintage"])
        ]
        if misreads:
            wrong = sorted({each.vintage for each in misreads})
            values = {
                "file": ingest["file_name"],
                "figure": misreads[0].figure,
                "vintage": wrong[0],
            }
            notices.append(Notice("reread", "", values | {"call": _call(ingest, of_file, wrong)}))
    return notices


def _read_again(
    folder: Folder, ingest: Ingest, of_file: list[str], settings: Settings
) -> list[Misread]:
    with reading(folder.warehouse) as connection:
        stored = vintages.pinned(connection, of_file)
    try:
        return misread(folder.root, ingest, stored, settings)
    except DataError:
        return list(_changed(stored, stored[:0]))


def _call(ingest: Ingest, of_file: pd.DataFrame, wrong: list[str]) -> str:
    options = Given.model_validate(ingest["context"]["given"]).stated()
    if len(of_file) == 1:  # the day may have come from the file's name, or from the clock
        options["published"] = f"{of_file['published'].iloc[0]:%Y-%m-%d}"
    words = as_words(options | {"corrects": wrong})
    return shlex.join(["fiskal", "ingest", ingest["archive_path"], *words])
