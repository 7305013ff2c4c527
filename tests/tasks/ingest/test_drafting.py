"""`fiskal init --from`: a project for an office's own table."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import fiskal
from tasks.errors import DataError, UsageError
from tests import projects
from tests.shared_data import shared


def taxes(*sizes):
    growth = np.random.default_rng(0).normal(1.02, 0.04, (len(sizes), 14))
    return (np.array(sizes)[:, None] * growth.cumprod(axis=1)).round()


def drafted(tmp_path, rows):
    file = tmp_path / "Rechnung 2025.csv"
    table = pd.DataFrame(rows, index=range(2012, 2026)).T.rename_axis("Steuerart")
    file.write_text("in 1000 Franken\n" + table.to_csv(), encoding="utf-8")
    return fiskal.Project.init(tmp_path / "p", from_file=file)


def written(project):
    return tomllib.loads((project.path / "fiskal.toml").read_text(encoding="utf-8"))


def sums(project):
    return {name: own["sum"] for name, own in written(project)["series"].items() if "sum" in own}


@pytest.mark.slow
def test_a_table_with_subtotals_is_published_without_an_edit(tmp_path):
    a, b, c = taxes(52000, 7000, 11000)
    rows = {"Einkommen": a, "Vermögen": b, "Total NP": a + b, 'Gewinn "JP"': c, "Total": a + b + c}
    project = drafted(tmp_path, rows)
    assert sums(project) == {
        "total_np": ["einkommen", "vermoegen"],
        "total": ["total_np", "gewinn_jp"],
    }
    assert written(project)["project"]["unit"] == "kCHF"
    assert written(project)["project"]["rules"] == 3
    assert written(project)["service"]["login"] is True
    release = projects.publish(project, as_of=str(pd.Timestamp.today().date()))
    assert project.verify(release)["ok"].all()
    assert set(project.show()["series"]) == set(written(project)["series"])


@pytest.mark.slow
def test_rows_without_a_total_get_none_but_a_comment(tmp_path):
    project = drafted(tmp_path, dict(zip("abcd", taxes(900, 500, 350, 40), strict=True)))
    assert sums(project) == {}
    assert '# sum = ["a", "b", "c", "d"]' in (project.path / "fiskal.toml").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("label", ["davon Quellensteuer", "Total Bund", "Direkte Steuern"])
def test_no_total_is_made_up_where_it_could_count_twice(tmp_path, label):
    a, b, rest = taxes(900, 500, 60)
    own = a + b + rest if label == "Direkte Steuern" else rest
    assert sums(drafted(tmp_path, {"a": a, "b": b, label: own})) == {}


@pytest.mark.slow
def test_a_cantons_workbook(tmp_path):
    project = fiskal.Project.init(tmp_path, from_file=shared("publishers/efv/ktn_be.xlsx"))
    assert sums(project) == {"total": ["np_be", "jp_be"]}


def test_a_file_that_cannot_be_used_creates_nothing(tmp_path):
    file = tmp_path / "notes.csv"
    with pytest.raises(UsageError, match="is not a file"):
        fiskal.Project.init(tmp_path / "p", from_file=file)
    file.write_text("hello\nworld\n", encoding="utf-8")
    with pytest.raises(DataError, match="No project was created"):
        fiskal.Project.init(tmp_path / "p", from_file=file)
    assert not (tmp_path / "p").exists()
