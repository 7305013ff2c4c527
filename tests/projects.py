"""Builds projects for tests, and publishes them through the flow's steps but without Prefect."""

import io
import shutil
from datetime import date

import pandas as pd

import fiskal
from tasks.engine.replay import one_after_another
from tasks.ingest.inbox import ingest_inbox
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.publish.release import publish as write_release
from tasks.release.candidate import pin_candidate, standing_release
from tasks.release.computed import compute
from tasks.release.contents import assemble
from tasks.validate.forecasts import check_forecasts
from tests.shared_data import STARTER

TODAY = "2026-12-21"
HEADER = "series,kind,period,value,unit,published,source\n"


def starter(path):
    """The starter with its figures stored, and without its sources on the internet."""
    project = fiskal.Project.init(path)
    text = (path / "fiskal.toml").read_text(encoding="utf-8")
    (path / "fiskal.toml").write_text(text.split("\n# Sources")[0], encoding="utf-8")
    for file in sorted((path / "inbox").iterdir()):
        project.ingest(file)
        file.unlink()
    return project


def with_weighted_methods(starter):
    """The starter's taxes by combinations with weights, for which there are reference values."""
    np, jp = "var+ar2+rhw+growth(w5)", "ar2+rhw+growth(w5)"
    edit(starter, '"var+ar2+rhw", "ar2+rhw"]', f'"{np}", "{jp}", "growth"]')
    edit(starter, '"var+ar2+rhw", "ar2+rhw"]\ndrivers = ["gdp"]', f'"{jp}", "growth"]')
    return starter


def empty(path, toml=""):
    project = fiskal.Project.init(path, empty=True)
    (path / "fiskal.toml").write_text(toml, encoding="utf-8")
    return project


def copy(project, path):
    return fiskal.Project(shutil.copytree(project.path, path))


def edit(project, old, new):
    file = project.path / "fiskal.toml"
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1) if old else f"{text}\n{new}", encoding="utf-8")


def store(project, rows, name="figures.csv", header=HEADER, **options):
    """Ingest rows of the figures table, given as text."""
    file = project.path / name
    file.write_text(header + rows.strip() + "\n", encoding="utf-8")
    return project.ingest(file, **options)


def contents(project, as_of=TODAY, year=None):
    folder = Folder.open(project.path)
    settings = load_settings(folder.project_file)
    candidate = pin_candidate(folder, settings, date.fromisoformat(as_of), year)
    computed = compute(candidate.inputs)
    checks = check_forecasts(computed.forecast, candidate.inputs.settings, computed.missing)
    return assemble(folder, candidate, computed, checks, one_after_another)


def publish(project, as_of=TODAY, year=None):
    """The name of the new release, or None if the newest stands."""
    folder = Folder.open(project.path)
    settings = load_settings(folder.project_file)
    ingest_inbox(folder, settings)
    if standing_release(folder, pin_candidate(folder, settings, date.fromisoformat(as_of), year)):
        return None
    return write_release(folder, contents(project, as_of, year), {"run_id": "test"})


def starter_rows():
    files = sorted(STARTER.glob("*.csv"))
    return pd.concat((pd.read_csv(f, dtype={"period": str}) for f in files), ignore_index=True)


def read_csv(text):
    return pd.read_csv(io.StringIO(text), dtype={"period": str})


def budgets(table):
    return table[table["role"] == "budget"].set_index("series")["value"].to_dict()
