"""How `auto` carries a tax of one sign forward. All is in logs; docs/auto.md has the formulas."""

from dataclasses import dataclass

import numpy as np

from models.fitting.outliers import row_median
from models.fitting.rows import count, ratio, recent_mean, total
from models.interface import Flags, Floats

DISCOUNT = 0.9  # a year's weight against the next
USUAL_GROWTH = 0.025  # of a tax without a base, before its own history is heard
FEW_YEARS = 5  # of growth: so many count as half the evidence
STEP = 0.5  # a change is a step beyond this,
STEP_SPREADS = 5  # and beyond so many times the series' usual one
ERRATIC = 0.06  # the spread at which a series counts as half erratic
PULL = 0.15  # the share of its gap that an erratic series closes each year
GAP_YEARS = (8, 16)  # the usual level is the mean of the medians over these
GAP_SPREADS = 5
MOMENTUM = 0.4  # the share of a steady series' last surprise that comes again, in all
OWN_ELASTICITY = 0.25  # the weight of the estimated elasticity against 1
TRUST = 0.06  # the spread at which half of a tax's own trend counts,
TRUST_BESIDE_BASE = 0.02  # and half of its drift against its base


@dataclass(frozen=True)
class Course:
    growth: Floats  # rows x steps: what base and trend add in each year
    change: Floats  # rows x steps: from the starting actual, with pull and momentum
    elasticity: Floats
    pull: Floats  # the share of the gap that is closed in two years, with the gap's sign
    gap: Floats  # the usual level less the starting actual


def steps_among(growth: Floats) -> Flags:
    """The changes that are far beyond a series' usual ones, if it has enough to tell."""
    usual = row_median(np.abs(np.diff(growth, axis=1)))
    far = np.abs(growth - row_median(growth)) > np.maximum(STEP_SPREADS * usual, STEP)
    return np.asarray(far & (count(np.isfinite(growth)) >= FEW_YEARS))


def course(growth: Floats, base: Floats, ahead: Floats, based: Flags, estimate: Flags) -> Course:
    """From the tax's past growth, and its base's past and future growth, which are 0 without one.

    The last column of the past is the year of the starting actual. Without `estimate`, the tax
    follows the base one for one.
    """
    h = np.arange(1, ahead.shape[1] + 1)
    n = count(np.isfinite(growth))
    evidence = n / (n + FEW_YEARS)

    usual_base = recent_mean(np.where(np.isnan(growth), np.nan, base), DISCOUNT)
    extra = estimate * evidence * _extra_elasticity(growth - base, base - usual_base)
    beyond_base = growth - base - extra * (base - usual_base)
    mean = recent_mean(beyond_base, DISCOUNT)
    spread = recent_mean(np.abs(beyond_base - mean), DISCOUNT)
    erratic = spread**2 / (spread**2 + ERRATIC**2)

    prior = np.where(based, 0, USUAL_GROWTH)
    excess = np.where(n > 0, mean - prior, 0)
    trust = np.where(based, TRUST_BESIDE_BASE, TRUST + np.abs(excess) / 2)
    # Two or three years can agree on a steep trend by chance.
    doubt = ratio(spread + ratio(np.abs(excess), n**2) * (n < FEW_YEARS), evidence)
    kept = trust / (trust + doubt) * (n > 1)
    trend = prior + excess * kept ** np.minimum((h + 1) / 2, 2)
    expected = ahead + extra * (ahead - usual_base) + trend

    echo = _autocorrelation(beyond_base) * n / (n + 2 * FEW_YEARS)
    gap = _gap(beyond_base - trend[:, :1]).clip(-GAP_SPREADS * spread, GAP_SPREADS * spread)
    stays = 1 - erratic * PULL * (1 - echo)
    surprise = np.nan_to_num(beyond_base[:, -1:] - mean)
    momentum = MOMENTUM * (1 - erratic + echo) * surprise
    change = expected.cumsum(axis=1) + gap * (1 - stays**h) + momentum * (1 - 0.5**h)
    return Course(expected, change, 1 + extra, np.sign(gap) * (1 - stays**2), gap)


def _extra_elasticity(beyond_base: Floats, swing: Floats) -> Floats:
    """How much more than one for one the tax has followed its base's swings."""
    swing = np.where(np.isnan(beyond_base), np.nan, swing)
    # A base that hardly swings tells nothing.
    variance = recent_mean(swing**2, DISCOUNT) + 0.005**2
    return (OWN_ELASTICITY * recent_mean(swing * beyond_base, DISCOUNT) / variance).clip(-1, 1)


def _autocorrelation(values: Floats) -> Floats:
    centred = values - recent_mean(values, 1)
    return ratio(total(centred[:, 1:] * centred[:, :-1]), total(centred**2))


def _gap(surprises: Floats) -> Floats:
    """The usual level less the last one. No level is compared across a step or a missing year."""
    levels = np.hstack([np.zeros((len(surprises), 1)), -surprises[:, ::-1].cumsum(axis=1)])
    return np.asarray(np.mean([row_median(levels[:, :years]) for years in GAP_YEARS], axis=0))
