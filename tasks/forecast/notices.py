"""What needs a reader's attention in a forecast."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.intervals import FEWEST_ERRORS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import BUDGET, EPOCH
from tasks.engine.story import Story
from tasks.forecast.unused import spans, unused_notices
from tasks.kinds import FORECAST, MEASURE
from tasks.project.general import NEWEST_RULES
from tasks.project.settings import Settings
from tasks.words.notices import Notice

OFFICIAL_GAP = 0.05
ADDS_UP = 0.001  # of an official total; rounding stays below
STALE_DAYS = 365
Found = Iterator[tuple[str, dict[str, Any]]]


def notices_of(inputs: Inputs, result: Replay, used: pd.DataFrame) -> list[Notice]:
    figures, frame = inputs.figures, result.frame
    forecasts = used[used["current_round"] & (used["kind"] == FORECAST)]
    newest = forecasts.groupby("series")["published"].max()
    cutoff = EPOCH + timedelta(days=int(frame.cutoffs[-1]))
    stale = newest[(pd.Timestamp(cutoff) - newest).dt.days > STALE_DAYS].to_dict()
    measured = set(figures.loc[figures["kind"] == MEASURE, "series"].unique())
    preferred = set(figures.loc[figures["rank"] > 0, "series"].unique())

    found = [] if inputs.has_accounts else unused_notices(inputs, result, used)
    if inputs.has_accounts and frame.cutoffs[-1] < frame.today:
        found.append(Notice("replay", "", {"year": inputs.year, "published": cutoff.isoformat()}))
    for name, table in inputs.settings.series.items():
        story = result.stories[name]
        about = [*_history(story, bool(table.sum)), *_gains(story), *_outcome(inputs, result, name)]
        found += [Notice(code, name, values) for code, values in about]
        found += [
            Notice(
                "stale_driver", name, {"driver": driver, "published": f"{stale[driver]:%Y-%m-%d}"}
            )
            for driver in dict.fromkeys(story["reads"])
            if driver in stale
        ]
        if table.sum and table.measures and name in measured:
            found.append(Notice("sum_measures", name))
        if table.sources and name not in preferred and len(inputs.shelf.of([name])):
            found.append(Notice("unknown_source", name, {"source": table.sources[0]}))
        if table.note:
            found.append(Notice("note", name, {"text": table.note}))
    return found


def older_rules(settings: Settings) -> list[Notice]:
    values = {"rules": settings.project.rules, "newest": NEWEST_RULES}
    return [Notice("older_rules", "", values)] * (settings.project.rules < NEWEST_RULES)


def _history(story: Story, is_sum: bool) -> Found:
    last = story["last_actual"]
    if story["provisional_split"]:
        yield "split", {"last": last, "until": max(story["provisional_split"])}
    elif story["lagging"] and not is_sum:
        yield ("lagging", {"last": last}) if last else ("no_actuals", {})
    if years := story["retropolated"]:
        yield "retropolated", {"first": min(years), "last": max(years)}
    if reason := story.get("retropolation", {}).get("failure"):
        yield "no_retropolation", {"reason": reason}
    if story["gap"] and story["members"] and story["gap"] not in story["not_received"]:
        bridged = story["auto"] and len(story["members"]) <= 1 + bool(story["official"])
        yield "gap_bridged" if bridged else "gap", {"period": story["gap"]}
    if story["not_received"] and story["members"]:
        yield "not_received", {"periods": ", ".join(story["not_received"])}
    for member, periods in story["set_aside"].items():
        yield "set_aside", {"member": member, "periods": spans(periods)}
    if story["auto"] and story["auto"]["rule"] in ("carried", "abolished", "months"):
        yield f"auto_{story['auto']['rule']}", {}
    base, rate = story["base"], story["rate"]
    if (
        base
        and base["name"] in story["reads"]
        and (usual := [y for y in base["ahead"] if y not in base["origins"]])
    ):
        yield (
            "usual_growth",
            {"driver": base["name"], "periods": spans(usual), "percent": base["growth"][usual[0]]},
        )
    if rate and rate["unfitted"]:
        yield "before_rate", {"driver": rate["name"], "periods": spans(rate["unfitted"])}


def _gains(story: Story) -> Found:
    """What has been added to official figures and decisions since their date."""
    gained: dict[tuple[str, str], list[str]] = {}
    scaled: dict[str, list[str]] = {}
    for own in (
        *({"period": p} | figure for p, figure in story["official"].items()),
        *story["decisions"],
    ):
        for name in own["gains"]:
            gained.setdefault((own["kind"], name), []).append(own["period"])
        if own.get("rate_changed") or own.get("rate_factor", 1) != 1:
            scaled.setdefault(own["kind"], []).append(own["period"])
        if own.get("release"):
            yield "after_release", {"period": own["period"], "release": own["release"]}
    for (kind, name), periods in gained.items():
        yield "gained", {"kind": kind, "name": name, "periods": spans(periods)}
    for kind, periods in scaled.items():
        yield "rescaled", {"kind": kind, "periods": spans(periods)}


def _outcome(inputs: Inputs, result: Replay, name: str) -> Found:
    s, story, track = result.index[name], result.stories[name], result.tracks[PROJECT]
    if reason := track.failure[s, -1]:
        yield "missing", {"reason": reason}
        return
    for passed in story["passed_over"]:
        yield "passed_over", passed
    for member in story["members"]:
        if member["warning"]:
            yield "unstable", {"member": member["member"], "warning": member["warning"]}

    values, unit, column = (
        result.published[s].tolist(),
        inputs.units[name],
        result.shown.start + BUDGET,
    )
    if empty := [
        period for period, value in zip(result.periods, values, strict=True) if value != value
    ]:
        yield "empty", {"periods": spans(empty)}
    budget, official = values[BUDGET], float(result.facts.official_shown[s, -1, column])
    if official and abs(budget / official - 1) > OFFICIAL_GAP:
        percent = 100 * (budget - official) / abs(official)
        yield "official_gap", {"percent": percent, "official": official, "unit": unit}
    if 0 < budget > values[-1] + 1e-9 * budget:
        yield (
            "falling",
            {
                "start": budget,
                "end": values[-1],
                "unit": unit,
                "year": inputs.year,
                "until": int(result.periods[-1]),
            },
        )
    if (errors := int(track.errors[s, -1, column])) < FEWEST_ERRORS and budget == budget:
        if np.isnan(track.bounds[s, -1, column, 0]):
            yield "few_errors", {"n": errors}
        elif result.lead[s, -1, column]:
            drafted = result.periods[BUDGET] in story["official"] and track.office[s, -1, column]
            yield "cautious_draft" if drafted else "cautious_range", {"n": errors}
    if inputs.settings.series[name].sum:
        yield from _official_total(inputs, result, name)
    elif story["official"]:
        yield from _second_opinion(result, s, story, unit)


def _second_opinion(result: Replay, s: int, story: Story, unit: str) -> Found:
    bounds = result.tracks[MODELS_ALONE].bounds[s, -1, result.shown]
    for period, (lower, upper, *_) in zip(result.periods, bounds.tolist(), strict=True):
        own = story["official"].get(period)
        if (
            own
            and own["kind"] == "draft"
            and not own["corrected"]
            and (own["used"] < lower or own["used"] > upper)
        ):
            yield (
                "second_opinion",
                {
                    "period": period,
                    "official": own["used"],
                    "lower": lower,
                    "upper": upper,
                    "unit": unit,
                },
            )


def _official_total(inputs: Inputs, result: Replay, name: str) -> Found:
    """A sum's own official figure is shown above its parts', which may add up to another."""
    parts = inputs.settings.series[name].parts
    rows, weights = [result.index[part] for part in parts], np.array(list(parts.values()))
    said = set()
    for figures in (result.facts.official_shown, result.facts.in_force):
        total, own = result.today(figures)[result.index[name]], result.today(figures)[rows]
        added = weights @ np.nan_to_num(own)
        for i in np.flatnonzero(
            np.isfinite(own).any(axis=0) & (np.abs(total - added) > ADDS_UP * np.abs(total))
        ):
            if (key := (i, total[i], added[i])) not in said:
                said.add(key)
                values = {
                    "official": float(total[i]),
                    "other": float(added[i]),
                    "unit": inputs.units[name],
                }
                yield "official_parts", {"period": result.periods[i], **values}
