import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_index_equal
from pytest import approx

from fiskal.fitting import fit
from tasks.errors import DataError, UsageError
from tests.models.samples import by_year, simulated, starter

LINE = 100.0 + 2 * np.arange(26)
SERIES = pd.Series(simulated(1, 20), range(2000, 2020), name="tax")


def swiss(name):
    return pd.Series(starter(name), range(1990, 2026), name=name)


def test_withholding_tax():
    result = fit("rhw", swiss("vst"), startup=20)
    assert result.forecast[2027] == approx(6183.9, abs=0.05)
    assert result.details["sample"] == ["1990", "2025"]
    assert json.loads(json.dumps(result.details)) == result.details
    assert type(result.details["level"]) is float
    assert repr(result).startswith("rhw fitted to 36 values. Forecast:\n2026    6213.")


def test_later_values_of_a_driver_are_its_forecast():
    growth = np.r_[starter("wages"), by_year("wages", 2026, 2027, "forecast")]
    wages = pd.Series(np.cumprod(1 + growth / 100), [str(year) for year in range(1990, 2028)])
    result = fit("var", swiss("dbst_np"), drivers=wages[::-1])
    assert result.forecast[2027] == approx(15401.6, abs=0.05)


@pytest.mark.parametrize(
    ("index", "season"),
    [
        (pd.RangeIndex(26), 1),
        (pd.Index(range(2000, 2026), name="year"), 1),
        (pd.Index(range(2000, 2026)).astype(str), 1),
        (pd.period_range("2000", periods=26, freq="Y"), 1),
        (pd.period_range("2000Q3", periods=26, freq="Q-SEP"), 4),
        (pd.period_range("1968-11", periods=26, freq="M"), 12),
        (pd.period_range("2000Q3", periods=26, freq="Q").astype(str), 4),
        (pd.period_range("2000-11", periods=26, freq="M").astype(str), 12),
        (pd.date_range("2000", periods=26, freq="YE-JUN"), 1),
        (pd.date_range("2000", periods=26, freq="QS", tz="Europe/Zurich"), 4),
        (pd.date_range("2000-03", periods=26, freq="ME"), 12),
    ],
)
def test_a_shuffled_index_is_sorted_and_continued(index, season):
    series = pd.Series(LINE, index)[:24].sample(frac=1, random_state=0)
    result = fit("drift", series)
    assert len(result.forecast) == 2 * season
    assert_index_equal(result.forecast.index[:2], index[24:], exact=False, check_freq=False)
    assert_index_equal(result.fitted.index, index[:24], exact=False, check_freq=False)
    assert list(result.forecast.iloc[:2]) == approx(LINE[24:])


def test_missing_values_at_the_ends_are_dropped():
    wider = SERIES.reindex(range(1995, 2025)).astype("Float64")
    assert fit("growth", wider).forecast.equals(fit("growth", SERIES).forecast)


def test_settings_reach_the_members_that_have_them():
    result = fit("rw+mean", SERIES[:6], window=2, min_actuals=5, steps=1)
    assert result.forecast[2006] == approx(0.75 * SERIES[2005] + 0.25 * SERIES[2004])
    assert result.details["weights"] == {"rw": 0.5, "mean": 0.5}


def test_an_unstable_fit_warns():
    series = pd.Series(100 * np.cumprod(1 + 1e-4 * 1.2 ** np.arange(14)))
    with pytest.warns(UserWarning, match="ar2 is not stable"):
        assert "Warning: ar2 is not stable" in repr(fit("ar2", series))


@pytest.mark.parametrize(
    ("series", "words"),
    [
        (SERIES.drop([2004, 2005]), "tax has no value for 2004 to 2005.* start at 2006"),
        (SERIES.where(SERIES.index != 2004), "no value for 2004,"),
        (SERIES.rename({2004: 2005}), "2005 has more than one value"),
        (SERIES.rename({2004: 2004.5}), "2004.5 is not a period"),
        (SERIES.rename({2004: "2004Q5"}), "'2004Q5' is not a period"),
        (SERIES.rename({2004: "2004Q1"}), "differ in frequency"),
        (SERIES.rename({2004: np.nan}), "exactly one period"),
        (SERIES.set_axis(pd.date_range("2020", periods=20)), "more than one value"),
        (SERIES.set_axis(pd.date_range("2020", periods=20, freq="6MS")), "no value for 2029Q2"),
        (SERIES.set_axis(pd.period_range("2020", periods=20, freq="W")), "not years, quarters"),
        (SERIES.astype(str), "not all numbers"),
        (SERIES.where(SERIES.index != 2004, np.inf), "2004 is infinite"),
        (SERIES[:0], "no values"),
        (SERIES[:9], "tax: rw needs 10 actuals in a row and has 9"),
    ],
)
def test_a_bad_series(series, words):
    with pytest.raises(DataError, match=words):
        fit("rw", series)


@pytest.mark.parametrize(
    ("drivers", "words"),
    [
        (SERIES.diff().diff(), "not a level"),
        (SERIES.set_axis(pd.period_range("2000", periods=20, freq="Q")), "is quarterly, but"),
        (SERIES.reset_index(drop=True), "no figure of its driver"),
    ],
)
def test_a_bad_driver(drivers, words):
    with pytest.raises(DataError, match=words):
        fit("var", SERIES, drivers=drivers)


def test_fiscal_and_calendar_periods_are_not_matched_by_name():
    fiscal, calendar = (pd.period_range("2000", periods=20, freq=f) for f in ("Y-JUN", "Y"))
    with pytest.raises(DataError, match=r"Y-DEC.*Y-JUN"):
        fit("var", SERIES.set_axis(fiscal), drivers=SERIES.set_axis(calendar))


@pytest.mark.parametrize(
    ("method", "given", "words"),
    [
        ("rhww", {}, "Did you mean rhw"),
        ("official", {}, "not a model"),
        ("rhw", {"startpu": 5}, "Did you mean startup"),
        ("rhw", {"startup": 1}, "startup: input should be greater"),
        ("rhw(k=3)", {"k": 2}, "one place"),
        ("hw_add(trend=false)", {"beta": 0.2}, "no beta"),
        ("var", {"stand_in": "ar2"}, "rounds of a project"),
        ("var", {"drivers": [1, 2]}, "must be a pandas Series"),
        ("rw", {"steps": 0}, "steps is 0"),
        ("rw", {"min_actuals": 2.5}, "min_actuals is 2.5"),
        (SERIES, {}, "a method and a pandas Series"),
    ],
)
def test_a_wrong_call(method, given, words):
    with pytest.raises(UsageError, match=words):
        fit(method, SERIES, **given)
