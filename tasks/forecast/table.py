"""The current round of a replay as the forecast table."""

import numpy as np
import pandas as pd

from models.intervals import FEWEST_ERRORS
from models.method import PROJECT
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import HORIZONS, ROLES
from tasks.engine.story import Story

BOUNDS = ("lower80", "upper80", "lower95", "upper95")
NOWCAST_NOTES = {
    "official": "the office's own draft or estimate",
    "other members": "from the members other than official",
    "last budget": "last year's budget",
    "growth": "the last actual, continued by growth",
}


def forecast_table(inputs: Inputs, result: Replay) -> pd.DataFrame:
    names, steps = list(inputs.settings.series), len(HORIZONS)
    rows, track = [result.index[name] for name in names], result.tracks[PROJECT]
    periods = [str(inputs.year - 1 + h) for h in range(steps)]
    value, effect = track.value[rows, -1].ravel(), result.facts.effect[rows, -1, -steps:].ravel()
    failure, bounds = track.failure[rows, -1], track.bounds[rows, -1].reshape(-1, len(BOUNDS))
    notes = [
        f"missing: {reason}" if reason else _note(result.stories.get(name, {}), period, h, n)
        for name, reason, counts in zip(
            names, failure, track.errors[rows, -1].tolist(), strict=True
        )
        for h, (period, n) in enumerate(zip(periods, counts, strict=True))
    ]
    return pd.DataFrame(
        {
            "series": np.repeat(names, steps),
            "period": periods * len(names),
            "role": ROLES * len(names),
            "value": value,
            "unit": np.repeat([inputs.units[name] for name in names], steps),
            "method": np.repeat(np.where(failure == "", track.label[rows, -1], ""), steps),
            **dict(zip(BOUNDS, bounds.T, strict=True)),
            "chosen": np.repeat(track.chosen[rows, -1], steps),
            "before_measures": value - effect,
            "measures": effect,
            "official": result.facts.official_shown[rows, -1].ravel(),
            "note": notes,
        }
    ).astype({"method": "str", "chosen": "str"})


def _note(story: Story, period: str, horizon: int, errors: int) -> str:
    if not story:
        return ""
    notes = []
    if story["provisional_split"]:
        notes.append(f"provisional split after {story['last_actual']}")
    elif story["lagging"] and story["last_actual"]:
        notes.append(f"lagging: actuals to {story['last_actual']}")
    if years := story["retropolated"]:
        notes.append(f"retropolated to {max(years)}")
    if horizon == 0 and story["nowcast_from"]:
        notes.append(NOWCAST_NOTES[story["nowcast_from"]])
    elif horizon == 0 and story["received"]:
        notes.append(f"receipts to {max(story['received'])}")
    if period in story["grown"]:
        notes.append("official grown from its last figure")
    if errors < FEWEST_ERRORS:
        notes.append("too few past errors for a range")
    return "; ".join(notes)
