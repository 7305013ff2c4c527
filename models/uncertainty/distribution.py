"""A forecast's distribution, from which its ranges and its risk are both read.

Five quantiles fix it. Between and beyond them it is linear in Student's t with four degrees.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from models.interface import Floats

KNOTS = np.array([0.025, 0.1, 0.5, 0.9, 0.975])
BOUNDS = [1, 3, 0, 4]  # the knots that are lower80, upper80, lower95 and upper95
MEDIAN = 2
PATHS = 10_000
SEED = 2
AT_ONCE = 8  # series, so that their paths fit into the processor's cache


def t_quantile(p: Floats | float) -> Floats:
    """In closed form, because importing scipy would cost more than a whole forecast."""
    root = np.sqrt(4 * p * (1 - p))
    size = 2 * np.sqrt(np.maximum(np.cos(np.arccos(root) / 3) / root - 1, 0))
    return np.asarray(np.sign(p - 0.5) * size)


def t_probability(z: Floats) -> Floats:
    u = np.sin(np.arctan(z / 2))
    return np.asarray(0.5 + u * (3 - u**2) / 4)


Z = t_quantile(KNOTS)


def knots_of(bounds: Floats, median: Floats) -> Floats:
    knots = np.empty((*median.shape, len(KNOTS)))
    knots[..., BOUNDS], knots[..., MEDIAN] = bounds, median.clip(bounds[..., 0], bounds[..., 1])
    return knots


@dataclass(frozen=True)
class Distribution:
    knots: Floats  # series x years x KNOTS
    side: Floats  # series x years: 1 if it cannot be negative, -1 if it cannot be positive, else 0
    lead: Floats  # series x years: the years still unknown up to the end of each

    def quantile(self, p: float) -> Floats:
        values = self.knots @ _between_knots(t_quantile(np.array([p])))[:, 0]
        return np.where(values * self.side < 0, 0, values)

    def below(self, amount: Floats) -> Floats:
        """Series x years: the probability of less than the amount, in per cent."""
        piece = ((self.knots < amount[..., None]).sum(axis=-1) - 1).clip(0, len(Z) - 2)
        low, high = (
            np.take_along_axis(self.knots, piece[..., None] + i, axis=-1)[..., 0] for i in (0, 1)
        )
        with np.errstate(all="ignore"):
            z = Z[piece] + (amount - low) / (high - low) * np.diff(Z)[piece]
        p, side = t_probability(z), self.side
        p = np.where((amount == low) & (low == high), 0, p)
        p = np.select([(side > 0) & (amount <= 0), (side < 0) & (amount > 0)], [0, 1], p)
        return np.where(np.isnan(amount + low), np.nan, 100 * p)

    def reserve(self, amount: Floats, p: float) -> Floats:
        """Series x years: that quantile of the shortfalls added up. A surplus makes up for none."""
        alone = np.maximum(amount - self.quantile(1 - p), 0)
        added, rank = alone.copy(), round(p * PATHS)
        least = np.where(self.side < 0, np.maximum(amount, 0), 0)
        most = np.where(self.side > 0, np.maximum(amount, 0), np.inf)
        leads, group = np.unique(self.lead, axis=0, return_inverse=True)
        for g, lead in enumerate(leads):
            weights, alike = _between_knots(_paths(lead)), np.flatnonzero(group.ravel() == g)
            for rows in np.array_split(alike, -(-len(alike) // AT_ONCE)):
                short = np.zeros((len(rows), PATHS))
                for year in range(len(lead)):
                    cell = np.s_[rows, year, None]
                    gaps = (amount[cell] - self.knots[rows, year]) @ weights[:, year]
                    short += gaps.clip(least[cell], most[cell], out=gaps)
                    if year:  # the first is exact without any draw
                        added[rows, year] = np.partition(short, rank, axis=1)[:, rank]
        return np.asarray(np.maximum.accumulate(np.maximum(added, alone), axis=1))


def _between_knots(z: Floats) -> Floats:
    """KNOTS x …: each knot's weight in the value at z."""
    piece = (np.searchsorted(Z, z) - 1).clip(0, len(Z) - 2)
    share = (z - Z[piece]) / np.diff(Z)[piece]
    knot = np.arange(len(Z)).reshape(-1, *[1] * z.ndim)
    return np.asarray((knot == piece) * (1 - share) + (knot == piece + 1) * share)


def _paths(lead: Floats) -> Floats:
    """Years x PATHS of t. A miss lasts: each year's is that of the year before plus its own."""
    steps = np.sqrt(np.diff(np.maximum.accumulate(lead), prepend=0))
    walked = np.cumsum([step * _shocks(year + 1) for year, step in enumerate(steps)], axis=0)
    # One scale for all years of a path: a tax that is wilder than it seemed stays so.
    ranks = (walked / _scales()).argsort(axis=1).argsort(axis=1)
    return t_quantile((ranks + 0.5) / PATHS)


@cache
def _shocks(stream: int) -> Floats:
    # NumPy promises that this generator never changes, so that old releases verify.
    return np.random.RandomState([SEED, stream]).standard_normal(PATHS)


@cache
def _scales() -> Floats:
    return np.asarray(np.sqrt(np.random.RandomState([SEED, 0]).chisquare(4, PATHS)))
