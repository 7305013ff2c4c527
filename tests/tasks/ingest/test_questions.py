"""Questions in a project: they hold up releases until they are answered or acknowledged."""

import re
import shlex
import tomllib
from datetime import date
from pathlib import Path

import pytest

import fiskal
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.release.candidate import pin_candidate
from tests import projects

LEDGERS = Path(__file__).with_name("ledgers")
TAX = '[series.a]\nmethod = "rw"\n'
SOLL = "x;Soll 2022;Soll 2023;Soll 2024\na;4;5;6\n"


def store(project, text, name="f.csv", **options):
    return projects.store(project, text, name, header="", **{"published": "2026-03-01"} | options)


def notes(table):
    return " ".join(table.attrs["notes"])


def holding_up(project, as_of=date(2026, 12, 21)):
    """The notices that would make a release provisional."""
    folder = Folder.open(project.path)
    candidate = pin_candidate(folder, load_settings(folder.project_file), as_of, None)
    return [notice for notice in candidate.notices if notice.provisional]


def checks(project):
    return [notice.values["check"] for notice in holding_up(project)]


def shown(project):
    return project.show()[["series", "kind", "period", "value"]].values.tolist()


@pytest.mark.slow
def test_an_answer_replaces_the_reading_that_was_in_doubt(tmp_path):
    project = projects.empty(tmp_path / "p", TAX)
    store(project, "Jahr;a\n2020;2\n2021;3\n", "accounts.csv")
    assert "--rename Soll=KIND" in notes(store(project, SOLL, unit="mCHF"))
    (notice,) = holding_up(project)
    archived = re.search(r"archive/\w+\.csv", notice.text)[0]
    project.ingest(project.path / archived, rename="Soll=budget")
    assert checks(project) == []
    budgets = project.show().query("period > '2021'")
    assert set(zip(budgets["kind"], budgets["source"], strict=True)) == {("budget", "f.csv")}
    assert set(budgets["published"].astype(str)) == {"2026-03-01"}


@pytest.mark.slow
def test_an_answer_that_confirms_the_reading_closes_the_question(tmp_path):
    project = projects.empty(tmp_path / "p", TAX)
    store(project, SOLL)
    before = shown(project)
    assert store(project, SOLL, kind="actual").attrs["outcome"] == "stored"
    assert (checks(project), shown(project)) == ([], before)
    assert store(project, SOLL, kind="actual").attrs["outcome"] == "unchanged"


@pytest.mark.slow
def test_a_question_is_acknowledged_as_its_notice_says(tmp_path):
    project = projects.empty(tmp_path / "p", TAX)
    store(project, SOLL)
    keys = re.findall(r'\w+ = "[^"]*"', holding_up(project)[0].text)
    projects.edit(
        project, "", "\n".join(["[[acknowledge]]", *keys, 'reason = "They are accounts"'])
    )
    assert checks(project) == []


@pytest.mark.slow
def test_a_question_ends_with_the_figures_that_it_is_about(tmp_path):
    project = projects.empty(tmp_path / "p", TAX)
    store(project, SOLL)
    store(project, SOLL.replace("Soll", "Rechnung"), "later.csv", published="2026-06-01")
    assert checks(project) == []
    assert len(holding_up(project, date(2026, 5, 31))) == 1


@pytest.mark.slow
def test_the_table_in_a_refusal_answers_it(tmp_path, command):
    project = projects.empty(tmp_path / "p")
    file = LEDGERS / "kind_in_odd_column.csv"
    status, _, errors = command("ingest", file, "-p", project.path, "--unit", "CHF")
    table = errors[errors.index("[reader.") :].removesuffix("Nothing was stored.\n")
    projects.edit(project, "", table.replace("# kind_from", "kind_from"))
    project.ingest(file)
    assert (status, shown(project)[0]) == (1, ["Grundsteuer", "budget", "2025", 4.1])


