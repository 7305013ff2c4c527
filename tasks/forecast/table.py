"""The current round of a replay as the forecast table."""

import numpy as np
import pandas as pd

from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.intervals import FEWEST_ERRORS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import roles
from tasks.engine.story import Story

BOUNDS = ("lower80", "upper80", "lower95", "upper95")
TABLE_METHODS = (PROJECT, MODELS_ALONE)
EMPTY = "empty: the method gives no sound forecast so far ahead"
NO_RANGE = "too few past errors for a range"
CAUTIOUS = "cautious range: too few past errors"
NOWCAST_NOTES = {
    "official": "the office's own draft or estimate",
    "other members": "from the members other than official",
    "last budget": "last year's budget",
    "growth": "the last actual, continued by growth",
}


def forecast_table(inputs: Inputs, result: Replay) -> pd.DataFrame:
    names, periods, facts = list(inputs.settings.series), result.periods, result.facts
    rows, track, steps = (
        [result.index[name] for name in names],
        result.tracks[PROJECT],
        len(periods),
    )

    def column(values: np.ndarray) -> np.ndarray:
        return result.today(values)[rows].reshape(len(rows) * steps, *values.shape[3:])

    failure, value = track.failure[rows, -1], result.published[rows].ravel()
    effect = facts.effect[rows, -1][:, result.frame.columns[-1, result.shown]].ravel()
    judgement, closed = (
        column(facts.judgement),
        (column(result.lead) == 0) & (result.frame.live is not None),
    )
    few = np.select(
        [column(track.errors) >= FEWEST_ERRORS, np.isnan(column(track.bounds)[:, 0])],
        ["", NO_RANGE],
        CAUTIOUS,
    )
    cells = zip(np.isnan(value).tolist(), closed.tolist(), few.tolist(), strict=True)
    notes = [
        f"missing: {reason}"
        if reason
        else EMPTY
        if empty
        else _note(result.stories.get(name), period, known, caveat)
        for name, reason in zip(names, failure, strict=True)
        for period, (empty, known, caveat) in zip(periods, cells, strict=False)
    ]
    return pd.DataFrame(
        {
            "series": np.repeat(names, steps),
            "period": periods * len(names),
            "role": roles(steps) * len(names),
            "value": value,
            "unit": np.repeat([inputs.units[name] for name in names], steps),
            "method": np.repeat(np.where(failure == "", track.label[rows, -1], ""), steps),
            **dict(zip(BOUNDS, column(track.bounds).T + judgement, strict=True)),
            "chosen": np.repeat(track.chosen[rows, -1], steps),
            "before_measures": column(track.value) - effect,
            "measures": effect,
            "official": column(facts.official_shown),
            "note": notes,
            "judgement": judgement,
            "decision": column(facts.decision),
            "models": column(result.tracks[MODELS_ALONE].value),
            "budget_in_force": column(facts.in_force),
        }
    ).astype({"method": "str", "chosen": "str"})


def _note(story: Story | None, period: str, closed: bool, caveat: str) -> str:
    if not story:
        return ""
    if closed:
        return "provisional split" if period in story["provisional_split"] else "actual"
    notes = []
    if story["provisional_split"]:
        notes.append(f"provisional split after {story['last_actual']}")
    elif story["lagging"] and story["last_actual"]:
        notes.append(f"lagging: actuals to {story['last_actual']}")
    if years := story["retropolated"]:
        notes.append(f"retropolated to {max(years)}")
    if story["official"].get(period, {}).get("corrected"):
        kind = story["official"][period]["kind"]
        notes.append(f"the {kind}, corrected by the actuals to {story['last_actual']}")
    elif period == str(story["round"]) and story["nowcast_from"] in NOWCAST_NOTES:
        notes.append(NOWCAST_NOTES[story["nowcast_from"]])
    elif period == str(story["round"]) and story["received"]:
        notes.append(f"receipts to {max(story['received'])}")
    if period in story["grown"]:
        notes.append("official grown from its last figure")
    for kind in ("judgement", "decision"):
        notes += [
            f"{kind}: {own['reason']}" for own in story[f"{kind}s"] if own["period"] == period
        ]
    if total := story["decided_by"].get(period):
        notes.append(f"its share of the decision on {total}")
    if caveat:
        notes.append(caveat)
    return "; ".join(notes)
