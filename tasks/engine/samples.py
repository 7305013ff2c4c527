"""Histories as the models take them: a row for each series and round, aligned on its end."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.auto.years import Years
from models.families.elasticity import ElasticityOptions
from models.interface import LONGEST_LAG, Floats, Ints, Sample
from models.method import Member
from tasks.engine.rounds import HORIZONS, Rounds
from tasks.engine.select.actuals import Receipts, last_known, yearly
from tasks.engine.select.drivers import EARLIER, Drivers
from tasks.project.series import Series

ELASTICITY = Member("elasticity", "elasticity")


@dataclass(frozen=True)
class Aligned:
    """Periods of one frequency, counted from each row's last one."""

    values: Floats  # series x rounds x periods
    season: int
    rounds: Rounds
    last: Ints  # series x rounds

    def steps_through(self, years: int) -> Ints:
        """By row: the steps to the end of so many years, the round's own the first."""
        return ((self.rounds.index + years) * self.season - 1 - self.last).clip(1).ravel()

    @cached_property
    def steps(self) -> int:
        return int(self.steps_through(self.rounds.width).max())

    @cached_property
    def round_of_row(self) -> Ints:
        return np.tile(np.arange(len(self.rounds)), len(self.values))[:, None]

    def positions(self, before: int, after: int) -> Ints:
        return self.last.reshape(-1, 1) + np.arange(1 - before, after + 1)

    def since(self, begin: Ints) -> Floats:
        """Rows x time: each history from its position in `begin`, padded on the left."""
        past = self.positions(max(int((self.last.ravel() - begin).max()) + 1, 1), 0)
        rows = self.values.reshape(len(past), -1)
        return np.where(
            past >= begin[:, None], np.take_along_axis(rows, past.clip(0), axis=1), np.nan
        )

    def unbroken(self) -> Floats:
        """Rows x time: each history since its last gap."""
        position = np.arange(self.values.shape[-1])
        gaps = np.isnan(self.values) & (position <= self.last[..., None])
        return self.since(np.where(gaps, position, -1).max(axis=-1).ravel() + 1)

    def by_column(self, path: Floats) -> Floats:
        """A path's years: the receipts so far, then the forecast."""
        rounds, season = self.rounds, self.season
        wanted = (rounds.columns[..., None] * season + np.arange(season)).reshape(len(rounds), -1)
        step, path = wanted - self.last[..., None] - 1, path.reshape(*self.last.shape, -1)
        forecast = np.take_along_axis(path, step.clip(0, path.shape[-1] - 1), axis=-1)
        past = wanted.clip(max=self.values.shape[-1] - 1)
        received = self.values[:, np.arange(len(rounds))[:, None], past]
        return yearly(np.where(step < 0, received, forecast), season)

    def by_step(self, by_column: Floats) -> Floats:
        """For years: from series x rounds x columns to rows x steps."""
        rounds = self.rounds
        column = (self.last + 1 - rounds.index + rounds.back)[..., None] + np.arange(self.steps)
        inside = (column >= 0) & (column < by_column.shape[-1])
        picked = np.take_along_axis(by_column, np.where(inside, column, 0), axis=-1)
        return np.where(inside, picked, np.nan).reshape(-1, self.steps)


