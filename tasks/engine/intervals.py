"""The stage `intervals`: one distribution for each forecast. A sum's is made of its parts'."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from models.fitting.rows import ratio
from models.interface import Flags, Floats
from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.distribution import BOUNDS, MEDIAN, knots_of
from models.uncertainty.error_size import DISCOUNT, LEADS, Pooling, Seen, Sizes, sizes, toward
from models.uncertainty.intervals import FEWEST_ERRORS
from models.uncertainty.knots import offsets, on_one_side, together
from tasks.engine.batches import in_threads
from tasks.engine.context import Context
from tasks.engine.forecasts import Choice, Forecasts, each
from tasks.engine.refit import ANY_ANCHOR
from tasks.engine.result import BatchResult
from tasks.engine.rounds import BUDGET, Rounds
from tasks.engine.select.actuals import Receipts
from tasks.project.resolve import leaves

CAUTION = 0.5  # an interval without any past error is wider by this share
FEWEST_FOR_A_SIDE = 5  # actuals of a difference, to tell that it keeps its sign
USUAL_YEARS = 5  # that tell the usual weight of each month
BY_MONEY = 0.75  # the rest goes by time, so that even a month without a due date tells something


Places = Mapping[str, tuple[BatchResult, int]]  # each series' batch, and its row there


@dataclass(frozen=True)
class PastForecasts:
    """One method's on one batch. Arrays are series x rounds x LEADS, unless they say."""

    seen: Seen
    frame: Rounds
    value: Floats  # NaN for a year that was not open, and for the time before a tax
    lead: Floats
    drafted: Flags  # series x rounds: those in which the office's figure counted
    by_auto: Floats | None  # what `auto`'s model gave, if it was fitted

    @property
    def of_the_office(self) -> Floats:
        return np.where(self.drafted[..., None], self.value, np.nan)

    def sizes(self, value: Floats, lead: Floats, pooling: Pooling) -> Sizes:
        return sizes(
            self.seen, _by_target(self.frame, value), _by_target(self.frame, lead), pooling
        )

    def models_sizes(self, value: Floats, pooling: Pooling) -> Sizes:
        """Where a round has no forecast, a plain drift stands in. A model's bias does not last."""
        made, begun = np.isfinite(value), self.seen.counts.any(axis=-1, keepdims=True)
        stand_in = self.seen.by_drift(self.frame.index) if (begun & ~made).any() else np.nan
        typical = self.sizes(
            np.where(made, value, stand_in), np.where(made, self.lead, LEADS), pooling
        )
        return replace(typical, tilt=np.zeros_like(typical.tilt))

    def count(self, value: Floats) -> Floats:
        """Series x rounds: how many of these budgets had their actual."""
        made = np.isfinite(_by_target(self.frame, value[..., : BUDGET + 1])[..., BUDGET:])
        return self.seen.added(made.astype(float), self.seen.counts)[..., 0]


class Typical(NamedTuple):
    sizes: Sizes
    budgets: Floats  # series x rounds: how many past ones are behind them
    of_the_office: Flags  # series x rounds: whether they are taken as the errors of its figures


def typical_errors(past: PastForecasts) -> Typical:
    """Those of the office's figures where enough can be judged, and else those of the models.

    Official figures were about as good as the models wherever we measured. So the models' errors
    are also what the office's are drawn toward.
    """
    alone = np.where(
        past.drafted[..., None], np.nan if past.by_auto is None else past.by_auto, past.value
    )
    models, count = past.models_sizes(alone, toward()), past.count(alone)
    if not past.drafted.any():
        return Typical(models, count, past.drafted)
    office = past.sizes(past.of_the_office, past.lead, toward(models.size[..., 0]))
    drafts = past.count(past.of_the_office)
    enough = past.drafted & (drafts >= FEWEST_ERRORS)
    return Typical(office.where(enough, models), np.where(enough, drafts, count), enough)


