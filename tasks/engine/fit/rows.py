"""Histories as the models take them: a row for each series and round, aligned on its end."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.auto.years import Years
from models.families.elasticity import ElasticityOptions
from models.interface import LONGEST_LAG, Floats, Ints, Sample
from models.method import Member
from tasks.engine.adjust import Adjusted
from tasks.engine.rounds import HORIZONS, Rounds
from tasks.engine.select.actuals import last_known, yearly
from tasks.engine.select.drivers import EARLIER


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

    @cached_property
    def unbroken(self) -> Floats:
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
        found = np.take_along_axis(by_column, np.where(inside, column, 0), axis=-1)
        return np.where(inside, found, np.nan).reshape(-1, self.steps)


@dataclass(frozen=True)
class Rows:
    adjusted: Adjusted
    # The steps of the current round that a model must deliver, where its caller has its own.
    guarded: int | None = None

    @cached_property
    def annual(self) -> Aligned:
        net, rounds = self.adjusted.net, self.adjusted.known.rounds
        last = last_known(net.annual)
        begun = np.where(net.end > 0, (net.end - 1) // net.season, rounds.index)
        return Aligned(net.annual, 1, rounds, np.where(last < 0, begun - 1, last))

    @cached_property
    def own(self) -> Aligned:
        """At the frequency that the series is fitted in."""
        known, periods = self.adjusted.known, self.adjusted.net.periods
        if known.season == 1 or periods is None:
            return self.annual
        last, due = last_known(periods), known.rounds.index * known.season - 1
        return Aligned(periods, known.season, known.rounds, np.where(last < 0, due, last))

    @cached_property
    def sample(self) -> Sample:
        known, own = self.adjusted.known, self.own
        columns = own.positions(own.unbroken.shape[1], own.steps)
        growth, assumed = (
            np.moveaxis(a, 0, -1) for a in (known.drivers.growth, known.drivers.assumed)
        )
        where = own.round_of_row, columns.clip(0, growth.shape[1] - 1)
        drivers = np.where((columns >= 0)[..., None], growth[where], np.nan)
        sample = self._sample(own, known.origin)
        if self.guarded is not None and sample.guarded is not None:
            sample = replace(sample, guarded=np.append(sample.guarded[:-1], self.guarded))
        return replace(
            sample, drivers=drivers, assumed=assumed[where], driver_names=known.drivers.names
        )

    @cached_property
    def with_base(self) -> Sample:
        """The fiscal years' totals."""
        sample = self._sample(self.annual, self.annual.rounds.start)
        return replace(sample, base=self._base(LONGEST_LAG + sample.y.shape[1]))

    @cached_property
    def years(self) -> Years:
        """All years, those before a gap too."""
        annual, net = self.annual, self.adjusted.net
        known = np.isfinite(annual.values)
        begin = np.where(known.any(axis=-1), known.argmax(axis=-1), annual.last + 1)
        totals = annual.since(begin.ravel().clip(0))
        time, periods = totals.shape[1], None
        if (base := self._base(time, self._response.lag)) is not None:
            base = np.where(np.isnan(base[:, time:]).any(axis=1, keepdims=True), np.nan, base)
        if net.periods is not None:
            opened = max(int(((net.end - 1) // net.season - annual.last).max()), 1)
            at, by_year = (
                annual.positions(time, opened),
                net.periods.reshape(len(totals), -1, net.season),
            )
            inside = (at >= 0) & (at < by_year.shape[1])
            periods = by_year[np.arange(len(at))[:, None], np.where(inside, at, 0)]
            periods[~inside] = np.nan
        return Years(totals, annual.steps, base, periods, None if base is None else self._given())

    @property
    def _response(self) -> ElasticityOptions:
        options = self.adjusted.known.table.options["elasticity"]
        assert isinstance(options, ElasticityOptions)
        return options

    def _given(self) -> Floats:
        """By row, the series' `elasticity`: NaN if it is the default, or cannot be estimated."""
        table, options = self.adjusted.known.table, self._response
        given = np.full((self.annual.last.size, 1), np.nan if options.value == 1 else options.value)
        if options.estimate:
            fit = Member("elasticity", "elasticity").fit(
                self.with_base, table.options, table.min_actuals
            )
            for row in np.flatnonzero(fit.failure == "").tolist():
                given[row] = fit.details(row)["elasticity"]
        return given

    def _sample(self, own: Aligned, origin: int) -> Sample:
        return replace(
            Sample.of(own.unbroken, own.steps, own.season),
            last=own.last.ravel() + origin,
            ahead=own.steps_through(own.rounds.width),
            guarded=own.steps_through(len(HORIZONS)),
        )

    def _base(self, time: int, lag: int = 0) -> Floats | None:
        if (base := self.adjusted.known.base) is None:
            return None
        b, at = base.as_base(), self.annual.positions(time, self.annual.steps) + EARLIER - lag
        return np.where(at >= 0, b[self.annual.round_of_row, at.clip(0, b.shape[1] - 1)], np.nan)
