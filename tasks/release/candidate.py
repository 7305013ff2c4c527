"""What a release would rest on now, and whether one already does."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from tasks.engine.inputs import Inputs, pin_inputs
from tasks.engine.lineage import Used, used_figures
from tasks.forecast.forecast import review, warning_notices
from tasks.ingest.waiting import quarantined
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.release.code import code_hash
from tasks.release.stored import list_releases
from tasks.validate.rules import Finding
from tasks.words.notices import Notice
from warehouse.vintages import KEY


@dataclass(frozen=True)
class Candidate:
    inputs: Inputs
    used: Used
    findings: list[Finding]  # the warnings on its figures, acknowledged or not
    quarantine: list[str]

    @property
    def notices(self) -> list[Notice]:
        held = [Notice("quarantine", "", {"file": name}) for name in self.quarantine]
        return held + warning_notices(self.inputs, self.findings)

    @property
    def settings(self) -> dict[str, Any]:
        """As resolved, with every default. Addresses and schedules stay out."""
        tables = {"project", "series", "scenario", "acknowledge"}
        return dict(json.loads(self.inputs.settings.model_dump_json(include=tables)))

    @cached_property
    def fingerprint(self) -> str:
        """Of the values used and not of their vintages, so that a repeat is no new release."""
        figures = self.used.figures
        values = figures.assign(value=[f"{value:.14g}" for value in figures["value"].tolist()])
        used = values.groupby([*KEY, "value", "unit", "lasting"], as_index=False)["rounds"].sum()
        # Against an official figure, the order of publication decides what a measure adds.
        measured = figures["series"].isin(figures.loc[figures["kind"] == "measure", "series"])
        dated = figures[measured & (figures["kind"] != "actual")]
        order = dated.groupby("series")["published"].rank(method="dense").tolist()
        open_points = sorted(
            (n.series, n.values.get("check", ""), n.values.get("period", "")) for n in self.notices
        )
        parts = [
            [used[column].tolist() for column in used],
            order,
            self.settings,
            self.inputs.year,
            self.used.barred,
            open_points,
            self.quarantine,
            code_hash(),
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def pin_candidate(folder: Folder, settings: Settings, as_of: date, year: int | None) -> Candidate:
    inputs = pin_inputs(folder, settings, as_of, year)
    used = used_figures(inputs)
    return Candidate(inputs, used, review(inputs, used), [p.name for p in quarantined(folder)])


def standing_release(folder: Folder, candidate: Candidate) -> str | None:
    """The year's newest release, if it has the same figures, settings and code."""
    releases = list_releases(folder)
    own = releases[releases["year"] == candidate.inputs.year].sort_values("version")
    if len(own) and own["fingerprint"].iloc[-1] == candidate.fingerprint:
        return str(own["release"].iloc[-1])
    return None
