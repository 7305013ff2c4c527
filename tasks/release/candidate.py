"""What a release would rest on now, and whether one already does."""

import hashlib
import json
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from models.fitting import parameter_cache
from tasks.engine.inputs import Inputs
from tasks.engine.lineage import Used, used_figures
from tasks.engine.pinning import pin_inputs
from tasks.errors import FiskalError
from tasks.forecast.forecast import review, warning_notices
from tasks.ingest.waiting import quarantined
from tasks.project.folder import Folder
from tasks.project.load import load_commentary
from tasks.project.settings import Settings
from tasks.release.code import code_hash, remembered
from tasks.release.computed import compute
from tasks.release.numbers import KEYS, agree, files_of
from tasks.release.reread import reread_notices
from tasks.release.stored import Release, list_releases, open_release
from tasks.validate.open_questions import reading_warnings
from tasks.validate.rules import Finding
from tasks.words.notices import Notice


@dataclass(frozen=True)
class Candidate:
    inputs: Inputs
    used: Used
    findings: list[Finding]  # the warnings on its figures, acknowledged or not
    quarantine: list[str]
    reread: list[Notice]
    commentary: str = ""

    @property
    def notices(self) -> list[Notice]:
        held = [Notice("quarantine", "", {"file": name}) for name in self.quarantine]
        return held + self.reread + warning_notices(self.inputs, self.findings)

    @property
    def settings(self) -> dict[str, Any]:
        """As resolved, with every default. Addresses and schedules stay out."""
        tables = {"project", "series", "scenario", "acknowledge"}
        return dict(json.loads(self.inputs.settings.model_dump_json(include=tables)))

    @cached_property
    def fingerprint(self) -> str:
        return _digest([self.basis, _open_points(self.notices), code_hash()])

    @cached_property
    def basis(self) -> str:
        """Of the values used and not of their vintages, so that a repeat is no new release."""
        parts = [self.used.digest, self.settings, self.inputs.year]
        return _digest([*parts, self.commentary] if self.commentary else parts)

    def on(self, inputs: Inputs) -> "Candidate":
        used = used_figures(inputs)
        return replace(self, inputs=inputs, used=used, findings=review(inputs, used))


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _open_points(notices: list[Notice]) -> list[list[str]]:
    """The reasons for being provisional that are known before any fit, whatever their wording."""
    return sorted(
        [n.code, n.series, *(n.values.get(key, "") for key in ("check", "period", "file"))]
        for n in notices
        if n.code in ("quarantine", "reread", "warning")
    )


def pin_candidate(folder: Folder, settings: Settings, as_of: date, year: int | None) -> Candidate:
    inputs = pin_inputs(folder, settings, as_of, year)
    used, held = used_figures(inputs), [path.name for path in quarantined(folder)]
    current = used.figures.index[used.figures["current_round"]]
    doubts = reading_warnings(folder, inputs.figures, current, inputs.settings, as_of)
    reread = reread_notices(folder, inputs, used.figures)
    commentary = load_commentary(folder.commentary)
    return Candidate(inputs, used, review(inputs, used) + doubts, held, reread, commentary)


def standing_release(folder: Folder, candidate: Candidate) -> str | None:
    """The year's newest release, unless an input, a setting or a number has moved since."""
    releases = list_releases(folder)
    of_year = releases[releases["year"] == candidate.inputs.year].sort_values("version")
    if of_year.empty:
        return None
    name, fingerprint = of_year[["release", "fingerprint"]].iloc[-1]
    if fingerprint == candidate.fingerprint:
        return str(name)
    try:
        release = open_release(folder, name)
        if release.manifest["code"]["hash"] == code_hash():
            return None
        question = ["stands", fingerprint, candidate.fingerprint]
        stands = remembered(folder, question, lambda: _only_code_moved(folder, release, candidate))
    except FiskalError:  # the release is damaged, or there is no forecast, which the run will say
        return None
    return release.name if stands else None


def _only_code_moved(folder: Folder, release: Release, candidate: Candidate) -> bool:
    """Fingerprints of different code cannot be compared, so both sides are worked out by this."""
    if _open_points(release.notices) != _open_points(candidate.notices) or release.changed_files():
        return False
    if release.manifest.get("commentary", "") != candidate.commentary:
        return False
    now = candidate.inputs
    then = release.inputs(release.versions(folder))
    then = replace(then, settings=release.settings_beside(now.settings))
    if candidate.on(then).basis != candidate.basis:
        return False
    with parameter_cache.reusing(release.cached_fits):
        # An adoption since then fills a column, and is no news.
        again = files_of(compute(replace(now, released=then.released)))
    names = [name for name in KEYS if name in release.manifest["files"]]
    return agree({name: (release.path / name).read_bytes() for name in names}, again)
