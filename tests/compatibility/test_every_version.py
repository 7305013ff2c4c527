"""Each version's folder holds a project and a bundle, which every later version must verify."""

import pytest

from tests.compatibility.stored import HERE, checks, restored

pytestmark = pytest.mark.slow

VERSIONS = sorted(path.parent.name for path in HERE.glob("*/rich.zip"))


@pytest.mark.parametrize("version", VERSIONS)
def test_its_project_and_its_bundle_verify_and_explain_alike(version, tmp_path):
    project = restored(f"{version}/rich.zip", tmp_path)
    bundle = HERE / version / "rich-bundle.zip"
    assert list(project.releases()["status"]) == ["adopted", "monitoring"]
    for found, releases in ((checks(project.verify()), 2), (checks(project.verify(bundle)), 1)):
        assert "erratum" not in found
        compared = [t for t in found["recomputation"] if "scenarios.csv" in t and "backtest" in t]
        assert len(compared) == releases
    columns = ["series", "kind", "period", "value", "place", "sha256"]
    alone, stored = (project.explain(name, "total")[columns] for name in (bundle, "2027-v2"))
    assert alone.to_numpy().tolist() == stored.to_numpy().tolist()
    assert {"actual", "draft", "forecast", "measure"} <= set(alone["kind"])
