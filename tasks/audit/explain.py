"""Where a number came from, and which releases used a vintage."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from tasks.audit.bundle import unpacked
from tasks.audit.legacy_manifest import completed_manifest
from tasks.audit.record import Record, Rows, adoptions_in, entered_by_vintage
from tasks.audit.release_errata import errata_by_release, errata_of
from tasks.errors import DataError, UsageError, did_you_mean
from tasks.explanation import Explanation
from tasks.explanation.lines import node_of
from tasks.ingest.withdraw import find_vintage
from tasks.project.folder import Folder
from tasks.release.stored import Release, find_release
from warehouse import releases, vintages
from warehouse.connection import reading
from warehouse.vintages import FIGURE, KEY

Explained = tuple[dict[str, Any], pd.DataFrame]
_FILE = ["file_name", "archive_path", "sha256", "validation", "received"]


def explain(folder: Folder, release: Release, series: str, period: str | None) -> Explained:
    """The tree of one number, by default the budget, with every figure behind it."""
    period = _checked(release, series, period)
    if release.manifest["format"] == 1:
        record = Record.of(folder, release)
        tree, figures = _from(release, release.versions(folder), record, series, period)
    else:
        with reading(folder.warehouse) as connection:
            figures = releases.lineage(connection, release.name, series)
        tree = _tree(release, release.explanations, series, period, figures, adoptions_in(folder))
    row = find_release(folder, release.name).to_frame().T
    return tree | {"errata": errata_by_release(folder, row)[release.name]}, figures


def explain_bundle(path: Path, series: str | None, period: str | None) -> Explained:
    if series is None:
        raise UsageError(f"Name a series too, as in `fiskal explain {path} SERIES`.")
    with unpacked(path) as bundle:
        release = bundle.release()
        if bundle.record_fault or release.changed_vintages(bundle.versions):
            raise DataError(f"{path} was changed after it was written. `fiskal verify` says where.")
        period = _checked(release, series, period)
        errata = errata_of(bundle.case(release), bundle.root)
    tree, figures = _from(release, bundle.versions, bundle.record, series, period)
    return tree | {"errata": errata}, figures


def _checked(release: Release, series: str, period: str | None) -> str:
    manifest = release.manifest
    if series not in manifest["series"]:
        raise UsageError(
            f"{release.name} has no series {series}. {did_you_mean(series, manifest['series'])}"
        )
    period = period or str(manifest["year"])
    if period not in (periods := {row["period"] for row in manifest["forecast"]}):
        raise UsageError(f"{release.name} covers {min(periods)} to {max(periods)}, not {period}.")
    return period


def _from(
    release: Release, versions: pd.DataFrame, record: Record | None, series: str, period: str
) -> Explained:
    explanations, known = release.explanations, record or Record([], [], [], [])
    if release.manifest["format"] == 1:
        again = completed_manifest(release, versions, series)
        explanations = again.explanations
        known = replace(known, figures=again.figures, inputs=again.inputs)
    figures = _lineage(release, versions, known, series)
    adoptions = record.adoptions if record else None
    return _tree(release, explanations, series, period, figures, adoptions), figures


def _lineage(release: Release, versions: pd.DataFrame, record: Record, series: str) -> pd.DataFrame:
    """As the warehouse's view `release_lineage` has it."""
    behind = [row["input_series"] for row in record.inputs if row["series"] == series]
    used = pd.DataFrame(record.figures, columns=["vintage", *KEY, "current_round"])
    files = pd.DataFrame(release.manifest["ingests"])
    files["validation"] = files["outcome"]
    files["received"] = pd.to_datetime(files["received"].str.removesuffix("Z"))
    files = pd.DataFrame(release.manifest["vintages"])[["vintage", "ingest_id"]].merge(files)
    stored = versions[["vintage", *FIGURE, "source", "published"]]
    figures = used[used["series"].isin(behind)].merge(stored).merge(files[["vintage", *_FILE]])
    figures = figures[["current_round", *stored.columns, *_FILE]].assign(
        withdrawn=figures["vintage"].isin(record.withdrawn),
        user=[record.users.get(vintage, "") for vintage in figures["vintage"]],
    )
    return figures.sort_values(["series", "kind", "name", "period", "published"], ignore_index=True)


def _tree(
    release: Release,
    explanations: dict[str, Explanation],
    series: str,
    period: str,
    figures: pd.DataFrame,
    adoptions: Rows | None,
) -> dict[str, Any]:
    manifest, settings = release.manifest, release.settings
    rows = {row["series"]: row for row in manifest["forecast"] if row["period"] == period}

    entered = entered_by_vintage(figures)

    def node(name: str) -> dict[str, Any]:
        table, explained = settings.series[name], node_of(explanations[name], settings, period)
        parts = [{"sign": weight, **node(part)} for part, weight in table.parts.items()]
        typed = [*explanations[name].opinions, *explanations[name].official.values()]
        explained["entered"] = {
            o.vintage: entered[o.vintage] for o in typed if o.vintage in entered
        }
        return {**rows[name], "label": settings.label(name), **explained, "parts": parts}

    files = set(figures["sha256"])
    return {
        "release": release.name,
        "as_of": manifest["as_of"],
        "rules": settings.project.rules,
        "code": {key: manifest["code"][key] for key in ("fiskal", "hash", "python")},
        "adoptions": adoptions and [row for row in adoptions if row["year"] == manifest["year"]],
        **node(series),
        "ingests": [ingest for ingest in manifest["ingests"] if ingest["sha256"] in files],
    }


def releases_using(folder: Folder, text: str) -> pd.DataFrame:
    if re.fullmatch(r"\d{4}-v\d+", text):
        raise UsageError(f"Name a series too, as in `fiskal explain {text} SERIES`.")
    with reading(folder.warehouse) as connection:
        vintage = find_vintage(vintages.catalogue(connection), text)
        return releases.using(connection, vintage).assign(vintage=vintage)


def list_vintages(folder: Folder) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        table = vintages.catalogue(connection)
    findings = {
        validation: " ".join(finding["text"] for finding in json.loads(validation)["findings"])
        for validation in table["validation"].unique()
    }
    table["findings"] = [findings[validation] for validation in table["validation"]]
    table = table.drop(columns="validation").rename(
        columns={"outcome": "validation", "user_name": "user"}
    )
    columns = "vintage source published received user file_name figures validation findings"
    return table[[*columns.split(), "accepted", "corrects", "withdrawn", "sha256", "archive_path"]]