def with_intervals(
    context: Context,
    results: Sequence[BatchResult],
    typical: Callable[[PastForecasts], Typical] = typical_errors,
    discount: float = DISCOUNT,
) -> list[BatchResult]:
    """Gives each forecast its 80% and 95% bounds, from the errors that its round knew:

        bound = value + quantile · typical error(lead) · size of the tax · caution
        caution = 1 + 0.5 · max(1 − past errors / FEWEST_ERRORS, 0)

    The lead is the time still unknown up to the year's end. A sum adds its parts' distances from
    their values, and draws them in as far as their errors have offset each other. Bounds are
    series x rounds x columns x 4.
    """
    if not context.horizons:
        return list(results)
    place: dict[str, tuple[BatchResult, int]] = {}

    def ranged(result: BatchResult) -> BatchResult:
        place.update({name: (result, s) for s, name in enumerate(result.names)})
        seen, is_sum = Seen(result.facts.actual, discount), result.combined.known.table.sum
        added = [m for m in (PROJECT, MODELS_ALONE) if is_sum and m in result.choices]
        choices = each(
            {m: choice for m, choice in result.choices.items() if m not in added},
            partial(Choice.changed, change=partial(_of_one_series, context, result, seen, typical)),
        )
        for method in added:
            rows = range(len(result.names))
            sums = [_of_a_sum(context, result, s, place, method, discount) for s in rows]
            choices[method] = Choice.among([Forecasts.stack(sums)])
        if PROJECT in choices and result.facts.judgement[:, -1].any():
            stopped = _stopped_at_zero(
                choices[PROJECT].forecasts, result.facts.judgement, seen.side
            )
            choices[PROJECT] = replace(choices[PROJECT], forecasts=stopped)
        result = replace(result, choices={m: choices[m] for m in result.choices})
        place.update({name: (result, s) for s, name in enumerate(result.names)})
        return result

    taxes = [result for result in results if not result.combined.known.table.sum]
    done = list(in_threads(ranged, taxes, sum(len(result.names) for result in taxes)))
    return done + [ranged(result) for result in results[len(taxes) :]]  # each after its parts


def _of_one_series(
    context: Context,
    result: BatchResult,
    seen: Seen,
    typical: Callable[[PastForecasts], Typical],
    forecasts: Forecasts,
) -> Forecasts:
    if not forecasts.ok.any():
        return forecasts
    known, members, columns = result.combined.known, result.combined.members, context.horizons
    drafted = np.isfinite(known.facts.official[..., known.rounds.back + BUDGET])
    # The office's weight, in the rounds that have its figure for their budget year.
    office = np.where(drafted & forecasts.ok, np.nan_to_num(forecasts.office[..., -1]), 0)
    lead = office_lead = result.lead + _uneven(known.history)[..., None] * (result.lead > 0)

    def past(forecasts: Forecasts) -> Floats:
        value = _past_forecasts(result.lead, forecasts.judged)
        return np.where(seen.counts.any(axis=-1, keepdims=True) | (value != 0), value, np.nan)

    by_auto = None
    if office.any():  # its figure is no worse for the actuals that we lack
        office_lead = np.maximum(lead - (known.lag * office)[..., None], np.minimum(lead, 1))
        if ANY_ANCHOR in members.models:
            relinked = members.net.relinked(members.model(ANY_ANCHOR))
            by_auto = past(relinked.framed(known.rounds, context.frame))
    leads = office_lead[..., : len(LEADS)]
    errors = typical(
        PastForecasts(seen, context.frame, past(forecasts), leads, office > 0, by_auto)
    )

    value = forecasts.value[..., columns]
    lead = np.where(errors.of_the_office[..., None], office_lead, lead)[..., columns]
    caution = 1 + CAUTION * np.maximum(1 - errors.budgets / FEWEST_ERRORS, 0)
    size = errors.sizes.at(lead) * seen.unit(value) * caution[..., None]
    around = on_one_side(value, offsets(size, errors.sizes.tilt), seen.side, seen.level)
    return _with_offsets(forecasts, columns, around, errors.budgets)


