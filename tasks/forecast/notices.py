"""What needs a reader's attention in a forecast."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from models.method import PROJECT, parse
from models.registry import MODELS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import BUDGET
from tasks.kinds import FORECAST, MEASURE
from tasks.words.notices import Notice

OFFICIAL_GAP = 0.05
STALE_DAYS = 365


def notices_of(inputs: Inputs, result: Replay, used: pd.DataFrame) -> list[Notice]:
    figures = inputs.figures
    forecasts = used[used["current_round"] & (used["kind"] == FORECAST)]
    newest = forecasts.groupby("series")["published"].max()
    stale = newest[(pd.Timestamp(inputs.as_of) - newest).dt.days > STALE_DAYS]
    measured = set(figures.loc[figures["kind"] == MEASURE, "series"].unique())
    preferred = set(figures.loc[figures["rank"] > 0, "series"].unique())

    found = []
    for name, table in inputs.settings.series.items():
        found += [Notice(code, name, values) for code, values in _about(inputs, result, name)]
        members = (parse(m["member"]).members[0].name for m in result.stories[name]["members"])
        if table.drivers and any(m in MODELS and MODELS[m].uses_drivers for m in members):
            found += [
                Notice("stale_driver", name, {"driver": driver, "published": f"{day:%Y-%m-%d}"})
                for driver, day in stale.items()
                if driver in table.drivers
            ]
        if table.sum and table.measures and name in measured:
            found.append(Notice("sum_measures", name))
        if table.sources and name not in preferred and len(inputs.shelf.of([name])):
            found.append(Notice("unknown_source", name, {"source": table.sources[0]}))
        if table.note:
            found.append(Notice("note", name, {"text": table.note}))
    return found


def _about(inputs: Inputs, result: Replay, name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    s, story, track = result.index[name], result.stories[name], result.tracks[PROJECT]
    last = story["last_actual"]
    if story["provisional_split"]:
        yield "split", {"last": last, "until": max(story["provisional_split"])}
    elif story["lagging"] and not inputs.settings.series[name].sum:
        yield ("lagging", {"last": last}) if last else ("no_actuals", {})
    if years := story["retropolated"]:
        yield "retropolated", {"first": min(years), "last": max(years)}
    if reason := story.get("retropolation", {}).get("failure"):
        yield "no_retropolation", {"reason": reason}
    if story["gap"] and story["members"]:
        yield "gap", {"period": story["gap"]}
    if reason := track.failure[s, -1]:
        yield "missing", {"reason": reason}
        return
    for passed in story["passed_over"]:
        yield "passed_over", passed
    for member in story["members"]:
        if member["warning"]:
            yield "unstable", {"member": member["member"], "warning": member["warning"]}

    budget, *_, end = track.value[s, -1, BUDGET:].tolist()
    official, unit = float(result.facts.official_shown[s, -1, BUDGET]), inputs.units[name]
    if official and abs(budget / official - 1) > OFFICIAL_GAP:
        percent = 100 * (budget - official) / abs(official)
        yield "official_gap", {"percent": percent, "official": official, "unit": unit}
    if 0 < budget > end + 1e-9 * budget:
        years = {"year": inputs.year, "until": inputs.year + 3}
        yield "falling", {"start": budget, "end": end, "unit": unit, **years}
    if pd.isna(track.bounds[s, -1, BUDGET, 0]):
        yield "few_errors", {"n": int(track.errors[s, -1, BUDGET])}
