"""Corrects an official figure by the actuals that have become known since it was made."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.auto.annual import annual
from models.auto.months import SOLID, shares
from models.auto.years import Years
from models.fitting.rows import age_of_last, ratio
from models.interface import Flags, Floats, Ints

# The models' weight once a whole year is news: beside a figure that was corrected by its own
# vintage's miss, and beside one whose vintage does not say what it expected.
BESIDE_CORRECTED = 0.4
BESIDE_UNCORRECTED = 0.5
AFTER_THE_END = 0.25  # of that weight, if the office lacked only the booking of what had ended


@dataclass(frozen=True)
class Official:
    """The office's figures and what their vintages knew. Each is rows x steps."""

    value: Floats  # NaN where there is none
    guessed: Floats  # how many years' worth of actuals that are now known it had to guess
    last_guess: Floats  # its vintage's figure for the last complete year, or NaN
    running_guess: Floats  # and for the first open year
    profile: Floats | None = None  # rows x season: the periods of the first figure, or NaN
    ended: Flags | None = None  # all that it had to guess had ended on its date

    def take(self, rows: Ints) -> "Official":
        parts: list[Any] = [None if part is None else part[rows] for part in vars(self).values()]
        return Official(*parts)


@dataclass(frozen=True)
class _Open:
    """For each figure, one open year's periods. Each broadcasts to rows x steps x season."""

    amounts: Floats
    new: Flags  # known now, and not to the office
    usual: Floats  # shares of the year


def meet_news(official: Official, models: Floats, years: Years) -> Floats:
    """Rows x steps. A figure that had nothing to guess stands."""
    dated = (official.guessed > 0) & np.isfinite(official.value)
    rows, met = np.flatnonzero(dated.any(axis=1)), official.value.copy()
    if rows.size:
        met[rows] = _met(official.take(rows), models[rows], years.take(rows))
    return np.where(dated, met, official.value)


def _met(official: Official, models: Floats, years: Years) -> Floats:
    rows, steps = official.value.shape
    running = _running(years, steps)
    known, season = np.isfinite(running), running.shape[2]
    elapsed = steps * season - age_of_last(known.reshape(rows, -1))
    # Counted from the start of the first open year, so it is negative if the last one was news.
    first_new = np.round(elapsed - official.guessed * season)
    places, usual = np.arange(steps * season).reshape(steps, season), shares(years)[:, None]
    open_year = _Open(running, known & (places >= first_new[..., None]), usual)
    first = _Open(running[:, :1], known[:, :1] & (places[0] >= first_new[..., None]), usual)

    sound = annual(years).start == 0  # a last year that the models set aside corrects nothing
    last_guess = np.where((first_new < 0) & sound, official.last_guess, np.nan)
    value = _moved(official.value, last_guess, years.totals[:, -1:])
    expected = _moved(official.running_guess, last_guess, years.totals[:, -1:])
    expected = np.where(first.new.any(axis=2), expected, np.nan)

    corrected = np.isfinite(last_guess) | np.isfinite(expected)
    weight = np.where(corrected, BESIDE_CORRECTED, BESIDE_UNCORRECTED) * (official.value != 0)
    weight *= np.sqrt(official.guessed.clip(0, 1))
    if official.ended is not None:
        weight *= np.where(official.ended, AFTER_THE_END, 1)
    outlook = _outlook(expected, first, models[:, :1], weight)
    later = _blend(_moved(value, expected, outlook), models, weight)
    begun = _outlook(value, open_year, models, weight)
    if official.profile is not None:
        planned = _blend(_by_profile(value[:, :1], running[:, 0], official.profile), models, weight)
        begun[:, 0] = np.where(np.isfinite(planned), planned, begun)[:, 0]
    return np.where(open_year.new.any(axis=2), begun, later)


def _running(years: Years, steps: int) -> Floats:
    """Rows x steps x season: the periods that have come in, and NaN for all others."""
    if years.periods is None:
        return np.full((len(years.totals), steps, 1), np.nan)
    running = years.periods[:, years.totals.shape[1] :][:, :steps]
    return np.pad(running, ((0, 0), (0, steps - running.shape[1]), (0, 0)), constant_values=np.nan)


def _moved(value: Floats, guess: Floats, outturn: Floats) -> Floats:
    """By the miss in money, or in per cent where the figure is smaller than the guess."""
    return value + np.nan_to_num(outturn - guess) * np.minimum(np.abs(ratio(value, guess, 1)), 1)


def _blend(value: Floats, models: Floats, weight: Floats) -> Floats:
    return value + weight * np.nan_to_num(models - value)


def _outlook(value: Floats, year: _Open, models: Floats, least_weight: Floats) -> Floats:
    """What has come in, and the figure's own rest, which gives way to the models' as news grows."""
    unknown = np.isnan(year.amounts)
    old = ~unknown & ~year.new
    # Where the office knew that the year was off its usual course, it meant the rest to make it up.
    behind = np.where(old, value[..., None] * year.usual - year.amounts, 0).sum(axis=2)
    to_come = (year.usual * unknown).sum(axis=2)
    due = value * to_come
    rest = due + behind * ratio(to_come, (year.usual * ~old).sum(axis=2)).clip(0, 1)
    stated = np.nansum(year.amounts, axis=2) + np.where(rest * due <= 0, 0, rest)
    weight = np.maximum(np.sqrt(year.new.mean(axis=2)), least_weight) * (value != 0)
    return _blend(stated, models, weight)


def _by_profile(value: Floats, amounts: Floats, profile: Floats) -> Floats:
    """The office's own periods know of due dates that have moved, which no past year shows."""
    known = np.isfinite(amounts)
    whole = profile.sum(axis=1, keepdims=True)
    solid = np.abs(whole) > SOLID * np.abs(profile).sum(axis=1, keepdims=True)
    planned = value * np.where(solid, ratio(profile, whole), np.nan)
    received, due, rest = (
        np.where(where, part, 0).sum(axis=1, keepdims=True)
        for where, part in ((known, amounts), (known, planned), (~known, planned))
    )
    ahead = ratio(received - due, due).clip(-1, 1)
    return np.asarray(received + rest * (1 + known.mean(axis=1, keepdims=True) * ahead))
