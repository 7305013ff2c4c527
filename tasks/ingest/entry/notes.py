"""What an entry does to the figures beside it, where a person may expect something else."""

import pandas as pd

from tasks.errors import listed
from tasks.figures import counting, orders_each_day, ranked
from tasks.ingest.entry.figure import Entry
from tasks.kinds import ACTUAL, DECISION, MEASURE, OFFICIAL_KINDS
from tasks.project.settings import Settings


def notes_on(entry: Entry, versions: pd.DataFrame, settings: Settings) -> list[str]:
    year = versions[(versions["series"] == entry.series) & (versions["period"] == str(entry.year))]
    notes = _beside_others(entry, year, settings)
    if entry.kind == MEASURE:
        notes += _contained(entry, year, settings)
    return notes


def _beside_others(entry: Entry, year: pd.DataFrame, settings: Settings) -> list[str]:
    """What it does to the year's figures of its kind that have other names."""
    others = year[(year["kind"] == entry.kind) & (year["name"] != entry.name)]
    if others.empty:
        return []
    others = counting(ranked(others, settings)).sort_values("published")
    if entry.kind == DECISION:
        day, name = others["published"].iloc[-1].date(), others["name"].iloc[-1]
        if day > entry.published:
            return [f'From {day} on, the decision "{name}" stands instead.']
        return [f'It replaces the decision "{name}" of {day}.'] if day < entry.published else []
    if not (names := [f'"{name}"' for name in others.loc[others["value"] != 0, "name"]]):
        return []
    return [
        f"It is added to the year's other {entry.kind}s: {listed(names)}. To change one of those, "
        "set it again and give its name with --name."
    ]


def _contained(measure: Entry, year: pd.DataFrame, settings: Settings) -> list[str]:
    """A measure is not added to an amount that is taken to contain it."""
    if (year["kind"] == ACTUAL).any():
        return [
            f"{measure.year} has its actual, which is taken to contain this measure. The models "
            "will see that actual without it."
        ]
    levels = year[year["kind"].isin([*OFFICIAL_KINDS, DECISION])].sort_values("published")
    day = pd.Timestamp(measure.published)
    later = levels["published"] > day if orders_each_day(settings) else levels["published"] >= day
    if not later.any():
        return []
    kind, published = levels["kind"].iloc[-1], levels["published"].iloc[-1].date()
    return [
        f"The {kind} of {published} is taken to contain this measure. A measure is added only to "
        "figures of an earlier day."
    ]
