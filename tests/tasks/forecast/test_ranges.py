import numpy as np
import pytest
from scipy import stats

from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import Window, backtest
from tests import projects, us
from tests.synthetic import actuals, codes, errors_of, forecast_of, inputs_of, walk

RW = '[series.a]\nmethod = "rw"\n'


def test_a_range_comes_from_the_errors_at_its_own_horizon():
    values = walk(1, 20)
    table, _ = forecast_of(actuals("a", values), RW)
    for h, year in enumerate(range(2026, 2031)):
        errors = np.log(values[10 + h :] / values[9 : -1 - h])
        reach = stats.t.ppf(0.975, len(errors)) * np.sqrt(np.mean(errors**2))
        assert table.loc[("a", year), "upper95"] == pytest.approx(values[-1] * np.exp(reach))


@pytest.mark.slow
def test_a_range_widens_with_the_years_that_a_series_and_its_sum_lack():
    def reach(last):
        table, _ = forecast_of(actuals("a", walk(1), last=last), RW + '[series.t]\nsum = ["a"]')
        return np.log(table["upper80"] / table["value"])

    for name in ("a", "t"):
        ratio = reach(2023)[name] / reach(2025)[name]
        assert list(ratio) == pytest.approx(np.sqrt([3 / 1, 4 / 2, 5 / 3, 6 / 4, 7 / 5]))


def test_too_few_errors_give_no_range_and_say_so():
    table, notices = forecast_of(actuals("a", walk(1, 14)), RW)
    assert list(table["lower80"].notna()) == [True, False, False, False, False]
    assert table["note"].iloc[1] == "too few past errors for a range"
    assert "few_errors" in codes(notices)


def test_a_past_range_knows_no_later_error():
    values = walk(1)
    shocked = np.r_[values[:-5], values[-5:] * 2]
    ranges = [
        errors_of(actuals("a", v), RW).loc[("a", "project", 2022), "upper80"]
        for v in (values, shocked)
    ]
    assert ranges[0] == ranges[1]


def test_a_sums_range_comes_from_its_own_errors():
    rows = actuals("a", walk(1)) + actuals("b", 10_000 - walk(1))
    table, _ = forecast_of(rows, '[series."?"]\nmethod = "rw"\n[series.all]\nsum = ["a", "b"]')
    width = (table["upper80"] - table["lower80"]).xs(2027, level="period")
    assert width["all"] == pytest.approx(0, abs=1e-6)
    assert width["a"] > 100


def test_pooled_coverage_on_swiss_cantonal_and_us_series():
    swiss = inputs_of(projects.starter_rows(), '[series."dbst*"]\n[series.vst]\n[series."jp_*"]')
    tables = [accuracy_table(backtest(i, (), ["auto"], Window())) for i in (swiss, us.inputs())]
    inside = sum((t["coverage80"] * t["n_ranges"]).sum() for t in tables)
    assert 72 <= inside / sum(t["n_ranges"].sum() for t in tables) <= 88
