"""Stage 4, fit: each model on all series and rounds at once. Nothing here knows of a measure."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from models.auto import anchor
from models.auto.months import with_months
from models.guard import refuse_short
from models.interface import Fit, Floats
from models.method import AUTO, Member
from models.registry import MODELS
from tasks.engine.fit.rows import Aligned, Rows

ANCHOR = Member(AUTO, "anchor")  # the model of `auto` from rules 2


@dataclass(frozen=True)
class Estimate:
    fit: Fit
    path: Floats  # the fit's, moved by any months that it has not seen
    aligned: Aligned  # the periods of the path


@dataclass(frozen=True)
class Fitted:
    rows: Rows
    estimates: Mapping[Member, Estimate]


def fit(rows: Rows, members: Iterable[Member]) -> Fitted:
    anchored = cache(lambda: anchor.forecast(rows.years))
    return Fitted(
        rows,
        {
            member: _anchor(rows, member, anchored)
            if member.name == ANCHOR.name
            else _named(rows, member)
            for member in dict.fromkeys(members)
        },
    )


def _named(rows: Rows, member: Member) -> Estimate:
    table, yearly = rows.adjusted.known.table, MODELS[member.name].uses_base
    aligned, sample = (rows.annual, rows.with_base) if yearly else (rows.own, rows.sample)
    result = member.fit(sample, table.options, table.min_actuals)
    unseen = aligned.season < rows.adjusted.net.season
    return Estimate(
        result, with_months(result.path, rows.years) if unseen else result.path, aligned
    )


def _anchor(rows: Rows, member: Member, anchored: Callable[[], Fit]) -> Estimate:
    whole = anchored()
    result = Fit(whole.path.copy(), whole.fitted.copy(), whole.details)
    if fewest := member.fewest or rows.adjusted.known.table.min_actuals:
        refuse_short(result, np.isfinite(rows.own.values).sum(axis=-1).ravel(), fewest)
    result.refuse(whole.failure != "", lambda row: whole.failure[row])
    return Estimate(result, result.path, rows.annual)
