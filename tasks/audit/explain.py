"""Where a number came from, and which releases used a vintage."""

import json
import re
from typing import Any

import pandas as pd

from tasks.errors import UsageError, did_you_mean
from tasks.ingest.withdraw import find_vintage
from tasks.project.folder import Folder
from tasks.release.stored import Release
from warehouse import releases, vintages
from warehouse.connection import reading


def explain(
    folder: Folder, release: Release, series: str, period: str | None
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The tree of one number, by default the budget, with every figure behind it."""
    manifest = release.manifest
    if series not in manifest["series"]:
        raise UsageError(
            f"{release.name} has no series {series}. {did_you_mean(series, manifest['series'])}"
        )
    period = period or str(manifest["year"])
    rows = {row["series"]: row for row in manifest["forecast"] if row["period"] == period}
    if not rows:
        year = manifest["year"]
        raise UsageError(f"{release.name} covers {year - 1} to {year + 3}, not {period}.")
    with reading(folder.warehouse) as connection:
        figures = releases.lineage(connection, release.name, series)
    settings = release.settings

    def node(name: str) -> dict[str, Any]:
        story = dict(manifest["series"][name])
        story["members"] = [
            member | {"value": member["values"].get(period), "weight": member["weights"][period]}
            for member in story["members"]
        ]
        parts = [{"sign": sign, **node(part)} for part, sign in settings.series[name].parts.items()]
        return {**rows[name], "label": settings.label(name), **story, "parts": parts}

    files = set(figures["sha256"])
    return {
        "release": release.name,
        "as_of": manifest["as_of"],
        "code": {key: manifest["code"][key] for key in ("fiskal", "hash", "python")},
        **node(series),
        "ingests": [ingest for ingest in manifest["ingests"] if ingest["sha256"] in files],
    }, figures


def releases_using(folder: Folder, text: str) -> pd.DataFrame:
    if re.fullmatch(r"\d{4}-v\d+", text):
        raise UsageError(f"Name a series too, as in `fiskal explain {text} SERIES`.")
    with reading(folder.warehouse) as connection:
        vintage = find_vintage(vintages.catalogue(connection), text)
        return releases.using(connection, vintage).assign(vintage=vintage)


def list_vintages(folder: Folder) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        table = vintages.catalogue(connection)
    findings = {text: json.loads(text)["findings"] for text in table["validation"].unique()}
    table["findings"] = [
        " ".join(f["text"] for f in findings[text]) for text in table["validation"]
    ]
    table = table.drop(columns="validation").rename(
        columns={"outcome": "validation", "user_name": "user"}
    )
    columns = "vintage source published received user file_name figures validation findings"
    return table[[*columns.split(), "accepted", "corrects", "withdrawn", "sha256", "archive_path"]]
