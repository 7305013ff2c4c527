"""What a release of format 1 did not record, worked out again by today's engine."""

from dataclasses import dataclass
from math import isclose

import pandas as pd

from models.method import OFFICIAL
from tasks.audit.record import Rows
from tasks.engine.family import series_behind, with_family
from tasks.engine.lineage import used_figures
from tasks.engine.replay import Plan, replay
from tasks.engine.story import Story
from tasks.release.numbers import TOLERANCE
from tasks.release.stored import Release
from tasks.tables import records
from warehouse.vintages import KEY


@dataclass(frozen=True)
class Retold:
    stories: dict[str, Story]
    figures: Rows  # as in a `Record`
    inputs: Rows


def retold(release: Release, versions: pd.DataFrame, series: str) -> Retold:
    """Of one series and its family. What the manifest says stands."""
    inputs = release.inputs(versions).only(with_family(release.settings, [series]))
    now = replay(inputs, Plan(horizons=(), stories="brief")).stories
    stories = {name: _completed(release.manifest["series"][name], now[name]) for name in now}
    used = used_figures(inputs).figures[["vintage", *KEY, "current_round"]]
    behind = series_behind(inputs.settings, stories)[series]
    return Retold(stories, records(used), [{"series": series, "input_series": s} for s in behind])


def _completed(told: Story, now: Story) -> Story:
    """An official figure is traced only where it gives the published value; see the errata."""
    values: dict[str, float] = next(
        (m["values"] for m in told["members"] if m["member"] == OFFICIAL), {}
    )
    official = {
        period: figure
        for period, figure in now["official"].items()
        if period in values and isclose(figure["used"], values[period], rel_tol=TOLERANCE)
    }
    return now | {"official": official, "unused": []} | told
