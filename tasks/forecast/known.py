"""What each round knew about a batch of series that share their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.interface import Floats, Ints, Sample
from tasks.forecast.actuals import actuals_by_round, first_period, last_known, yearly
from tasks.forecast.drivers import Drivers, drivers_by_round
from tasks.forecast.inputs import Inputs
from tasks.forecast.measures import Measures
from tasks.forecast.official import Official, official_by_round
from tasks.forecast.rounds import HORIZONS, NEVER
from tasks.forecast.track import Facts
from tasks.ingest.reading import MEASURE
from tasks.project.series import Series


@dataclass(frozen=True)
class Fill:
    """Years of one series that are computed, not published: rounds x years, NaN elsewhere."""

    retropolated: Floats
    split: Floats
    latest: Ints


@dataclass(frozen=True)
class Known:
    inputs: Inputs
    names: Sequence[str]
    table: Series
    season: int
    history: Floats  # series x rounds x periods: the actuals, and any fill
    effect: Floats  # the same, on into the plan: the measures' effects
    measures: dict[int, Measures]
    facts: Facts

    @cached_property
    def drivers(self) -> Drivers:
        table = self.table
        return drivers_by_round(self.inputs, table.drivers, self.season, table.publication_lag)

    @cached_property
    def origin(self) -> int:
        return first_period(self.inputs, self.season)

    @cached_property
    def last(self) -> Ints:
        """Series x rounds: the period with which the history ends."""
        last = last_known(self.history)
        return np.where(last < 0, np.arange(last.shape[1]) * self.season - 1, last)

    @cached_property
    def sample(self) -> Sample:
        """Each round's unbroken history, less the measures. Rows are series x rounds."""
        series, rounds, periods = self.history.shape
        y = (self.history - self.effect[..., :periods]).reshape(-1, periods)
        last, position = self.last.ravel(), np.arange(periods)
        begin = np.where(np.isnan(y) & (position <= last[:, None]), position, -1).max(axis=1) + 1
        time = max(int((last - begin).max()) + 1, 1)
        round_ = np.tile(np.arange(rounds), series)
        ahead = (round_ + len(HORIZONS)) * self.season - 1 - last
        columns = last[:, None] + np.arange(1 - time, ahead.max() + 1)
        past = columns[:, :time]
        y = np.where(past >= begin[:, None], np.take_along_axis(y, past.clip(0), axis=1), np.nan)

        growth, assumed = (
            np.moveaxis(a, 0, -1) for a in (self.drivers.growth, self.drivers.assumed)
        )
        where = round_[:, None], columns.clip(0, growth.shape[1] - 1)
        drivers = np.where((columns >= 0)[..., None], growth[where], np.nan)
        return Sample(
            y, last + self.origin, ahead, drivers, assumed[where], self.table.drivers, self.season
        )

    def yearly_path(self, path: Floats, back: int) -> Floats:
        """A model's path as series x rounds x horizons: the receipts so far, then the forecast."""
        series, rounds, periods = self.history.shape
        round_ = np.arange(rounds)[:, None]
        wanted = (
            round_ * self.season + np.arange(-back * self.season, len(HORIZONS) * self.season)
        ).clip(0)
        step = wanted - self.last[..., None] - 1
        path = path.reshape(series, rounds, -1)
        forecast = np.take_along_axis(path, step.clip(0, path.shape[-1] - 1), axis=-1)
        received = self.history[:, round_, wanted.clip(max=periods - 1)]
        values = np.where(step < 0, received, forecast + self.effect[:, round_, wanted])
        return yearly(values, self.season)


