"""trace.html: one page from which an auditor without Python can follow each number of a release."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tasks.audit.record import Record, entered_by_vintage
from tasks.audit.release_errata import errata_of
from tasks.audit.trace.models_seen import models_seen
from tasks.audit.trace.sections import Rows, Section, sections
from tasks.audit.trace.steps import DIGITS, number
from tasks.journal.timeline import timeline
from tasks.project.folder import Folder
from tasks.release.errata import Case
from tasks.release.stored import Release
from warehouse import releases
from warehouse.connection import reading
from warehouse.journal import Entry


@dataclass(frozen=True)
class Trace:
    """Of one series."""

    name: str
    label: str
    rows: Rows
    sections: list[Section]
    inputs: list[str]  # the stored series behind it


def trace_page(folder: Folder, release: Release, record: Record, entries: list[Entry]) -> str:
    case = Case(release, release.versions(folder), record.adoptions)
    with reading(folder.warehouse) as connection:
        cells = releases.source_cells(connection, release.name)
    forecast: dict[str, dict[str, Any]] = {}
    for row in release.manifest["forecast"]:
        forecast.setdefault(row["series"], {})[row["period"]] = row
    inputs: dict[str, list[str]] = {}
    for row in record.inputs:
        inputs.setdefault(row["series"], []).append(row["input_series"])
    seen, entered = models_seen(case), entered_by_vintage(cells)
    traces = [
        Trace(
            name,
            release.settings.label(name),
            rows,
            list(sections(release, name, forecast, seen.get(name), entered)),
            inputs.get(name, []),
        )
        for name, rows in forecast.items()
    ]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    by_series = {str(name): rows.to_dict("records") for name, rows in cells.groupby("series")}
    return environment.get_template("trace.html").render(
        manifest=release.manifest,
        settings=release.settings,
        adoptions=[row for row in record.adoptions if row["year"] == release.manifest["year"]],
        errata=errata_of(case, folder.root),
        traces=traces,
        cells=by_series,
        # Names are the users' own, so links use numbers.
        anchors={name: f"cells-{i}" for i, name in enumerate(by_series)},
        files=cells.drop_duplicates("sha256").to_dict("records"),
        journal=timeline(entries).to_dict("records"),
        digits=DIGITS,
    )
