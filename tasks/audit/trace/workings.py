"""A model's forecast worked out again in plain arithmetic, as an auditor would with a calculator.

These loops share no code with models/. A working is shown only if it arrives at the engine's
forecast; otherwise the page gives that forecast's growth, and says that it is the model's own.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean, median

from tasks.audit.trace.auto import auto
from tasks.audit.trace.steps import Cell, Fitted, Step, Working

TOLERANCE = 1e-9


def working(model: str, in_logs: bool, fitted: Fitted) -> list[Step]:
    if model in WORKINGS and not in_logs:
        try:
            steps, path = WORKINGS[model](fitted)
        except (KeyError, IndexError, ArithmeticError, ValueError):  # another form of the model
            path = []
        size = max(map(abs, fitted.path))
        if len(path) == len(fitted.path) and all(
            abs(again - value) <= TOLERANCE * size
            for again, value in zip(path, fitted.path, strict=True)
        ):
            return steps
    return _as_returned(fitted)


def _robust_holt_winters(fitted: Fitted) -> Working:
    m, k, smoothing = (fitted.options[key] for key in ("startup", "k", "lambda_sigma"))
    lambda1, lambda2 = fitted.details["lambda1"], fitted.details["lambda2"]
    start, level, trend, sigma = _repeated_median(fitted, m)
    rows: list[list[Cell]] = [
        [fitted.periods[m - 1], fitted.history[m - 1], None, None, sigma, None, level, trend]
    ]
    for period, actual in zip(fitted.periods[m:], fitted.history[m:], strict=True):
        expected = level + trend
        error = actual - expected
        if sigma := sigma or abs(error):
            rho = 2.52 * (1 - (1 - min((error / sigma) ** 2 / 4, 1)) ** 3)
            sigma *= math.sqrt(smoothing * rho + 1 - smoothing)
        clipped = max(-k * sigma, min(k * sigma, error)) if sigma else 0.0
        before, level = level, expected + lambda1 * clipped
        trend = lambda2 * (level - before) + (1 - lambda2) * trend
        rows.append([period, actual, expected, error, sigma, clipped, level, trend])
    smoothed = Step(
        f"Then year by year, with λ₁ = {lambda1:g}, λ₂ = {lambda2:g}, λσ = {smoothing:g} and "
        f"k = {k:g}. Expected = last level + last trend. Error = actual − expected. "
        "σ = last σ × √(λσ × ρ(error / last σ) + 1 − λσ), where ρ(x) = 2.52 × (1 − (1 − x²/4)³) "
        "for x between −2 and 2, and 2.52 beyond. The clipped error is the error, but at most "
        "k × σ either way. Level = expected + λ₁ × clipped error. "
        "Trend = λ₂ × (level − last level) + (1 − λ₂) × last trend.",
        ["Period", "Actual", "Expected", "Error", "σ", "Clipped error", "Level", "Trend"],
        rows,
    )
    steps, path = _straight_on(fitted, level, trend, "Forecast = last level + h × last trend.")
    return [start, smoothed, *steps], path


def _repeated_median(fitted: Fitted, m: int) -> tuple[Step, float, float, float]:
    """The start of robust Holt-Winters: its level, trend and σ after the first m periods."""
    points = list(enumerate(fitted.history[:m], 1))
    slopes = [median((y - v) / (i - j) for j, v in points if j != i) for i, y in points]
    b = median(slopes)
    a = median(y - b * i for i, y in points)
    distances = [abs(y - a - b * i) for i, y in points]
    size, factor = fmean(abs(y) for _, y in points), fitted.options["mad_factor"]
    sigma, rule = factor * median(distances), f"{factor:g} × the median distance"
    if median(distances) <= 1e-12 * size:
        sigma, rule = size / 10, "a tenth of the mean actual, since most points lie on the line"
    start = Step(
        f"Start with a line a + b × i through the first {m} actuals. Each point has a slope to "
        f"each other point. b = {b:.12g} is the median of the points' median slopes, and "
        f"a = {a:.12g} is the median of actual − b × i. The first level is a + b × {m}, the first "
        f"trend is b, and the first σ is {rule}.",
        ["Period", "i", "Actual", "Median slope", "Actual − b × i", "Distance from the line"],
        [
            [period, i, y, slope, y - b * i, distance]
            for period, (i, y), slope, distance in zip(
                fitted.periods, points, slopes, distances, strict=False
            )
        ],
    )
    return start, a + b * m, b, sigma


def _straight_on(fitted: Fitted, start: float, change: float, text: str) -> Working:
    path = [start + h * change for h in range(1, len(fitted.ahead) + 1)]
    rows: list[list[Cell]] = [
        [period, h, start, h * change, value]
        for h, (period, value) in enumerate(zip(fitted.ahead, path, strict=True), 1)
    ]
    return [Step(text, ["Period", "h", "Start", "Added", "Forecast"], rows)], path


def _autoregression(fitted: Fitted) -> Working:
    coefficients = dict(fitted.details["coefficients"])
    constant = coefficients.pop("intercept", 0.0)
    rates, rows = _growth_rates(fitted.history), []
    for _ in fitted.ahead:
        lags = rates[::-1][: len(coefficients)]
        rates.append(constant + _dot(coefficients.values(), lags))
        rows.append([*lags, rates[-1]])
    terms = " + ".join(f"{value:.12g} × growth at {lag}" for lag, value in coefficients.items())
    text = f"Growth = {terms}{f' + {constant:.12g}' if constant else ''}."
    return _grown(fitted, text, [f"Growth at {lag}" for lag in coefficients], rows)


def _vector_autoregression(fitted: Fitted) -> Working:
    equations = [fitted.details, *fitted.details["driver_equations"].values()]
    coefficients = [list(equation["coefficients"].values()) for equation in equations]
    state = [_growth_rates(fitted.history)[-1], *(rates[0] for rates in fitted.drivers.values())]
    rows = []
    for h in range(1, len(fitted.ahead) + 1):
        growth, *drivers = (_dot(equation, state) for equation in coefficients)
        rows.append([*state, growth])
        given = (rates[h] for rates in fitted.drivers.values())
        state = [growth, *(d if math.isnan(g) else g for g, d in zip(given, drivers, strict=True))]
    names = ["the series", *fitted.drivers]
    terms = " + ".join(f"{c:.12g} × {name}" for c, name in zip(coefficients[0], names, strict=True))
    text = (
        f"Growth = {terms}, each as its growth a period earlier. A driver has its stored figure "
        "where there is one, and else follows its own equation in the same way."
    )
    return _grown(fitted, text, [f"Earlier growth of {name}" for name in names], rows)


def _elasticity(fitted: Fitted) -> Working:
    epsilon, lag = fitted.details["elasticity"], fitted.details["lag"]
    rows = [[math.expm1(b), math.expm1(epsilon * b)] for b in fitted.base]
    when = f" {lag} year{'s' if lag > 1 else ''} earlier" if lag else ""
    text = f"Growth = (1 + the base's growth{when}) to the power of {epsilon:.12g}, less 1."
    return _grown(fitted, text, ["Growth of the base"], rows)


def _mean_growth(fitted: Fitted) -> Working:
    first, last, n = fitted.history[0], fitted.history[-1], len(fitted.history) - 1
    text = f"Growth = ({last:.12g} / {first:.12g}) to the power of 1/{n}, less 1."
    return _grown(fitted, text, [], [[(last / first) ** (1 / n) - 1]] * len(fitted.ahead))


def _drift(fitted: Fitted) -> Working:
    first, last, n = fitted.history[0], fitted.history[-1], len(fitted.history) - 1
    text = f"Forecast = last actual + h × ({last:.12g} − {first:.12g}) / {n}."
    return _straight_on(fitted, last, (last - first) / n, text)


def _random_walk(fitted: Fitted) -> Working:
    return _straight_on(fitted, fitted.history[-1], 0, "Forecast = the last actual.")


def _mean(fitted: Fitted) -> Working:
    n = fitted.options["window"]
    text = f"Forecast = the mean of the last {n} actuals."
    return _straight_on(fitted, fmean(fitted.history[-n:]), 0, text)


def _dot(coefficients: Iterable[float], values: Iterable[float]) -> float:
    return sum(c * value for c, value in zip(coefficients, values, strict=True))


def _growth_rates(history: Sequence[float]) -> list[float]:
    return [value / before - 1 for before, value in pairwise(history)]


def _grown(fitted: Fitted, text: str, heads: list[str], rows: list[list[float]]) -> Working:
    """Each row ends in its period's growth."""
    path = [fitted.history[-1]]
    table: list[list[Cell]] = []
    for period, row in zip(fitted.ahead, rows, strict=True):
        path.append(path[-1] * (1 + row[-1]))
        table.append([period, *row, *path[-2:]])
    heads = ["Period", *heads, "Growth", "Amount before", "Forecast"]
    return [Step(f"{text} Forecast = amount before × (1 + growth).", heads, table)], path[1:]


def _as_returned(fitted: Fitted) -> list[Step]:
    text = (
        "Forecast = amount before + change. The change is the model's own result from the net "
        "history and its parameters, and is not derived on this page. The command fiskal verify "
        "computes it again."
    )
    return [
        Step(text, ["Period", "Amount before", "Change", "Growth", "Forecast"], [*_changes(fitted)])
    ]


def _changes(fitted: Fitted) -> Iterator[list[Cell]]:
    amounts = [fitted.history[-1] if fitted.history else math.nan, *fitted.path]
    for period, (before, value) in zip(fitted.ahead, pairwise(amounts), strict=True):
        yield [period, before, value - before, value / before - 1 if before else None, value]


WORKINGS: Mapping[str, Callable[[Fitted], Working]] = {
    "auto": auto,
    "rhw": _robust_holt_winters,
    "ar2": _autoregression,
    "ar": _autoregression,
    "var": _vector_autoregression,
    "elasticity": _elasticity,
    "growth": _mean_growth,
    "drift": _drift,
    "rw": _random_walk,
    "mean": _mean,
}
