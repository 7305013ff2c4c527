"""What needs a reader's attention. A notice is data, so that reports can translate it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from models.method import PROJECT, parse
from models.registry import MODELS
from tasks.forecast.engine import Replay
from tasks.forecast.inputs import Inputs
from tasks.forecast.rounds import BUDGET
from tasks.ingest.reading import FORECAST, MEASURE
from tasks.numbers import amount

OFFICIAL_GAP = 0.05
STALE_DAYS = 365
SENTENCES = {
    "quarantine": "{file} is in quarantine; its reasons are beside it.",
    "warning": (
        "{text} If that is right, add [[acknowledge]] to fiskal.toml with "
        'check = "{check}", series = "{series}", periods = "{period}" and a reason.'
    ),
    "lagging": "{series}: the actuals end with {last}, so it is forecast over more steps.",
    "split": (
        "{series}: the actuals end with {last}. Up to {until} it is split provisionally from the "
        "total."
    ),
    "no_actuals": "{series} has no actuals.",
    "missing": "{series} has no forecast: {reason}.",
    "official_gap": "{series}: the budget is {percent:+.1f}% off the official {official} {unit}.",
    "falling": "{series}: the plan path falls, from {start} in {year} to {end} {unit} in {until}.",
    "passed_over": "{series}: {method} was passed over, because {reason}.",
    "unstable": "{series}: {member} {warning}.",
    "stale_driver": "{series} leans on a forecast of {driver} from {published}, over a year old.",
    "gap": "{series} has no actual for {period}, so its models use only the later ones.",
    "retropolated": "{series}: {first} to {last} are retropolated.",
    "no_retropolation": "{series}: the split was not extended backwards, because {reason}.",
    "few_errors": "{series}: too few past errors ({n}) for a range around the budget.",
    "sum_measures": (
        "{series} adds its parts, so its own measures are left out. Enter them for a part."
    ),
    "unknown_source": (
        "{series}: no figure comes from its preferred source {source}. Check the spelling."
    ),
    "unknown_measure": (
        "fiskal.toml names the measure {name}, but none is stored. Check the spelling."
    ),
    "no_account": "The change since {release} cannot be accounted for: {reason}",
    "scenario_ignored": (
        "{series} does not respond to the scenario {scenario}: its method is {method}."
    ),
    "note": "{series}: {text}",
}
PROVISIONAL = ("quarantine", "warning", "lagging", "split", "no_actuals")


@dataclass(frozen=True)
class Notice:
    code: str  # a key of SENTENCES
    series: str = ""
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def provisional(self) -> bool:
        return self.code in PROVISIONAL

    @property
    def text(self) -> str:
        amounts = {
            k: amount(v) for k, v in self.values.items() if k in ("official", "start", "end")
        }
        return SENTENCES[self.code].format(series=self.series, **self.values | amounts)


def by_urgency(notices: list[Notice]) -> list[Notice]:
    order = {code: i for i, code in enumerate(SENTENCES)}
    return sorted(notices, key=lambda notice: order[notice.code])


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
