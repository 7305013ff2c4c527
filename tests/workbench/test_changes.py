"""What the workbench stores, and that nothing is lost on the way."""

import random
import re
from datetime import date

import pandas as pd
import pytest

from tasks.project.general import NEWEST_RULES
from tests import projects
from tests.workbench.serving import RELEASE, YEAR, cell, values

pytestmark = pytest.mark.slow


def project_file(project):
    return (project.path / "fiskal.toml").read_bytes().decode()


def shown(html):
    """The unrounded amounts on a page."""
    return [float(value) for value in re.findall(r'<data value="([^"]+)"', html)]


def random_edits(chance):
    choices = {
        ("income", "growth", ""): (0, 5),
        ("steuerfuss", "draft", ""): (100, 120),
        ("income", "measure", "Reform"): (-900, -100),
        ("income", "draft", ""): (50000, 56000),
        ("profit", "draft", ""): (14000, 16000),
        ("profit", "judgement", "A firm leaves"): (-900, -100),
        ("total", "decision", ""): (66000, 70000),
    }
    return [
        {"series": series, "kind": kind, "name": name, "year": YEAR + chance.randrange(2)}
        | {
            "value": round(chance.uniform(*span), 1),
            "lasting": bool(name) and chance.random() < 0.5,
        }
        for (series, kind, name), span in chance.sample(sorted(choices.items()), 4)
    ]


@pytest.mark.parametrize("rules", [2, NEWEST_RULES])
def test_a_preview_equals_what_saving_gives(town, enter, rules):
    projects.edit(town, f"rules = {NEWEST_RULES}", f"rules = {rules}")
    client, chance, edits = enter(town.path), random.Random(rules), []
    for _ in range(3):  # later rounds overwrite and take back what earlier ones saved
        taken_back = [edit | {"value": None} for edit in edits if edit["name"]][:1]
        names = [edit["name"] for edit in taken_back]
        edits = [edit for edit in random_edits(chance) if edit["name"] not in names]
        cells = [e | {"text": str(e["value"] or "")} for e in [*edits, *taken_back]]
        before, expected = town.forecast(), town.what_if([*edits, *taken_back])
        preview = client.submit("/assumptions/preview", cells=cells).json()
        assert town.forecast().equals(before)

        assert client.submit("/assumptions/save", cells=cells, reason="Our view").is_success
        saved = town.forecast()
        pd.testing.assert_frame_equal(expected.drop(columns="note"), saved.drop(columns="note"))
        assert set(saved["value"]) <= set(shown(preview["html"]))
        assert not saved["value"].equals(before["value"])


def test_a_variant_keeps_its_amounts_when_the_unit_changes(town, enter):
    client = enter(town.path)
    cells = [cell("profit", "decision", "15000", lasting=True)]
    assert client.submit("/variants/keep", cells=cells, variant="High").is_success
    assert client.submit("/setup/project", unit="mCHF", reason="Shorter").is_success
    rows = client.get("/variants/rows?name=High&series=profit").text
    assert pytest.approx(15) in shown(rows)
    assert (
        "&#34;text&#34;: &#34;15&#34;" in client.get("/assumptions?tab=decision&variant=High").text
    )


def test_a_bad_cell_stops_the_whole_save(town, enter):
    client, before = enter(town.path), town.vintages()
    bad = [
        (cell("income", "draft", "many"), "is not a number"),
        (cell("income", "draft", "1,500"), "can be 1'500 or 1.5"),
        (cell("income", "draft", "3%"), "does not take per cent"),
        (cell("income", "growth", "-101"), "more than 100%"),
        (cell("steuerfuss", "draft", "0"), "above zero"),
        (cell("income", "budget", "", YEAR - 1), "came from a file"),
        (cell("nothing", "draft", "1"), "no tax nothing"),
    ]
    for typed, message in bad:
        cells = [cell("profit", "draft", "15000"), typed]
        assert (
            message in client.submit("/assumptions/save", cells=cells, reason="x").json()["message"]
        )
    assert town.vintages().equals(before)


def test_an_implausible_figure_needs_a_reason_of_its_own(town, enter):
    projects.edit(town, 'language = "en"', 'language = "de"')
    client = enter(town.path)
    form = {"cells": [cell("profit", "draft", "15'000'000")], "reason": "Sicht des Amts"}
    assert client.submit("/assumptions/preview", **form).json()["doubts"]
    refusal = client.submit("/assumptions/save", **form).json()
    assert refusal["field"] == "accept"
    assert "Prüfen Sie die Einheit" in refusal["message"]
    assert client.submit("/assumptions/save", accept="Einmalig", **form).is_success


def test_a_save_on_an_outdated_page_is_stopped_whoever_changed_it(town, enter):
    client = enter(town.path)
    form = {"cells": [cell("profit", "draft", "15000")], "reason": "Ours"}
    seen = client.page_data("seen")
    town.set("profit", YEAR, 14800, kind="draft", reason="A colleague's")
    projects.edit(town, 'label = "Profit tax"', 'label = "Profit tax"\nmethod = "drift"')
    stop = client.submit("/assumptions/save", seen=seen, **form)
    assert stop.status_code == 409
    assert "14'800" in stop.json()["outdated"]
    assert "series.profit.method" in stop.json()["outdated"]
    assert "Ours" not in set(town.log()["reason"])
    assert client.submit("/assumptions/save", seen=stop.json()["seen"], **form).is_success


