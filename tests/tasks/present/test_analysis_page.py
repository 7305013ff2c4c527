import numpy as np
import pandas as pd
import pytest

from fiskal.analysis import analysis_table
from tasks.evaluate.analyse import analyse
from tests.tasks.present.browser import opened, rows_of
from tests.tasks.present.showcase import HOSTILE


@pytest.fixture
def page_of(browser, tmp_path):
    def open_page(analysis):
        analysis_table(analysis, "comparison", tmp_path / "analysis.html")
        return opened(browser, tmp_path / "analysis.html")

    return open_page


def test_a_monthly_series_has_its_charts_and_its_comparison(page_of):
    t = np.arange(60)
    values = (100 + t) * (1 + 0.2 * np.sin(t * np.pi / 6)) + np.random.default_rng(1).normal(
        size=60
    )
    series = pd.Series(values, pd.period_range("2020-01", periods=60, freq="M"))
    methods = ["hw_mul", "drift", "var"]
    analysis = analyse(
        series, name=HOSTILE[0], unit=HOSTILE[2], methods=methods, decomposition="multiplicative"
    )
    page = page_of(analysis)
    assert page.inner_text("h1") == HOSTILE[0]
    assert page.locator("#part-2 figcaption").all_inner_texts() == [
        f"Trend {HOSTILE[2]}",
        "Season factor",
        "Remainder factor",
        f"Seasonally adjusted {HOSTILE[2]}",
    ]
    adjusted = page.locator("#part-2 figure").last.locator("tbody td:last-child")
    assert adjusted.all_text_contents() == [f"{v:.1f}" for v in analysis.decomposition["adjusted"]]
    best, *_, failed = rows_of(page, "#part-3")
    assert (best[0], best[3]) == ("hw_mul", f"{analysis.comparison['theil_u'][0]:.3f}")
    assert failed[0] == "var" and "needs a driver" in failed[1]
    assert rows_of(page, "#part-4")[0][12] == f"{analysis.comparison['q12'][0]:.1f}"


@pytest.mark.slow
@pytest.mark.parametrize("values", [[1, -2, 1, 3, 4], [5] * 14, [0] * 14, [3e12, 4e12, 6e12]])
def test_short_flat_and_huge_series_are_drawn(page_of, values):
    series = pd.Series(values, range(1, len(values) + 1), dtype=float)
    page = page_of(analyse(series, name="y", unit="", methods=["rw"]))
    periods = page.locator("figure").first.locator("tbody th").all_text_contents()
    assert periods == [str(period) for period in series.index]