@pytest.mark.slow
def test_a_preview_has_the_cells_the_questions_and_the_revisions(tmp_path):
    project, file = projects.empty(tmp_path / "p"), tmp_path / "Konten 2025.csv"
    file.write_text("Jahr;W;a;b\n2023;Ist;10;100\n2024;Soll;20;200\n")
    refused = project.preview(file)
    assert (refused.outcome, refused.sheets[0].doubted) == ("refused", {(2, 1), (3, 1)})
    options = refused.questions[0].answers[0].applied({})
    (question,) = project.preview(file, **options).questions
    budget = next(a for a in question.answers if a.flags == "--rename Soll=budget")
    project.remember(file, **budget.applied(options))

    project.ingest(file, published="2026-01-01")
    (later := tmp_path / "Konten 2026.csv").write_text("Jahr;W;a;b\n2023;Ist;10.5;98\n")
    preview = project.preview(later)
    assert preview.sheets[0].read == {(2, 2), (2, 3)}
    changes = preview.revisions[["series", "previous", "value"]].values.tolist()
    assert changes == [["b", 100, 98], ["a", 10, 10.5]]
    assert project.ingest(later).attrs["notes"][1:3] == [
        "Revised: b 2023 from 100 to 98 mCHF.",
        "Revised: a 2023 from 10 to 10.5 mCHF.",
    ]


