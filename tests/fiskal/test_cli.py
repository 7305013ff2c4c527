"""The commands, columns and exit statuses that users script against."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import fiskal
from fiskal.cli import app
from tests import projects
from tests.projects import TODAY, read_csv
from tests.shared_data import shared

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "columns"),
    [
        ("show vst", "series kind period value unit published source name lasting"),
        ("vintages", "vintage source published validation"),
        (f"forecast --as-of {TODAY}", "series period role value unit method lower80 upper80"),
        ("backtest vst", "series method n mape rmspe mpe"),
        ("backtest vst --table errors", "series method period forecast actual realtime lower80"),
        ("backtest vst --table tests", "series method test estimate p_value verdict"),
        ("backtest vst --table league", "series method n mape rank"),
        ("backtest vst --table scorecard --from 2020", "series method mpe rmse years_to_adapt"),
        ("retropolate", "series period value actual"),
        ("analyse vst --method rw --method holt", "method mse_in mse_out theil_u"),
        ("analyse vst --table decomposition --method rw", "period value trend adjusted"),
        ("releases", "release created status"),
        ("explain 2026-08-27", "release vintage"),
        ("verify", "release check ok detail"),
        ("diff 2027-v1 2027-v1 --table totals", "series period before after"),
    ],
)
def test_every_table_in_every_format(command, published_starter, words, columns):
    call = [*words.split(), "-p", published_starter.path]
    status, text, _ = command(*call, "--format", "csv")
    table = read_csv(text)
    assert (status, set(columns.split()) - set(table)) == (0, set())
    rows = json.loads(command(*call, "--format", "json")[1])
    assert (len(rows), list(rows[0])) == (len(table), list(table))
    assert columns.split()[0] in command(*call)[1]


def test_data_is_unrounded_and_words_go_to_standard_error(command, stored_starter):
    _, text, errors = command(
        "forecast", "vst", "-p", stored_starter.path, "--as-of", TODAY, "--format", "csv"
    )
    assert "6183.8607" in text
    assert "plan path falls" in errors


@pytest.mark.slow
def test_explain_gives_a_summary_the_rest_on_request_and_all_as_json(command, published_starter):
    call = ["explain", "2027-v1", "dbst", "-p", published_starter.path]
    summary, full = command(*call)[1], command(*call, "--full")[1]
    assert "var = 15'401.6, weight" in summary
    assert "line 2" not in summary
    assert "wages actual 1990 = 5.9 %, line 2" in full
    tree = json.loads(command(*call, "--format", "json")[1])
    assert tree["parts"][0]["members"][0]["details"]["coefficients"]
    assert {"sha256", "place", "validation", "vintage"} <= set(tree["figures"][0])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("forecast --as-of yesterday", 2, "Write it like 2026-05-31"),
        ("forecast --year 27", 2, "not a budget year"),
        ("forecast --method sum", 2, "Name a model"),
        ("forecast --format xml", 2, "xml"),
        ("forecast --as-of 1990-01-01", 1, "no figures published by"),
        ("forecast vst --method var", 1, "needs a driver"),
        ("ingest nowhere.csv", 2, "nowhere.csv is not a file"),
        ("adopt 2027-v1", 2, "no release yet"),
        ("analyse nowhere.csv", 1, "nowhere.csv"),
        ("verify nowhere.zip", 1, "nowhere.zip"),
    ],
)
def test_errors_are_plain_and_have_their_status(command, stored_starter, words, status, message):
    found, output, errors = command(*words.split(), "-p", stored_starter.path)
    assert (found, output) == (status, "")
    assert message in errors


def test_outside_a_project_and_init_over_one(command, tmp_path, stored_starter):
    assert command("show", "-p", tmp_path)[0] == 2
    assert command("init", stored_starter.path)[0] == 2


@pytest.mark.slow
def test_one_refused_file_does_not_stop_the_next(command, tmp_path):
    project = projects.empty(tmp_path / "p")
    for name, value in (("bad.csv", "?x"), ("good.csv", "1")):
        (tmp_path / name).write_text(f'series,period,value\n"[red]\x1b[2Ja",2024,{value}\n')
    status, _, errors = command(
        "ingest", tmp_path / "bad.csv", tmp_path / "good.csv", "-p", project.path
    )
    assert (status, len(project.show())) == (1, 1)
    shown = command("show", "-p", project.path)[1]
    assert "[red]" in shown
    assert "\x1b" not in shown + errors


@pytest.mark.slow
def test_verify_exits_1_on_a_change(command, released):
    (released.path / "releases/2027-v1/forecast.csv").write_text("series\n")
    status, output, _ = command("verify", "-p", released.path)
    assert status == 1
    assert "forecast.csv was changed" in output


@pytest.mark.slow
def test_a_measure_has_its_own_line(command, starter):
    projects.store(
        starter,
        "dbst_jp,measure,2027,-300,2026-11-01,Reform",
        header="series,kind,period,value,published,name\n",
    )
    lines = command("forecast", "dbst_jp", "-p", starter.path, "--as-of", TODAY)[1].splitlines()
    assert [line.split()[-4] for line in lines if "measures" in line] == ["18'007.5", "-300.0"]


def test_analyse_needs_no_project_for_a_file(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, text, _ = command(
        "analyse", shared("textbook/beer.csv"), "--method", "hw_add", "--format", "csv"
    )
    assert status == 0
    assert read_csv(text)["mse_out"][0] > 0


@pytest.mark.parametrize("name", [c.name or c.callback.__name__ for c in app.registered_commands])
def test_each_command_has_an_example_and_a_method(command, name):
    word = name.replace("_", "-")
    assert f"fiskal {word}" in command(word, "--help")[1].split("Example:")[1]
    assert hasattr(fiskal.Project, name) == (name not in ("serve", "ui"))


def test_the_version_is_that_of_the_package(command):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert command("--version")[1] == f"fiskal {version}\n"


def loaded_by(*words):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += "from fiskal.__main__ import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, check=True, cwd=ROOT
    )
    return set(done.stdout.decode().splitlines()[-1].split())


@pytest.mark.slow
def test_quick_commands_load_no_heavy_library(stored_starter):
    heavy = {"prefect", "great_expectations", "statsmodels", "scipy", "matplotlib"}
    assert not loaded_by("--help") & {*heavy, "pandas", "numpy", "duckdb", "pydantic"}
    assert not loaded_by("forecast", "-p", str(stored_starter.path)) & heavy


def test_a_script_beside_a_models_py_is_told_of_the_clash(tmp_path):
    (tmp_path / "models.py").write_text("")
    script = f"import sys; sys.path.append({str(ROOT)!r}); import fiskal; fiskal.Project"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, cwd=tmp_path, text=True
    )
    assert "models.py hides fiskal's own package" in done.stderr
