"""Writes a release aside, registers it, and only then moves it into place."""

import shutil
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tasks.engine.family import series_behind
from tasks.files import flush, sha256_of
from tasks.journal import changing
from tasks.present.report import write_report
from tasks.present.workbook import write_workbook
from tasks.project.folder import Folder
from tasks.publish.manifest import manifest_of
from tasks.release.contents import Contents
from tasks.release.numbers import BACKTEST, files_of
from tasks.release.stored import MANIFEST, list_releases, move_into_place, staging
from tasks.tables import to_json
from warehouse import journal, releases
from warehouse.connection import reading
from warehouse.vintages import KEY


@dataclass(frozen=True)
class Draft:
    """A release whose files are written aside. It does not count until it is registered."""

    contents: Contents
    manifest: dict[str, Any]
    backtest: bytes  # as in its file


def publish(folder: Folder, contents: Contents, run: dict[str, str]) -> str:
    """Call this, or its two steps, under the run's lock."""
    return register(folder, write_draft(folder, contents, run))


def write_draft(folder: Folder, contents: Contents, run: dict[str, str]) -> Draft:
    _clear_leftovers(folder)
    with reading(folder.warehouse) as connection:
        newest = journal.head(connection)
    draft, tables = staging(folder, contents.release), files_of(contents.computed)
    draft.mkdir(parents=True)
    try:
        for name, data in tables.items():
            (draft / name).write_bytes(data)
        write_workbook(contents, draft / "forecast.xlsx")
        write_report(contents, draft / "report.html")
        files = {file.name: sha256_of(file) for file in sorted(draft.iterdir())}
        manifest = manifest_of(contents, run, files) | {"journal": newest._asdict()}
        (draft / MANIFEST).write_bytes(to_json(manifest).encode())
        for file in draft.iterdir():
            flush(file)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        raise
    return Draft(contents, manifest, tables[BACKTEST])


def register(folder: Folder, draft: Draft) -> str:
    contents = draft.contents
    inputs, lineage = contents.candidate.inputs, _lineage(contents)
    with changing(folder) as connection:
        releases.register(
            connection,
            draft.manifest,
            draft.backtest,
            lineage,
            contents.suites,
            year=inputs.year,
            version=contents.version,
            as_of=inputs.as_of,
            created=contents.created,
            provisional=contents.provisional,
            fingerprint=contents.candidate.fingerprint,
            manifest_sha256=sha256_of(staging(folder, contents.release) / MANIFEST),
            run_id=draft.manifest["run"]["run_id"],
        )
    move_into_place(folder, contents.release)
    return contents.release


def _clear_leftovers(folder: Folder) -> None:
    list_releases(folder)  # moves those into place that were registered
    for draft in folder.releases.glob(staging(folder, "*").name):
        shutil.rmtree(draft)


def _lineage(contents: Contents) -> dict[str, pd.DataFrame]:
    behind = series_behind(contents.settings, contents.explanations)
    pairs = [(name, source) for name, sources in behind.items() for source in sorted(sources)]
    return {
        "release_vintages": contents.vintages[["vintage"]],
        "release_figures": contents.candidate.used.figures[["vintage", *KEY, "current_round"]],
        "release_inputs": pd.DataFrame(pairs, columns=["series", "input_series"]),
    }
