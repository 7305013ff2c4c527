"""The worked examples of the method pages: their inputs and results are read from the page."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fiskal
from models.combine import inverse_error_weights, mix
from models.retropolation import retropolate
from models.statistics import inference, overlap
from models.uncertainty.distribution import Distribution
from models.uncertainty.error_size import Seen
from models.uncertainty.intervals import ranges
from models.uncertainty.knots import offsets, together
from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import Window, backtest
from tasks.forecast.bridge import bridge
from tasks.forecast.forecast import forecast
from tasks.forecast.monitor import monitor
from tasks.release.diff import Side
from tasks.release.review import review_of
from tests.rules3.books import Figure, InMemory

DOCS = Path(__file__).resolve().parents[2] / "docs"
ACCOUNTS, TODAY = "2026-03-01", "2026-12-01"
PAST = range(2016, 2026)


class Printed(float):
    """A number on a page. It equals whatever rounds to it."""

    def __new__(cls, text):
        number = super().__new__(cls, text.replace(",", "").replace("−", "-"))
        number.decimals = len(text.partition(".")[2])
        return number

    def __eq__(self, other):
        return abs(self - other) <= 0.5 * 10**-self.decimals + 1e-9

    def __ne__(self, other):
        return not self == other

    __hash__ = None


def numbers(text):
    """All but the years."""
    texts = re.findall(r"−?\d+(?:,\d{3})*(?:\.\d+)?", re.sub(r"`.*?`", "", text))
    return [Printed(text) for text in texts if not re.fullmatch(r"20\d\d", text)]


def section(page, heading):
    sections = re.split(r"(?m)^#+ ", (DOCS / f"{page}.md").read_text(encoding="utf-8"))
    (text,) = (text for text in sections if text.startswith(f"{heading}\n"))
    return text


def example(page, heading):
    return numbers(re.search(r"(?s)\*\*Example\.\*\*(.*?)(\n\n|$)", section(page, heading))[1])


def table(page, heading, last_header):
    """By first cell, the other cells' numbers, of the table whose last column has that header."""
    pattern = rf"\| {last_header} \|\n\|[-|]+\n((?:\|.*\n)+)"
    lines = re.search(pattern, section(page, heading))[1].splitlines()
    rows = [line.strip("| ").split(" |") for line in lines]
    return {first.strip("`"): [numbers(cell) for cell in cells] for first, *cells in rows}


def results(page, heading, last_header):
    return {name: cells[-1][0] for name, cells in table(page, heading, last_header).items()}


def floats(values):
    """Plain floats, since a `Printed` compares loosely."""
    return np.array(values, dtype=float)


def yearly(values, last=2025):
    return pd.Series(floats(values), index=range(last + 1 - len(values), last + 1))


def each_year(value, series="tax", years=PAST):
    return [Figure(series, "actual", year, float(value)) for year in years]


def months(year, amount, count=12):
    return [Figure("tax", "actual", f"{year}-{m + 1:02}", amount) for m in range(count)]


def gdp(this_year, next_year, kind="forecast"):
    return [Figure("gdp", kind, 2026, this_year), Figure("gdp", kind, 2027, next_year)]


def office(keys, *figures, day=ACCOUNTS):
    books = InMemory(f"[project]\nrules = 3\n[series.tax]\n{keys}")
    books.file(day, figures)
    return books


def budget(books, day=TODAY, **scenario):
    return books.forecast(day, **scenario).loc[("tax", 2027), "value"]


def fit_to_the_example_tax(method, rules=3):
    rows = table("methods", "Models", "Forecast for 2026 and 2027")
    wages = yearly(rows["Wages"][0] + rows["Wages"][1], last=2027)
    extra = {"base": wages} if method == "elasticity" else {}
    if method in ("var", "arimax", "vecm"):
        extra = {"drivers": wages}
    return fiskal.fit(method, yearly(rows["Tax"][0]), rules=rules, **extra)


def with_halves(model):
    seasonal = "alpha=0.5,beta=0.5,gamma=0.5" if model.startswith("hw_") else ""
    settings = {"ses": "alpha=0.5", "holt": "alpha=0.5,beta=0.5"}.get(model, seasonal)
    return f"{model}({settings})" if settings else model


@pytest.mark.parametrize(
    ("page", "heading", "rules"),
    [
        ("methods", "Models", 3),
        ("within-year", "Models", 3),
        ("older-rules", "`auto` under rules 1", 1),
    ],
)
def test_the_annual_models(page, heading, rules):
    printed = results(page, heading, "Budget for 2027")
    fits = {model: fit_to_the_example_tax(with_halves(model), rules) for model in printed}
    assert printed == {model: float(fit.forecast[2027]) for model, fit in fits.items()}


