import numpy as np
import pytest

from fiskal import DataError
from tasks.forecast.forecast import forecast
from tasks.validate.forecasts import check_forecasts
from tests.synthetic import actuals, inputs_of, walk


@pytest.mark.parametrize(
    ("spoil", "check"),
    [
        (lambda table: table[:0], "complete"),
        (lambda table: table[:-1], "complete"),
        (lambda table: table.assign(period="2027"), "repeated"),
        (
            lambda table: table.assign(value=table["value"].mask(table.index == 0, np.inf)),
            r"finite \(a\)",
        ),
        (lambda table: table.assign(value=table["value"] + 0.001), r"adds_up \(t\)"),
    ],
)
def test_each_check_can_fail(spoil, check):
    rows = actuals("a", walk(1)) + actuals("b", walk(2))
    inputs = inputs_of(rows, '[series.a]\n[series.b]\n[series.t]\nsum = ["a", "-b"]')
    table = forecast(inputs).table
    assert [r.success for r in check_forecasts(table, inputs.settings, set()).results] == [True] * 4
    with pytest.raises(DataError, match=check):
        check_forecasts(spoil(table), inputs.settings, set())