def test_pages_follow_what_the_command_line_stores(town, enter):
    client = enter(town.path)
    assert values(town.forecast())["total"] in shown(client.get("/").text)
    town.set("total", YEAR, 67890, kind="decision", reason="Council")
    assert pytest.approx(67890) in shown(client.get("/").text)


def test_settings_keep_their_comments_and_line_ends(town, enter):
    original = project_file(town).replace("\n", "\r\n")
    (town.path / "fiskal.toml").write_bytes(original.encode())
    client = enter(town.path)
    assert client.submit(
        "/tax/choose", name="income", method="official; rhw", reason="Better"
    ).is_success
    lines = project_file(town).split("\r\n")
    lines.remove('method = ["official", "rhw"]')
    assert "\r\n".join(lines) == original
    assert list(town.log().iloc[-1][["act", "reason"]]) == ["settings", "Better"]


def test_settings_that_cannot_work_are_not_written(town, enter):
    client, original = enter(town.path), project_file(town)
    total = {"series": "total", "forecast": True, "label": "All taxes"}
    income = {"series": "income", "forecast": True, "label": "Income tax", "part_of": "total"}
    for path, form, message in (
        ("/tax/choose", {"name": "profit", "method": "magic"}, "is not a method"),
        ("/tax/choose", {"name": "profit", "method": "official"}, "Profit tax has no forecast"),
        ("/setup/taxes", {"rows": [total | {"part_of": "total"}]}, "would contain itself"),
        ("/setup/taxes", {"rows": [income | {"base": "nothing"}]}, "cannot serve here"),
        ("/setup/taxes", {"new_sum": "Empty"}, "would have no parts"),
        ("/setup/project", {"unit": "apples"}, "a unit of money"),
    ):
        assert message in client.submit(path, reason="x", **form).json()["message"]
    assert project_file(town) == original


def test_a_tax_that_a_pattern_gives_can_get_its_own_method(town, enter):
    (town.path / "fiskal.toml").write_text('[series."pro*"]\nmethod = "rw"\n')
    assert (
        enter(town.path).submit("/tax/choose", name="profit", method="auto", reason="x").is_success
    )
    assert set(town.forecast()["method"]) == {"auto"}


def test_a_faulty_project_file_is_shown_and_mended_without_a_restart(town, enter):
    client = enter(town.path)
    projects.edit(town, "[series.profit]", "[series.profit")
    assert "not valid TOML" in client.get("/").text
    projects.edit(town, "[series.profit", "[series.profit]")
    assert client.get("/").status_code == 200


def test_a_tax_without_a_forecast_says_what_to_do_and_can_be_opened(town, enter):
    projects.edit(town, 'language = "en"', 'language = "de"')
    projects.edit(town, "", '[series.dogs]\nlabel = "Hundesteuer"')
    client = enter(town.path)
    text = client.get("/").text
    assert f"Für Hundesteuer gibt es keine Schätzung {YEAR}: Es liegt noch keine" in text
    assert "Ergänzen Sie die fehlenden Zahlen" in text
    assert [client.get(path).status_code for path in ("/taxes", "/tax?name=dogs", "/setup")] == [
        200
    ] * 3


def test_long_lists_are_searched_and_paged(tmp_path, enter):
    project = projects.empty(tmp_path / "many", '[series."tax_*"]\nmethod = "rw"\n')
    rows = (
        f"tax_{n:03},actual,{year},{100 + n + year % 3},mCHF,{YEAR - 1}-01-01,Accounts"
        for n in range(120)
        for year in range(YEAR - 13, YEAR - 1)
    )
    projects.store(project, "\n".join(rows))
    client = enter(project.path)
    for path in ("/", "/taxes", "/assumptions", "/setup"):
        listed = [
            set(
                re.findall(r'<tr[^>]* data-series="(tax_\d+)"', client.get(path, params=asked).text)
            )
            for asked in ({}, {"page": 3}, {"q": "TAX 077"})
        ]
        always = {"tax_119", "tax_118"} if path == "/assumptions" else set()  # the two largest
        assert [len(names - always) for names in listed] == [50, 20 - len(always), 1], path


def test_a_release_is_reviewed_once_its_accounts_are_in(town, enter, no_pages):
    name = projects.publish(town, f"{YEAR - 3}-06-01")
    projects.publish(town, date.today().isoformat())
    client = enter(town.path)
    causes = town.review(name)["amount"]
    assert set(causes[causes.abs() > 1e-9]) <= set(
        shown(client.get(f"/releases/{name}/review").text)
    )
    assert client.get(f"/releases/{name}/review?against=budget").status_code == 200
    assert "nothing to review yet" in client.get(f"/releases/{RELEASE}/review").text
