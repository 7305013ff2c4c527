"""An office's books, kept in memory for speed or in a real project. Both answer the same calls."""

import tomllib
from datetime import date
from typing import NamedTuple

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.forecast.forecast import forecast
from tasks.ingest.entry.figure import Entry
from tasks.ingest.entry.plan import after
from tasks.project.resolve import resolve
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tests import projects

IN_PER_CENT = ("rate", "gdp")


class Figure(NamedTuple):
    series: str
    kind: str
    period: int | str
    value: float
    name: str = ""
    lasting: bool = False

    @property
    def unit(self):
        return "%" if self.kind == "growth" or self.series in IN_PER_CENT else "mCHF"


def table_of(day, figures):
    table = pd.DataFrame(figures).astype({"period": str, "value": float})
    return table.assign(unit=[figure.unit for figure in figures], published=str(day))


def by_year(table):
    return table.astype({"period": int}).set_index(["series", "period"])


class InMemory:
    def __init__(self, toml):
        self.settings = Settings.model_validate(tomllib.loads(toml))
        self.versions = pd.DataFrame()

    def file(self, day, figures):
        stored = self.versions
        last = stored["received"].max() if len(stored) else pd.Timestamp("2000-01-01")
        new = table_of(day, figures).assign(
            published=pd.Timestamp(day),
            vintage=f"{day}-{len(stored):08}",
            source="office",
            resolution=1e-9,
            place="",
            corrects="",
            received=last + pd.Timedelta(seconds=1),
            entered=False,
        )
        self.versions = pd.concat([stored, new], ignore_index=True)

    def set(self, day, figure):
        series, kind, year, value, name, lasting = figure
        day = date.fromisoformat(str(day))
        entry = Entry(series, year, value, kind, "Why", day, lasting, figure.unit, name)
        self.versions = after(self.versions, self.settings, [entry])

    def inputs(self, day, year=None):
        day = date.fromisoformat(str(day))
        known = self.versions[self.versions["published"] <= pd.Timestamp(day)]
        settings = resolve(self.settings, known["series"].unique())
        return Inputs.of(settings, known, day, year or day.year + 1)

    def forecast(self, day, year=None, scenario=None, **flags):
        supposing = Scenario(**flags) if flags else None
        return by_year(
            forecast(self.inputs(day, year), scenario=scenario, supposing=supposing).table
        )


class OnDisk:
    """Through the public API."""

    def __init__(self, toml, path):
        self.project = projects.empty(path, toml)

    def file(self, day, figures):
        path = self.project.path / "figures.csv"
        table_of(day, figures).to_csv(path, index=False)
        self.project.ingest(path)

    def set(self, day, figure):
        series, kind, year, value, name, lasting = figure
        options = {"name": name, "lasting": lasting, "published": day}
        self.project.set(series, year, value, kind=kind, reason="Why", **options)

    def forecast(self, day, year=None, **scenario):
        return by_year(self.project.forecast(as_of=day, year=year, **scenario))
