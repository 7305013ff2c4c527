"""How large a forecast's error is likely to be, from the errors that each round could see."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.fitting.rows import ratio
from models.interface import Flags, Floats, Ints

LEADS = np.arange(1.0, 6)  # in years: those at which past errors are measured
DISCOUNT = 0.85  # a year
POWER = 0.5  # errors usually grow as this power of the lead
POWER_WITHIN_YEAR = 0.75
LEAST_POWER = 0.25
USUAL = 0.1  # the error one year ahead of a tax of which nothing is known
USUAL_WEIGHT = 1.0  # in past errors
LEAST = 0.003  # no error counts as less, or a tax that never varied would have no range
POOLED_WEIGHT = 2.0  # of a series' errors at all leads, beside those at one
ODD_SHARE = 0.03  # of the years: with more at or across zero, per cents mean nothing
DRIFT_YEARS = 10
QUICKER = 10  # times as fast as errors, the amounts of an abolished tax are forgotten


@dataclass(frozen=True)
class Seen:
    """What each round knew of its series. Properties are series x rounds, unless they say."""

    actual: Floats  # series x rounds x years
    discount: float = DISCOUNT

    @cached_property
    def counts(self) -> Floats:
        """x years: 1 for each that counts. Zeros before the first amount precede the tax."""
        begun = np.logical_or.accumulate(np.abs(self.actual) > 0, axis=-1)
        return np.asarray(begun & np.isfinite(self.actual), dtype=float)

    @cached_property
    def weights(self) -> Floats:
        """x years. The last known one weighs 1."""
        weights = self.counts * self.discount ** np.arange(self.actual.shape[-1])[::-1]
        return np.asarray(weights * ratio(np.ones(1), weights.max(axis=-1, keepdims=True)))

    @cached_property
    def outturn(self) -> Floats:
        """x years x 1. Where no figure was ever revised, one row serves all rounds."""
        newest = self.actual[:, -1:]
        revised = ((self.actual != newest) & np.isfinite(self.actual)).any()
        return (self.actual if revised else newest)[..., None]

    def added(self, values: Floats, weights: Floats | None = None) -> Floats:
        """From series x rounds or 1 x years x n to series x rounds x n."""
        weights = self.weights if weights is None else weights
        if values.shape[1] == 1:
            return np.asarray(weights @ values[:, 0])
        return np.asarray((weights[:, :, None] @ values)[:, :, 0])

    @cached_property
    def _signs(self) -> Floats:
        return self.added((np.sign(self.outturn) == (1, -1, 0)).astype(float))

    @cached_property
    def side(self) -> Floats:
        """1 if it never was negative, -1 if it never was positive, else 0."""
        above, below = self._signs[..., 0] > 0, self._signs[..., 1] > 0
        return np.where(below, above - 1.0, 1)

    @cached_property
    def level(self) -> Floats:
        """Its usual amount where errors are taken in money, and NaN where in per cent."""
        total = self._signs.sum(axis=-1)
        odd = self._signs[..., :2].max(axis=-1) < (1 - ODD_SHARE) * total
        amounts = self.added(np.nan_to_num(np.abs(self.outturn)))[..., 0]
        return np.where(odd, ratio(amounts, total), np.nan)

    def unit(self, forecast: Floats) -> Floats:
        """x columns: the amount of which an error's size is a share."""
        level = self.level[..., None]
        if (ended := (forecast == 0) & np.isfinite(level)).any():
            weights = self.weights**QUICKER
            amounts = self.added(np.nan_to_num(np.abs(self.outturn)), weights)
            level = np.where(ended, ratio(amounts, weights.sum(axis=-1, keepdims=True)), level)
        return np.where(np.isnan(level), np.abs(forecast), level)

    def by_drift(self, ends: Ints) -> Floats:
        """x LEADS: a plain rule's forecasts, from the years before each round's end."""
        years = ends[:, None] - np.arange(DRIFT_YEARS, 0, -1)
        place = np.s_[:, np.arange(len(ends))[:, None], years.clip(0, self.actual.shape[-1] - 1)]
        known = (self.counts[place] > 0) & (years == place[2])
        past, first = np.where(known, self.actual[place], np.nan), known.argmax(axis=-1)[..., None]
        last = past[..., -1:]
        slope = ratio(last - np.take_along_axis(past, first, axis=-1), DRIFT_YEARS - 1 - first)
        return np.asarray(last + slope * LEADS)