def test_the_steps_of_ar2():
    fit = fit_to_the_example_tax("ar2")
    tax = table("methods", "Models", "Forecast for 2026 and 2027")["Tax"][0]
    growth = 100 * pd.Series([*tax, *fit.forecast]).pct_change().to_numpy()
    coefficients = fit.details["coefficients"].values()
    assert example("methods", "Models") == [*coefficients, growth[-3], growth[-4], *growth[-2:]]


def test_the_seasonal_models():
    quarters = pd.period_range("2023Q1", "2025Q4", freq="Q")
    tax = pd.Series(floats(example("within-year", "Models")), index=quarters)
    printed = results("within-year", "Models", "First quarter of 2026")
    assert printed == {m: fiskal.fit(with_halves(m), tax).forecast.iloc[0] for m in printed}


def test_robust_holt_winters():
    first, last, jump, *printed = example("methods", "Robust Holt-Winters")
    tax = yearly([*np.linspace(first, last, 10), jump])
    robust, holt = fiskal.fit("rhw", tax), fiskal.fit("rhw(k=inf)", tax)
    sigma, level, trend = (robust.details[key] for key in ("sigma", "level", "trend"))
    error, budgets = jump - robust.fitted.iloc[-1], (robust.forecast[2027], holt.forecast[2027])
    assert printed == [sigma, error, 2 * sigma, level, trend, *budgets]


def test_a_combination():
    *errors, weight_a, weight_b, a, b, combined = example("methods", "Combinations")
    weights = inverse_error_weights(floats(errors)[:, None])
    assert [weight_a, weight_b, combined] == [*weights, mix(floats([a, b]), weights)]


def test_a_measure_is_not_taken_for_growth():
    before, measure, after, with_it, without = example("methods", "Measures")
    actuals = each_year(before, years=PAST[:8]) + each_year(after, years=PAST[8:])
    books = office('method = "drift"', *actuals)
    assert without == budget(books)
    books.file(ACCOUNTS, [Figure("tax", "measure", 2024, measure, "Cut", lasting=True)])
    assert with_it == budget(books)


def test_retropolation():
    *known, a, b, indicator, total, part, rest = example("methods", "Retropolation")
    parts, indicators = floats([np.nan, *known[:3]]), floats([[indicator, *known[3:]]])
    result = retropolate(parts, np.full(4, total), indicators, logs=False)
    assert [b, a, part, rest] == [*result.coefficients, result.values[0], total - result.values[0]]


def recent_mean(values):
    return np.average(values, weights=0.9 ** np.arange(len(values))[::-1])


def test_the_formula_of_auto_gives_what_auto_does():
    *actuals, mean, deviation, usual, nowcast, next_year = example("auto", "Growth")
    logs, h = np.log(floats(actuals)), np.array([1, 2])
    x = np.diff(logs)
    n, m, p = len(x), recent_mean(x), 0.025
    s = recent_mean(abs(x - m))
    trust = 0.06 + abs(m - p) / 2
    k = trust / (trust + s * (n + 5) / n)
    trend = p + (m - p) * k ** np.array([1, 1.5])
    w = s**2 / (s**2 + 0.06**2)
    centred = x - x.mean()
    r = centred[1:] @ centred[:-1] / (centred @ centred) * n / (n + 10)
    gap = np.median(logs + trend[0] * np.arange(n + 1)[::-1]) - logs[-1]
    pull, momentum = 0.15 * w * (1 - r), 0.4 * (1 - w + r) * (x[-1] - m)
    change = trend.cumsum() + gap * (1 - (1 - pull) ** h) + momentum * (1 - 0.5**h)

    fit = fiskal.fit("auto", yearly(actuals), rules=3)
    assert fit.forecast.to_numpy() == approx(actuals[-1] * np.exp(change))
    assert [mean, deviation, usual] == [m, s, fit.details["usual"]]
    assert [nowcast, next_year] == list(fit.forecast)
    terms = [term for cells in table("auto", "Growth", "Example").values() for term in cells[-1]]
    assert terms == [p, trust, k, *trend, w, r, gap, pull, momentum]


def test_the_weight_of_a_base():
    printed = example("auto", "A base that does not fit")
    b, g = (np.log1p(floats(rates * 5) / 100) for rates in (printed[:2], printed[2:4]))
    x = g - b
    correlation = np.corrcoef(g, b)[0, 1]
    q = recent_mean(abs(x - recent_mean(x) / 2)) / recent_mean(abs(g - recent_mean(g)))
    z = -1.2 + 5.5 * correlation + 65 * np.median(x) - 3.3 * np.log(q)

    def weight(growth):
        tax, base = (np.exp(np.cumsum([0, *logs])) for logs in (growth, [*b, *b[:2]]))
        fit = fiskal.fit("auto", yearly(tax), base=yearly(base, last=2027), rules=3)
        return 100 * fit.details["base_weight"]

    assert weight(g) == approx(100 / (1 + np.exp(-z)), rel=1e-3)
    assert printed[4:] == [correlation, np.median(x), q, z, weight(g), weight(g[::-1])]


