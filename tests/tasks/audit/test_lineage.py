"""What is read is recorded: a figure that moves a number is in the lineage and the fingerprint."""

import numpy as np
import pandas as pd
import pytest

from tasks.engine.family import series_behind
from tasks.engine.lineage import used_figures
from tasks.release.computed import compute
from tasks.release.numbers import KEYS, differences, files_of, parsed
from tests import projects
from tests.projects import publish, store
from tests.synthetic import figure, inputs_of, walk

pytestmark = [pytest.mark.usefixtures("no_pages"), pytest.mark.slow]

TOML = """
[project]
rules = {rules}
[series.income]
method = ["official+elasticity(w3)", "growth"]
base = "gdp"
rate = "multiplier"
[series.profit]
sources = ["office"]
[series.direct]
sum = ["income", "profit"]
retropolate = {{ part = "profit", rest = "income", from = ["canton"] }}
[series.sales]
[series.fees]
method = ["official+var(w3)", "growth"]
drivers = ["wages"]
measures = false
[series.indirect]
sum = {{ sales = 1, fees = 0.5 }}
[scenario.weak]
shift = {{ gdp = -1 }}
"""
YEARS = range(2004, 2026)
IDENTITY = ["series", "kind", "period", "name", "published", "source"]


def yearly(series, values, **more):
    return [
        figure(series, year, value, published=f"{year + 1}-03-15", **more)
        for year, value in zip(YEARS, values, strict=True)
    ]


def stored(seed):
    """Every kind of figure, with revisions, late arrivals and a second source."""
    rng, n = np.random.default_rng(seed), len(YEARS)
    income, profit, fees = (walk(seed + i, n) for i in range(3))
    rows = yearly("direct", income + profit) + yearly("fees", fees)
    rows += yearly("canton", profit * rng.uniform(0.09, 0.11, n))
    for own in yearly("income", income) + yearly("profit", profit):  # the early split came late
        rows.append(own | {"published": "2013-09-01"} if own["period"] < "2008" else own)
    rows += yearly("profit", profit * 1.01, source="gazette")[-3:]
    rows += yearly("multiplier", 100 + rng.integers(0, 4, n), unit="%")
    rows.append(figure("multiplier", 2027, 105, "forecast", "2026-09-01", unit="%"))
    for name in ("gdp", "wages"):
        rows += yearly(name, rng.normal(3, 1, n), unit="%")
        rows += [
            figure(name, year + h, rng.normal(3, 1), "forecast", f"{year}-{day}", unit="%")
            for year in range(2004, 2027)
            for day in (("04-01", "05-01") if year > 2023 else ("05-01",))
            for h in range(2)
        ]
    rows += [
        figure("sales", f"{2016 + i // 4}Q{i % 4 + 1}", value, published=f"{2016 + i // 4}-12-31")
        for i, value in enumerate(walk(seed + 3, 40))
    ] + [figure("sales", "2026Q1", 3000, published="2026-04-30")]
    for name, values in (("income", income), ("profit", profit), ("fees", fees)):
        for year in range(2022, 2027):
            for kind, ahead, day in (
                ("draft", 1, "05-02"),
                ("budget", 1, "12-15"),
                ("plan", 2, "12-15"),
            ):
                value = values[year - 2005] * rng.uniform(1, 1.15)
                rows.append(figure(name, year + ahead, value, kind, f"{year}-{day}"))
        rows.append(figure(name, 2021, values[-5] * 1.02, published="2023-08-01"))
        rows += [
            figure(name, year, -30, "measure", day, name=f"Relief {year}", lasting=True)
            for year, day in ((2020, "2019-02-01"), (2024, "2023-10-01"), (2027, "2026-10-01"))
        ]
    return pd.DataFrame(
        [
            *rows,
            figure("profit", 2024, 40, "judgement", "2023-05-20", name="Hunch"),
            figure("profit", 2027, 50, "judgement", "2026-05-20", name="Hunch", lasting=True),
            figure("indirect", 2027, 15000, "decision", "2026-06-20", name="Round"),
        ]
    )


class World:
    def __init__(self, rows, rules):
        self.rows, self.rules = rows, rules
        self.inputs = inputs_of(rows, TOML.format(rules=rules))
        self.used, computed = used_figures(self.inputs), compute(self.inputs)
        self.behind = series_behind(self.inputs.settings, computed.result.explanations)
        self.tables = {name: parsed(data) for name, data in files_of(computed).items()}

    def lineage(self, series):
        """Which of the rows `explain` would list."""
        used = self.used.figures[self.used.figures["series"].isin(self.behind[series])]
        listed = pd.MultiIndex.from_frame(used[IDENTITY].astype({"published": str}))
        return pd.MultiIndex.from_frame(self.rows[IDENTITY]).isin(listed)

    def moved_in(self, other):
        found = (differences(name, self.tables[name], other.tables[name]) for name in KEYS)
        return set(pd.concat(found)["series"])


@pytest.fixture(scope="module", params=[1, 2], ids="rules {}".format)
def world(request):
    return World(stored(request.param), request.param)


