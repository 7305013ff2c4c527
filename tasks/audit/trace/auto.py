"""The working of `auto`: its rule for yearly totals, as docs/auto.md explains it."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import fmean, median

from tasks.audit.trace.steps import Cell, Fitted, Step, Working

WINDOW = 21  # years
Rates = Sequence[float]  # by year; NaN where a year is set aside


def auto(fitted: Fitted) -> Working:
    """For the rules `trend` and `base`, which may weigh forecasts with and without the base."""
    weight = fitted.details.get("base_weight", 1.0) if fitted.details["rule"] == "base" else 0.0
    if weight in (0, 1):
        return _course(fitted, with_base=bool(weight))
    (first, following), (second, alone) = _course(fitted, True), _course(fitted, False)
    path = [a * (b / a) ** (1 - weight) for a, b in zip(following, alone, strict=True)]
    weighed = Step(
        f"Forecast = with the base × (without / with the base) to the power of 1 − {weight:.12g}.",
        ["Period", "With the base", "Without", "Forecast"],
        list(zip(fitted.ahead, following, alone, path, strict=True)),
    )
    return [*first, *second, weighed], path


def _course(fitted: Fitted, with_base: bool) -> Working:
    history, periods = fitted.history[-WINDOW:], fitted.periods[-WINDOW:]
    growth = [math.log(value / before) for before, value in pairwise(history)]
    for back in fitted.details["set_aside"]:
        growth[-1 - back] = math.nan
    base, ahead = _base(fitted, len(history)) if with_base else ([0.0] * len(growth), None)
    base = [b if math.isfinite(g) else math.nan for g, b in zip(growth, base, strict=True)]

    n = sum(map(math.isfinite, growth))
    evidence, usual_base, extra = n / (n + 5), _recent_mean(base), 0.0
    swing = [b - usual_base for b in base]
    if with_base and not fitted.details["elasticity_given"]:
        together = _recent_mean([s * (g - b) for s, g, b in zip(swing, growth, base, strict=True)])
        variance = _recent_mean([s * s for s in swing]) + 0.005**2
        extra = evidence * max(-1, min(1, 0.25 * together / variance))
    x = [g - b - extra * s for g, b, s in zip(growth, base, swing, strict=True)]

    mean = _recent_mean(x)
    spread = _recent_mean([abs(value - mean) for value in x])
    prior = 0.0 if with_base else 0.025
    trust = 0.02 if with_base else 0.06 + abs(mean - prior) / 2
    doubt = (spread + (abs(mean - prior) / n**2 if n < 5 else 0)) / evidence
    kept = trust / (trust + doubt) if n > 1 else 0.0
    erratic = spread**2 / (spread**2 + 0.06**2)
    echo = _autocorrelation(x) * n / (n + 10)
    gap = max(-5 * spread, min(5 * spread, _gap(x, prior + (mean - prior) * kept)))
    stays = 1 - 0.15 * erratic * (1 - echo)
    surprise = x[-1] - mean if math.isfinite(x[-1]) else 0.0
    momentum = 0.4 * (1 - erratic + echo) * surprise

    rows: list[list[Cell]] = []
    path, expected = [], 0.0
    for h, period in enumerate(fitted.ahead, 1):
        by_base = ahead[h - 1] + extra * (ahead[h - 1] - usual_base) if ahead else 0.0
        trend = prior + (mean - prior) * kept ** min((h + 1) / 2, 2)
        expected += by_base + trend
        pull, push = gap * (1 - stays**h), momentum * (1 - 0.5**h)
        path.append(history[-1] * math.exp(expected + pull + push))
        rows.append([period, h, by_base, trend, pull, push, expected + pull + push, path[-1]])

    side = "With" if with_base else "Without"
    past = Step(
        f"{side} a base. Growth is ln(actual / the year before), and is left out for an unusual "
        "year. b is the base's growth in the same form, times any given elasticity, or else 0. "
        "x = growth − b − extra × (b − usual b). A recent mean weighs each year 0.9 times the "
        "next.",
        ["Period", "Actual", "Growth", "b", "x"],
        [
            [periods[0], history[0], None, None, None],
            *zip(periods[1:], history[1:], growth, base, x, strict=True),
        ],
    )
    quantities: list[list[Cell]] = [
        ["n", "the number of growth rates", n],
        ["evidence", "n / (n + 5)", evidence],
        ["usual b", "recent mean of b; swing = b − usual b", usual_base],
        ["extra", _EXTRA, extra],
        ["mean", "recent mean of x", mean],
        ["spread", "recent mean of |x − mean|", spread],
        ["prior", "0 with a base, else 0.025", prior],
        ["trust", "0.02 with a base, else 0.06 + |mean − prior| / 2", trust],
        ["doubt", "spread / evidence; if n < 5, add |mean − prior| / n² to the spread", doubt],
        ["kept", "trust / (trust + doubt)", kept],
        ["erratic", "spread² / (spread² + 0.06²)", erratic],
        ["echo", "the autocorrelation of x at one year × n / (n + 10)", echo],
        ["gap", _GAP, gap],
        ["stays", "1 − 0.15 × erratic × (1 − echo)", stays],
        ["momentum", "0.4 × (1 − erratic + echo) × (last x − mean)", momentum],
    ]
    forecasts = Step(
        "Base = b + extra × (b − usual b). Trend = prior + (mean − prior) × kept to the power of "
        "1, then 1.5, then 2. Pull = gap × (1 − stays to the power of h). Push = momentum × (1 − "
        "0.5 to the power of h). Change = base and trend of all years so far + pull + push. "
        f"Forecast = {history[-1]:.12g} × exp(change).",
        ["Period", "h", "Base", "Trend", "Pull", "Push", "Change", "Forecast"],
        rows,
    )
    return [
        past,
        Step("From these follow:", ["Quantity", "Formula", "Value"], quantities),
        forecasts,
    ], path


_EXTRA = (
    "evidence × q, where q = 0.25 × recent mean of swing × (growth − b) / (recent mean of swing² + "
    "0.005²), between −1 and 1. It is 0 if the elasticity is given"
)
_GAP = (
    "going back from 0 in the last year, each year's level is the next one's less (x − the first "
    "trend). Take the mean of the medians of the last 8 and the last 16 levels, at most 5 × spread "
    "either way"
)


def _base(fitted: Fitted, years: int) -> tuple[list[float], list[float]]:
    """Its past and its future growth. A past year without a figure has the others' mean."""
    past = fitted.base_before[-years:]
    known = [b for b in past if math.isfinite(b)]
    usual = fmean(known) if known else fitted.base[0]
    given = fitted.given_elasticity
    filled = [given * (b if math.isfinite(b) else usual) for b in past[1:]]
    return filled, [given * b for b in fitted.base]


def _recent_mean(values: Rates) -> float:
    pairs = [(0.9**age, v) for age, v in enumerate(reversed(values)) if math.isfinite(v)]
    return sum(weight * value for weight, value in pairs) / sum(weight for weight, _ in pairs)


def _autocorrelation(values: Rates) -> float:
    mean = fmean(filter(math.isfinite, values))
    centred = [value - mean if math.isfinite(value) else 0 for value in values]
    squares = sum(value * value for value in centred)
    return sum(a * b for a, b in pairwise(centred)) / squares if squares else 0.0


def _gap(values: Rates, trend: float) -> float:
    """No level is compared across a year that is set aside."""
    levels = list(accumulate((trend - value for value in reversed(values)), initial=0.0))
    return fmean(median(filter(math.isfinite, levels[:years])) for years in (8, 16))
