"""What a release of format 1 did not record, worked out again by today's engine."""

from dataclasses import dataclass, replace
from math import isclose
from typing import Any

import pandas as pd

from models.method import OFFICIAL
from tasks.audit.record import Rows
from tasks.engine.family import series_behind, with_family
from tasks.engine.lineage import used_figures
from tasks.engine.replay import Plan, replay
from tasks.explanation import Explanation
from tasks.release.numbers import TOLERANCE
from tasks.release.stored import Release
from tasks.tables import records
from warehouse.vintages import KEY


@dataclass(frozen=True)
class Completed:
    explanations: dict[str, Explanation]
    figures: Rows  # as in a `Record`
    inputs: Rows


def completed_manifest(release: Release, versions: pd.DataFrame, series: str) -> Completed:
    """Of one series and its family. What the manifest says stands."""
    inputs = release.inputs(versions).only(with_family(release.settings, [series]))
    now = replay(inputs, Plan(horizons=(), detail="brief")).explanations
    explanations = {name: _completed(release.manifest["series"][name], now[name]) for name in now}
    used = used_figures(inputs).figures[["vintage", *KEY, "current_round"]]
    behind = series_behind(inputs.settings, explanations)[series]
    return Completed(
        explanations, records(used), [{"series": series, "input_series": s} for s in behind]
    )


def _completed(stored: dict[str, Any], now: Explanation) -> Explanation:
    """An official figure is traced only where it gives the published value; see the errata."""
    members = Explanation.from_json(stored).members
    published = next((member.values for member in members if member.member == OFFICIAL), {})
    official = {
        period: figure
        for period, figure in now.official.items()
        if period in published and isclose(figure.used, published[period], rel_tol=TOLERANCE)
    }
    return Explanation.from_json(replace(now, official=official, unused=[]).to_json() | stored)
