"""What each round knew about a batch of series that share their settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.interface import Floats, Ints, Sample
from tasks.engine.actuals import first_period, last_known, yearly
from tasks.engine.drivers import Drivers, drivers_by_round
from tasks.engine.inputs import Inputs
from tasks.engine.measures import Measures
from tasks.engine.rounds import HORIZONS
from tasks.engine.track import Facts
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
    def due(self) -> Ints:
        """By round: the period with which last year ends."""
        return np.arange(self.history.shape[1]) * self.season - 1

    @cached_property
    def last(self) -> Ints:
        """Series x rounds: the period with which the history ends."""
        last = last_known(self.history)
        return np.where(last < 0, self.due, last)

    @cached_property
    def lag(self) -> Floats:
        """Series x rounds: the years by which the history falls short of last year's end."""
        return np.asarray((self.due - self.last).clip(0) / self.season)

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