def test_months_move_the_forecast_and_the_monitor():
    usual, now, *printed = example("auto", "Months and quarters")
    voted, expected, each, *monitored = example("monitoring", "Monitoring the running year")
    books = office("", *(figure for year in PAST for figure in months(year, usual)))
    books.file("2026-05-10", [*months(2026, now, 4), Figure("tax", "budget", 2026, voted)])
    assert printed == list(books.forecast("2026-05-10")["models"][:2])
    row = monitor(books.inputs("2026-05-10")).table.iloc[0]
    assert each == now
    assert [expected, *monitored] == list(row[["expected", "received", "outlook", "gap"]])


def test_an_actual_corrects_a_draft():
    usual, estimate, draft, actual, corrected, models, *blend = example("auto", "Official figures")
    books = office("", *each_year(usual, years=range(2010, 2025)), day="2025-03-01")
    official = [Figure("tax", "estimate", 2025, estimate), Figure("tax", "draft", 2026, draft)]
    books.file("2025-05-01", official)
    books.file(ACCOUNTS, [Figure("tax", "actual", 2025, actual)])
    row = books.forecast(ACCOUNTS).loc[("tax", 2026)]
    assert models == row["models"]
    assert blend == [0.6, corrected, 0.4, row["models"], row["value"]]
    assert row["value"] == approx(0.6 * corrected + 0.4 * row["models"])


def test_an_elasticity():
    actual, growth, elasticity, printed = example("bases", "The base")
    keys = f'method = "elasticity(value={elasticity})"\nbase = "gdp"'
    books = office(keys, *each_year(actual), *each_year(2, "gdp"), *gdp(growth, growth))
    assert printed == budget(books)


def test_a_tax_billed_at_earlier_rates():
    old, new, *billed = example("bases", "The rate")
    lags = re.search(r"rate_lags = .*", section("bases", "The rate"))[0]
    books = office(
        f'method = "rw"\nrate = "rate"\n{lags}', *each_year(old), *each_year(old, "rate")
    )
    books.file("2026-05-01", [Figure("rate", "draft", 2027, new)])
    assert billed == list(books.forecast(TODAY)["value"][1:4])


def test_a_scenario_on_a_method_without_the_base():
    actual, growth, shift, printed = example("bases", "Scenarios")
    figures = *each_year(actual), *each_year(2, "gdp"), *gdp(growth, growth)
    books = office('method = "rw"\nbase = "gdp"', *figures)
    assert printed == budget(books, shift={"gdp": float(shift)})


def test_the_one_rule():
    rows = table("official", "The one rule", "The budget becomes")
    entered = [
        ("2026-05-10", Figure("tax", "draft", 2027, rows["May"][0][0])),
        ("2026-06-10", Figure("tax", "measure", 2027, rows["June"][0][0], "Cut")),
        ("2026-09-10", Figure("rate", "draft", 2027, rows["September"][0][0])),
        ("2026-10-10", Figure("tax", "budget", 2027, rows["October"][0][0])),
    ]
    books = office('rate = "rate"', *each_year(990), *each_year(rows["May"][0][1], "rate"))
    for (day, figure), (_, printed) in zip(entered, rows.values(), strict=True):
        books.file(day, [figure])
        assert printed == [budget(books, day)]


def test_months_that_show_a_judgement():
    usual, judgement, now, printed = example("official", "Measures and judgements")
    books = office("", *(figure for year in range(2016, 2027) for figure in months(year, usual)))
    books.set("2026-12-20", Figure("tax", "judgement", 2027, judgement, "Moved away"))
    books.file("2027-12-10", months(2027, now, 11))
    assert printed == budget(books, "2027-12-10")


def test_a_growth_rate():
    actual, growth, old, new, printed = example("official", "Your own growth rate")
    books = office('method = "rw"\nrate = "rate"', *each_year(actual), *each_year(old, "rate"))
    books.set("2026-05-01", Figure("tax", "growth", 2027, growth))
    books.file("2026-06-01", [Figure("rate", "draft", 2027, new)])
    assert printed == budget(books)


def test_a_decision_on_a_sum():
    first, second, total, *printed = example("official", "Decisions")
    keys = 'sum = ["a", "b"]\n[series.a]\nmethod = "rw"\n[series.b]\nmethod = "rw"'
    books = office(keys, *each_year(first, "a"), *each_year(second, "b"))
    books.set("2026-06-12", Figure("tax", "decision", 2027, total))
    assert printed == list(books.forecast(TODAY).loc[[("a", 2027), ("b", 2027)], "value"])


