"""The current round of a replay as the forecast table."""

import numpy as np
import pandas as pd

from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.intervals import FEWEST_ERRORS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import roles
from tasks.explanation import Explanation
from tasks.explanation.lines import notes

BOUNDS = ("lower80", "upper80", "lower95", "upper95")
TABLE_METHODS = (PROJECT, MODELS_ALONE)
EMPTY = "empty: the method gives no sound forecast so far ahead"
NO_RANGE = "too few past errors for a range"
CAUTIOUS = "cautious range: too few past errors"


def forecast_table(inputs: Inputs, result: Replay) -> pd.DataFrame:
    names, periods, facts = list(inputs.settings.series), result.periods, result.facts
    rows, track, steps = (
        [result.index[name] for name in names],
        result.forecasts[PROJECT],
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
    remarks = [
        f"missing: {reason}"
        if reason
        else EMPTY
        if empty
        else _note(result.explanations.get(name), period, known, caveat)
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
            "note": remarks,
            "judgement": judgement,
            "decision": column(facts.decision),
            "models": column(result.forecasts[MODELS_ALONE].value),
            "budget_in_force": column(facts.in_force),
        }
    ).astype({"method": "str", "chosen": "str"})


def _note(explanation: Explanation | None, period: str, closed: bool, caveat: str) -> str:
    if not explanation:
        return ""
    if closed:
        return "provisional split" if period in explanation.provisional_split else "actual"
    return "; ".join(filter(None, [*notes(explanation, period), caveat]))