@pytest.mark.parametrize("series", ["profit", "fees"])
def test_no_figure_outside_its_lineage_moves_a_series(world, series):
    outside, rows = ~world.lineage(series), world.rows
    factor = np.where(outside, np.random.default_rng(0).uniform(1.01, 1.1, len(rows)), 1)
    moved = world.moved_in(World(rows.assign(value=rows["value"] * factor), world.rules))
    assert moved and series not in moved


def changed(rows, rng):
    """One figure, of a kind drawn first, gets another value or day, or is withdrawn."""
    kind = rng.choice(rows["kind"].unique())
    at, rows, how = rng.choice(rows.index[rows["kind"] == kind]), rows.copy(), rng.integers(3)
    if how == 0:
        rows.loc[at, "value"] *= rng.uniform(1.001, 1.1)
    elif how == 1:
        day = pd.Timestamp(rows.loc[at, "published"]) + pd.Timedelta(days=rng.integers(-300, 300))
        rows.loc[at, "published"] = f"{day:%Y-%m-%d}"
    return rows.drop(at) if how == 2 else rows


def unnoticed(world, rng, tries):
    """The rows after all those of some random changes that leave the fingerprint as it is."""
    rows, toml = world.rows, TOML.format(rules=world.rules)
    for _ in range(tries):
        other = changed(rows, rng)
        if used_figures(inputs_of(other, toml)).digest == world.used.digest:
            rows = other
    return rows


def test_changes_that_leave_the_fingerprint_move_no_number(world):
    rows = unnoticed(world, np.random.default_rng(0), 12)
    assert not rows.equals(world.rows)
    assert not world.moved_in(World(rows, world.rules))


def test_after_a_random_correction_the_new_release_verifies(tmp_path):
    project = projects.empty(tmp_path, TOML.format(rules=2))
    rows, rng = stored(2), np.random.default_rng(2)
    store(project, rows.to_csv(index=False), header="", accept="Made up")
    one = (
        project.explain(publish(project), "direct").query("current_round").sample(random_state=rng)
    )
    row = one[list(rows)].assign(value=one["value"] * 1.02).to_csv(index=False)
    store(project, row, "mended.csv", "", corrects=list(one["vintage"]), accept="Made up")
    assert publish(project) == "2027-v2"
    assert project.verify("2027-v2")["ok"].all()


@pytest.fixture
def small(tmp_path):
    project = projects.empty(tmp_path, '[series.tax]\nmethod = ["official", "growth"]')
    store(project, pd.DataFrame(yearly("tax", walk(1, 22))).to_csv(index=False), header="")
    return project


def correct(project, row, name):
    """Stores a row as a correction of the newest vintage."""
    newest = project.vintages().sort_values("received")["vintage"].iloc[-1]
    store(project, row, f"{name}.csv", NAMED, corrects=[newest])


NAMED = "series,kind,period,value,unit,published,source,name,lasting\n"


def test_an_actual_that_was_corrected_three_times(small):
    first = (f"tax,actual,{year},{year - 25}.25,mCHF,2026-06-01,office" for year in (2024, 2025))
    store(small, "\n".join(first))  # its other year keeps this vintage in the release
    for value in (2001, 2002, 2003):
        correct(small, f"tax,actual,2025,{value},mCHF,2026-06-01,office,,", value)
    assert small.verify(name := publish(small))["ok"].all()
    assert list(
        small.explain(name, "tax").query("period == '2025' and current_round")["value"]
    ) == [2003]


def test_the_correction_of_a_measure_that_a_draft_contains(small):
    store(small, "tax,draft,2027,2100,mCHF,2026-05-01,office")
    store(small, "tax,measure,2027,-30,mCHF,2026-07-01,office,Relief,true", header=NAMED)
    store(small, "tax,measure,2027,-10,mCHF,2026-04-01,office,Relief,true", header=NAMED)
    before = small.explain(publish(small), "tax").attrs["tree"]["value"]
    correct(small, "tax,measure,2027,-25,mCHF,2026-04-01,office,Relief,true", "mended")
    assert publish(small) == "2027-v2"
    assert (before, small.explain("2027-v2", "tax").attrs["tree"]["value"]) == (2080, 2095)


def test_the_total_and_the_indicators_behind_past_rounds_are_explained(tmp_path, command):
    toml = """[series.income]\n[series.profit]\n[series.direct]\nsum = ["income", "profit"]
retropolate = { part = "profit", rest = "income", from = ["canton"] }"""
    project, rows = (
        projects.empty(tmp_path, toml),
        stored(1).query("kind == 'actual' and source == 'office'"),
    )
    store(project, rows.to_csv(index=False), header="", accept="Made up")
    figures = project.explain(name := publish(project), "profit")
    assert not figures.attrs["tree"]["retropolated"]
    assert {"direct", "canton"} <= set(figures["series"])
    text = command("explain", name, "profit", "-p", tmp_path)[1]
    assert "filled from the total direct and its indicators canton, in past rounds only" in text