@dataclass(frozen=True)
class Sizes:
    """Series x rounds x LEADS."""

    size: Floats  # the mean error, as a share of `Seen.unit`
    tilt: Floats  # x 1: 1 if the actual was always higher, -1 if always lower

    def where(self, mask: Flags, other: "Sizes") -> "Sizes":
        pairs = (self.size, other.size), (self.tilt, other.tilt)
        return Sizes(*(np.where(mask[..., None], chosen, others) for chosen, others in pairs))

    def at(self, lead: Floats) -> Floats:
        """At any leads on the last axis. It grows with the lead, and is 0 at 0."""
        logs, knots = np.log(self.size), np.log(LEADS)
        # The budget's errors come first, since the office may have guessed the other years.
        logs[..., 0] = np.minimum(logs[..., 0], logs[..., 1] - LEAST_POWER * knots[1])
        logs = np.maximum.accumulate(logs - LEAST_POWER * knots, axis=-1) + LEAST_POWER * knots
        inside = lead.clip(LEADS[0], LEADS[-1])
        piece = np.minimum(inside.astype(int) - 1, len(LEADS) - 2)
        low, high = (np.take_along_axis(logs, piece + i, axis=-1) for i in (0, 1))
        share = (np.log(inside) - knots[piece]) / np.diff(knots)[piece]
        return np.asarray(np.exp(low + share * (high - low)) * _usual(lead) / _usual(inside))


def relative(actual: Floats, forecast: Floats) -> Floats:
    """Nearly the log error, but at most that of a tripling: no single year rules. 0 if unknown."""
    return ratio(2 * (actual - forecast), np.abs(actual) + np.abs(forecast)).clip(-1, 1)


# From the errors added up and their weight, both series x rounds: the mean error one year ahead.
Pooling = Callable[[Floats, Floats], Floats]


def toward(usual: Floats | float = USUAL) -> Pooling:
    """The usual error counts as one more, made before the first and discounted like it.

    The mean is taken in logs, or the usual error would swamp those of a steady tax.
    """

    def pooled(added: Floats, weight: Floats) -> Floats:
        measured = np.maximum(ratio(added, weight), LEAST)
        faded = USUAL_WEIGHT * np.maximum(1 - weight * (1 - DISCOUNT), 0)  # DISCOUNT ** years
        return np.asarray(usual * (measured / usual) ** (weight / (weight + faded)))

    return pooled


def sizes(seen: Seen, forecast: Floats, lead: Floats, pooling: Pooling) -> Sizes:
    """The past forecasts and their leads are series x 1 x years forecast x LEADS."""
    made = np.isfinite(forecast)
    to_whole_years = np.where(made, ratio(_usual(LEADS), _usual(lead)), 0)
    errors = relative(seen.outturn, forecast) * to_whole_years
    size, signed = seen.added(np.abs(errors)), seen.added(errors)
    if (in_money := np.isfinite(level := seen.level[..., None])).any():
        errors = np.nan_to_num(seen.outturn - forecast) * to_whole_years
        size = np.where(in_money, seen.added(np.abs(errors)) / level, size)
        signed = np.where(in_money, seen.added(errors) / level, signed)

    weight, usual = seen.added(made.astype(float)), _usual(LEADS)
    pooled = pooling((size / usual).mean(axis=-1), weight.mean(axis=-1))
    size = size + POOLED_WEIGHT * pooled[..., None] * usual
    return Sizes(size / (weight + POOLED_WEIGHT), (signed / size)[..., 1:2])


def _usual(lead: Floats) -> Floats:
    return np.asarray(lead ** np.where(lead < 1, POWER_WITHIN_YEAR, POWER))
