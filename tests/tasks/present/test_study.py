import pytest

from tasks.evaluate.backtest import DEFAULT_METHODS, Window
from tasks.evaluate.tables import backtest_table
from tasks.present.study import write_study
from tests import projects, us
from tests.tasks.present.browser import opened, rows_of
from tests.tasks.present.showcase import HOSTILE, english_in, in_language


@pytest.fixture
def study(browser, tmp_path):
    def open_study(inputs, names=(), methods=(), **window):
        write_study(inputs, names, methods, Window(**window), tmp_path / "study.html")
        return opened(browser, tmp_path / "study.html")

    return open_study


@pytest.mark.slow
def test_the_starters_study_is_whole(browser, starter, tmp_path):
    projects.with_weighted_methods(starter)
    path = tmp_path / "new" / "study.html"
    table = starter.backtest(from_year=2006, to_year=2025, as_of="2026-12-21", report=path)
    page = opened(browser, path)
    assert ["Direct federal tax", "project", "20", "6.27"] in [
        r[:4] for r in rows_of(page, "#part-1")
    ]
    shown = sorted(row[3] for row in rows_of(page, "#part-1") if len(row) > 4)
    rivals = table[table["method"].isin(DEFAULT_METHODS)]
    assert shown == sorted(f"{mape:.2f}" for mape in rivals["mape"])
    individuals = page.locator("#part-4")
    assert individuals.locator("figcaption b").all_inner_texts() == [
        "In logs",
        "Growth",
        "Forecasts against actuals",
        "Absolute errors by year",
        "Weights over time",
    ]
    headings = ["Accuracy", "Coverage of the 80% range", "League", "Tests", "Scorecard"]
    assert individuals.locator("h4").all_inner_texts() == headings
    assert "20 years can show little" in individuals.inner_text()
    assert "14.11% by regression and 32.17% by a constant share" in page.inner_text("#part-7")
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.slow
def test_it_keeps_to_the_series_methods_window_and_horizon(study, filled):
    inputs, window = filled.candidate.inputs, {"first": 2015, "last": 2020, "horizon": 0}
    page = study(inputs, ["dbst_jp"], ["drift"], **window)
    mape = backtest_table("accuracy", inputs, ["dbst_jp"], ["drift"], Window(**window))["mape"]
    assert rows_of(page, "#part-1")[0][1:4] == ["drift", "6", f"{mape.item():.2f}"]
    assert "Horizon: nowcast. Years judged: 2015–2020" in page.inner_text("header")
    assert "Withholding tax" not in page.inner_text("main")
    years = page.locator("#part-3 figure").nth(2).locator("tbody th").all_text_contents()
    assert years == [str(year) for year in range(2015, 2021)]
    for chart in (0, 1):
        assert "retropolated" in page.locator("#part-3 .legend").nth(chart).inner_text()


@pytest.mark.slow
def test_two_periods_stand_side_by_side(study, filled):
    inputs, periods = filled.candidate.inputs, ((2011, 2020), (2016, 2025))
    page = study(inputs, ["vst"], ["drift"], first=2011, last=2025, periods=periods)
    expected = ["drift"]
    for first, last in periods:
        row = backtest_table("league", inputs, ["vst"], ["drift"], Window(first, last))
        row = row.set_index("method").loc["drift"]
        ranks = f"{row['rank']}", f"{row['rank_rmspe']}"
        expected += ["10", f"{row['mape']:.2f}", ranks[0], f"{row['rmspe']:.2f}", ranks[1]]
    assert expected in rows_of(page, "#part-3")
    assert ["drift", "2011-2020", "10"] in [row[:3] for row in rows_of(page, "#part-1")]
    assert "(robust p = " in page.inner_text("#part-3")


def test_it_says_so_when_no_year_can_be_judged(study, filled):
    page = study(filled.candidate.inputs, ["vst"], first=2040)
    assert "No year in the window has an actual" in page.inner_text("#part-1")


@pytest.mark.slow
def test_a_translation_leaves_no_english(study, filled):
    page = study(in_language(filled, "it").candidate.inputs, ["vst"], ["rw", "drift"])
    assert "Giudizio" in page.inner_text("main")
    assert english_in(page.text_content("main"), filled) == []


@pytest.mark.slow
def test_the_united_states(study):
    page = study(us.inputs(), ["corporate"], first=1983, last=2025)
    assert ["corporate", "official", "43", "22.85", "34.07", "-12.18"] in [
        row[:6] for row in rows_of(page, "#part-1")
    ]


@pytest.mark.slow
def test_hostile_names_stay_text(study, hostile):
    text = study(hostile.candidate.inputs, first=2022).inner_text("main")
    assert all(name in text for name in HOSTILE)


@pytest.mark.slow
def test_a_big_project_is_bounded_and_says_what_is_left_out(study, many, tmp_path):
    summary = study(many.candidate.inputs, methods=["project"]).inner_text("#part-1")
    assert "Of 602 series, 60 are listed and 8 shown" in summary
    assert "the league and the scorecard are left out" in summary
    assert (tmp_path / "study.html").stat().st_size < 400_000


@pytest.mark.slow
def test_the_scorecard_of_slow_models_is_left_out_and_the_page_says_so(stored_starter, tmp_path):
    stored_starter.backtest("vst", method="ses", report=tmp_path / "study.html")
    assert "the scorecard takes minutes" in (tmp_path / "study.html").read_text(encoding="utf-8")
