"""Each screen in a real browser, as an analyst uses it."""

import io
import re
import zipfile
from datetime import date

import pytest

import fiskal
from tests import projects
from tests.tasks.present.browser import chromium, swiss
from tests.workbench.serving import RELEASE, YEAR, address_of, values

pytestmark = pytest.mark.slow
LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 740}
_FAULTS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)], faults = [];
    if (document.documentElement.scrollWidth > innerWidth) faults.push("wider than the window");
    for (const part of all(".scroll"))
        if (part.scrollWidth > part.clientWidth + 1) faults.push("scrolls: " + part.ariaLabel);
    const ids = all("[id]").map(element => element.id);
    if (new Set(ids).size < ids.length) faults.push("repeated id");
    for (const field of all("input:not([type=hidden]), select, textarea"))
        if (!field.labels.length && !field.ariaLabel) faults.push("no label: " + field.name);
    if (all("h1").length != 1) faults.push("not one heading");
    if (all(".owner b").length) faults.push("a name was taken for HTML");
    faults.push(...all(".banner.bad").map(banner => banner.textContent));
    return faults;
}"""
_PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, serve):
    """Opens the link of a new workbench. No script may fail, and no other host may be asked."""
    contexts, faults = [], []

    def opened(root, locale="en-GB"):
        server = serve(root)
        home = address_of(server)
        contexts.append(browser.new_context(base_url=home, viewport=LAPTOP, locale=locale))
        page = contexts[-1].new_page()
        page.set_default_timeout(600_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
        page.on("request", lambda asked: asked.url.startswith(home) or faults.append(asked.url))
        page.goto(server.gate.link)
        return settled(page)

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


def settled(page):
    page.wait_for_load_state()
    page.locator("[aria-busy=true]").last.wait_for(state="detached")
    return page


def go(page, path):
    page.goto(path)
    assert settled(page).evaluate(_FAULTS) == [], path


def press(page, name):
    """A button or a link that leads to a page."""
    with page.expect_navigation():
        page.locator("button, a").get_by_text(name, exact=True).locator("visible=true").last.click()
    settled(page)


def fault_of(page, button):
    """The message after a click on a button, and the field that it stands beside."""
    page.get_by_role("button", name=button, exact=True).click()
    return page.locator("#fault").inner_text(), page.evaluate("document.activeElement.name")


def amounts(page, selector):
    return [float(data.get_attribute("value")) for data in page.locator(f"{selector} data").all()]


def effect_on(page, series, year=YEAR):
    return amounts(settled(page), f"[data-shown='{year}'] [data-series={series}]")[0]


def drop(page, name, text):
    with page.expect_navigation():
        page.locator("[type=file]").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        )
    assert settled(page).evaluate(_FAULTS) == []


def confirm(page, button):
    page.locator("[name=unit_is_right]").check()
    page.locator("[name=kind_is_right]").check()
    press(page, button)


def test_the_overview_has_the_numbers_of_the_command_line(released_town, visit, command):
    released_town.set("profit", YEAR, -400, kind="measure", reason="Patent box")
    page = visit(released_town.path)

    def table(verb):
        return projects.read_csv(command(verb, "-p", released_town.path, "--format", "csv")[1])

    for row in table("forecast").itertuples():
        shown = page.locator(f".budget [data-series={row.series}] [data-year='{row.period}']")
        assert shown.inner_text().strip() == swiss(row.value)
    steps = table("bridge").query(f"series == 'total' and period == '{YEAR}' and amount != 0")
    assert amounts(page, "#bridge")[1:-2] == pytest.approx(list(steps["amount"]))
    outlook = released_town.monitor().set_index("series").loc["total"]
    assert amounts(page, "#running-year [data-series=total]") == pytest.approx(
        list(outlook[["budget", "outlook", "gap"]])
    )
    assert amounts(page, "#changes [data-series=total]")[-1] == pytest.approx(-400)
    assert "Patent box" in page.locator("#changes").inner_text()
    assert page.locator(".chart circle.forecast").count() == 5

    page.set_viewport_size(PHONE)
    page.locator("#changes").evaluate("section => section.remove()")  # its journal scrolls sideways
    assert page.evaluate(_FAULTS) == []


@pytest.mark.parametrize("language", ["de", "fr"])
def test_every_screen_is_sound_and_fits_a_laptop(released_town, visit, language):
    projects.edit(released_town, 'language = "en"', f'language = "{language}"')
    page, vintage = visit(released_town.path), released_town.vintages()["vintage"].iloc[0]
    tabs = ("growth", "rate", "measure", "draft", "judgement", "decision", "estimate", "budget")
    for path in (
        *(
            "/",
            "/files",
            f"/vintages/{vintage}?figure=profit|actual|{YEAR - 14}|",
            "/variants",
            "/taxes",
        ),
        *("/tax?name=income", "/tax?name=total", "/releases", f"/releases/{RELEASE}"),
        *(f"/trace?release={RELEASE}&series={name}" for name in ("total", "income")),
        *("/journal", "/setup", "/publishing", f"/releases/{RELEASE}/review"),
        *(f"/assumptions?tab={tab}" for tab in tabs[language == "de" :: 2]),
    ):
        go(page, path)
        assert page.locator("html").get_attribute("lang") == language


def test_the_grid_with_the_keyboard_alone(town, visit):
    page, before = visit(town.path), values(town.forecast())
    go(page, "/assumptions?tab=draft")
    page.get_by_label(f"Income tax {YEAR - 1}").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.type("54'000")
    page.keyboard.press("Enter")
    page.keyboard.type("15 thousand")
    assert "is not a number" in settled(page).locator("#grid .fault").inner_text()
    page.keyboard.press("Control+z")
    page.keyboard.type("15000,5")
    assert effect_on(page, "total") == pytest.approx(69000.5)
    assert page.locator("#grid .fault").count() == 0
    assert values(town.forecast()) == before

    page.reload()
    assert page.get_by_label(f"Profit tax {YEAR}").input_value() == "15000,5"
    assert effect_on(page, "total") == pytest.approx(69000.5)
    page.keyboard.press("Control+s")
    page.keyboard.press("Enter")
    assert "Give a reason" in page.locator("#fault").inner_text()
    page.keyboard.type("The office's view")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert settled(page).locator("#said").inner_text() == "2 figures are saved."
    assert values(town.forecast())["total"] == pytest.approx(69000.5)
    assert page.locator("#grid .edited").count() == 0

    press(page, "Undo my last save")
    assert values(town.forecast()) == before


def test_a_block_from_excel_is_kept_as_a_variant_and_compared(town, visit):
    page, before = visit(town.path), town.forecast()
    go(page, "/assumptions?tab=rate")
    page.locator(f"[data-series=steuerfuss] [data-year='{YEAR}']").evaluate(
        _PASTE, "105\t104\r\n99\t99\r\n"
    )
    assert page.locator("#pasted").inner_text().endswith(" 2")
    press(page, "Measures")
    page.get_by_label("Name of a new measure").fill("Child <i>allowance")
    page.keyboard.press("Enter")
    page.keyboard.type("-800")
    page.get_by_label("lasting").check()
    edits = [
        {"series": "steuerfuss", "kind": "draft", "year": YEAR, "value": 105},
        {"series": "steuerfuss", "kind": "draft", "year": YEAR + 1, "value": 104},
        {"series": "income", "kind": "measure", "year": YEAR, "value": -800}
        | {"name": "Child <i>allowance", "lasting": True},
    ]
    expected = town.what_if(edits).query("series == 'total'")["value"].tolist()
    assert effect_on(page, "total", YEAR + 1) == expected[2] != values(before, YEAR + 1)["total"]

    page.get_by_label("Name of a variant").fill("Relief")
    press(page, "Keep as variant")
    cells = page.locator("[data-variant=Relief] [data-year] > data").all()
    assert [float(data.get_attribute("value")) for data in cells] == expected
    assert town.forecast().equals(before)
    press(page, "Open in the grid")
    assert effect_on(page, "total") == expected[1]
    go(page, "/variants")
    press(page, "Remove")
    assert "Relief" not in (town.path / "fiskal.toml").read_text()


def test_growth_moves_the_tax_beside_the_models_opinion(town, visit):
    page, before = visit(town.path), town.forecast()
    go(page, "/assumptions")
    page.get_by_label(f"Profit tax {YEAR}").fill("10%")
    edited, _, models = amounts(settled(page), f"[data-shown='{YEAR}'] [data-series=profit]")
    assert edited == pytest.approx(1.1 * values(before, YEAR - 1)["profit"])
    assert models == pytest.approx(values(before.assign(value=before["models"]))["profit"])


def test_an_outdated_save_shows_the_difference_and_keeps_the_edit(town, visit):
    page = visit(town.path)
    go(page, "/assumptions?tab=draft")
    page.get_by_label(f"Profit tax {YEAR}").fill("15000")
    page.get_by_label("Reason").fill("Ours")
    town.set("profit", YEAR, 14800, kind="draft", reason="A colleague's")
    page.reload()  # the edit hides the colleague's figure, so the page is still outdated
    page.get_by_role("button", name="Save", exact=True).click()
    assert f"Profit tax, draft {YEAR}: 14'800" in page.get_by_role("dialog").inner_text()
    assert values(town.forecast())["profit"] == 14800
    press(page, "Go ahead all the same")
    assert values(town.forecast())["profit"] == 15000


def test_another_method_and_base_are_backtested_before_they_are_chosen(town, visit):
    page, before = visit(town.path), town.forecast()
    go(page, "/tax?name=profit")
    mape = town.backtest("profit").set_index("method").at["project", "mape"]
    assert f"{mape:.1f}%" in page.locator("[data-method=project]").inner_text()

    page.locator("#try [name=method]").fill("magic")
    assert fault_of(page, "See the backtest")[1] == "method"
    page.get_by_label("Usual methods").select_option("official; elasticity")
    page.locator("#try [name=base]").select_option("gdp")
    page.get_by_role("button", name="See the backtest").click()
    scores = page.locator("[data-score=mape] .key").inner_text()
    tried = amounts(page, f"#trial [data-year='{YEAR}']")[1]
    assert town.forecast().equals(before)

    page.get_by_label("Reason").fill("It follows the economy")
    press(page, "Use this from now on")
    assert values(town.forecast())["profit"] == tried != values(before)["profit"]
    assert scores == f"{town.backtest('profit').set_index('method').at['project', 'mape']:.1f}%"


def test_a_number_is_followed_down_to_its_cell(published_town, visit):
    page = visit(published_town.path)
    go(page, f"/releases/{RELEASE}")
    press(page, swiss(values(published_town.forecast())["total"]))
    *parts, total = amounts(page, "#parts")
    assert sum(parts) == pytest.approx(total)
    press(page, "Profit tax")
    page.locator("#figures tr", has_text="14'300").get_by_role("link").click()
    assert "14300" in page.locator(".sheet mark").all_inner_texts()
    assert page.locator("#entered").inner_text().startswith(published_town.vintages()["user"][0])
    press(page, "Journal")
    assert page.locator(".journal tbody tr").count() == len(published_town.log())


def test_releases_are_compared_verified_downloaded_and_adopted(released_town, visit, no_pages):
    released_town.set("profit", YEAR, -400, kind="measure", reason="Patent box")
    projects.publish(released_town, date.today().isoformat())
    page = visit(released_town.path)
    go(page, "/releases")
    press(page, "Compare")
    assert amounts(page, "[data-series=total] [data-cause=measures]") == pytest.approx([-400])

    go(page, f"/releases/{RELEASE}")
    page.get_by_role("button", name="Verify").click()
    assert "come out the same" in page.locator("#checks .banner").inner_text()
    for link, member in (("Workbook", "xl/workbook.xml"), ("Audit bundle", "manifest.json")):
        with page.expect_download() as download:
            page.get_by_role("link", name=link).click()
        names = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes())).namelist()
        assert any(name.endswith(member) for name in names)

    page.get_by_label("Note").fill("Decision 12")
    page.get_by_label("Decided on").fill("1999-01-01")
    assert fault_of(page, "Adopt")[1] == "decided"
    page.get_by_label("Decided on").fill(date.today().isoformat())
    press(page, "Adopt")
    assert list(released_town.releases().loc[0, ["status", "note"]]) == ["adopted", "Decision 12"]
    page.locator("#adoption summary").click()
    page.get_by_label("Reason").fill("The wrong one")
    press(page, "Revoke the adoption")
    assert released_town.releases()["adopted"].isna().all()


def test_a_file_is_asked_about_confirmed_remembered_and_withdrawn(town, visit):
    page, before = visit(town.path), town.show()
    go(page, "/files")
    ledger = "Tax;Year;Stage;Amount\nProfit tax;{0};Soll;14100\nProfit tax;{1};actual;{2}\n"
    drop(page, f"ledger-{YEAR}.csv", ledger.format(YEAR, YEAR - 2, 14350))
    while page.locator("#confirm").count() == 0 or page.locator(".question").count():
        question = page.locator(".question").first
        assert page.locator(".sheet .doubted").count() > 0
        question.get_by_label(re.compile("Stage|budget")).first.check()
        press(page, "Answer")
    assert {"14100", "14350"} <= set(page.locator(".sheet .read").all_inner_texts())
    assert "14'300" in page.locator("#revisions").inner_text()

    assert fault_of(page, "Store the figures")[1] == "unit_is_right"
    assert town.show().equals(before)
    assert list((town.path / "inbox").iterdir()) == []
    confirm(page, "Store the figures")
    assert town.show("profit").query(f"period == '{YEAR}'")["kind"].tolist() == ["budget"]

    drop(page, f"ledger-{YEAR + 1}.csv", ledger.format(YEAR + 1, YEAR - 2, 14350))
    assert page.locator(".question").count() == 0
    press(page, "Discard")
    page.locator("#stored tbody a").first.click()
    page.get_by_label("Reason").fill("A draft of the accounts")
    press(page, "Withdraw")
    assert town.show().equals(before)


def test_the_quarantine_is_cleared_and_a_warning_acknowledged(town, visit, no_pages):
    (town.path / "inbox" / "scan.pdf").write_bytes(b"%PDF-1.7")
    projects.store(town, f"profit,actual,{YEAR - 2},19000,kCHF,{date.today()},Accounts")
    projects.publish(town, date.today().isoformat())
    page = visit(town.path)
    assert "in quarantine" in page.locator(".banner.warn").inner_text()
    go(page, "/files")
    assert "scan.pdf is not a table" in page.locator("#waiting").inner_text()
    press(page, "Set aside")
    assert page.locator(".warning").count() > 0
    while page.locator(".warning").count():
        page.get_by_label("Why the figure is right").last.fill("A late assessment")
        press(page, "Acknowledge")
    projects.publish(town, date.today().isoformat())
    assert list(town.releases()["status"]) == ["provisional", "final"]


def test_from_an_empty_folder_to_an_adopted_german_report(tmp_path, visit):
    years = range(YEAR - 11, YEAR - 1)
    rows = [
        ["in Tsd. CHF", *years],
        ["Einkommenssteuer", *(4000 + 90 * i + 25 * (i % 3) for i in range(10))],
        ["Gewinnsteuer", *(900 + 30 * i - 20 * (i % 4) for i in range(10))],
        ["Hundesteuer", *(20 + i % 2 for i in range(10))],
    ]
    page = visit(tmp_path / "Seedorf", "de-CH")
    assert page.evaluate(_FAULTS) == []
    drop(page, "Rechnung.csv", "\n".join(";".join(map(str, row)) for row in rows))
    assert not (tmp_path / "Seedorf" / "fiskal.toml").exists()
    page.get_by_label("Name auf dem Bericht").fill("Gemeinde Seedorf")
    confirm(page, "Projekt anlegen")

    page.get_by_label("Hundesteuer: Schätzen").uncheck()
    page.get_by_label("Gewinnsteuer: Teil von").select_option(label="Die neue Summe")
    page.get_by_label("aus allen Zeilen").check()
    page.reload()
    assert fault_of(page, "Steuern speichern") == ("Nennen Sie einen Namen.", "new_sum")
    page.get_by_label("Bezeichnung einer neuen Summe").fill("Direkte Steuern")
    press(page, "Steuern speichern")
    press(page, "Weiter zur Übersicht")
    project = fiskal.Project(tmp_path / "Seedorf")
    budget = values(project.forecast())
    assert budget.keys() == {"einkommenssteuer", "gewinnsteuer", "direkte_steuern"}

    press(page, "Veröffentlichen")
    assert page.locator("progress").count() == 1
    press(page, "Prüfen und übernehmen")
    press(page, "Übernehmen")
    assert list(project.releases()["status"]) == ["adopted"]
    press(page, "Bericht")
    report = page.locator("body").inner_text()
    assert "Gemeinde Seedorf" in report
    assert f"Voranschlag {YEAR}" in report


def test_the_starter_is_ready_to_look_at(tmp_path, visit):
    page = visit(tmp_path)
    press(page, "Italiano")
    press(page, "Crea l’esempio")
    assert page.locator("h1").inner_text() == f"Previsione per il preventivo {YEAR}"
    expected = values(fiskal.Project(tmp_path).forecast())["vst"]
    assert amounts(page, f".budget [data-series=vst] [data-year='{YEAR}']") == [expected]