@pytest.mark.slow
def test_a_withdrawn_file_returns_whole_once_a_label_is_corrected(tmp_path):
    project = projects.empty(tmp_path / "p", TAX + 'label = "Einkomen"\n')
    text = "Jahr;Einkommen;Gewinn\n2023;4;1\n2024;5;2\n"
    project.withdraw(store(project, text)["vintage"][0], reason="Wrong label")
    assert "were withdrawn" in notes(store(project, text))
    projects.edit(project, "Einkomen", "Einkommen")
    store(project, text)
    assert sorted(row[0] for row in shown(project)) == ["Gewinn", "Gewinn", "a", "a"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.slow
def test_a_budget_of_the_other_sign_whichever_came_first(tmp_path, order):
    project = projects.empty(tmp_path / "p", TAX)
    files = {"a.csv": "Jahr;a\n2023;0\n2024;5\n2025;6\n", "b.csv": "Jahr;a\nBudget 2027;-7\n"}
    for name in [*files][::order]:
        store(project, files[name], name)
    assert checks(project) == ["sign"]


@pytest.mark.slow
def test_refunds_beside_larger_taxes_are_no_ledger_in_credit(tmp_path):
    project = projects.empty(tmp_path / "p")
    text = "x;2023;2024;Budget 2027\na;50;52;55\nrefunds;-9;-8;-9\nmixed;1;-1;-1\n"
    assert "(sign)" not in notes(store(project, text, dry_run=True))


@pytest.mark.slow
def test_a_ledger_in_credit(tmp_path):
    project = fiskal.Project.init(tmp_path / "p", from_file=LEDGERS / "credit_sign.csv")
    file = project.path / "inbox" / "credit_sign.csv"
    assert "--negate" in notes(project.ingest(file, published="2026-03-01"))
    assert checks(project) == ["sign"]
    project.ingest(file, negate=True)
    assert checks(project) == []
    assert (project.show()["value"] > 0).all()


@pytest.mark.parametrize("later", ["Jahr;new\n2025;104\n", "Jahr;new\n2024;100\n2025;300\n"])
@pytest.mark.slow
def test_a_series_that_goes_on_under_a_new_label(tmp_path, later):
    project = projects.empty(tmp_path / "p", TAX)
    store(project, "Jahr;a;small\n2023;98;5\n2024;100;6\n")
    assert "--rename new=a" in notes(store(project, later, "g.csv"))
    assert checks(project) == ["rename"]
    store(project, later, "g.csv", rename="new=a")
    assert "rename" not in checks(project)
    assert set(project.show()["series"]) == {"a", "small"}


@pytest.mark.slow
def test_a_series_that_goes_on_itself_was_not_renamed(tmp_path):
    project = projects.empty(tmp_path / "p", TAX)
    store(project, "Jahr;a;new\n2023;98;\n2024;100;\n2025;;104\n")
    assert checks(project) == ["rename"]
    store(project, "Jahr;a\n2025;101\n", "g.csv")
    assert checks(project) == []


@pytest.mark.slow
def test_a_stored_figure_that_its_publisher_deletes(tmp_path):
    project = projects.empty(tmp_path / "p", '[series.VAT]\nmethod = "rw"\n')
    vintage = store(project, "Jahr;VAT\n2025;400\n", published="2026-01-20")["vintage"][0]
    stored = project.ingest(LEDGERS / "sdmx_deleted_row.csv", published="2026-03-01")
    assert "fiskal withdraw" in notes(stored)
    assert checks(project) == ["withdrawn"]
    project.withdraw(vintage, reason="Deleted by its publisher")
    assert checks(project) == []


def test_two_series_with_one_account(tmp_path):
    project = projects.empty(
        tmp_path / "p", '[series.a]\naccount = "1"\n[series.b]\naccount = [1]\n'
    )
    with pytest.raises(fiskal.UsageError, match="account 1 is also that of a"):
        store(project, SOLL)


@pytest.mark.slow
def test_a_draft_keeps_accounts_and_joins_their_labels():
    draft = fiskal.Project.draft(LEDGERS / "renamed_account.csv")
    assert tomllib.loads(draft.text)["series"] == {
        "einkommenssteuern": {"label": "Einkommenssteuern", "account": "4000"},
        "gewinnsteuern": {"label": "Gewinnsteuern", "account": "4010"},
        "total": {"label": "Total", "sum": ["einkommenssteuern", "gewinnsteuern"]},
    }
    assert (len(draft.preview.figures), draft.preview.questions) == (24, [])


def test_a_draft_adds_no_accounts_of_several_levels_and_points_out_a_rate(tmp_path):
    (file := tmp_path / "a.csv").write_text(
        "Konto;Bezeichnung;2023/24;2024/25\n40;Steuern;90;95\n400;Einkommen;50;52\n"
        "4010;Gewinn;20;21\n;Steuerfuss;108;105\n"
    )
    draft = fiskal.Project.draft(file, settings={"fiscal_year_start": 7})
    assert (draft.sums, draft.rates) == ({}, ["Steuerfuss"])
    assert 'rate = "Steuerfuss"' in " ".join(draft.notes)


@pytest.mark.slow
def test_init_prints_its_own_call_and_keeps_the_options(tmp_path, command):
    status, _, errors = command("init", tmp_path / "p", "--from", LEDGERS / "period_13.csv")
    call = shlex.split(" ".join(errors.split("`")[1].splitlines()))
    assert (status, call[:2], command(*call[1:])[0]) == (1, ["fiskal", "init"], 0)
    settings = load_settings(tmp_path / "p" / "fiskal.toml")
    assert settings.reader["period"].stated() == {"add": True}


def test_options_without_a_file_to_read(tmp_path):
    with pytest.raises(fiskal.UsageError, match="--negate says how to read a file"):
        fiskal.Project.init(tmp_path / "p", negate=True)


@pytest.mark.slow
def test_a_ledger_is_published_provisionally_and_verifies_after_the_answer(tmp_path, no_pages):
    rows = [
        f"{year}{n:02};{4000 + n % 2};Steuer {n % 2};{year};{-1000.25 * (year - 2000) - n}"
        for year in range(2012, 2026)
        for n in range(16)
    ]
    (file := tmp_path / "journal.csv").write_text(
        "\n".join(["Beleg;Konto;Bezeichnung;Jahr;Betrag CHF", *rows])
    )
    project = fiskal.Project.init(tmp_path / "p", from_file=file, add=True, published="2026-03-01")
    first = projects.publish(project)
    project.ingest(file, negate=True)
    second = projects.publish(project)
    assert list(project.releases()["provisional"]) == [True, False]
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["total"] > 0
    assert project.verify(first)["ok"].all()
    assert project.verify(second)["ok"].all()
