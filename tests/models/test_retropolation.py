import numpy as np
import pytest
from pytest import approx

from models.retropolation import retropolate
from tests.models.samples import in_english, mape, starter

CANTONS = ("be", "bs", "sg", "ag", "vd", "vs", "ge")


def hidden(before, logs=False, cantons=CANTONS, total=1.0, unit=1.0):
    part = starter("dbst_jp")
    part[: before - 1990] = np.nan
    indicators = np.array([starter(f"jp_{canton}") for canton in cantons])
    return retropolate(part * unit, starter("dbst") * total * unit, indicators * unit, logs)


@pytest.mark.parametrize(
    ("logs", "first", "part", "rest"), [(False, 2970.8, 14.11, 8.55), (True, 3471.8, 15.22, 7.86)]
)
def test_the_split_hidden_before_2000(logs, first, part, rest):
    result = hidden(2000, logs)
    values = result.values[:10]
    assert values[0] == approx(first, abs=0.05)
    assert mape(starter("dbst_jp", 1999), values) == approx(part, abs=0.005)
    others = starter("dbst", 1999) - values
    assert mape(starter("dbst_np", 1999), others) == approx(rest, abs=0.005)
    assert np.isnan(result.values[10:]).all()
    assert list(1990 + np.flatnonzero(result.fitted_on)) == list(range(2000, 2022))
    assert hidden(2000, logs, unit=1e6).values[:10] == approx(values * 1e6)


def test_the_split_hidden_before_2005():
    assert mape(starter("dbst_jp", 2004), hidden(2005).values[:15]) == approx(24.07, abs=0.005)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"before": 2009}, "needs 14 years in common with its indicators and has 13"),
        ({"before": 2000, "total": 0.1}, "outside the range"),
        ({"before": 1990}, "do not all reach back"),
        ({"before": 2000, "logs": True, "unit": -1}, "positive values"),
    ],
)
def test_refusals(given, words):
    result = hidden(**given)
    assert words in in_english(result.failure)
    assert np.isnan(result.values).all()