@dataclass(frozen=True)
class Samples:
    """All that a model needs of a batch, and so all that a worker is sent.

    The large arrays are made on each call and not kept, since all batches wait in memory at once.
    """

    history: Receipts  # net of measures, rates and breaks
    rounds: Rounds
    table: Series
    season: int
    origin: int
    drivers: Drivers
    base: Drivers | None
    # The steps of the current round that a model must deliver, if not the usual five years.
    guarded: int | None = None

    @cached_property
    def annual(self) -> Aligned:
        history, rounds = self.history, self.rounds
        last = last_known(history.annual)
        begun = np.where(history.end > 0, (history.end - 1) // history.season, rounds.index)
        return Aligned(history.annual, 1, rounds, np.where(last < 0, begun - 1, last))

    @cached_property
    def periodic(self) -> Aligned:
        """At the frequency that the series is fitted in."""
        periods = self.history.periods
        if self.season == 1 or periods is None:
            return self.annual
        last, due = last_known(periods), self.rounds.index * self.season - 1
        return Aligned(periods, self.season, self.rounds, np.where(last < 0, due, last))

    def with_drivers(self) -> Sample:
        """At that frequency, since the last gap."""
        aligned, drivers = self.periodic, self.drivers
        sample = self._sample(aligned, self.origin)
        columns = aligned.positions(sample.y.shape[1], aligned.steps)
        growth, assumed = np.moveaxis(drivers.growth, 0, -1), np.moveaxis(drivers.assumed, 0, -1)
        where = aligned.round_of_row, columns.clip(0, growth.shape[1] - 1)
        if self.guarded is not None and sample.guarded is not None:
            sample = replace(sample, guarded=np.append(sample.guarded[:-1], self.guarded))
        return replace(
            sample,
            drivers=np.where((columns >= 0)[..., None], growth[where], np.nan),
            assumed=assumed[where],
            driver_names=drivers.names,
        )

    def with_base(self) -> Sample:
        """The fiscal years' totals since the last gap."""
        sample = self._sample(self.annual, self.rounds.start)
        return replace(sample, base=self._base(LONGEST_LAG + sample.y.shape[1]))

    def years(self) -> Years:
        """For `auto`: all years, those before a gap too, with their months or quarters."""
        annual, history = self.annual, self.history
        known = np.isfinite(annual.values)
        begin = np.where(known.any(axis=-1), known.argmax(axis=-1), annual.last + 1)
        totals = annual.since(begin.ravel().clip(0))
        time, periods = totals.shape[1], None
        if (base := self._base(time, self._response.lag)) is not None:
            base = np.where(np.isnan(base[:, time:]).any(axis=1, keepdims=True), np.nan, base)
        if history.periods is not None:
            opened = max(int(((history.end - 1) // history.season - annual.last).max()), 1)
            at = annual.positions(time, opened)
            by_year = history.periods.reshape(len(totals), -1, history.season)
            inside = (at >= 0) & (at < by_year.shape[1])
            periods = by_year[np.arange(len(at))[:, None], np.where(inside, at, 0)]
            periods[~inside] = np.nan
        elasticity = None if base is None else self._given_elasticity()
        return Years(totals, annual.steps, base, periods, elasticity, annual.last)

    @property
    def _response(self) -> ElasticityOptions:
        options = self.table.options[ELASTICITY.name]
        assert isinstance(options, ElasticityOptions)
        return options

    def _given_elasticity(self) -> Floats:
        """By row, the series' `elasticity`: NaN if it is the default, or cannot be estimated."""
        table, options = self.table, self._response
        given = np.full((self.annual.last.size, 1), np.nan if options.value == 1 else options.value)
        if options.estimate:
            fit = ELASTICITY.fit(self.with_base(), table.options, table.min_actuals)
            for row in np.flatnonzero(fit.failure == "").tolist():
                given[row] = fit.details(row)["elasticity"]
        return given

    def _sample(self, aligned: Aligned, origin: int) -> Sample:
        return replace(
            Sample.of(aligned.unbroken(), aligned.steps, aligned.season),
            last=aligned.last.ravel() + origin,
            ahead=aligned.steps_through(self.rounds.width),
            guarded=aligned.steps_through(len(HORIZONS)),
        )

    def _base(self, time: int, lag: int = 0) -> Floats | None:
        """Rows x (time + steps): the base's log growth."""
        if self.base is None:
            return None
        b, at = self.base.as_base(), self.annual.positions(time, self.annual.steps) + EARLIER - lag
        return np.where(at >= 0, b[self.annual.round_of_row, at.clip(0, b.shape[1] - 1)], np.nan)
