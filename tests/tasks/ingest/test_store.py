"""Vintages, and which version of a figure counts."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fiskal import DataError, UsageError
from tasks.tables import to_csv
from tests import projects
from tests.projects import TODAY, budgets, store
from tests.shared_data import STARTER, shared

pytestmark = [pytest.mark.usefixtures("no_pages"), pytest.mark.slow]


def row(value, published="2026-03-01", source="office", period=2025, unit="mCHF"):
    return f"a,actual,{period},{value},{unit},{published},{source}\n"


@pytest.fixture
def project(tmp_path):
    return projects.empty(tmp_path / "p", "[series.a]\n")


def values(project, **options):
    return list(project.show(**options)["value"])


def test_the_same_file_twice_changes_nothing_whatever_its_name(project):
    store(project, "a,2025,1", header="series,period,value\n")
    again = store(project, "a,2025,1", "copy.csv", "series,period,value\n")
    assert again.attrs["outcome"] == "unchanged"
    assert len(project.vintages()) == 1


def test_an_undated_file_says_that_it_is_dated_today(project):
    notes = store(project, "a,2025,1", header="series,period,value\n").attrs["notes"]
    assert any("today" in note for note in notes)


def test_the_newest_by_the_day_counts_and_figures_are_superseded_singly(project):
    store(project, row(103, "2026-09-01"))
    store(project, row(100, period=2024) + row(101))
    assert values(project) == [100, 103]
    assert values(project, as_of="2026-08-31") == [100, 101]
    assert values(project, as_of="28.02.2026") == []
    assert list(project.show(all_versions=True)["counts"]) == [True, False, True]


def test_listed_sources_come_first_and_others_fill_gaps(project):
    projects.edit(project, "", 'sources = ["Accounts", "statistics"]')
    store(project, row(101, source="accounts") + row(105, "2026-09-01", "statistics"))
    store(project, row(99, "2026-10-01", "other") + row(98, "2026-10-01", "other", 2024))
    assert values(project) == [98, 101]


def test_a_rival_of_the_same_day_needs_corrects(project):
    (vintage,) = store(project, row(100, period=2024) + row(101))["vintage"].unique()
    with pytest.raises(DataError, match=f"--corrects {vintage}"):
        store(project, row(102, source="another"))
    store(project, row(102), corrects=vintage)
    assert values(project) == [100, 102]
    assert store(project, row(102), corrects=vintage).attrs["outcome"] == "unchanged"


def test_a_correction_may_mend_a_unit_mistake(project):
    text, header = "a,2024,100000\na,2025,101000", "series,period,value\n"
    (vintage,) = store(project, text, header=header, published="2026-03-01")["vintage"].unique()
    with pytest.raises(DataError):
        store(project, text, header=header, published="2026-03-01", unit="kCHF")
    store(project, text, header=header, published="2026-03-01", unit="kCHF", corrects=vintage[-8:])
    assert values(project) == [100, 101]


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_roundings_the_more_precise_counts(project, order):
    for text in [row(101.3), row(101_254.5, unit="kCHF")][::order]:
        store(project, text)
    assert values(project) == [101.2545]


def test_a_dry_run_shows_the_revisions_and_stores_nothing(project):
    store(project, row(100, period=2023) + row(100, period=2024))
    text = "".join(
        row(v, "2026-09-01", period=p) for p, v in ((2023, 100), (2024, 102), (2025, 103))
    )
    table = store(project, text, dry_run=True)
    assert list(table["change"]) == ["same", "revised", "new"]
    assert table["previous"][1] == 100
    assert values(project) == [100, 100]


def test_a_withdrawn_vintage_is_kept_but_no_longer_counts(project):
    store(project, row(101))
    vintage = store(project, row(105, "2026-09-01"))["vintage"][0]
    assert project.withdraw("2026-09", reason="Wrong canton") == vintage
    assert store(project, row(105, "2026-09-01")).attrs["outcome"] == "unchanged"
    assert values(project) == [101]
    assert list(project.vintages()["withdrawn"]) == ["", "Wrong canton"]
    for text, message in (
        (vintage, "already withdrawn"),
        ("2026", "could be"),
        ("x", "not a stored"),
    ):
        with pytest.raises(UsageError, match=message):
            project.withdraw(text, reason="Again")


def test_text_stays_text_through_sql_and_csv(project, tmp_path):
    names = ["=1+1", "x'); DROP TABLE figures; --", "-minus", "Zürich <b>", "NA"]
    store(project, "".join(f'"{name}",actual,2025,-1.5,mCHF,2026-03-01,@me\n' for name in names))
    text = to_csv(project.show())
    assert "\n'=1+1,actual,2025,-1.5,mCHF,2026-03-01,'@me," in text
    other = projects.empty(tmp_path / "other")
    store(other, text, header="")
    assert sorted(other.show()["series"]) == sorted(names)


@settings(max_examples=3)
@given(files=st.permutations(sorted(STARTER.glob("*.csv"))))
def test_the_order_of_ingestion_does_not_matter(stored_starter, tmp_path_factory, files):
    toml = (stored_starter.path / "fiskal.toml").read_text(encoding="utf-8")
    project = projects.empty(tmp_path_factory.mktemp("order"), toml)
    for file in files:
        project.ingest(file)
    pd.testing.assert_frame_equal(project.show(), stored_starter.show())
    ours, theirs = (p.forecast(as_of=TODAY) for p in (project, stored_starter))
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert ours.attrs == theirs.attrs


_LATER = st.tuples(
    st.sampled_from(["dbst_np", "dbst_jp", "dbst", "vst", "new"]),
    st.sampled_from(["actual", "draft", "budget", "plan", "estimate"]),
    st.integers(2010, 2025),
    st.integers(3000, 30_000),
)


@settings(max_examples=5)
@given(later=st.lists(_LATER, min_size=1, max_size=8, unique_by=lambda r: r[:3]))
def test_figures_published_after_as_of_change_nothing(stored_starter, tmp_path_factory, later):
    project = projects.copy(stored_starter, tmp_path_factory.mktemp("later") / "p")
    text = "".join(
        f"{s},{k},{y + 4 * (k != 'actual')},{v},mCHF,2026-09-02,EFV Bundeshaushalt\n"
        for s, k, y, v in later
    )
    store(project, text + "wages,forecast,2026,9,%,2026-09-02,KOF")
    for verb in ("forecast", "backtest", "show"):
        ours, theirs = (getattr(p, verb)(as_of="2026-09-01") for p in (project, stored_starter))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_the_publishers_own_files_leave_the_forecast_as_it_is(starter):
    projects.with_weighted_methods(starter)
    before = budgets(starter.forecast(as_of=TODAY))
    for name, day in (
        ("efv/bund.xlsx", None),
        ("efv/ktn_be.xlsx", None),
        ("bfs/ts-x-03.04.03.02.01_to2025.csv", "2026-04-21"),
        ("kof/vja_public_2024-01-22.xlsx", None),
        ("kof/data_quarterly_2025-10-01.csv", None),
    ):
        assert (
            starter.ingest(shared(f"publishers/{name}"), published=day).attrs["outcome"] == "stored"
        )
    assert budgets(starter.forecast(as_of=TODAY)) == pytest.approx(before, abs=0.05)


def test_a_file_that_comes_again_keeps_the_options_it_was_stored_with(project):
    store(project, "a,2025,1", header="series,period,value\n", kind="budget", unit="bnCHF")
    assert (
        store(project, "a,2025,1", header="series,period,value\n").attrs["outcome"] == "unchanged"
    )
    assert list(project.show()["kind"]) == ["budget"]
