"""The monitor's report in a browser, on a phone and on paper."""

import re

import pytest

from tasks.forecast.monitor import monitor
from tasks.present.pages.monitor import write_monitor
from tests.synthetic import actuals, inputs_of, walk
from tests.tasks.forecast.receipts import budget, of_year, receipts
from tests.tasks.present.browser import by_label, opened, rows_of, swiss

LABEL = "<script>alert(1)</script> & $x$"


def page_of(browser, tmp_path, rows, toml):
    found = monitor(inputs_of(rows, toml, "2026-07-10"))
    write_monitor(tmp_path / "monitor.html", found)
    page = opened(browser, tmp_path / "monitor.html")
    page.emulate_media(media="print")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
    page.emulate_media(media="screen")
    return page, found.table.set_index("series")


def test_table_and_chart_hold_the_numbers(browser, tmp_path):
    vat = receipts("vat")
    rows = [*vat, budget("vat", 1250), *actuals("stamp", walk(1))]
    toml = f'[project]\nrules = 2\n[series.vat]\nlabel = "{LABEL}"\n[series.stamp]'
    page, table = page_of(browser, tmp_path, rows, toml)
    shown = by_label(page, "#year")
    heads = {"Received": "received", "Due": "expected", "Budget": "budget", "Outlook": "outlook"}
    for head, column in heads.items():
        assert shown[LABEL][head] == swiss(table.loc["vat", column])
    assert (shown["stamp"]["Received"], shown["stamp"]["Budget"]) == ("no months", "no budget")

    legend = page.locator("figure .legend li").all_inner_texts()
    assert legend == ["2025", "Budget’s profile", "Received in 2026", "Outlook", "80% range"]
    months = rows_of(page, "figure details")
    assert [row[1] for row in months] == [swiss(v) for v in of_year(vat, 2025).cumsum()]
    so_far = [swiss(value) for value in of_year(vat, 2026).cumsum()]
    assert [row[3] for row in months] == so_far + [""] * 6
    assert (months[5][2], months[11][2]) == (shown[LABEL]["Due"], "1'250.0")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "size", "title"),
    [("de", 3e4, "Einnahmen 2026"), ("it", 3e10, "Entrate 2026")],
)
def test_many_series_keep_to_one_sheet(browser, tmp_path, monkeypatch, language, size, title):
    monkeypatch.setattr("tasks.present.pages.monitor.CHARTS_BELOW", 0)
    toml = f'[project]\nrules = 2\nlanguage = "{language}"\n[series.all]\nsum = ["t*"]\n'
    rows = []
    for i in range(30):
        own = receipts(f"t{i}", "2023-01", size=size / (i + 1), seed=i)
        rows += [row for row in own if i > 3 or row["period"] != f"2026-0{i + 2}"]
        rows += [budget(f"t{i}", size / (i + 1))] * (i != 7)
        toml += f'[series.t{i}]\nlabel = "{"Einkommenssteuer " * (1 + i % 3)}{i}"\n'
    page, _ = page_of(browser, tmp_path, rows, toml)
    assert page.locator("h1").inner_text().startswith(title)
    assert 4 < len({row[0] for row in rows_of(page, "#year")}) < 31
    assert len({row[0] for row in rows_of(page, "#rest")}) == 31
    assert "2026-02" in page.locator("#year .points li").first.inner_text()
    assert not re.search(r"\b(the|is|no|of)\b", page.locator("main").inner_text())
