"""Brings a yearly path up to date with the months or quarters that have come in."""

import numpy as np

from models.auto.annual import annual
from models.auto.run_rate import DISCOUNT, follow
from models.auto.years import Years
from models.fitting.outliers import row_median
from models.fitting.rows import age_of_last, count, latest, ratio, recent_mean
from models.interface import Floats

WINDOW = 10  # years of periods that are looked at
SOLID = 0.2  # a year whose periods net to less of their absolute sum has no shares
FADE = 12  # the path's weight is the unknown part of the year to this power
RISE = 1.5  # months lift a later year to at most so many times the running year's outlook
LASTING = 0.5  # without usual shares: the part of a whole year's surprise that later years keep


def shares(years: Years) -> Floats:
    """Rows x season: each period's usual share of the year. Even ones where no year tells."""
    if years.periods is None:
        return np.ones((len(years.totals), 1))
    past = _solid(_past(years, years.periods))
    usual = recent_mean(past / past.sum(axis=2, keepdims=True), DISCOUNT)[:, 0]
    return np.where(count(np.isfinite(past[..., 0])), usual, 1 / usual.shape[1])


def with_months(path: Floats, years: Years, growth: Floats | None = None) -> Floats:
    """The path, rows x steps, given the open years' periods. Rows without any stay as they are.

    `growth` is the expected one of each past year and the next, as in `Annual`.
    """
    if years.periods is None:
        return path
    running = years.periods[:, years.totals.shape[1] :][:, : path.shape[1]]
    rows = np.flatnonzero(np.isfinite(running).any(axis=(1, 2)) & np.isfinite(path[:, 0]))
    updated = path.copy()
    if rows.size:
        past = _past(years, years.periods)[rows]
        taken = years.take(rows)
        growth = annual(taken).growth if growth is None else growth[rows]
        updated[rows] = _updated(path[rows], taken, past, running[rows], growth)
    return updated


def _past(years: Years, periods: Floats) -> Floats:
    """The last years' periods, all NaN for a year that lacks one."""
    past = latest(periods[:, : years.totals.shape[1]], WINDOW)
    return np.where(np.isfinite(past).all(axis=2, keepdims=True), past, np.nan)


def _solid(past: Floats) -> Floats:
    net, gross = np.abs(past.sum(axis=2, keepdims=True)), np.abs(past).sum(axis=2, keepdims=True)
    return np.where(net > SOLID * gross, past, np.nan)


def _updated(path: Floats, years: Years, past: Floats, running: Floats, growth: Floats) -> Floats:
    # The periods may be booked on another basis than the totals, such as cash against accrual.
    basis = row_median(ratio(latest(years.totals, 3), past[:, -3:].sum(axis=2), np.nan))
    basis = np.where((basis > 0.49) & (basis < 2.01), basis, 1)
    # From here on the path is positive, and in the periods' own terms.
    unit = np.where(path[:, :1] < 0, -basis, basis)
    sign = np.sign(unit)[..., None]
    path, past, running = path / unit, past * sign, running * sign
    so_far = _by_step(np.nansum(running, axis=2), path)

    solid = np.where(past.sum(axis=2, keepdims=True) > 0, _solid(past), np.nan)
    usable, complete = np.isfinite(solid[:, -3:, 0]), np.isfinite(past[:, -3:, 0])
    steady = count(np.isfinite(solid[..., 0])) > 0
    steady &= (count(complete & ~usable) <= 1) & (path[:, :1] > 0)
    result = _by_amounts(path, past, running)
    rows = np.flatnonzero(steady)
    if rows.size:
        growth = latest(growth[rows], WINDOW + 1)
        result[rows] = _by_shares(path[rows], solid[rows], running[rows], growth)
    # What is still to come does not take a year across zero if none has ever ended there.
    crossed = count(years.totals * unit < 0) > 0
    floor = np.where(crossed, -np.inf, np.minimum(np.minimum(so_far, path), 0))
    return np.asarray(np.maximum(result, floor) * unit)


def _by_step(yearly: Floats, path: Floats) -> Floats:
    """A figure of each open year, and 0 for the path's later years."""
    return np.pad(yearly, ((0, 0), (0, path.shape[1] - yearly.shape[1])))


def _by_shares(path: Floats, past: Floats, running: Floats, growth: Floats) -> Floats:
    """The run rate gives the rest of the year and the next one. The path counts less and less."""
    known, opened = np.isfinite(running), running.shape[1]
    followed = follow(past, running, path[:, :1], growth)
    trust = (1 - known.mean(axis=2)).prod(axis=1, keepdims=True) ** FADE
    usual = recent_mean(past / past.sum(axis=2, keepdims=True), DISCOUNT)
    rest = trust * path[:, :opened] * (usual * ~known).sum(axis=2)
    begun = np.nansum(running, axis=2) + rest + (1 - trust) * followed[:, :-1]

    # Later years keep the path's growth, from the level that the run rate has reached.
    later = opened - age_of_last(np.asarray(known.any(axis=2)))
    reached = np.take_along_axis(followed, later, axis=1) * np.exp(-growth[:, -1:])
    moved = ratio(reached, np.take_along_axis(path, later - 1, axis=1), 1).clip(0)
    factor = trust + (1 - trust) * moved
    # After a year near zero, the path's recovery and the months' would multiply.
    ahead = np.arange(path.shape[1]) - (later - 1)
    outlook = np.take_along_axis(begun, later - 1, axis=1) * np.exp(ahead * growth[:, -1:].clip(0))
    most = np.maximum(path, RISE * outlook)
    return np.where(ahead <= 0, _by_step(begun, path), np.minimum(path * factor, most))


def _by_amounts(path: Floats, past: Floats, running: Floats) -> Floats:
    """For a series without usual shares: the year gains what has come in beyond the expected."""
    known, yearly = np.isfinite(running), path[:, : running.shape[1], None]
    usual = recent_mean(past, DISCOUNT) * (yearly != 0)
    expected = usual + (yearly - usual.sum(axis=2, keepdims=True)) / running.shape[2]
    surprise = np.nansum(running - expected, axis=2)
    # Without any past year, an early surprise may be no more than the season.
    seen = count(np.isfinite(past[..., 0])) > 0
    year = yearly[..., 0] + surprise * np.where(seen, 1, known.mean(axis=2))
    refunds = np.asarray((past < 0).any(axis=(1, 2)) | (running < 0).any(axis=(1, 2)))
    year = np.where(refunds[:, None], year, np.maximum(year, np.nansum(running, axis=2)))
    gain = _by_step(np.where(known.any(axis=2), year - yearly[..., 0], 0), path)
    lasting = LASTING * gain * _by_step(known.mean(axis=2), path)
    begun = _by_step(known.sum(axis=2), path) > 0
    return np.asarray(path + np.where(begun, gain, lasting.cumsum(axis=1) * (path != 0)))
