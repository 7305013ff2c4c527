"""A new series may be a known one: under a slip of its name, or under a new label."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches

import numpy as np
import pandas as pd

from tasks.ingest.parse.refusal import quoted
from tasks.ingest.parse.words import folded
from tasks.ingest.reading import Context
from tasks.kinds import ACTUAL
from tasks.validate.questions import Answer, Question

_MOST_COMPARED = 100_000  # pairs of names
_LEAST_ALIKE = 0.86
_MOST_APART = 1.5  # as a factor, between the size of one series and the next


def near_names(met: Collection[str], names: dict[str, str]) -> list[str]:
    """`names` are the known names and labels, each with its series. Returns notes."""
    new = sorted(set(met) - set(names.values()))
    absent = {folded(text): series for text, series in names.items() if series not in met}
    notes = []
    for name in new[: _MOST_COMPARED // max(len(absent), 1)]:
        if near := get_close_matches(folded(name), absent, 1, _LEAST_ALIKE):
            notes.append(
                f"{quoted(name)} is a new series, but nearly matches {absent[near[0]]}. If it is "
                "that one, correct the label, or give --rename."
            )
    return notes[:5]


def possible_renames(figures: pd.DataFrame, context: Context) -> list[Question]:
    """`figures` are those that count, of the whole project and of the file, in order of time."""
    past = figures[figures["money"] & (figures["kind"] == ACTUAL) & (figures["value"] != 0)]
    questions = []
    for _, alike in past.groupby("season"):
        for former, latter in _successions(alike, context):
            questions.append(_question(former, latter, context))
    return questions


def _successions(past: pd.DataFrame, context: Context) -> Iterator[tuple[pd.Series, pd.Series]]:
    """The last figure of a series, and the figure with which another goes on from there."""
    by_series, season = past.groupby("series"), int(past["season"].iloc[0])
    ends = by_series.tail(1).set_index("series", drop=False)
    ends = ends.assign(size=by_series.tail(season).groupby("series")["value"].mean())
    ends = ends[ends["ordinal"] < past["ordinal"].max()]
    ends = ends[~ends.index.isin(list(context.accounts.values()))]
    starts = by_series.head(1).set_index("series", drop=False)
    starts = starts.assign(size=by_series.head(season).groupby("series")["value"].mean())
    taken: set[str] = set()
    for _, end in ends.iterrows():
        following = starts[(starts["ordinal"] == end["ordinal"] + 1) & ~starts.index.isin(taken)]
        if end["series"] in context.stored:
            following = following[~following.index.isin(context.stored)]
        ratio = following["size"] / end["size"]
        near = ratio[ratio.between(1 / _MOST_APART, _MOST_APART)]
        if len(near):
            start = following.loc[np.abs(np.log(near)).idxmin()]
        elif (start := _repeating(end, past, context)) is None:
            continue
        taken.add(start["series"])
        yield end, start


def _repeating(end: pd.Series, past: pd.DataFrame, context: Context) -> pd.Series | None:
    """A new series that has the last figure of a stored one, and goes on: a file with history."""
    if end["series"] not in context.stored:
        return None
    same = past[(past["ordinal"] == end["ordinal"]) & (past["value"] == end["value"])]
    names = set(same["series"]) - context.stored
    later = past[past["series"].isin(names) & (past["ordinal"] > end["ordinal"])]
    return later.iloc[0] if len(later) else None


def _question(former: pd.Series, latter: pd.Series, context: Context) -> Question:
    """The name that the project has stays; if it has neither, the newer one."""
    old, new = former["series"], latter["series"]
    is_known = old in context.names.values()
    answers = (Answer({"rename": {new: old} if is_known else {old: new}}),)
    place = former["place"] if new in context.stored else latter["place"]
    values = {"former": old, "latter": new, "period": former["period"]}
    return Question("renamed", values, (place,), answers, (old, new))