def _uneven(history: Receipts) -> Floats:
    """Series x rounds: what the usual weight of the periods still to come adds to the lead."""
    season, end = history.season, history.end
    if history.periods is None:
        return np.zeros(end.shape)
    by_year = history.periods.reshape(*end.shape, -1, season)
    years = (end // season)[..., None] - np.arange(1, USUAL_YEARS + 1)
    past = np.abs(np.take_along_axis(by_year, years.clip(0)[..., None], axis=2))
    whole = (years >= 0) & np.isfinite(past).all(axis=-1)
    usual = np.where(whole[..., None], past, 0).sum(axis=2)
    to_come = np.arange(season) >= (end % season)[..., None]
    by_time = to_come.mean(axis=-1)
    by_money = ratio((usual * to_come).sum(axis=-1), usual.sum(axis=-1), by_time)
    return np.asarray(BY_MONEY * (by_money - by_time))


def _of_a_sum(
    context: Context, result: BatchResult, row: int, place: Places, method: str, discount: float
) -> Forecasts:
    """The parts' knots added up, and drawn in as far as their errors have offset each other."""
    name, columns = result.names[row], context.horizons
    parts = context.settings.series[name].parts
    places = [place[part] for part in parts]
    terms = Forecasts.stack([batch.choices[method].forecasts.take([s]) for batch, s in places])
    histories = [_history(context, part, place, method) for part in parts]
    actual, judged, lead = (np.stack(arrays) for arrays in zip(*histories, strict=True))
    seen, weights = Seen(actual, discount), np.array(list(parts.values()))[:, None, None]

    value = terms.value[..., columns]
    knots = knots_of(terms.bounds[:, :, columns], value + terms.lean[..., columns])
    around = weights[..., None] * (knots - value[..., None])
    around = np.where(weights[..., None] < 0, around[..., ::-1], around)
    width = np.nan_to_num(np.sign(weights) * (around[..., MEDIAN + 1] - around[..., MEDIAN - 1]))
    past = _by_target(context.frame, _past_forecasts(lead, judged)[..., : BUDGET + 1])
    around = around.sum(axis=0) * together(seen, past, width)[..., None]

    # Terms that all keep to the sum's side of zero keep it there.
    total = Seen(_history(context, name, place, method).actual[None], discount)
    forecasts = result.choices[method].forecasts.take([row])
    is_zero = ~seen.counts.any(axis=-1) & (terms.value[..., BUDGET] == 0)
    kept = (is_zero | (seen.side * np.sign(weights[..., 0]) == total.side)).all(axis=0)
    side = np.where(kept | (total.counts.sum(axis=-1) < FEWEST_FOR_A_SIDE), 0, total.side)
    around = on_one_side(forecasts.value[..., columns], around[None], side, total.level)
    counts = terms.errors[..., 0]
    count = np.where(is_zero, counts.max(axis=0), counts).min(axis=0)
    return _with_offsets(forecasts, columns, around, count[None])


class _History(NamedTuple):
    """Of one series, by round."""

    actual: Floats  # x years
    judged: Floats  # x columns: its forecasts
    lead: Floats  # x columns


def _history(context: Context, name: str, place: Places, method: str) -> _History:
    """A sum lacks the years before a new tax among its parts. There, that tax counts as 0."""
    batch, s = place[name]
    forecasts = batch.choices[method].forecasts.take([s])
    stored = _History(batch.facts.actual[s], forecasts.judged[0], batch.lead[s])
    if not context.settings.series[name].sum:
        return stored
    weights = leaves(context.settings, name)
    if not any(_is_new(place[tax][0].facts.actual[place[tax][1], -1]) for tax in weights):
        return stored

    actual, judged, lead = (np.zeros(array.shape) for array in stored)
    for tax, weight in weights.items():
        part = _history(context, tax, place, method)
        before = ~np.logical_or.accumulate(np.abs(part.actual) > 0, axis=-1)
        before &= _is_new(part.actual[-1])
        not_begun = before[:, -1:]
        actual += weight * np.where(before, 0, part.actual)
        judged += weight * np.where(not_begun, np.nan_to_num(part.judged), part.judged)
        lead = np.maximum(lead, np.where(not_begun, 0, part.lead))
    return _History(np.where(np.isnan(stored.actual), actual, stored.actual), judged, lead)


def _is_new(actual: Floats) -> bool:
    """Whether a tax's actuals begin with 0, if it has any. Others merely lack their early years."""
    return not actual[np.isfinite(actual)][:1].any()


def _stopped_at_zero(forecasts: Forecasts, judgement: Floats, side: Floats) -> Forecasts:
    """Today's judgement moves the interval as a whole, but no bound across zero."""
    moved, side = judgement[:, -1, :, None], side[:, -1, None, None]
    bounds = forecasts.bounds.copy()
    stays = (forecasts.value[:, -1, :, None] + moved) * side >= 0
    stays = stays & (bounds[:, -1] * side >= 0)
    bounds[:, -1] = np.where(stays & ((bounds[:, -1] + moved) * side < 0), -moved, bounds[:, -1])
    return replace(forecasts, bounds=bounds)


def _past_forecasts(lead: Floats, judged: Floats) -> Floats:
    """Series x rounds x LEADS, of the years that were still open."""
    first = np.s_[..., : len(LEADS)]
    return np.where(lead[first] > 0, judged[first], np.nan)


def _by_target(frame: Rounds, values: Floats) -> Floats:
    """From series x rounds x columns to series x 1 x years forecast x columns."""
    return np.stack([frame.by_target_year(values[..., h], h) for h in range(values.shape[-1])], -1)


def _with_offsets(
    forecasts: Forecasts, columns: Sequence[int], around: Floats, count: Floats
) -> Forecasts:
    bounds, lean = np.full(forecasts.bounds.shape, np.nan), forecasts.lean
    bounds[:, :, columns] = forecasts.value[..., columns, None] + around[..., BOUNDS]
    if around[..., MEDIAN].any():
        lean = np.zeros(lean.shape)
        lean[..., columns] = around[..., MEDIAN]
    errors = np.broadcast_to(count.astype(int)[..., None], forecasts.errors.shape)
    return replace(forecasts, bounds=bounds, lean=lean, errors=errors)