def gather(
    inputs: Inputs,
    names: Sequence[str],
    fills: Mapping[str, Fill],
    parts: Facts | None = None,
) -> Known:
    """`parts` are the added facts of a sum's parts, for wherever the sum has none of its own."""
    table, season = inputs.settings.series[names[0]], inputs.seasons[names[0]]
    actuals = actuals_by_round(inputs, names, season, table.publication_lag)
    official = official_by_round(inputs, names)
    history, printed = actuals.values, official.versions.values_at
    effect = np.zeros((*history.shape[:2], inputs.rounds.span * season))
    facts = Facts(
        actual=yearly(history, season).copy(),
        newest=yearly(actuals.newest, season),
        first=yearly(actuals.first, season),
        effect=effect if season == 1 else yearly(effect, season),
        late=np.zeros(official.picks.shape),
        official=printed(official.picks),
        official_late=np.zeros(official.picks.shape),
        official_shown=printed(official.shown),
        last_budget=printed(official.last_budget[..., 0]),
        latest=actuals.latest,
        official_latest=official.versions.days_at(official.picks).max(axis=-1),
    )
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(MEASURE))
    measures = {
        int(s): Measures(inputs, found.where(found.series == s), season)
        for s in np.unique(found.series)
    }
    known = Known(inputs, names, table, season, history, effect, measures, facts)
    for s in measures:
        _apply_measures(known, s, official)
    for s, name in enumerate(names):
        if fill := fills.get(name):
            for values in (fill.retropolated, fill.split):
                history[s] = np.where(np.isfinite(history[s]), history[s], values)
            facts.latest[s] = np.maximum(facts.latest[s], fill.latest)
    if parts:
        _fall_back_on(parts, known)
    return known


def _apply_measures(known: Known, s: int, official: Official) -> None:
    measures, facts, season = known.measures[s], known.facts, known.season
    cutoffs = known.inputs.rounds.cutoffs
    rounds = np.arange(len(cutoffs))[:, None]
    years = rounds + np.arange(len(HORIZONS))

    def included(days: Ints) -> Floats:
        """Rounds x horizons: the effects that were known on each one's day."""
        distinct, which = np.unique(np.broadcast_to(days, years.shape), return_inverse=True)
        effects = yearly(measures.effects(distinct, measures.baseline), season)
        return np.asarray(effects[which.reshape(years.shape), years])

    everything, in_round = included(cutoffs[-1:]), included(cutoffs[:, None])
    printed = official.versions.days_at(official.picks[s])
    facts.late[s] = everything - in_round
    facts.official_late[s] = everything - included(printed)
    if not known.table.measures:
        return
    known.effect[s] = measures.effects(cutoffs, measures.baseline)
    by_now = included(np.maximum(printed, cutoffs[:, None]))
    facts.official[s] += by_now - included(printed)
    facts.official_late[s] = everything - by_now
    budget_day = official.versions.days_at(official.last_budget[s])
    facts.last_budget[s] += (in_round - included(budget_day))[:, 0]

    # A scenario switches measures for what is still to come. The past stays as it was.
    switch = measures.effects(cutoffs[-1:], measures.switched_on)[0] - known.effect[s, -1]
    switch[: last_known(known.history[s, -1]) + 1] = 0
    known.effect[s, -1] += switch
    facts.effect[s] = yearly(known.effect[s], season)
    by_year = yearly(switch, season)[years[-1]]
    facts.official[s, -1] += by_year
    facts.last_budget[s, -1] += by_year[0]


def _fall_back_on(parts: Facts, known: Known) -> None:
    facts = known.facts
    borrowed = (np.isnan(facts.actual) & np.isfinite(parts.actual)).any(axis=-1)
    facts.latest = np.maximum(facts.latest, np.where(borrowed, parts.latest, NEVER))
    no_official = np.isnan(facts.official)
    borrowed = (no_official & np.isfinite(parts.official)).any(axis=-1)
    facts.official_latest = np.maximum(
        facts.official_latest, np.where(borrowed, parts.official_latest, NEVER)
    )
    facts.official_late = np.where(no_official, parts.official_late, facts.official_late)
    for field in ("actual", "newest", "first", "official", "official_shown", "last_budget"):
        own = getattr(facts, field)
        setattr(facts, field, np.where(np.isnan(own), getattr(parts, field), own))
    if known.season == 1:
        known.history[:] = facts.actual
        for s in set(range(len(known.names))) - set(known.measures):
            known.effect[s], facts.late[s] = parts.effect[s], parts.late[s]
    # What a sum's forecast contains are the measures of its parts.
    facts.effect = parts.effect
