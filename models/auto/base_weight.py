"""How far `auto` follows a base under rules 3: as far as the tax has followed it so far.

Taxes on income, profit and sales move with GDP. Excises and taxes on vehicles or property mostly
do not, and GDP would make their forecasts worse. docs/auto.md says which data chose the constants.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.auto.annual import RULES, WINDOW, Annual, base_growth
from models.auto.growth import DISCOUNT, FEW_YEARS, steps_among
from models.auto.years import Years
from models.fitting.outliers import row_median
from models.fitting.rows import count, latest, ratio, recent_mean
from models.interface import Details, Floats, lagged

# The terms of the weight's log odds.
START = -1.2
BY_CORRELATION = 5.5
BY_EXCESS = 65
BY_MISFIT = -3.3
BY_SWING = 1.9
LARGEST_EXCESS = 0.05  # a year
USUAL_SWING = 0.02  # of a base's growth. Larger swings are mostly inflation, which every tax feels
LEAST_SWING = 0.002  # a base that swings less shows no correlation,
USUAL_CORRELATION = 0.5  # and then this one is assumed

JUDGED_BUDGETS = 12  # the last ones, on which the base's worth is measured
FEWEST_BUDGETS = 6
MOSTLY = 2 / 3  # of them must be worse with the base,
CLEARLY = 1.25  # and their mean error by this factor,
LEAST_LOSS = 0.005  # and by this share of the tax


def base_weight(years: Years) -> Floats:
    """A column from 0 to 1: the weight of the log forecast with the base against that without.

        log odds = −1.2 + 5.5·corr(g, b) + 65·median(x) − 3.3·log q + 1.9·log max(s/0.02, 1)
        q = mean|x − m/2| / mean|g − mean g|

    g and b are the log growth of the tax and of its base, x = g − b, m is the mean of x, and s the
    mean absolute deviation of b. The distrust begins after 5 years of growth and is whole after 10.
    A base whose elasticity the user gives has the weight 1.
    """
    totals = latest(years.totals, WINDOW)
    based, base, _ = base_growth(years, totals)
    growth = np.log(ratio(totals, lagged(totals), np.nan).clip(1e-9))
    growth[~(totals * lagged(totals) > 0) | steps_among(growth - base)] = np.nan
    base = np.where(np.isnan(growth), np.nan, base)
    excess = growth - base

    tax_swings, base_swings = (x - recent_mean(x, DISCOUNT) for x in (growth, base))
    squares = recent_mean(tax_swings**2, DISCOUNT) * recent_mean(base_swings**2, DISCOUNT)
    correlation = ratio(recent_mean(tax_swings * base_swings, DISCOUNT), np.sqrt(squares))
    swing = recent_mean(np.abs(base - recent_mean(base, 1)), 1)
    unexplained = recent_mean(np.abs(excess - recent_mean(excess, DISCOUNT) / 2), DISCOUNT)
    # The small terms let a tax that is its base to the last digit count as a perfect fit.
    misfit = (unexplained + 1e-12) / (recent_mean(np.abs(tax_swings), DISCOUNT) + 1e-6)

    log_odds = (
        START
        + BY_CORRELATION * np.where(swing < LEAST_SWING, USUAL_CORRELATION, correlation)
        + BY_EXCESS * np.nan_to_num(row_median(excess)).clip(-LARGEST_EXCESS, LARGEST_EXCESS)
        + BY_MISFIT * np.log(misfit)
        + BY_SWING * np.log(np.maximum(swing / USUAL_SWING, 1))
    )
    evidence = (count(np.isfinite(growth)) / FEW_YEARS - 1).clip(0, 1)
    if years.elasticity is not None:
        based = based & np.isnan(years.elasticity)
    return np.where(based, 1 - evidence / (1 + np.exp(log_odds)), 1)


def blended(with_base: Annual, without: Annual, weight: Floats) -> Annual:
    """Their weighted mean in logs. So the weight scales the elasticity to the base."""

    def amounts(first: Floats, second: Floats) -> Floats:
        factor = ratio(second, first, 1)
        return np.asarray(first * np.where(factor > 0, factor, 1) ** (1 - weight))

    def rates(first: Floats, second: Floats) -> Floats:
        return np.where(weight < 1, weight * first + (1 - weight) * second, first)

    return replace(
        with_base,
        path=amounts(with_base.path, without.path),
        fitted=amounts(with_base.fitted, without.fitted),
        growth=rates(with_base.growth, without.growth),
        elasticity=weight * with_base.elasticity,
        pull=rates(with_base.pull, without.pull),
        usual=amounts(with_base.usual, without.usual),
    )


@dataclass(frozen=True)
class TrackRecord:
    """How the last budgets would have fared when following the base fully, and without it."""

    years: Years
    with_base: Annual
    without: Annual

    def if_clearly_worse(self, row: int) -> Details:
        """For a row of the last round: both mean errors, if the base's is clearly the larger."""
        if self.years.last is None:
            return {}
        series = row // self.years.last.shape[1]
        with_base, without, budgets, worse = self._summary[series].tolist()
        is_clear = budgets >= FEWEST_BUDGETS and worse >= MOSTLY * budgets
        if not is_clear or with_base <= max(CLEARLY * without, without + LEAST_LOSS):
            return {}
        return {"error_with_base": with_base, "error_without": without, "budgets": int(budgets)}

    @cached_property
    def _summary(self) -> Floats:
        """By series: the two mean errors, the budgets judged, and those worse with the base."""
        with_base, without = self._errors(self.with_base), self._errors(self.without)
        means = (recent_mean(errors, 1) for errors in (with_base, without))
        return np.hstack([*means, count(np.isfinite(with_base)), count(with_base > without)])

    def _errors(self, made: Annual) -> Floats:
        """Series x JUDGED_BUDGETS, as shares of the actual. A budget is two steps ahead."""
        last = self.years.last
        assert last is not None
        series, rounds = last.shape
        actuals = latest(self.years.totals[rounds - 1 :: rounds], JUDGED_BUDGETS)
        budgets = np.full(actuals.shape, np.nan)
        place = JUDGED_BUDGETS - 1 - (last[:, -1:] - (last + 2))
        followed = self.with_base.rule.reshape(last.shape) == RULES.index("base")
        s, r = np.nonzero(followed & (place >= 0) & (place < JUDGED_BUDGETS))
        budgets[s, place[s, r]] = made.path[:, 1].reshape(series, rounds)[s, r]
        return np.abs(ratio(budgets, actuals, np.nan) - 1)