def test_ranges_and_risk():
    value, error, *bounds, voted, short, confidence, prudent, reserve = example("risk", "Method")
    knots = value + offsets(floats([[value * error / 100]]), np.zeros((1, 1)))
    risk = Distribution(knots, side=np.ones((1, 1)), lead=floats([[2]]))
    amount, p = floats([[voted]]), confidence / 100
    assert bounds == [risk.quantile(share).item() for share in (0.1, 0.9, 0.025, 0.975)]
    assert short == risk.below(amount).item()
    assert [prudent, reserve] == [risk.quantile(1 - p).item(), risk.reserve(amount, p).item()]


def test_the_range_of_a_sum():
    width, narrowed, added = example("risk", "Sums")
    no_forecasts = np.full((2, 1, 1, 2), np.nan)
    share = together(Seen(np.ones((2, 1, 1))), no_forecasts, np.full((2, 1, 1), float(width)))
    assert [narrowed, added] == [2 * width * share.item(), 2 * width]


def test_a_range_under_rules_1():
    past, *actuals, value, _, lower, upper = example("older-rules", "Ranges under rules 1")
    bounds, _ = ranges(floats([value]), floats([actuals]), np.full((1, 4), float(past)))
    assert [lower, upper] == list(bounds[0, :2])


def test_the_measures_of_accuracy():
    *figures, first_error, second_error = example("backtest", "Judging forecasts")
    books = office("", *(Figure("tax", "actual", *pair) for pair in yearly(figures[2:]).items()))
    for year, value in yearly(figures[:2]).items():
        books.file(f"{year - 1}-05-01", [Figure("tax", "budget", year, value)])
    test = backtest(books.inputs(TODAY), [], ["official"], Window(first=2024))
    assert [first_error, second_error] == list(test.error[0, 0, :2])
    printed = results("backtest", "Judging forecasts", "Example")
    assert printed == dict(accuracy_table(test).loc[0, list(printed)])


def test_the_test_of_bias():
    *errors, bias, std_error, p_value, p_robust = example("tests", "Tests of past forecasts")
    actuals, forecasts = np.full(len(errors), 100), 100 - floats(errors)
    outcome = inference.bias(actuals, forecasts)
    assert [bias, std_error, p_value] == [outcome.estimate, outcome.std_error, outcome.p_value]
    assert p_robust == overlap.bias(actuals, forecasts, np.arange(len(errors)), steps=2)


def test_the_bridge():
    voted, expected, growth, old, new, cost, *ends = example("bridge", "The causes")
    books = office('method = "rw"\nrate = "rate"', *each_year(expected), *each_year(old, "rate"))
    books.file("2025-12-01", [Figure("tax", "budget", 2026, voted)])
    books.set("2026-05-01", Figure("tax", "growth", 2027, growth))
    reform = [Figure("rate", "draft", 2027, new), Figure("tax", "measure", 2027, -cost, "Reform")]
    books.file("2026-06-01", reform)
    rows = bridge(books.inputs(TODAY)).table.query("period == '2027'").set_index("cause")
    assert results("bridge", "The causes", "Example") == dict(rows["amount"])
    assert ends == list(rows.iloc[0][["start", "value"]])


def test_the_review():
    before, hoped, judgement, released, grown, cost, actual = example("review", "The causes")
    figures = *each_year(before), *each_year(2, "gdp"), *gdp(0, hoped)
    books = office('method = "elasticity"\nbase = "gdp"', *figures)
    books.set("2026-06-01", Figure("tax", "judgement", 2027, judgement, "Audits"))
    inputs = books.inputs(TODAY)
    release = Side("2027-v1", inputs, books.versions, forecast(inputs).table)
    books.file("2027-02-01", [Figure("tax", "measure", 2027, -cost, "New law")])
    books.file("2028-03-01", [*gdp(0, grown, "actual"), *each_year(actual, years=(2026, 2027))])
    review = review_of(release, books.versions, inputs.settings, date(2028, 3, 1))
    row = review.rows.set_index("period").loc["2027"]
    printed = results("review", "The causes", "Example")
    assert printed == dict(row[list(printed)])
    assert released == row["forecast"]


def test_the_notice_on_a_base():
    heading = "A number that does not follow its base"
    may, draft, october, *_, amount = example("notices", heading)
    books = office('base = "gdp"', *each_year(1000), *each_year(2, "gdp"), *gdp(may, may))
    books.file("2026-05-10", [Figure("tax", "draft", 2027, draft)])
    books.file("2026-10-10", gdp(october, october))
    notices = {notice.code: notice for notice in forecast(books.inputs(TODAY)).notices}
    assert amount == notices["base_has_moved"].values["change"]
