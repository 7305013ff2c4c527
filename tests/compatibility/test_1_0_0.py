"""A project and a bundle of fiskal 1.0.0, as made_by_1_0_0.py describes them."""

import pytest

from tests.compatibility.stored import HERE, checks, restored
from tests.projects import publish, store

DAY = "2026-12-23"  # on which they were made


@pytest.fixture
def rich(tmp_path):
    return restored("1.0.0/rich.zip", tmp_path)


def test_the_project_verifies_with_no_erratum(rich):
    assert list(rich.releases()["status"]) == ["adopted", "monitoring"]
    found = checks(rich.verify())
    assert found.keys() == {"integrity", "recomputation", "code"}
    assert all(
        "scenarios.csv" in text and "backtest.csv" in text for text in found["recomputation"]
    )
    assert "install fiskal==1.0.0" in found["code"][0]
    assert set(rich.diff("2027-v1", "2027-v2")["cause"]) == {"revised actuals"}


def test_the_upgrade_alone_gives_no_release_and_work_goes_on(rich):
    assert publish(rich, DAY) is None
    store(rich, "income,actual,2025,830,mCHF,2026-12-01,Office")
    assert publish(rich, DAY) == "2027-v3"
    assert checks(rich.verify("2027-v3")).keys() == {"integrity", "recomputation"}
    assert set(rich.diff("2027-v2", "2027-v3")["cause"]) == {"revised actuals"}


def test_the_bundle_verifies_and_explains_as_the_project_does(rich, command):
    bundle = HERE / "1.0.0" / "rich-bundle.zip"
    assert checks(rich.verify(bundle)).keys() == {"integrity", "recomputation", "code"}
    columns = ["series", "kind", "period", "value", "place", "sha256"]
    alone, stored = (rich.explain(name, "total")[columns] for name in (bundle, "2027-v2"))
    assert alone.to_numpy().tolist() == stored.to_numpy().tolist()
    assert set(alone["kind"]) == {"actual", "draft", "forecast", "measure"}
    status, text, _ = command("explain", bundle, "total", "--full")
    assert status == 0
    assert "measure Child deduction: -15" in text and "without the record of adoptions" in text
